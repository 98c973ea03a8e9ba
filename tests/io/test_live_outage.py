"""Live inputs and outputs whose other end falls silent, turns bad, or loses power."""
import os
import re
import select
import signal
import socket
import subprocess
import sys
import threading

import numpy as np
import pytest
import zmq

from programs import all_weights, eventually, shared_beams
from producers import FRAME_SIZE, OPTIONS, TRACE, bound, cut, send
from namespaces import BS_ADDRESS as NEAR_ADDRESS, UE_ADDRESS as FAR_ADDRESS

FRAMES = cut(FRAME_SIZE)


def udp_ue(lab):
    bs = lab.bs()
    ue = lab.ue(bs.address, 1, "udp://127.0.0.1:0", *OPTIONS)
    ue.wait_for_log("connected")
    return bs, ue


def test_a_silence_is_told_once_and_so_is_its_end(lab):
    _, ue = udp_ue(lab)
    send(ue, FRAMES[:5])
    ue.wait_for_log(r"warning: no frame from udp:\S+ for .* fallen silent")
    send(ue, FRAMES[5:6])
    ue.wait_for_log(r"frames are coming from udp:\S+ again")
    send(ue, [b""])
    assert ue.wait().count("fallen silent") == 1


def test_a_fifo_is_watched_from_the_start_and_half_a_frame_is_named(lab):
    os.mkfifo("estimates")
    ue = lab.ue(lab.bs().address, 1, "estimates", *OPTIONS)
    ue.wait_for_log("no frame from estimates yet; .* opened it")
    with open("estimates", "wb", buffering=0) as fifo:
        fifo.write(FRAMES[0])
        ue.wait_for_log("frames are coming from estimates, after")
        fifo.write(FRAMES[1][:40])
        ue.wait_for_log("no frame from estimates for .* though bytes came")


def test_the_tools_warn_of_a_silence_too(lab):
    encoder = lab.start("ntcq", "encode", "-i", "udp://127.0.0.1:0", "-o", "x.ntcq", *OPTIONS,
                        "--conjugate=no")
    send(encoder, FRAMES[:5])
    encoder.wait_for_log("fallen silent")
    send(encoder, FRAMES[5:6])
    encoder.wait_for_log("frames are coming .* again")


@pytest.mark.parametrize("value, cause", [(0, "is all zero"), (np.nan, "holds NaN or Inf")])
def test_frames_that_are_all_skipped_are_told_with_their_cause(lab, value, cause):
    bs, ue = udp_ue(lab)
    send(ue, FRAMES[:1])
    bs.wait_for_beams(1, 1)
    eventually(lambda: send(ue, [np.full(12, value, "<c8").tobytes()]) and cause in ue.text)
    send(ue, FRAMES[1:2])
    ue.wait_for_log("usable again")
    assert ue.stop().count("was skipped") == 1


# It sends one frame over and over, or takes what comes, for two minutes at the most.
PEER = """
import sys, time, zmq
peer = zmq.Context().socket(getattr(zmq, sys.argv[1]))
if peer.type == zmq.SUB:
    peer.subscribe(b"")
    peer.connect(sys.argv[2])
    time.sleep(120)
    sys.exit()
peer.sndtimeo = 60000
peer.bind(sys.argv[2])
for _ in range(2400):
    peer.send(bytes.fromhex(sys.argv[3]))
    time.sleep(0.05)
"""


class FarHost:
    """One whose program can lose power: nothing that it says in dying gets out."""

    def __init__(self, host):
        self.host, self.process = host, None

    def boot(self, *arguments):
        self.host.run("ip link set air up")
        self.process = subprocess.Popen([*self.host.prefix, sys.executable, "-c", PEER, *arguments])

    def lose_power(self):
        self.host.run("ip link set air down")
        self.process.kill()
        self.process.wait()


@pytest.fixture
def far(hosts):  # noqa: F811
    far = FarHost(hosts[1])
    # Its kernel forgets a dead program's connections, as it would in a reboot.
    far.host.run("tee /proc/sys/net/ipv4/tcp_orphan_retries", "1")
    yield far
    if far.process:
        far.lose_power()


