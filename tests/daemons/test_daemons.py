"""ntcq-ue and ntcq-bs together on loopback."""
import json
import os
import pathlib
import signal
import socket

import numpy as np
import pytest

from channels import gains, gauss_markov, save
from programs import all_weights, round_trip, run, weights

TRACE = gauss_markov(300, 24)


@pytest.mark.parametrize("bits, least", [(1, 0.45), (2, 0.62), (3, 0.81)])
def test_a_measured_trace_gives_the_beams_of_encode_and_decode(lab, shared_data, bits, least):
    path = shared_data / "channels" / "techtile_42.npy"
    options = ("--mode", "differential", "--bits", bits)
    bs = lab.bs("--output", "beams-{ue}.npy")
    lab.ue(bs.address, 1, path, "--interval", 0, *options).wait()
    bs.stop()

    beams = np.load("beams-1.npy")
    assert beams.tobytes() == round_trip(path, *options).tobytes()
    assert np.array_equal(all_weights(bs.beams), beams)
    assert gains(np.load(path), beams).mean() >= least


def test_users_have_their_own_settings(lab):
    users = {1: (2, "--bits 1 --start zero"), 2: (64, "--mode memoryless --bits 3 --scales 3"),
             3: (1024, "--bits 3 --eta 0.9 --repeat 16"), 4: (37, "--kernel scalar --phases 5")}
    bs = lab.bs("-o", "{ue}-beams.npy", "-o", "all.jsonl")
    for ue, (antennas, _) in users.items():
        save(gauss_markov(100, antennas, seed=ue), f"{ue}.npy")
    for ue in [lab.ue(bs.address, ue, f"{ue}.npy", "--interval", 0, *options.split())
               for ue, (_, options) in users.items()]:
        assert "100 frames, 0 skipped" in ue.wait()
    assert "400 beams from 4 runs" in bs.stop()

    assert list(map(json.loads, pathlib.Path("all.jsonl").read_text().splitlines())) == bs.beams
    for ue, (_, options) in users.items():
        expected = round_trip(f"{ue}.npy", *options.replace("--repeat 16", "").split())
        assert np.array_equal(np.load(f"{ue}-beams.npy"), expected)


def test_a_json_line_describes_its_report(lab):
    trace = TRACE[:20] * np.float32(1e-20)
    bs = lab.bs()
    lab.ue(bs.address, 2, save(trace), "--repeat", 0, "--interval", "0.5ms").wait()
    bs.stop()

    assert [(beam["ue"], beam["frame"]) for beam in bs.beams] == [(2, k) for k in range(20)]
    for estimate, beam in zip(np.complex128(trace), bs.beams):
        assert beam["norm"] == pytest.approx(np.linalg.norm(estimate), rel=1e-6, abs=0)
        assert beam["j"] == pytest.approx(gains(estimate, weights(beam)), abs=1e-4)
        assert beam["bits"] == 48 and beam["bytes"] - beam["bits"] / 8 <= 56
        assert beam["latency_us"] >= 0


def test_skipped_frames_have_rows_but_no_lines(lab):
    trace = TRACE[:10].copy()
    trace[[0, 4, 8, 9]] = np.nan
    bs = lab.bs("-o", "beams-{ue}.npy")
    assert "10 frames, 4 skipped" in lab.ue(bs.address, 1, save(trace)).wait()
    assert np.array_equal(np.load("beams-1.npy"), round_trip("trace.npy"))
    bs.stop()
    assert [beam["frame"] for beam in bs.beams] == [1, 2, 3, 5, 6, 7]


def test_the_ue_may_start_first(lab):
    with socket.socket(type=socket.SOCK_DGRAM) as placeholder:
        placeholder.bind(("127.0.0.1", 0))
        placeholder.settimeout(60)
        address = "%s:%d" % placeholder.getsockname()
        ue = lab.ue(address, 1, save(TRACE), "--interval", 0)
        assert placeholder.recv(2000) == placeholder.recv(2000)  # the hello, and the same again
    bs = lab.bs(listen=address)
    ue.wait()
    bs.stop()
    assert np.array_equal(all_weights(bs.beams), round_trip("trace.npy"))


