"""`ntcq eval --sweep`, and the tables that it prints."""
import csv
import os
import pty
import subprocess

import pytest

from channels import gauss_markov, save
from programs import PATIENCE, command, evaluate, ntcq

COMPARE = "--compare", "--array", "2x2x1"


@pytest.fixture
def path():
    return save(gauss_markov(20, 12, 0.9).reshape(20, 3, 4))


@pytest.mark.parametrize("option, values", [("budget", ["20", "45"]), ("bits", ["1.5", "1", "3"]),
                                            ("delay-frames", ["0", "3"]), ("delay", ["0", "12ms"]),
                                            ("effort", ["fast", "normal", "best"])])
def test_each_point_is_the_measurement_at_that_value(path, option, values):
    swept = evaluate(path, *COMPARE, "--sweep", f"{option}={','.join(values)}")
    assert swept == {"sweep": option, "points": [
        {**evaluate(path, *COMPARE, f"--{option}", value), "value": value} for value in values]}


def test_the_text_and_the_csv_have_a_row_for_each_value_and_method(path):
    options = *COMPARE, "--sweep", "loss=0,30%", "--users", 2
    points = evaluate(path, *options)["points"]
    result = ntcq("eval", "-i", path, *options, "--csv")
    rows = list(csv.DictReader(result.stdout.decode().splitlines()))
    expected = [(point["value"], name, method) for point in points
                for name, method in {"ntcq": point, **point["baselines"]}.items()]

    assert [(row["loss"], row["method"]) for row in rows] == [row[:2] for row in expected]
    assert [float(row["power_share"]) for row in rows] == pytest.approx(
        [row[2]["power_share"] for row in expected], abs=1e-6)
    for column in "zf_rate_20db", "sum_rate":
        assert float(rows[0][column]) == pytest.approx(points[0]["sum_rate"][6]["zf"], abs=1e-4)
    assert rows[1]["bits_per_report"] == rows[1]["uplink_bytes"] == ""
    assert "Left out etype2_3 to etype2_6" in result.stderr

    lines = ntcq("eval", "-i", path, *options).stdout.decode().splitlines()
    assert lines[0].split() == list(rows[0]) and len({len(line) for line in lines}) == 1
    assert [tuple(line.split()[:2]) for line in lines[1:]] == [row[:2] for row in expected]


def test_a_baseline_that_drops_out_at_some_point_is_named(path):
    log = ntcq("eval", "-i", path, "--compare", "--sweep", "bits=2,1.5").stderr
    assert "Left out rvq to dft_beams" in log


def test_csv_needs_no_sweep(path):
    row, = csv.DictReader(ntcq("eval", "-i", path, "--csv").stdout.decode().splitlines())
    assert row["method"] == "ntcq" and float(row["bits_per_report"]) == 24


def test_a_terminal_is_shown_which_point_is_under_way():
    """The trace is far too long to finish, so it is stopped once the line has been drawn."""
    with open("long.cf32", "wb") as file:
        file.write(gauss_markov(1, 4).tobytes())
        file.truncate(1 << 40)
    ours, theirs = pty.openpty()
    with subprocess.Popen(command("ntcq", "eval", "-i", "long.cf32", "--antennas", 4,
                                  "--sweep", "budget=16,32"), stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        try:
            while b"frames (" not in shown:
                shown += os.read(ours, 1000)
        finally:
            process.kill()
            process.wait(PATIENCE)
            os.close(ours)
            os.remove("long.cf32")
    assert b"budget 16 (1 of 2): " in shown


@pytest.mark.parametrize("options, words", [
    ("--sweep budget", "as in budget=60,120,240"),
    ("--sweep seed=1,2", "expected bits, budget"),
    ("--sweep budget=20,x", "--budget 'x'"),
    ("--sweep budget=20,", "--budget ''"),
    ("--sweep delay=5", "followed by us, ms"),
    ("--sweep delay=5ms --delay-frames 1", "codec alone"),
    ("--sweep bits=1 --by-frame 4", "use --json"),
    ("--sweep bits=1,2 --sweep every=1,2", "one option"),
    ("--json --csv", "either"),
])
def test_a_sweep_that_cannot_be_run_prints_nothing_but_why(path, options, words):
    result = ntcq("eval", "-i", path, *options.split(), status=2)
    assert words in result.stderr and not result.stdout


def test_a_pipe_cannot_be_swept():
    result = ntcq("eval", "-i", "-", "--antennas", 4, "--sweep", "bits=1,2", status=2)
    assert "only once" in result.stderr and not result.stdout
