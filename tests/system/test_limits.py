"""Input past a limit is refused within a second of CPU time, in 256 MB."""
import hashlib
import os
import pathlib
import resource
import struct
import subprocess

import numpy as np
import pytest

from archives import open_archive
from channels import iid, save
from programs import BIN, PATIENCE, command, fill_disk_at_10_kb, ntcq, round_trip

pytestmark = pytest.mark.skipif("sanitize" in str(BIN), reason="ASan needs terabytes of addresses")


def cap(cpu_seconds=1):
    resource.setrlimit(resource.RLIMIT_AS, (256 << 20,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (cpu_seconds,) * 2)


def hollow(name, start, size):
    """A file that begins so, and whose rest is a hole."""
    pathlib.Path(name).write_bytes(start)
    os.truncate(name, size)
    return name


@pytest.mark.parametrize("shape, options, words", [
    ((10, 10 ** 9), (), "limits of 2 to 1024"),
    ((10, 10 ** 6, 64), (), "limits of 1 to 4096"),
    ((1, 4096, 1000, 1024), ("--axes", "frame,subband,rx,antenna"), "a frame's entries"),
    ((2, 2, 2 ** 59, 32), ("--axes", "frame,subband,rx,antenna"), "a frame's entries"),
    ((2 ** 59, 4096, 1024), (), "truncated"),
])
def test_an_array(shape, options, words):
    with open("big.npy", "wb") as file:
        np.lib.format.write_array_header_1_0(
            file, {"descr": "<c8", "fortran_order": False, "shape": shape})
        file.truncate(1 << 36)
    assert words in ntcq("eval", "-i", "big.npy", *options, status=2, preexec_fn=cap).stderr


def test_a_line_of_text():
    pathlib.Path("big.csv").write_text("1+2i," * (10 << 20))
    assert "characters" in ntcq("eval", "-i", "big.csv", status=2, preexec_fn=cap).stderr


def test_a_stored_file():
    assert "over 4096 MiB" in ntcq("decode", "-i", hollow("big.ntcq", b"NTCQ\1", 1 << 36), "-o",
                                   "x.npy", status=2, preexec_fn=cap).stderr


def with_trailer(wire, **fields):
    """A real file of one report and 64 antennas, which states other counts."""
    ntcq("encode", "-i", save(iid(1, 64)), "-o", "one.ntcq")
    data = pathlib.Path("one.ntcq").read_bytes()
    trailer = open_archive(pathlib.Path("one.ntcq"), wire).trailer
    start = data[:-20 - trailer.ByteSize()]
    trailer.MergeFrom(wire.Trailer(**fields))
    body = start + trailer.SerializeToString() + struct.pack(">I", trailer.ByteSize())
    pathlib.Path("long.ntcq").write_bytes(body + hashlib.blake2b(body, digest_size=16).digest())
    return "long.ntcq"


def skipping(count):
    return {"frame_count": 1 + count, "skips": [1, count]}


def test_a_stored_file_of_more_beams_than_the_disk_holds(wire):
    name = with_trailer(wire, **skipping(2 ** 60))
    log = ntcq("decode", "-i", name, "-o", "x.npy", status=1, preexec_fn=cap).stderr
    assert "GiB are free" in log and not [name for name in os.listdir() if name.startswith("x.")]


@pytest.mark.parametrize("outputs", [("-o", "-"), ("-o", "/dev/null", "--strengths", "x.npy")])
def test_the_disk_also_bounds_a_redirected_output_and_the_strengths(wire, outputs):
    def cap_files():
        cap()
        fill_disk_at_10_kb()

    name = with_trailer(wire, **skipping(2 ** 60))
    with open("x.cf32", "wb") as file:
        result = subprocess.run(
            command("ntcq", "decode", "-i", name, *outputs, "--max-size", "1e9TiB"), stdout=file,
            stderr=subprocess.PIPE, timeout=PATIENCE, preexec_fn=cap_files)
    assert result.returncode == 1 and b"GiB are free" in result.stderr
    assert os.path.getsize("x.cf32") == 0


@pytest.mark.parametrize("fields", [
    skipping(2 ** 29 + 1),
    {"frame_count": 2 ** 64 - 1, "skips": [0, 2 ** 64 - 2]},
    {"frame_count": 2 ** 32 - 1, "every": 2 ** 32 - 1},
    {"frame_count": 2 ** 30, "skips": [0, 2 ** 20] * 1023},
])
def test_a_stored_file_that_would_repeat_a_beam_without_end_where_no_disk_bounds_it(wire, fields):
    log = ntcq("decode", "-i", with_trailer(wire, **fields), "-o", "/dev/null", status=2,
               preexec_fn=cap).stderr
    assert "frames with no report" in log and "pass --max-size" in log


def test_a_stored_file_that_counts_reports_which_it_lacks(wire):
    log = ntcq("decode", "-i", with_trailer(wire, frame_count=2 ** 60), "-o", "/dev/null", status=2,
               preexec_fn=cap).stderr
    assert "malformed at frame 1:" in log


@pytest.mark.parametrize("count, options", [(2 ** 29, ()), (2 ** 40, ("--max-size", "513TiB"))])
def test_a_long_silence_within_the_limit_goes_into_a_pipe(wire, count, options):
    name = with_trailer(wire, **skipping(count))
    with subprocess.Popen(command("ntcq", "decode", "-i", name, "-o", "-", *options),
                          stdout=subprocess.PIPE, preexec_fn=cap) as decode:
        assert decode.stdout.read(100 * 512) == 100 * round_trip("trace.npy").tobytes()
        decode.kill()


def test_max_size_bounds_a_file_too(wire):
    options = "-o", "x.npy", "--max-size", "1MiB"
    log = ntcq("decode", "-i", with_trailer(wire, **skipping(2048)), *options, status=2).stderr
    assert "over --max-size" in log and not os.path.exists("x.npy")
    ntcq("decode", "-i", with_trailer(wire, **skipping(2047)), *options)
    assert np.load("x.npy").shape == (2048, 64)


def test_a_long_or_wide_trace_within_the_limits_fits_the_cap():
    long = hollow("long.cf32", iid(1, 1024).tobytes(), 1 << 29)
    ntcq("encode", "-i", long, "--antennas", 1024, "-o", "x.ntcq", preexec_fn=lambda: cap(30))
    wide = save(iid(2, 4096 * 64).reshape(2, 4096, 64))
    ntcq("eval", "-i", wide, "--group", 16, "--users", 2, preexec_fn=lambda: cap(30))
