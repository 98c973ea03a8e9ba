"""ntcq-ue --record, and timed frames as an input."""
import pathlib
import signal
import socket
import struct
import time

import numpy as np
import pytest

from channels import gauss_markov, save, wideband
from programs import (QUICK_CODEC, all_weights, evaluate, eventually, fill_disk_at_10_kb, ntcq,
                      refusal, round_trip, run)
from radio import port_in

RECORD = "--record", "kept.npy"


def timed(times, frames, clock="time_ns"):
    records = np.zeros(len(frames), [(clock, "<i8"), ("h", "<c8", frames.shape[1:])])
    records[clock], records["h"] = times, frames
    np.save("timed.npy", records)
    return "timed.npy"


def test_a_recording_of_a_live_radio_gives_the_same_beams_again(lab):
    """Its frames are uneven, and one is lost."""
    frames = wideband(40, 4, 8).astype("<c8").reshape(40, 2, 2, 8)
    times = np.cumsum(np.random.default_rng(1).choice([2, 2, 2, 4], 40)) * 10 ** 6
    options = "--conjugate", "--ahead", "6ms", "--interval", 0
    bs = lab.bs()
    ue = lab.start("ntcq-ue", "--bs", bs.address, "--key", "1.key", "-i",
                   "udp://127.0.0.1:0?seq,time", "--subbands", 2, "--rx", 2, "--antennas", 8,
                   *options, *RECORD)
    with socket.socket(type=socket.SOCK_DGRAM) as radio:
        for k in *range(20), *range(21, 40):
            radio.sendto(struct.pack("<qq", k + 1, times[k]) + frames[k].tobytes(),
                         port_in(ue, "taking estimates"))
    live = bs.wait_for_beams(1, 39)
    eventually(lambda: len(np.load("kept.npy")) == 40)
    ue.stop(signal.SIGKILL)

    frames[20] = times[20] = 0
    kept = np.load("kept.npy")
    assert np.array_equal(kept["h"], frames) and np.array_equal(kept["time_ns"], times)
    lab.ue(bs.address, 2, "kept.npy", *options).wait()
    again = bs.wait_for_beams(2, 39)
    assert np.array_equal(all_weights(again), all_weights(live))
    assert [beam["time_ns"] for beam in again] == [beam["time_ns"] for beam in live]
    assert evaluate("kept.npy")["skipped"] == 1


@pytest.mark.parametrize("interval, clock", [("1ms", "host_ns"), (0, "read_ns")])
def test_frames_without_times_get_the_hosts(lab, interval, clock):
    pathlib.Path("kept.npy").write_text("earlier")
    trace, before = gauss_markov(20, 8), time.time_ns()
    lab.ue(lab.bs().address, 1, save(trace), *RECORD, "--interval", interval).wait()
    assert (np.diff([before, *np.load("kept.npy")[clock], time.time_ns()]) > 0).all()
    assert np.array_equal(*(round_trip(path, "--ahead", 1) for path in ("kept.npy", save(trace))))
    if clock == "read_ns":
        assert evaluate("kept.npy", "--delay", "10ms") == evaluate(save(trace), "--delay", "10ms")
    assert pathlib.Path("kept.npy.~1~").read_text() == "earlier"


@pytest.mark.parametrize("clock, jitter", [("time_ns", 0), ("host_ns", 10 ** 5)])
def test_eval_takes_the_pace_from_the_times_despite_a_pause(clock, jitter):
    trace = gauss_markov(600, 8)
    times = 2 * 10 ** 6 * np.r_[1:301, 2001:2301] + np.random.default_rng(1).integers(
        jitter + 1, size=600)
    options = *QUICK_CODEC, "--delay", "10ms"
    assert evaluate(timed(times, trace[:, None, None], clock), *options)["power_share"] == evaluate(
        save(trace), *options, "--interval", "2ms")["power_share"]


def test_a_full_disk_ends_the_file_and_not_the_link(lab):
    bs, trace = lab.bs(), gauss_markov(200, 8).astype("c8")
    ue = lab.ue(bs.address, 1, save(trace), *RECORD, "--interval", 0, preexec_fn=fill_disk_at_10_kb)
    assert "lacks the last frames" in ue.wait(1)
    assert len(bs.wait_for_beams(1, 200)) == 200
    assert np.array_equal(np.load("kept.npy")["h"][:, 0, 0], trace[:(10000 - 192) // 72])
    assert "warning" not in ntcq("eval", "-i", "kept.npy").stderr


def test_what_cannot_be_meant_is_refused(lab):
    path = timed(range(4), wideband(4, 2, 8)[:, :, None])
    assert "leave --axes out" in refusal(path, "--axes", "user,frame,rx,antenna")
    assert "is an input" in run("ntcq-ue", "--bs", "127.0.0.1:9", "--key", "1.key", "-i", path,
                                "--record", path, status=2).stderr
    pathlib.Path(path).write_bytes(pathlib.Path(path).read_bytes()[:-1])
    assert "truncated" in refusal(path)
    assert "a time and a frame" in refusal(timed(range(4), gauss_markov(4, 8)))
