"""Help, usage errors, keygen, gen and the demo."""
import base64
import os
import pathlib
import pty
import re
import shlex
import subprocess

import numpy as np
import pytest

from channels import iid, save
from programs import command, fill_disk_at_10_kb, ntcq, run

COMMANDS = ["ntcq", "ntcq-ue", "ntcq-bs", "ntcq demo", "ntcq keygen", "ntcq gen", "ntcq eval",
            "ntcq encode", "ntcq decode", "ntcq covariance", "ntcq link", "ntcq load"]


def generate(*options):
    log = ntcq("gen", "--antennas", 32, "--frames", 4000, "-o", "made.npy", *options).stderr
    return np.load("made.npy"), log


def correlation(trace):
    return np.vdot(trace[:-1], trace[1:]).real / np.vdot(trace[:-1], trace[:-1]).real


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example_and_there_is_a_version(name):
    assert f"Example:\n  {name} " in run(*name.split(), "--help").stdout.decode()
    assert re.fullmatch(rb"ntcq\S* \d+\.\d+\.\d+\n", run(*name.split(), "--version").stdout)


def test_the_examples_for_files_work_in_a_row():
    for name in "gen", "encode", "decode", "covariance", "eval":
        example = ntcq(name, "--help").stdout.decode().split("Example:")[1]
        run(*shlex.split(example))
    assert np.load("beams.npy").shape == np.load("trace.npy").shape


@pytest.mark.parametrize("line, words", [
    ("frobnicate", "unknown command"),
    ("eval", "--input SOURCE is required"),
    ("eval -i", "needs a value"),
    ("eval -i trace.npy stray", "unexpected argument 'stray'"),
    ("eval -i trace.npy --bit 2", "unknown option '--bit'"),
    ("eval -i trace.npy --bits 7", "to 6"),
    ("eval -i trace.npy --every 1.5", "whole number"),
    ("eval -i trace.npy --mode fast", "memoryless, differential or adaptive"),
    ("eval -i trace.npy --eta nan", "expected a number"),
    ("eval -i trace.npy --eta=1.5", "0 to 1"),
    ("eval -i trace.npy --json=maybe", "expected yes or no"),
    ("eval -i trace.npy --delay 10", "us, ms, s or min"),
    ("eval -i trace.npy --up-loss 10", "--up-loss '10': expected 0% to 100%"),
    ("eval -i trace.npy --outage 5s", "START+LENGTH"),
    ("eval -i trace.npy --burst-loss 95%", "--burst-length"),
    ("covariance -i trace.npy -o ./trace.npy", "is an input"),
    ("decode -i trace.npy -o trace.npy", "is an input"),
    ("gen --model spatial --antennas 4 --eigenvalue 2 --frames 1 -o x.npy "
     "--covariance-output ./x.npy", "the same file"),
    ("eval -i trace.npy --by-frame 3 --delay-frames 3", "under --by-frame"),
    ("encode -i trace.npy -o beams.npy", "this writes a .ntcq file"),
    ("eval -i trace.npy --refresh-bits 1", "no fewer than the bits"),
    ("eval -i trace.npy --refresh-bits 3 --mode memoryless", "need the differential mode"),
    ("eval -i trace.npy --by-frame 2 --loss 1%", "codec alone"),
    ("gen --model spatial --antennas 4 --frames 1 -o x.npy --eigenvalue 5", "from 1 to 4"),
    ("gen --model iid --antennas 4 --frames 1 -o x.npy --eigenvalue 2", "need --model spatial"),
    ("encode -i trace.npy -o absent/out.ntcq", "absent/out.ntcq: cannot create it"),
    ("keygen --id -1", "whole number"),
    ("keygen --id 4294967295 --count 2", "highest id"),
    ("gen --model iid --antennas 4 --frames 1 -o x.csv", "end the name in .npy"),
    ("gen --model iid --antennas 4 --frames 1 -o x.npy --eta 0.5", "gauss-markov"),
    ("gen --model gauss-markov --antennas 4 --frames 1 -o x.npy --eta 1 --speed 1m/s", "either"),
    ("link --listen 127.0.0.1:0 --to ::1:5200", "brackets"),
    ("link --listen 127.0.0.1:0 --to 127.0.0.1:70000", "65535"),
    ("link --listen 5200 --to 127.0.0.1:5200", "HOST:PORT"),
])
def test_bad_usage_is_named(line, words):
    save(iid(2, 4))
    result = ntcq(*line.split(), status=2)
    assert words in result.stderr and not result.stdout


