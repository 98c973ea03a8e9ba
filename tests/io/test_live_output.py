"""Beams over UDP and ZeroMQ."""
import re
import socket

import numpy as np
import pytest
import zmq

from channels import gauss_markov, iid, save
from programs import PATIENCE, free_port, round_trip

TRACE = gauss_markov(20, 24).reshape(20, 3, 8)


@pytest.fixture
def consumer():
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        udp.settimeout(PATIENCE)
        yield udp


def sink_of(udp):
    return f"udp://127.0.0.1:{udp.getsockname()[1]}"


def weights_of(message):
    return (np.float32(message.re) + np.complex64(1j) * np.float32(message.im)).reshape(
        -1, message.antennas)


def replay(lab, bs, ue, trace, *options):
    lab.ue(bs.address, ue, save(trace), "--interval", 0, "--repeat", 0, *options).wait()


def subscribe(lab, bs, zeromq, **options):
    """Returns a socket that the base station is known to publish to, and has user 4 finish."""
    subscriber = zeromq.socket(zmq.SUB)
    for name, value in options.items():
        setattr(subscriber, name, value)
    subscriber.subscribe(b"")
    subscriber.connect(bs.wait_for_log(r"publishing beams on zmq\+(\S+)")[1])
    probe = lab.ue(bs.address, 4, "-", "--antennas", 2)
    for _ in range(100 * PATIENCE):
        probe.feed([[1, 1]])
        if subscriber.poll(10):
            break
    probe.wait()
    return subscriber


def missed(log):
    return tuple(map(int, re.search(r"(\d+) of (\d+) beams were missed", log).groups()))


def test_raw_weights_of_one_user(lab, consumer):
    bs = lab.bs("--output", sink_of(consumer) + "?raw,ue=2")
    replay(lab, bs, 1, iid(5, 4))
    replay(lab, bs, 2, TRACE)
    for row in round_trip("trace.npy"):
        assert consumer.recv(65536) == row.tobytes()


def test_raw_weights_as_16_bit_integers(lab, consumer):
    bs = lab.bs("--output", sink_of(consumer) + "?raw,ci16,ue=1")
    replay(lab, bs, 1, TRACE)
    for row in round_trip("trace.npy"):
        parts = np.float64(row.view("f4"))
        assert consumer.recv(65536) == np.rint(32767 * parts).astype("<i2").tobytes()


def test_a_beam_too_long_for_a_datagram_is_split_between_subbands(lab, wire, consumer):
    bs = lab.bs("--output", sink_of(consumer))
    replay(lab, bs, 1, iid(1, 140 * 64).reshape(1, 140, 64))
    parts = [wire.Beam.FromString(consumer.recv(65536)) for _ in range(2)]
    assert [(part.first_subband, part.subbands, part.sequence) for part in parts] == [
        (0, 140, 0), (125, 140, 0)]
    assert np.array_equal(np.vstack([weights_of(part) for part in parts]),
                          round_trip("trace.npy")[0])


def test_a_subscriber_gets_each_beam(lab, wire, zeromq):
    bs = lab.bs("--output", "zmq+tcp://127.0.0.1:0")
    subscriber = subscribe(lab, bs, zeromq)
    replay(lab, bs, 1, TRACE)
    messages = []
    while len(messages) < 20:
        message = wire.Beam.FromString(subscriber.recv())
        messages += [message] * (message.ue == 1)
    assert [message.frame for message in messages] == list(range(20))
    assert np.all(np.diff([message.sequence for message in messages]) == 1)
    assert np.array_equal([weights_of(message) for message in messages], round_trip("trace.npy"))
    assert not any(message.precoded for message in messages)


@pytest.mark.parametrize("scheme, cause",
                         [("udp", "nothing listens"), ("zmq+tcp", "no subscriber")])
def test_what_a_dead_consumer_missed_is_counted(lab, scheme, cause):
    bs = lab.bs("--output", f"{scheme}://127.0.0.1:{free_port()}")
    replay(lab, bs, 1, TRACE)
    assert missed(bs.stop()) == (20, 20) and cause in bs.text


@pytest.mark.parametrize("topics", [[b""], [b"", b""], [b"", b"beams"]], ids=str)
def test_beams_are_missed_once_the_subscriber_has_left(lab, wire, zeromq, topics):
    bs = lab.bs("--output", "zmq+tcp://127.0.0.1:0")
    ue = lab.ue(bs.address, 1, "-", "--antennas", 2)
    subscriber = zeromq.socket(zmq.SUB)
    subscriber.connect(bs.wait_for_log(r"publishing beams on zmq\+(\S+)")[1])
    for topic in topics:
        subscriber.subscribe(topic)
    for _ in range(100 * PATIENCE):
        ue.feed([[1, 1]])
        if subscriber.poll(10):
            break
    missed_before = wire.Beam.FromString(subscriber.recv()).sequence
    subscriber.close()

    # Nothing shows when the base station has seen it go, but that is long before the last of these.
    for done in range(len(bs.beams), len(bs.beams) + 1000):
        ue.feed([[1, 1]])
        bs.wait_until(lambda: len(bs.beams) > done)
    assert missed(bs.stop())[0] > missed_before


def test_a_subscriber_that_leaves_takes_nothing_from_another(lab, wire, zeromq):
    bs = lab.bs("--output", "zmq+tcp://127.0.0.1:0")
    stayer = subscribe(lab, bs, zeromq)
    subscribe(lab, bs, zeromq).close()
    replay(lab, bs, 1, TRACE)
    frames = []
    while len(frames) < 20:
        message = wire.Beam.FromString(stayer.recv())
        frames += [message.frame] * (message.ue == 1)
    assert frames == list(range(20))


@pytest.mark.parametrize("has_other", [False, True])
def test_a_stalled_subscriber_holds_up_neither_the_link_nor_another(lab, wire, zeromq, has_other):
    bs = lab.start("ntcq-bs", "--listen", "127.0.0.1:0", "--keys", "users.keys", "--output",
                   "zmq+tcp://127.0.0.1:0")
    stalled = subscribe(lab, bs, zeromq, rcvhwm=1, rcvbuf=4096)
    other = subscribe(lab, bs, zeromq, rcvhwm=0) if has_other else None
    ue = lab.ue(bs.address, 1, "-", "--antennas", 1024, "--mode", "memoryless", "--repeat", 0)

    sequence = []
    for done in range(500, 3001, 500):  # in parts, so that the other is never 1,000 behind
        ue.feed(iid(500, 1024))
        while other and len(sequence) < done:
            message = wire.Beam.FromString(other.recv())
            sequence += [message.sequence] * (message.ue == 1)
    ue.wait()
    assert np.all(np.diff(sequence) == 1)
    stalled.close()
    log = bs.stop()
    assert has_other or missed(log)[0] >= 1000


@pytest.mark.parametrize("sink, words", [
    ("udp://127.0.0.1:9?raw", "?raw,ue=1"), ("udp://127.0.0.1:9?ue=x", "raw, ue=ID and ci16"),
    ("udp://127.0.0.1:9?ci16,ue=1", "?raw,ci16,ue=1"),
    ("zmq+tcp://127.0.0.1:0?ue=1,ue=2", "given twice"), ("tcp://127.0.0.1:9/x.jsonl", "zmq+tcp")])
def test_a_bad_address_is_named(lab, sink, words):
    bs = lab.start("ntcq-bs", "--listen", "127.0.0.1:0", "--keys", "users.keys", "--output", sink)
    assert words in bs.wait(2)
