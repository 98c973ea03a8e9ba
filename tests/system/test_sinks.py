"""The base station's sinks when files, readers and disks misbehave."""
import json
import os
import pathlib
import resource
import signal

import numpy as np
import pytest

from channels import gauss_markov, save
from programs import (
    QUICK_CODEC, all_weights, fill_disk_at_10_kb, ntcq, quick_round_trip, round_trip, run)

TRACE = gauss_markov(300, 24)


@pytest.mark.parametrize("sink, words", [("beams.npy", "{ue}"), ("beams.csv", "FILE.jsonl"),
                                         ("absent/{ue}.npy", "No such file"),
                                         ("absent/all.jsonl", "No such file"),
                                         ("{ue}.jsonl", "for all users"),
                                         ("udp://nowhere", "HOST:PORT")])
def test_a_bad_sink_is_named(lab, sink, words):
    log = run("ntcq-bs", "--listen", "127.0.0.1:0", "--keys", "users.keys", "-o", sink,
              status=2).stderr
    assert words in log


@pytest.mark.parametrize("sink", ["all.jsonl", "beams-{ue}.npy"])
def test_a_full_disk_is_an_error_and_leaves_the_file_readable(lab, sink):
    bs = lab.bs("-o", sink, preexec_fn=fill_disk_at_10_kb)
    lab.ue(bs.address, 1, save(TRACE), "--interval", 0)
    assert "cannot write beams" in bs.wait(status=1)

    beams = np.load("beams-1.npy") if "npy" in sink else all_weights(
        map(json.loads, pathlib.Path(sink).read_text().splitlines()))
    assert len(beams) > 5 and np.array_equal(beams, round_trip("trace.npy")[:len(beams)])


def test_a_beam_that_was_not_written_is_not_acknowledged(lab):
    os.symlink("/dev/full", "full.jsonl")
    bs = lab.bs("-o", "full.jsonl")
    ue = lab.ue(bs.address, 1, save(TRACE[:16]), "--interval", 0, "--timeout", "0.5s")
    assert "No space left" in bs.wait(status=1)
    assert "no answer" in ue.wait(status=1)


def test_a_file_has_one_writer(lab):
    lab.bs("-o", "all.jsonl")
    log = run("ntcq-bs", "--listen", "127.0.0.1:0", "--keys", "users.keys", "-o", "./all.jsonl",
              status=2).stderr
    assert "is writing to it" in log


def test_long_stretches_of_skipped_frames_are_filled(lab):
    trace = np.zeros((3000, 1024), np.complex64)
    trace[:5] = trace[1500:1505] = gauss_markov(5, 1024)
    bs = lab.bs("-o", "beams-{ue}.npy")
    lab.ue(bs.address, 1, save(trace), "--interval", 0).wait()
    assert np.array_equal(np.load("beams-1.npy"), round_trip("trace.npy"))


def test_a_file_that_cannot_be_made_holds_up_its_own_user_alone(lab):
    os.mkdir("beams-1.npy")
    bs = lab.bs("-o", "beams-{ue}.npy")
    held = lab.ue(bs.address, 1, save(TRACE), "--interval", 0)
    bs.wait_for_log("beams-1.npy: cannot create it.* ue 1 gets no beams")
    lab.ue(bs.address, 2, "trace.npy", "--interval", 0).wait()

    os.rmdir("beams-1.npy")
    held.wait()
    expected = round_trip("trace.npy")
    for ue in 1, 2:
        assert np.array_equal(np.load(f"beams-{ue}.npy"), expected)


def test_finished_users_hold_no_file_open(lab):
    keys = ntcq("keygen", "--id", 1, "--count", 20).stdout.splitlines()
    pathlib.Path("users.keys").write_bytes(b"\n".join(keys))
    bs = lab.bs("-o", "beams-{ue}.npy",
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (24, 24)))
    for ue, key in enumerate(keys, start=1):
        pathlib.Path(f"{ue}.key").write_bytes(key)
        lab.ue(bs.address, ue, save(TRACE[:2]), "--interval", 0).wait()
    assert "40 beams from 20 runs" in bs.stop()


def open_unread_fifo():
    os.mkfifo("slow.jsonl")
    return open(os.open("slow.jsonl", os.O_RDONLY | os.O_NONBLOCK), "rb")


def test_a_stalled_reader_stops_neither_real_time_users_nor_a_signal(lab):
    with open_unread_fifo():
        bs = lab.bs("-o", "slow.jsonl")
        lab.ue(bs.address, 1, save(gauss_markov(100, 1024)), "--interval", "2ms",
               *QUICK_CODEC).wait()
        assert "beams were left out" in bs.stop(signal.SIGINT)
    assert bs.beams[-1]["frame"] == 99


def test_a_replay_waits_for_a_slow_reader(lab):
    with open_unread_fifo() as reader:
        bs = lab.bs("-o", "slow.jsonl")
        ue = lab.ue(bs.address, 1, save(gauss_markov(300, 1024)), "--interval", 0, *QUICK_CODEC)
        bs.wait_for_beams(1, 30)  # about as many as the queue takes
        os.set_blocking(reader.fileno(), True)
        beams = [json.loads(reader.readline()) for _ in range(300)]
        ue.wait()
        bs.stop()
    assert np.array_equal(all_weights(beams), quick_round_trip("trace.npy"))


def test_a_replay_is_not_over_while_its_lines_wait(lab):
    with open_unread_fifo() as reader:
        bs = lab.bs("-o", "slow.jsonl")
        replay = lab.ue(bs.address, 1, save(TRACE), "--interval", 0)
        bs.wait_for_beams(1, 300)
        lab.ue(bs.address, 2, save(TRACE[:40], "other.npy")).wait()
        assert replay.process.poll() is None and "ue 1 finished" not in bs.text

        os.set_blocking(reader.fileno(), True)
        assert [json.loads(reader.readline())["ue"] for _ in range(300)] == [1] * 300
        replay.wait()


def test_a_user_that_comes_back_spares_a_file_that_took_its_name(lab):
    bs = lab.bs("--expire", "2s", "-o", "beams-{ue}.npy")
    ue = lab.ue(bs.address, 1, save(gauss_markov(12000, 8)))
    bs.wait_for_beams(1, 5)
    ue.process.send_signal(signal.SIGSTOP)
    bs.wait_for_log("expired")

    os.replace(save(TRACE, "other.npy"), "beams-1.npy")
    ue.process.send_signal(signal.SIGCONT)
    bs.wait_for_log("moved the earlier beams-1.npy")
    assert np.array_equal(np.load("beams-1.npy.~1~"), TRACE)