def test_a_users_text_cannot_forge_a_log_line():
    assert ntcq("eval", "-i", "a\nntcq: fine\x1b[2J", status=2).stderr.count("\n") == 1


@pytest.mark.parametrize("program", ["ntcq", "ntcq-ue", "ntcq-bs"])
def test_no_library_is_loaded_from_the_current_folder(program):
    pathlib.Path("libuv.so.1").write_text("not a library")
    assert run(program, "--version").stdout.startswith(b"ntcq")


def test_keygen_makes_distinct_keys_with_rising_ids():
    lines = [line.split() for line in ntcq("keygen", "--id", 7, "--count", 3).stdout.splitlines()]
    assert [int(ue) for ue, _ in lines] == [7, 8, 9]
    assert [len(key) for key in {base64.b64decode(key) for _, key in lines}] == [32] * 3


def test_iid_is_unit_gaussian_and_follows_its_seed():
    trace, _ = generate("--model", "iid", "--seed", 5)
    assert (trace.shape, trace.dtype) == ((4000, 32), np.complex64)
    assert np.mean(abs(trace) ** 2) == pytest.approx(1, abs=0.02)
    assert np.mean(abs(trace) ** 4) == pytest.approx(2, abs=0.06)
    assert abs(np.mean(trace ** 2)) < 0.02 and abs(correlation(trace)) < 0.02
    assert np.array_equal(generate("--model", "iid", "--seed", 5)[0], trace)
    assert not np.isin(generate("--model", "iid", "--seed", 6)[0], trace).any()


@pytest.mark.parametrize("options, eta", [
    ("--eta 0.7", 0.7),
    ("--speed 3km/h --carrier 2.5GHz --interval 5ms", 0.9881),  # the paper's
    ("--speed 29.9792458m/s --carrier 1000MHz --interval 1.59155ms", 0.7652),  # J0(1)
])
def test_gauss_markov_has_its_correlation(options, eta):
    trace, log = generate("--model", "gauss-markov", *options.split())
    assert correlation(trace) == pytest.approx(eta, abs=0.006)
    assert np.mean(abs(trace) ** 2) == pytest.approx(1, abs=0.1)
    if "speed" in options:
        assert float(log.split()[-1]) == pytest.approx(eta, abs=5e-5)


def test_a_full_disk_leaves_the_old_file():
    pathlib.Path("made.npy").write_text("precious")
    log = ntcq("gen", "--model", "iid", "--antennas", 64, "--frames", 100, "-o", "made.npy",
               preexec_fn=fill_disk_at_10_kb, status=1).stderr
    assert "made.npy: cannot write it" in log
    assert os.listdir() == ["made.npy"] and pathlib.Path("made.npy").read_text() == "precious"


def test_long_work_shows_progress_on_a_terminal():
    screen, terminal = pty.openpty()
    with subprocess.Popen(command("ntcq", "gen", "--model", "iid", "--antennas", 8, "--frames",
                                  10 ** 9, "-o", "/dev/null"), stderr=terminal) as process:
        os.close(terminal)
        shown = os.read(screen, 100)
        process.kill()
    os.close(screen)
    assert re.search(rb"\d+ of 1000000000 frames", shown)


def test_the_demo_reports_each_user_and_leaves_nothing_behind(tmp_path):
    text = ntcq("demo", env={**os.environ, "TMPDIR": str(tmp_path)}).stdout.decode()
    assert "Uplink: 10 ms, 10% loss" in text
    rows = re.findall(r"(\d+)  (\w+) +(\S+)% +(\S+) +(\S+) dB +(\S+) +(\S+) +(\S+) ms", text)
    assert len(rows) == 4
    for antennas, mode, _, j, decibels, bits, size, latency in rows:
        assert (0.99 if mode == "adaptive" else 0.65) < float(j) <= 1
        assert float(decibels) == pytest.approx(10 * np.log10(float(j)), abs=0.01)
        assert int(antennas) < float(bits) < 8 * float(size)
        assert float(latency) >= 10
    shares = re.findall(r"\d+  \w+ +(\S+)% +(\S+)% +(\S+)((?: +\d+\.\d){5})\n", text)
    assert len(shares) == 4 and all(float(ahead) > 2.3 for _, _, ahead, _ in shares)
    assert sum(float(share) - float(held) for share, held, *_ in shares) > 0
    for share, *_, slots in shares:
        assert np.mean(np.float64(slots.split())) == pytest.approx(float(share), abs=0.5)
    assert os.listdir() == []
