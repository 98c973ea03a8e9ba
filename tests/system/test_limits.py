"""Input past a limit is refused within a second of CPU time, in 256 MB."""
import hashlib
import os
import pathlib
import resource
import struct

import numpy as np
import pytest

from channels import iid, save
from programs import BIN, ntcq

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


def test_a_stored_file_of_more_beams_than_the_disk_holds(wire):
    settings = wire.Settings(antennas=64, bits=2, mode=0, start=0, eta=1).SerializeToString()
    trailer = wire.Trailer(frame_count=2 ** 60, bit_count=0, fingerprint=0,
                           skips=[0, 2 ** 60]).SerializeToString()
    body = b"NTCQ\1" + bytes([len(settings)]) + settings + trailer + struct.pack(">I", len(trailer))
    log = ntcq("decode", "-i", "-", "-o", "x.npy", status=1, preexec_fn=cap,
               stdin=body + hashlib.blake2b(body, digest_size=16).digest()).stderr
    assert "GiB are free" in log and not os.listdir()


def test_a_long_or_wide_trace_within_the_limits_fits_the_cap():
    long = hollow("long.cf32", iid(1, 1024).tobytes(), 1 << 29)
    ntcq("encode", "-i", long, "--antennas", 1024, "-o", "x.ntcq", preexec_fn=lambda: cap(30))
    wide = save(iid(2, 4096 * 64).reshape(2, 4096, 64))
    ntcq("eval", "-i", wide, "--group", 16, "--users", 2, preexec_fn=lambda: cap(30))