@pytest.fixture
def near(hosts):  # noqa: F811
    return hosts[0]


@pytest.mark.parametrize("kind, word, options", [("PUB", "", ()),
                                                 ("PUSH", "?pull", ("--interval", 0))])
def test_an_input_returns_with_its_producers_host(lab, near, far, kind, word, options):
    endpoint = f"tcp://{FAR_ADDRESS}:5301"
    far.boot(kind, endpoint, FRAMES[0].hex())
    bs = lab.bs(prefix=near.prefix)
    ue = lab.ue(bs.address, 1, f"zmq+{endpoint}{word}", *OPTIONS, *options, prefix=near.prefix)
    bs.wait_for_beams(1, 3)

    far.lose_power()
    eventually(lambda: not far.host.run("ss -Htn"))
    far.boot(kind, endpoint, FRAMES[1].hex())
    bs.wait_until(lambda: bs.beams[-1]["re"] != bs.beams[0]["re"])
    assert np.array_equal(all_weights(bs.beams[-1:]), shared_beams(TRACE, *OPTIONS)[1:2])
    ue.stop()


def test_an_idle_output_lets_go_of_a_subscriber_that_lost_power(lab, near, far):
    endpoint = f"tcp://{NEAR_ADDRESS}:5302"
    lab.bs("--output", f"zmq+{endpoint}", prefix=near.prefix)
    far.boot("SUB", endpoint)
    # Its greeting, its READY and its subscription are over 90 bytes, and none may be in flight.
    eventually(lambda: re.search(r"bytes_received:(9\d|\d{3})", state := near.run("ss -Htni"))
               and "unacked" not in state)
    far.lose_power()
    eventually(lambda: not near.run("ss -Htn"))


class Tunnel:
    """Carries one connection at a time, and can forget one without closing it."""

    def __init__(self, port):
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.sockets, self.other_end = [self.listener], {}
        self.is_open = True
        self.thread = threading.Thread(target=self.carry, args=[port], daemon=True)
        self.thread.start()

    def carry(self, port):
        while self.is_open:
            ends = self.other_end
            for end in select.select([self.listener, *ends], [], [], 0.1)[0]:
                if end is self.listener:
                    pair = end.accept()[0], socket.create_connection(("127.0.0.1", port))
                    self.sockets += pair
                    self.other_end = dict([pair, pair[::-1]])
                elif data := end.recv(65536):
                    ends[end].sendall(data)
                else:
                    self.forget()

    def forget(self):
        self.other_end = {}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.is_open = False
        self.thread.join()
        for end in self.sockets:
            end.close()


def test_an_input_returns_behind_a_tunnel_that_keeps_the_dead_connection(lab, zeromq):
    producer, source = bound(zeromq, zmq.XPUB)
    producer.xpub_verbose = True
    bs = lab.bs()
    with Tunnel(int(source.rsplit(":", 1)[1])) as tunnel:
        lab.ue(bs.address, 1, f"zmq+tcp://127.0.0.1:{tunnel.listener.getsockname()[1]}", *OPTIONS)
        for count in 1, 2:
            assert producer.recv() == b"\1"  # it has subscribed
            producer.send(FRAMES[count])
            bs.wait_for_beams(1, count)
            tunnel.forget()


def test_a_producer_that_is_held_up_is_not_taken_for_dead(lab, zeromq):
    producer, source = bound(zeromq, zmq.PUSH)
    producer.sndhwm = 0
    bs = lab.bs()
    bs.process.send_signal(signal.SIGSTOP)
    ue = lab.ue(bs.address, 1, source + "?pull", *OPTIONS, "--interval", 0)
    for message in *FRAMES * 50, b"":
        producer.send(message)
    lab.ue(bs.address, 2, "udp://127.0.0.1:0", *OPTIONS, "--timeout", "7s").wait(1)
    bs.process.send_signal(signal.SIGCONT)
    assert "summary: 3000 frames, 0 skipped" in ue.wait() and "no frame" not in ue.text
