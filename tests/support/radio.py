"""A radio with a clock of its own, which feeds a UE, sends ticks and takes the weights."""
import contextlib
import socket
import struct

import numpy as np

from programs import PATIENCE, ntcq

SLOTS, SLOT_NS = 5, 10 ** 6  # in a frame, and of each
SCENE = "--subbands", 52, "--rx", 4, "--antennas", 32
CODEC = "--group", 4, "--array", "2x8x2", "--budget", 200, "--every", 4


def drive(frames, speed="10km/h", seed=1, slots=SLOTS):
    """Estimates in each frame and the true channel in each slot, also as files."""
    ntcq("gen", "--model", "cdl-c", *SCENE, "--array", "2x8x2", "--speed", speed, "--turn", 10,
         "--snr", 10, "--frames", frames, "--slots", slots, "--seed", seed, "-o", "estimates.npy",
         "--truth-output", "truth.npy")
    return np.load("estimates.npy"), np.load("truth.npy")


def weights_in_eval(*options):
    ntcq("eval", "-i", "estimates.npy", "--truth", "truth.npy", "--slots", SLOTS, "--axes",
         "frame,subband,rx,antenna", *CODEC, "-o", "weights.npy", *options)
    return np.load("weights.npy")


def port_in(daemon, words):
    return "127.0.0.1", int(daemon.wait_for_log(words + r" on udp://\S+:(\d+)")[1])


class Radio(contextlib.closing):
    """`options` go to the base station. Set `estimates_to` once there is a UE."""

    def __init__(self, wire):
        self._wire, self.socket = wire, socket.socket(type=socket.SOCK_DGRAM)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
        self.socket.bind(("127.0.0.1", 0))
        self.socket.settimeout(PATIENCE)
        self.sink = f"udp://127.0.0.1:{self.socket.getsockname()[1]}"
        self.estimates_to = self.ticks_to = None
        super().__init__(self.socket)

    def __enter__(self):
        return self

    def start_base_station(self, lab, *options, listen="127.0.0.1:0"):
        bs = lab.start("ntcq-bs", "--listen", listen, "--keys", "users.keys", "-o", self.sink,
                       "--tick", "udp://127.0.0.1:0", *options)
        self.ticks_to = port_in(bs, "taking ticks")
        return bs

    def start_ue(self, lab, address, *options, ue=1):
        daemon = lab.ue(address, ue, "udp://127.0.0.1:0?time", *options)
        self.estimates_to = port_in(daemon, "taking estimates")
        daemon.wait_for_log("connected")
        return daemon

    def feed(self, time_ns, estimate):
        self.socket.sendto(struct.pack("<q", time_ns) + estimate.astype("<c8").tobytes(),
                           self.estimates_to)

    def tick(self, time_ns):
        self.socket.sendto(struct.pack("<q", time_ns), self.ticks_to)

    def parse(self, datagram):
        return self._wire.Beam.FromString(datagram)

    def ask(self, time_ns):
        """Sends a tick, and waits for all the beams of its slot."""
        self.tick(time_ns)
        beams = [self.parse(self.socket.recv(65536))]
        while len(beams) < beams[0].users:
            beams.append(self.parse(self.socket.recv(65536)))
        assert {beam.slot_ns for beam in beams} == {time_ns}
        return beams if beams[0].users else []


def weights_of(beam):
    return (np.float32(beam.re) + 1j * np.float32(beam.im)).reshape(beam.subbands, -1)
