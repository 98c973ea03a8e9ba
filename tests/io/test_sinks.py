"""The base station's sinks when files, readers and disks misbehave."""
import json
import os
import pathlib
import resource
import signal
import subprocess

import numpy as np
import pytest

from channels import gauss_markov, save
from programs import (
    QUICK_CODEC, all_weights, eventually, fill_disk_at_10_kb, ntcq, quick_round_trip, round_trip,
    run)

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


def bs_with_only(lab, *sinks, **options):
    return lab.start("ntcq-bs", "--listen", "127.0.0.1:0", "--keys", "users.keys",
                     *(f"--output={sink}" for sink in sinks), **options)


def stop_after_a_failure(bs):
    bs.process.terminate()
    log = bs.wait(status=1)
    assert "lacks beams, as it failed earlier" in log
    return log


def limit_files_to(size):
    """For preexec_fn. It leaves SIGXFSZ fatal, as a shell's ulimit does."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def read_whole(path):
    """The beams of a file, which must hold nothing else."""
    if path.endswith(".jsonl"):
        return all_weights(map(json.loads, pathlib.Path(path).read_text().splitlines()))
    beams = np.load(path)
    assert os.path.getsize(path) == 128 + beams.nbytes
    return beams


def assert_holds_the_first_beams(path):
    beams = read_whole(path)
    assert len(beams) > 0 and np.array_equal(beams, round_trip("trace.npy")[:len(beams)])


@pytest.mark.parametrize("sinks", [["all.jsonl"], ["beams-{ue}.npy"],
                                   ["all.jsonl", "beams-{ue}.npy"]])
def test_a_full_disk_under_every_output_stops_the_daemon_and_leaves_whole_files(lab, sinks):
    bs = bs_with_only(lab, *sinks, preexec_fn=fill_disk_at_10_kb)
    lab.ue(bs.address, 1, save(TRACE), "--interval", 0)
    assert bs.wait(status=1).count("cannot write beams") == len(sinks)
    for sink in sinks:
        assert_holds_the_first_beams(sink.format(ue=1))


def test_a_beam_that_was_not_written_is_not_acknowledged(lab):
    os.symlink("/dev/full", "full.jsonl")
    bs = bs_with_only(lab, "full.jsonl")
    ue = lab.ue(bs.address, 1, save(TRACE[:16]), "--interval", 0, "--timeout", "0.5s")
    assert "No space left" in bs.wait(status=1)
    assert "no answer" in ue.wait(status=1)


@pytest.mark.parametrize("sink", ["all.jsonl", "beams-{ue}.npy"])
def test_the_other_outputs_outlive_one_that_fails(lab, sink):
    bs = lab.bs("-o", sink, preexec_fn=limit_files_to(10000))
    lab.ue(bs.address, 1, save(TRACE), "--interval", 0).wait()
    assert np.array_equal(all_weights(bs.wait_for_beams(1, 300)), round_trip("trace.npy"))
    assert stop_after_a_failure(bs).count("cannot write beams: File too large") == 1
    assert_holds_the_first_beams(sink.format(ue=1))


@pytest.mark.parametrize("sink", ["full.jsonl", "full-{ue}.npy"])
def test_precoded_weights_outlive_an_output_that_fails(lab, sink):
    os.symlink("/dev/full", sink.format(ue=1))
    bs = lab.bs("-o", sink, "--precoder", "rzf")
    ue = lab.ue(bs.address, 1, "-", "--antennas", 24)
    ue.feed(TRACE[:20])
    bs.wait_for_log("cannot write beams")
    ue.feed(TRACE[20:40])
    ue.wait()
    assert stop_after_a_failure(bs).count("cannot write beams") == 1
    assert bs.beams[-1]["frame"] == 39 and bs.beams[-1]["precoded"]


def test_a_recording_outlives_a_reader_that_leaves(lab):
    with open_unread_fifo():
        bs = bs_with_only(lab, "slow.jsonl", "beams-{ue}.npy")
        assert bs.address
    lab.ue(bs.address, 1, save(TRACE), "--interval", 0).wait()
    assert stop_after_a_failure(bs).count("slow.jsonl: cannot write beams: Broken pipe") == 1
    assert np.array_equal(read_whole("beams-1.npy"), round_trip("trace.npy"))


def test_a_user_whose_only_file_fails_is_held_up_alone_until_its_next_run(lab):
    bs = bs_with_only(lab, "beams-{ue}.npy", preexec_fn=limit_files_to(10000))
    other = lab.ue(bs.address, 2, "-", "--antennas", 24)
    other.feed(TRACE[:10])
    eventually(lambda: os.path.exists("beams-2.npy"))
    held = lab.ue(bs.address, 1, save(TRACE), "--interval", 0)
    bs.wait_for_log("beams-1.npy: cannot write beams")
    other.feed(TRACE[10:40])
    other.wait()
    assert held.process.poll() is None and "ue 1 finished" not in bs.text
    held.stop(signal.SIGKILL)
    assert_holds_the_first_beams("beams-1.npy")

    lab.ue(bs.address, 1, save(TRACE[:40], "short.npy"), "--interval", 0).wait()
    assert stop_after_a_failure(bs).count("cannot write beams") == 1
    for ue in 1, 2:
        assert np.array_equal(read_whole(f"beams-{ue}.npy"), round_trip("short.npy"))


def test_a_file_with_no_room_for_its_header_is_removed(lab):
    bs = lab.bs("-o", "beams-{ue}.npy", preexec_fn=limit_files_to(100))
    lab.ue(bs.address, 1, save(TRACE[:5]), "--interval", 0).wait()
    stop_after_a_failure(bs)
    assert len(bs.beams) == 5 and not os.path.exists("beams-1.npy")


def test_a_user_who_asks_for_more_rows_than_the_disk_holds_leaves_it_to_the_others(lab):
    os.mkdir("disk")
    on_a_small_disk = ["unshare", "--mount", "sh", "-c",
                       'mount -t tmpfs -o size=1m small disk && exec "$@"', "sh"]
    if subprocess.run([*on_a_small_disk, "true"], capture_output=True).returncode != 0:
        pytest.skip("mounting a tmpfs needs root")
    jump = np.zeros((20000, 24), np.complex64)
    jump[0] = jump[-1] = TRACE[0]
    bs = lab.bs("-o", "disk/beams-{ue}.npy", prefix=on_a_small_disk)
    lab.ue(bs.address, 1, save(jump, "jump.npy"), "--interval", 0).wait()
    lab.ue(bs.address, 2, save(TRACE), "--interval", 0).wait()

    disk = f"/proc/{bs.process.pid}/cwd/disk"
    assert len(read_whole(f"{disk}/beams-1.npy")) == 1
    assert np.array_equal(read_whole(f"{disk}/beams-2.npy"), round_trip("trace.npy"))
    assert stop_after_a_failure(bs).count("cannot write beams: No space left") == 1


def test_a_file_that_cannot_be_made_does_not_hold_up_live_beams(lab):
    os.mkdir("gone")
    bs = lab.bs("-o", "gone/beams-{ue}.npy")
    os.rmdir("gone")
    ue = lab.ue(bs.address, 1, "-", "--antennas", 24, "--interval", "2ms")
    ue.feed(TRACE[:20])
    bs.wait_until(lambda: bs.beams and bs.beams[-1]["frame"] == 19)
    os.mkdir("gone")
    ue.feed(TRACE[20:40])
    ue.wait()
    assert stop_after_a_failure(bs).count("cannot create it: No such file") == 1
    beams = read_whole("gone/beams-1.npy")
    assert not beams[:20].any() and np.array_equal(beams[39], all_weights(bs.beams)[-1])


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
