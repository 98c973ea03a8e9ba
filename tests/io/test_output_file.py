"""No command loses a capture, or a file that was there before it."""
import os
import pathlib
import signal
import subprocess

import numpy as np
import pytest

from channels import iid, save
from programs import PATIENCE, QUICK_CODEC, command, ntcq, quick_round_trip, run

TRACE = iid(50, 8)
LINE = "--antennas", 8, *QUICK_CODEC


def decoded(path):
    ntcq("decode", "-i", path, "-o", "decoded.npy")
    return np.load("decoded.npy")


def mode_of(path):
    return os.stat(path).st_mode & 0o777


def test_a_pipe_that_ends_inside_a_frame_keeps_its_whole_frames():
    cut = {"stdin": TRACE.tobytes()[:-4], "status": 2}
    log = ntcq("encode", "-i", "-", "-o", "out.ntcq", *LINE, **cut).stderr
    assert "truncated" in log and "after 49 frames" in log
    assert np.array_equal(decoded("out.ntcq"), quick_round_trip(save(TRACE[:49])))

    assert b'"frames":49' in ntcq("eval", "-i", "-", "--json", *LINE, **cut).stdout
    ntcq("covariance", "-i", "-", "-o", "cut.npy", "--antennas", 8, **cut)
    ntcq("covariance", "-i", "trace.npy", "-o", "whole.npy")
    assert np.array_equal(np.load("cut.npy"), np.load("whole.npy"))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize("source", ["-", "fifo"])
def test_a_signal_keeps_the_frames_that_have_come(lab, source, number):
    """The last of them come while the encoder is stopped, so it has yet to read them."""
    os.mkfifo("fifo")
    encoder = lab.start("ntcq", "encode", "-i", source, "-o", "out.ntcq", *LINE, "--conjugate=no")
    with encoder.process.stdin if source == "-" else open("fifo", "wb") as producer:
        producer.write((1 + 1j + abs(TRACE)).tobytes())
        producer.flush()
        encoder.wait_for_log("no part is negative")  # so it is reading frames
        encoder.process.send_signal(signal.SIGSTOP)
        producer.write(TRACE.tobytes()[:-4])
        producer.flush()
        encoder.process.send_signal(number)
        encoder.process.send_signal(signal.SIGCONT)
        encoder.process.wait(PATIENCE)
    encoder.wait()
    assert len(decoded("out.ntcq")) == 99


def test_a_hangup_that_is_ignored_ends_nothing(lab):
    encoder = lab.start("ntcq", "encode", "-i", "-", "-o", "out.ntcq", *LINE, prefix=["nohup"])
    encoder.feed(1 + 1j + abs(TRACE))
    encoder.wait_for_log("no part is negative")
    encoder.process.send_signal(signal.SIGHUP)
    encoder.feed(iid(20000, 8))
    assert "20050 frames" in encoder.wait()


@pytest.mark.parametrize("line, words", [
    ("encode -i r.sigmf-meta -o r.sigmf-data", "is an input"),
    ("encode -i r.sigmf-data -o r.sigmf-meta", "is an input"),
    ("encode -i trace.npy --covariance R.bin -o R.bin", "is an input"),
    ("encode -i trace.npy -o R.bin", "no .ntcq file"),
    ("encode -i trace.npy -o keep.mat", "this writes a .ntcq file"),
    ("encode -i - -o raw.ntcq --antennas 8 < raw.ntcq", "is an input"),
    ("encode -i trace.npy -o - >> trace.npy", "standard output is an input"),
    ("covariance -i - -o trace.npy < trace.npy", "is an input"),
    ("decode -i - -o stored.npy < stored.npy", "is an input"),
    ("decode -i stored.npy --covariance R.bin -o R.bin", "is an input"),
])
def test_an_output_replaces_no_input_and_no_trace(line, words):
    ntcq("covariance", "-i", save(TRACE), "-o", "R.npy")
    ntcq("encode", "-i", "trace.npy", "-o", "x.ntcq", "--covariance", "R.npy")
    ntcq("gen", "--model", "iid", "--antennas", 8, "--frames", 3, "-o", "keep.mat")
    os.rename("R.npy", "R.bin")
    os.rename("x.ntcq", "stored.npy")
    for name in "raw.ntcq", "r.sigmf-data":
        TRACE.tofile(name)
    pathlib.Path("r.sigmf-meta").write_text(
        '{"global": {"core:datatype": "cf32_le", "core:num_channels": 8}}')
    before = {path: path.read_bytes() for path in pathlib.Path().iterdir()}
    result = subprocess.run(f"'{command('ntcq')[0]}' {line}", shell=True, stderr=subprocess.PIPE,
                            text=True, timeout=PATIENCE)
    assert result.returncode == 2 and words in result.stderr
    assert {path: path.read_bytes() for path in pathlib.Path().iterdir()} == before


