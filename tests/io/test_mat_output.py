"""ntcq gen and ntcq decode write MAT-files that hold just what their .npy files do."""
import os

import numpy as np
import pytest
import scipy.io

from programs import ntcq


def assert_alike(stem, variable):
    loaded = scipy.io.loadmat(f"{stem}.mat")[variable]
    assert loaded.dtype == np.load(f"{stem}.npy").dtype
    assert np.array_equal(loaded, np.load(f"{stem}.npy"))


@pytest.mark.parametrize("options", [
    "--model iid --antennas 3 --frames 5",
    "--model iid --antennas 1000 --frames 2300",  # two blocks
    "--model cdl-c --array 2x2x1 --rx 2 --subbands 5 --frames 7 --snr 10",
])
def test_gen(options):
    for kind in "npy", "mat":
        ntcq("gen", *options.split(), "-o", f"h.{kind}", "--truth-output", f"true.{kind}")
    assert_alike("h", "H")
    assert_alike("true", "H")


def test_decode():
    ntcq("gen", "--model", "cdl-c", "--antennas", 8, "--rx", 2, "--frames", 7, "-o", "h.mat")
    ntcq("encode", "-i", "h.mat", "--axes", "frame,subband,rx,antenna", "--group", 4, "--layers", 2,
         "-o", "h.ntcq")
    for kind in "npy", "mat":
        ntcq("decode", "-i", "h.ntcq", "-o", f"f.{kind}", "--strengths", f"s.{kind}")
    assert_alike("f", "beams")
    assert_alike("s", "strengths")


def test_an_array_that_the_format_cannot_hold_is_not_begun():
    log = ntcq("gen", "--model", "iid", "--antennas", 1024, "--frames", 270000, "-o", "h.mat",
               status=2).stderr
    assert "a .mat file holds 2" in log and not os.listdir()
