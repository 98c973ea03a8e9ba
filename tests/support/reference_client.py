"""A UE on an independent Noise library, written from docs/protocol.md alone."""
import base64
import collections
import socket
import struct
import time

import numpy as np
from dissononce.cipher.chachapoly import ChaChaPolyCipher
from dissononce.dh.x25519.x25519 import X25519DH
from dissononce.hash.sha256 import SHA256Hash
from dissononce.processing.handshakepatterns.interactive.NN import NNHandshakePattern
from dissononce.processing.impl.cipherstate import CipherState
from dissononce.processing.impl.handshakestate import HandshakeState
from dissononce.processing.impl.symmetricstate import SymmetricState
from dissononce.processing.modifiers.psk import PSKPatternModifier

from channels import gains
from programs import PATIENCE
from reference_codec import fingerprint, pack

HELLO, WELCOME, REPORT, STATUS, ACK = range(1, 6)
MAX_DATAGRAM = 1200
HELLO_INTERVAL = 0.1

Coded = collections.namedtuple("Coded", "report beam bit_count")


def now_us():
    return time.time_ns() // 1000


def parse_key(line):
    ue, key = line.split()
    return int(ue), base64.b64decode(key)


class Handshake:
    """One attempt at a session. `datagram` is its hello."""

    def __init__(self, ue, key, payload, version=1):
        self._identity = struct.pack(">BI", version, ue)
        symmetric = SymmetricState(CipherState(ChaChaPolyCipher()), SHA256Hash())
        self._noise = HandshakeState(symmetric, X25519DH())
        self._noise.initialize(PSKPatternModifier(0).modify(NNHandshakePattern()), True,
                               b"ntcq" + self._identity, psks=[key])
        message = bytearray()
        self._noise.write_message(payload, message)
        self.datagram = bytes([HELLO]) + self._identity + message

    def is_answered_by(self, datagram):
        return datagram.startswith(bytes([WELCOME]) + self._identity)

    def finish(self, datagram):
        """The welcome's payload, and the ciphers for sending and for receiving."""
        payload = bytearray()
        sending, receiving = self._noise.read_message(datagram[6:], payload)
        return bytes(payload), sending, receiving


class Client:
    """One run of a UE. `wire` holds the message classes.

    Coding, sealing and sending are separate steps, so that a test can come between them.
    """

    def __init__(self, wire, address, key_line, codec, run=1):
        self.wire, self.codec, self.run = wire, codec, run
        self.ue, self.key = parse_key(key_line)
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.connect(address)
        self.handshake = self.session = self.counter = self._sending = self._receiving = None
        self.received = []

    def settings(self):
        codec = self.codec
        return self.wire.Settings(antennas=codec.antennas, bits=codec.bits, eta=codec.eta,
                                  mode=codec.mode.upper(), start=codec.start.upper())

    def hello(self, **fields):
        return self.wire.Hello(run=self.run, time_us=now_us(), settings=self.settings(), **fields)

    def connect(self, payload=None, version=1):
        """Returns the Welcome. `payload` stands in for the serialized Hello."""
        payload = self.hello().SerializeToString() if payload is None else payload
        self.handshake = Handshake(self.ue, self.key, payload, version)
        answer, self._sending, self._receiving = self.handshake.finish(self._await_welcome())
        welcome = self.wire.Welcome.FromString(answer)
        self.session, self.counter = welcome.session, 0
        return welcome

    def _await_welcome(self):
        for _ in range(round(PATIENCE / HELLO_INTERVAL)):
            self.socket.send(self.handshake.datagram)
            try:
                while not self.handshake.is_answered_by(self.receive(HELLO_INTERVAL)):
                    pass
                return self.received[-1]
            except TimeoutError:
                continue
        raise TimeoutError("no welcome")

    def code(self, frame, estimate, after=None, alone=False):
        """A report that follows the Coded `after`: a correction to it, unless `alone`."""
        if after is None or alone:
            bits = self.codec.standalone(estimate)
        else:
            bits = self.codec.correction(estimate, after.beam)
        beam = self.codec.decode(bits, after and after.beam)
        report = self.wire.Report(
            frame=frame, step=frame - after.report.frame if after else 0, bits=pack(bits),
            norm=np.linalg.norm(estimate), gain=round(10000 * gains(estimate, beam)),
            time_us=now_us() % 2 ** 32, fingerprint=fingerprint(beam))
        return Coded(report, beam, len(bits))

    def chain(self, trace):
        """Reports for frames 0, 1, ...: a standalone one, and then corrections."""
        chain = []
        for frame, estimate in enumerate(trace):
            chain.append(self.code(frame, estimate, chain[-1] if chain else None))
        return chain

    def seal(self, kind, payload):
        """The datagram for any payload, with the next counter."""
        header = bytes([kind]) + self.session.to_bytes(3, "big") + struct.pack(">I", self.counter)
        self._sending.set_nonce(self.counter)
        self.counter += 1
        return header + self._sending.encrypt_with_ad(header, payload)

    def seal_report(self, coded, repeats=(), **overrides):
        report = self.wire.Report(repeats=[each.report.SerializeToString() for each in repeats])
        report.MergeFrom(coded.report)
        report.MergeFrom(self.wire.Report(**overrides))
        return self.seal(REPORT, report.SerializeToString())

    def send(self, coded, repeats=(), **overrides):
        """Sends a report, with any of its fields overridden, and returns the datagram."""
        datagram = self.seal_report(coded, repeats, **overrides)
        self.socket.send(datagram)
        return datagram

    def send_status(self, **fields):
        self.socket.send(self.seal(STATUS, self.wire.Status(**fields).SerializeToString()))

    def receive(self, timeout=PATIENCE):
        self.socket.settimeout(timeout)
        self.received.append(self.socket.recv(MAX_DATAGRAM))
        return self.received[-1]

    def open_ack(self, datagram):
        header = datagram[:8]
        assert header[:4] == bytes([ACK]) + self.session.to_bytes(3, "big")
        self._receiving.set_nonce(int.from_bytes(header[4:], "big"))
        return self.wire.Ack.FromString(self._receiving.decrypt_with_ad(header, datagram[8:]))

    def ack(self):
        """The Ack of the newest packet. Earlier ones and repeated welcomes are passed over."""
        while True:
            datagram = self.receive()
            if datagram[0] != WELCOME:
                ack = self.open_ack(datagram)
                if ack.counter == self.counter - 1:
                    return ack

    def status(self, **fields):
        """Sends a keepalive, or with frame_count a goodbye, and returns its Ack."""
        self.send_status(**fields)
        return self.ack()
