"""Frames go in at a real ntcq-ue, and their beams come out of a real ntcq-bs."""
import contextlib
import pathlib
import re
import select
import subprocess

import numpy as np
import pytest

import ntcq

PATIENCE = 60


@contextlib.contextmanager
def running(*words):
    with subprocess.Popen(list(map(str, words)), stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(process, pattern):
    return next(match for line in process.stderr if (match := re.search(pattern, line)))


def free_url():
    with ntcq.BeamReceiver("udp://127.0.0.1:0") as receiver:
        return receiver.url


@pytest.mark.parametrize("shape, words, options", [
    ((8,), "", {}),
    ((6, 2, 8), "?seq", {"layers": 2, "group": 2, "ahead": 1.5}),
    ((140, 64), "?seq", {"mode": "memoryless"}),  # in two datagrams each way
])
def test_the_beams_are_those_of_round_trip(programs, command, shape, words, options):
    parts = np.random.default_rng(1).standard_normal((2, 5, *shape))
    channel, url = parts[0] + 1j * parts[1], free_url() + words
    pathlib.Path("key").write_text(command("keygen", id=7))
    lengths = {"antennas": shape[-1], **dict(zip(("subbands", "rx"), shape[:-1]))}
    flags = [f"--{name}={value}" for name, value in {**lengths, **options}.items()]
    expected = ntcq.round_trip(channel, **options)

    with ntcq.BeamReceiver("udp://127.0.0.1:0", PATIENCE) as beams, \
            ntcq.Feeder(url, **lengths) as feeder, \
            running(programs / "ntcq-bs", "--listen=127.0.0.1:0", "--keys=key", "-o",
                    beams.url) as bs, \
            running(programs / "ntcq-ue", "--bs", wait_for(bs, r"listening on (\S+)")[1],
                    "--key=key", "-i", url, "--conjugate=no", *flags) as ue:
        wait_for(ue, "connected")
        for frame, estimate in enumerate(channel):
            feeder.send(estimate)
            beam = next(beams)
            assert (beam.ue, beam.frame, beam.sequence) == (7, frame, frame)
            assert beam.ahead_frames == options.get("ahead")
            assert np.array_equal(beam.weights, expected.beams[frame])
            assert np.array_equal(beam.strengths, expected.strengths[frame])
        feeder.finish()
        assert ue.wait(PATIENCE) == 0


def test_silence_ends_the_beams_and_other_bytes_are_skipped():
    with ntcq.BeamReceiver("udp://127.0.0.1:0", timeout=0.01) as beams, \
            ntcq.Feeder(beams.url, 8) as stranger:
        assert list(beams) == []
        stranger.send(np.ones(8, complex))
        assert select.select([beams._socket], [], [], PATIENCE)[0]
        with pytest.warns(match="no beam"):
            assert list(beams) == []


def test_a_url_keeps_its_user_and_takes_no_other_word():
    with ntcq.BeamReceiver("udp://127.0.0.1:0?ue=3") as beams:
        assert beams.url.endswith("?ue=3")
    with pytest.raises(ValueError, match=r"cannot take \?raw"):
        ntcq.BeamReceiver("udp://127.0.0.1:0?raw")


@pytest.mark.parametrize("url, subbands, words", [("zmq+tcp://127.0.0.1:1", 1, "udp://HOST:PORT"),
                                                  ("udp://127.0.0.1:1?sq", 1, "cannot take"),
                                                  ("udp://127.0.0.1:1", 200, "needs .seq")])
def test_a_feeder_refuses_a_url_that_would_not_do(url, subbands, words):
    with pytest.raises(ValueError, match=words):
        ntcq.Feeder(url, 64, subbands)


def test_a_feeder_refuses_what_the_ue_would_misread():
    with ntcq.BeamReceiver("udp://127.0.0.1:0") as sink, ntcq.Feeder(sink.url, 8, 4) as feeder:
        with pytest.raises(ValueError, match=r"must be \(4, 8\)"):
            feeder.send(np.ones((8, 4), complex))


@pytest.mark.parametrize("shape, words", [((8,), "?time"), ((140, 64), "?seq,time")])
def test_slots_come_whole_with_the_radios_times(programs, command, shape, words):
    channel, url = np.full(shape, 1 + 1j), free_url() + words
    pathlib.Path("key").write_text(command("keygen", id=7))
    lengths = {"antennas": shape[-1], **dict(zip(["subbands"], shape[:-1]))}
    with ntcq.BeamReceiver("udp://127.0.0.1:0", PATIENCE) as beams, \
            ntcq.Feeder(url, **lengths) as feeder, \
            running(programs / "ntcq-bs", "--listen=127.0.0.1:0", "--keys=key", "-o", beams.url,
                    "--tick=udp://127.0.0.1:0") as bs, \
            ntcq.Ticker(wait_for(bs, r"ticks on (\S+)")[1]) as ticker, \
            running(programs / "ntcq-ue", "--bs", wait_for(bs, r"listening on (\S+)")[1],
                    "--key=key", "-i", url, "--conjugate=no",
                    *(f"--{name}={value}" for name, value in lengths.items())) as ue:
        wait_for(ue, "connected")
        ticker.send(-5)
        slot = next(beams.slots())
        assert (slot.slot_ns, slot.beams, slot.is_complete) == (-5, {}, True)
        with pytest.raises(ValueError, match="goes with .time"):
            feeder.send(channel)
        feeder.send(channel, time_ns=-9)
        for _ in range(10 ** 6):
            ticker.send(3)
            if (slot := next(beams.slots())).beams:
                break
        beam = slot.beams[7]
        assert (beam.time_ns, beam.slot_ns, beam.users, slot.is_complete) == (-9, 3, 1, True)
        assert ntcq.power_share(beam.weights[None], channel[None]) > 0.99