def test_a_pipe_is_sent_as_it_comes_however_it_is_cut(lab):
    bs = lab.bs()
    ue = lab.ue(bs.address, 1, "-", "--antennas", 24)
    ue.feed(TRACE.ravel()[:24 + 5])
    bs.wait_for_beams(1, 1)
    ue.feed(TRACE.ravel()[24 + 5:])
    ue.wait()
    bs.stop()
    assert np.array_equal(all_weights(bs.beams), round_trip(save(TRACE)))


def test_a_fifo_may_get_its_writer_late(lab):
    os.mkfifo("fifo")
    bs = lab.bs()
    ue = lab.ue(bs.address, 1, "fifo", "--antennas", 24)
    ue.wait_for_log("connected")
    pathlib.Path("fifo").write_bytes(TRACE.tobytes())
    assert "300 frames" in ue.wait()


def test_a_truncated_pipe_is_named_after_its_whole_frames_are_delivered(lab):
    bs = lab.bs()
    ue = lab.ue(bs.address, 1, "-", "--antennas", 24)
    ue.feed(TRACE.ravel()[:-1])
    assert "standard input is truncated" in ue.wait(status=2)
    bs.stop()
    assert len(bs.beams) == 299


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_signals_flush_summarize_and_exit_0(lab, number):
    bs = lab.bs("-o", "beams-{ue}.npy", "-o", "all.jsonl")
    ues = [lab.ue(bs.address, ue, "-", "--antennas", 24) for ue in (1, 2)]
    for ue in 1, 2:
        ues[ue - 1].feed(TRACE[:30])
        bs.wait_for_beams(ue, 30)

    assert "summary: 30 frames" in ues[0].stop(number)
    bs.wait_for_log("ue 1 finished")
    log = bs.stop(number)
    assert "ue 2 was still connected: 30 beams" in log and "summary: 60 beams" in log
    assert np.array_equal(np.load("beams-2.npy"), round_trip(save(TRACE[:30])))
    assert pathlib.Path("all.jsonl").read_text().count("\n") == 60


def test_a_port_in_use_is_named_and_the_output_is_spared(lab):
    address = lab.bs().address
    pathlib.Path("old.jsonl").write_text("precious")
    log = run("ntcq-bs", "--listen", address, "--keys", "users.keys", "-o", "old.jsonl",
              status=1).stderr
    assert address in log and "already in use" in log
    assert pathlib.Path("old.jsonl").read_text() == "precious"


@pytest.mark.parametrize("content, words", [
    ("", "keys"),
    ("{line}{line}", "id 1 is on two lines"),
    ("# users\n\nx {key}\n", "line 3: it does not begin with an id"),
    ("4294967296 {key}\n", "line 1: it does not begin with an id"),
    ("1\n", "line 1: there is no key"),
    ("1 {key:.40}\n", "line 1: the key is not 32 bytes"),
    ("1 {key} 2\n", "line 1: there is more"),
    ("1\0 \0x", "UTF-16"),
])
def test_a_bad_key_file_is_named_but_never_quoted(lab, content, words):
    key = lab.keys[1].split()[1]
    pathlib.Path("bad.key").write_text(content.format(line=lab.keys[1], key=key))
    for log in (run("ntcq-bs", "--listen", "127.0.0.1:0", "--keys", "bad.key", "-o", "-", status=2),
                run("ntcq-ue", "--bs", "127.0.0.1:9", "--key", "bad.key", "-i", "-", status=2)):
        assert "bad.key" in log.stderr and words in log.stderr and key[:8] not in log.stderr


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_a_key_file_may_come_from_another_editor(lab, encoding):
    ue, key = lab.keys[1].split()
    pathlib.Path("1.key").write_bytes(
        f"\ufeff# mine\r\n\r\n {ue}\t\xa0{key}\u202f # rover".encode(encoding))
    bs = lab.bs()
    lab.ue(bs.address, 1, save(TRACE[:3])).wait()
    assert "3 beams" in bs.stop()
