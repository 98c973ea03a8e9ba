"""Input past a limit is refused within a second of CPU time, in 256 MB."""
import hashlib
import os
import pathlib
import resource
import struct
import subprocess
import zipfile
import zlib

import h5py
import numpy as np
import pytest

from archives import open_archive
from channels import iid, save
from containers import MAT_HEADER, element, mat_73, mat_array, write_packed_mat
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


def refused(name):
    return ntcq("eval", "-i", name, status=2, preexec_fn=cap).stderr


def test_a_npz_file_that_unpacks_to_a_huge_size():
    with zipfile.ZipFile("big.npz", "w", zipfile.ZIP_DEFLATED) as archive:
        with archive.open("H.npy", "w") as member:
            np.lib.format.write_array(member, np.zeros((10000, 1024), "c8"))
    assert "times its own size" in refused("big.npz")


def test_a_mat_file_that_does():
    packed = zlib.compress(struct.pack("<II", 14, 1 << 31) + bytes(1 << 20))
    pathlib.Path("big.mat").write_bytes(MAT_HEADER + struct.pack("<II", 15, len(packed)) + packed)
    assert "times its own size" in refused("big.mat")


@pytest.mark.parametrize("variable, words", [
    (mat_array(6, (2 ** 30, 1024), element(9, bytes(64)), b"H"), "damaged"),
    (mat_array(1, (2 ** 30, 1024), b"", b"cells"), "damaged"),
    (mat_array(1, (2 ** 22, 1), 2 ** 22 * element(14, b""), b"cells"), "cells and fields"),
    (mat_array(17, (2 ** 30, 1024), b"", b"opaque"), "no complex arrays"),
], ids=range(4))
def test_a_mat_file_that_declares_one(variable, words):
    assert words in refused(write_packed_mat("big.mat", variable))


def test_cells_that_are_nearly_all_empty_beside_a_large_one():
    large = mat_array(7, (4096, 64), element(7, iid(2048, 64).tobytes()))
    cells = mat_array(1, (2 ** 17, 1), large + (2 ** 17 - 1) * element(14, b""), b"cells")
    assert "times its own size" in refused(write_packed_mat("big.mat", cells))


@pytest.mark.parametrize("array_class", [1, 16])
def test_a_mat_file_that_nests_deeply(array_class):
    variable = element(14, b"")
    for _ in range(3000):
        variable = mat_array(array_class, (1, 1), variable, b"c")
    assert "32 deep" in refused(write_packed_mat("deep.mat", variable))


@pytest.mark.parametrize("shape, chunks", [((2 ** 40, 64), (1, 64)), ((4, 64), (2 ** 22, 64))])
def test_a_dataset_that_declares_a_huge_size(shape, chunks):
    with h5py.File("big.h5", "w") as file:
        file.create_dataset("H", shape, "c8", chunks=chunks, maxshape=(None, 64))
    assert "times its own size" in refused("big.h5")


def test_groups_and_cells_without_end():
    with h5py.File("deep.h5", "w") as file:
        file["self"] = file
    assert "32 deep" in refused("deep.h5")

    with h5py.File("wide.h5", "w") as file:
        group = file.create_group("z")
        for level in range(20):
            inner, group = group, file.create_group(f"a{level}")
            group.update({str(i): inner for i in range(4)})
    assert "more objects than it has room for" in refused("wide.h5")

    with mat_73("deep.mat") as file:
        cell = file.create_dataset("cell", (1, 1), h5py.ref_dtype)
        cell[0, 0] = cell.ref
    assert "32 deep" in refused("deep.mat")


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