def test_an_earlier_recording_of_any_name_is_replaced():
    for count in 3, 4:
        ntcq("encode", "-i", save(TRACE[:count]), "-o", "reports.bin")
        assert len(decoded("reports.bin")) == count


@pytest.mark.parametrize("line", [
    "encode -i trace.npy -o out.ntcq", "decode -i in.ntcq -o out.npy",
    "decode -i in.ntcq -o beams.npy --strengths out.mat", "covariance -i trace.npy -o out.npy",
    "covariance -i trace.npy --mixture 1 -o out.npy",
    "gen --model iid --antennas 2 --frames 1 -o out.cf32"])
def test_a_file_keeps_its_mode_and_a_read_only_one_stays(line):
    ntcq("encode", "-i", save(TRACE), "-o", "in.ntcq")
    out = pathlib.Path(line.split()[-1])
    out.write_bytes(b"earlier")
    out.chmod(0o444)
    assert f"{out} is read-only" in ntcq(*line.split(), status=2).stderr
    assert out.read_bytes() == b"earlier"
    out.chmod(0o600)
    ntcq(*line.split(), umask=0o022)
    assert out.read_bytes() != b"earlier" and mode_of(out) == 0o600


def test_the_base_stations_recordings_do_so_too(lab):
    names = "beams.jsonl", "beams-1.npy"
    for path in map(pathlib.Path, names):
        path.write_bytes(b"earlier")
        path.chmod(0o600)
    bs = lab.bs("-o", "beams.jsonl", "-o", "beams-{ue}.npy", umask=0o022)
    lab.ue(bs.address, 1, save(TRACE), "--interval", 0).wait()
    bs.stop()
    assert len(np.load("beams-1.npy")) == 50 and list(map(mode_of, names)) == [0o600] * 2
    os.chmod("beams.jsonl", 0o444)
    assert "read-only" in run("ntcq-bs", "--listen", "127.0.0.1:0", "--keys", "users.keys",
                              "-o", "beams.jsonl", status=2).stderr


@pytest.mark.parametrize("redirection", [">", ">>"])
def test_only_its_owner_can_read_a_new_key(redirection):
    subprocess.run(f"'{command('ntcq')[0]}' keygen --id 1 {redirection} ue.key", shell=True,
                   check=True, umask=0o002)
    assert mode_of("ue.key") == 0o600 and pathlib.Path("ue.key").read_text().startswith("1 ")


def test_a_sigmf_recording_is_an_input_under_either_name():
    pathlib.Path("r.sigmf-meta").write_text(
        '{"global": {"core:datatype": "cf32_le", "core:num_channels": 8}}')
    TRACE.tofile("r.sigmf-data")
    os.symlink("r.sigmf-data", "link.npy")
    assert "is an input" in ntcq("covariance", "-i", "r.sigmf-meta", "-o", "link.npy",
                                 status=2).stderr
    assert pathlib.Path("r.sigmf-data").read_bytes() == TRACE.tobytes()


def test_two_outputs_do_not_meet_through_standard_output():
    with open("both.npy", "wb") as file:
        done = subprocess.run(command("ntcq", "gen", "--model", "iid", "--snr", 10, "--frames", 9,
                                      "--antennas", 4, "-o", "-", "--truth-output", "both.npy"),
                              stdout=file, stderr=subprocess.PIPE, timeout=PATIENCE)
    assert done.returncode == 2 and b"name the same file" in done.stderr


@pytest.mark.parametrize("options", [("-o", "keys.jsonl"),
                                     ("-o", "R-{ue}.npy", "--covariance", "./R-{ue}.npy")])
def test_the_base_station_writes_over_none_of_its_inputs(options):
    pathlib.Path("keys.jsonl").write_bytes(ntcq("keygen", "--id", 1).stdout)
    log = run("ntcq-bs", "--listen", "127.0.0.1:0", "--keys", "keys.jsonl", *options, "--check",
              status=2).stderr
    assert "is an input" in log or "name the same files" in log
