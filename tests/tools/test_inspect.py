"""ntcq inspect says what a file holds, and its options lead to the right reading."""
import shlex

import numpy as np
import pytest
import scipy.io

from channels import gauss_markov, iid, save, wideband
from programs import assert_reads_as, inspection, ntcq, warnings_of


def test_it_follows_its_own_advice_to_the_end():
    meant = wideband(24, 64, 8)
    meant[:, [0, 1, 63]] = 0
    stored = meant.transpose(0, 2, 1).copy()
    stored[..., [0, 1, 63]] = 0.01 * iid(24 * 8, 3).reshape(24, 8, 3)
    scipy.io.savemat("a.mat", {"it's": {"re": stored.real, "im": stored.imag}, "site": "roof"})

    found = inspection("a.mat")
    assert [(entry["name"], entry["type"], entry["shape"]) for entry in found["variables"]] == [
        ("it's.re", "float32", [24, 8, 64]), ("it's.im", "float32", [24, 8, 64]),
        ("site", "text", [1, 4])]
    assert "no complex arrays" in found["reading"]["refusal"]
    assert found["options"] == ["--variable", "it's.re,it's.im", "--axes", "frame,antenna,subband",
                                "--subcarriers", "2-62"]
    assert found["reading_with_options"] == {
        "warnings": [], "refusal": None, "variable": "it's.re,it's.im", "frames": 24,
        "users": 1, "subcarriers": 64, "rx": 1, "antennas": 8}
    assert_reads_as("a.mat", meant, *found["options"])
    assert not warnings_of("a.mat", *found["options"])

    lines = {line[:12].strip(): line[13:]
             for line in ntcq("inspect", "-i", "a.mat").stdout.decode().splitlines()}
    assert shlex.split(lines["options"]) == found["options"]
    assert lines["unused bins"] == "0-1,63"


def test_the_correlations_are_those_of_the_channel():
    found = inspection(save(gauss_markov(200, 256, eta=0.8)))
    assert [(axis["length"], axis["role"]) for axis in found["axes"]] == [
        (200, "frame"), (256, "antenna")]
    assert [axis["correlation"] for axis in found["axes"]] == [
        pytest.approx(0.8, abs=0.02), pytest.approx(0.1, abs=0.1)]
    assert found["options"] == []


def test_matlabs_resource_grid():
    grid = np.repeat(wideband(2, 72, 8).transpose(1, 0, 2)[:, None], 14, 1)
    scipy.io.savemat("a.mat", {"hest": grid})
    assert inspection("a.mat")["options"] == ["--axes", "subband,symbol,rx,antenna"]


def test_raw_samples_are_inspected_with_their_options_and_a_stream_is_not():
    iid(50, 8).tofile("a.cf32")
    assert inspection("a.cf32", "--antennas", 8)["reading"]["frames"] == 50
    assert "--antennas" in ntcq("inspect", "-i", "a.cf32", status=2).stderr
    assert "only a file" in ntcq("inspect", "-i", "-", "--antennas", 8, status=2).stderr
