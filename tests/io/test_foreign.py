"""Captures are named for what they are, and no value of an option is dropped in silence."""
import gzip
import pathlib
import pickle
import struct

import numpy as np
import pytest

from channels import iid, save
from programs import ntcq, refusal, warnings_of

BODY = np.round(2000 * iid(50, 16)).view("f4").astype("<i2").tobytes()
INTEL = struct.pack(">HB", 21 + 192, 0xbb) + struct.pack("<8x2B6xH2x", 3, 1, 192) + BODY[:192]


def pmt_entry(key):
    return b"\x09\x07\x02" + struct.pack(">H", len(key)) + key + b"\x04" + bytes(8)


@pytest.mark.parametrize("name, content, words", [
    ("a.pcap", struct.pack("<IHH", 0xa1b2c3d4, 2, 4) + BODY, "(pcap)"),
    ("a.bin", struct.pack(">IHH", 0xa1b23c4d, 2, 4) + BODY, "(pcap)"),
    ("a.dat", struct.pack("<III", 0x0a0d0d0a, 28, 0x1a2b3c4d) + BODY, "(pcapng)"),
    ("a.dat", 4 * INTEL, "Intel 5300"),
    ("a.csv", b"type,role,mac,CSI_DATA\nCSI_DATA,AP,3C:71:BF:6D:2A:78,[101 -48 5 0]\n", "ESP32"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_capture_is_refused_with_the_tools_that_read_it(name, content, words):
    pathlib.Path(name).write_bytes(content)
    for log in (refusal(name), refusal(name, "--antennas", 2, "--samples", "ci16"),
                refusal("-", "--antennas", 2, stdin=content)):
        assert words in log and "csiread or CSIKit" in log and "--" not in log.splitlines()[-1]


@pytest.mark.parametrize("content, words", [
    (pmt_entry(b"strt") + pmt_entry(b"rx_rate") + BODY, "File Meta Sink"),
    (gzip.compress(BODY), "gzip"),
    (pickle.dumps(iid(50, 16)), "pickle"),
    (b"Octave-1-L" + BODY, "save -v7"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_so_are_other_files_that_would_pass_for_samples(content, words):
    pathlib.Path("a.dat").write_bytes(content)
    assert words in refusal("a.dat", "--antennas", 8)


def test_a_second_input_is_refused(lab):
    files = "antenna0.ci16", "antenna1.ci16"
    for name in files:
        pathlib.Path(name).write_bytes(BODY)
    options = files[0], "-i", files[1], "--antennas", 2
    assert "can be only one" in refusal(*options)
    assert "can be only one" in lab.ue("127.0.0.1:9", 1, *options, "--check").wait(2)
    assert "not joined" in ntcq("eval", "-i", *options, status=2).stderr


def test_a_value_that_is_overridden_draws_a_warning():
    path = save(iid(5, 8))
    assert "--every is given more than once; '2' counts, and '3' is ignored" in warnings_of(
        path, "--every", 3, "--every=2", "--every", 2)
    assert not warnings_of(path, "--every", 2, "--every=2")
    log = ntcq("eval", "-i", path, "--budget", 30, "--sweep", "budget=20,40").stderr
    assert log.count("'30' is ignored") == 1
