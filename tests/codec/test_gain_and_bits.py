"""The codec's gain and bit counts, as NumPy finds them from `ntcq encode` and `ntcq decode`."""
import os
import pathlib

import numpy as np
import pytest

from channels import gains, gauss_markov, iid, save
from programs import evaluate, ntcq, round_trip

# Mean J of an independent model with 16 phases, at 1, 2 and 3 bits.
IID_TABLE = {
    (20, "zero"): (0.513, 0.715, 0.865), (20, "free"): (0.559, 0.730, 0.876),
    (64, "zero"): (0.480, 0.696, 0.847), (64, "free"): (0.496, 0.701, 0.851),
    (100, "zero"): (0.473, 0.692, 0.844), (100, "free"): (0.484, 0.696, 0.846),
}
every_rate = pytest.mark.parametrize("bits", [1, 2, 3])


@pytest.mark.statistics
@pytest.mark.parametrize("antennas, start", IID_TABLE)
def test_iid_gain_meets_the_table(antennas, start):
    trace = iid(6000, antennas)
    path = save(trace)
    for bits, expected in enumerate(IID_TABLE[antennas, start], start=1):
        beams = round_trip(path, "--mode", "memoryless", "--bits", bits, "--start", start)
        assert gains(trace, beams).mean() >= expected - 0.004


def test_more_scales_lose_nothing_on_a_large_uneven_array():
    """There the weak antennas' scores are smallest, and their rounding adds up most."""
    trace = iid(200, 1024)
    trace[:, 100] *= 30
    one, many = (evaluate(save(trace), "--mode", "memoryless", "--bits", 3, "--scales", scales)
                 for scales in (1, 8))
    assert many["mean_j"] > one["mean_j"]


@pytest.mark.parametrize("bits, least", [(1, 0.970), (2, 0.986), (3, 0.993)])
def test_differential_gain_settles(bits, least):
    trace = gauss_markov(1000, 100)
    beams = round_trip(save(trace), "--mode", "differential", "--bits", bits)
    assert gains(trace, beams)[100:].mean() >= least
    np.testing.assert_allclose(np.linalg.norm(beams, axis=1), 1, atol=1e-6)


@every_rate
def test_differential_mode_never_does_worse_than_memoryless(bits):
    trace = np.concatenate([iid(200, 32), gauss_markov(200, 32, 0.8)])
    each = [gains(trace, round_trip(save(trace), "--mode", mode, "--bits", bits))
            for mode in ("differential", "memoryless")]
    assert np.all(each[0] >= each[1] - 1e-5)


@every_rate
def test_the_inputs_scale_does_not_matter(bits):
    trace = np.complex128(gauss_markov(200, 32))
    beams = round_trip(save(trace), "--bits", bits)
    for scale in 1e-30, 3e-7, 1e30:
        assert np.array_equal(round_trip(save(trace * scale), "--bits", bits), beams), scale


@pytest.mark.parametrize("mode", ["memoryless", "differential"])
def test_the_common_phase_does_not_matter(mode):
    trace = gauss_markov(4000, 32, 0.9881 if mode == "differential" else 0)
    turns = np.exp(2j * np.pi * np.random.default_rng(2).random((len(trace), 1)))
    plain, turned = (evaluate(save(t), "--mode", mode)["mean_j"] for t in (trace, trace * turns))
    assert turned == pytest.approx(plain, abs=0.001)


def test_a_wider_search_gains_more():
    path = save(iid(2000, 20))
    searches = [("--phases", 1), ("--phases", 16), ("--phases", 16, "--scales", 8)]
    means = [evaluate(path, "--mode", "memoryless", "--bits", 3, *search)["mean_j"]
             for search in searches]
    assert means[0] < means[1] < means[2]


def test_bad_frames_are_skipped_counted_and_leave_the_state():
    trace = gauss_markov(40, 16)
    bad = [0, 1, 10, 20, 21, 39]
    good = np.setdiff1d(np.arange(40), bad)
    spoilt = trace.copy()
    spoilt[[0, 20, 39]] = 0
    spoilt[[1, 10, 21], 3] = np.nan, np.inf, complex(0, -np.inf)

    expected = round_trip(save(trace[good]))
    beams = round_trip(save(spoilt))
    assert np.array_equal(beams[good], expected)
    assert not beams[:2].any()
    assert np.array_equal(beams[[10, 20, 21, 39]], beams[[9, 19, 19, 38]])

    result = evaluate("trace.npy")
    assert (result["frames"], result["skipped"]) == (40, 6)
    assert result["mean_j"] == pytest.approx(gains(trace[good], expected).mean(), abs=1e-9)


@pytest.mark.parametrize("antennas", [2, 13, 1024])
@pytest.mark.parametrize("mode, start, extra", [("memoryless", "zero", (0, 0)),
                                                ("memoryless", "free", (3, 3)),
                                                ("differential", "free", (4, 8))])
@every_rate
def test_the_file_holds_just_the_bits_that_eval_claims(antennas, mode, start, extra, bits):
    trace = gauss_markov(801 if antennas < 100 else 41, antennas)
    options = ("--mode", mode, "--start", start, "--bits", bits)
    result = evaluate(save(trace), *options)
    beams = round_trip("trace.npy", *options)

    assert extra[0] <= result["bits_per_report"] - bits * antennas <= extra[1]
    payload = len(trace) * result["bits_per_report"] / 8
    assert 40 < os.path.getsize("round-trip.ntcq") - payload < 64
    assert result["mean_j"] == pytest.approx(gains(trace, beams).mean(), abs=1e-9)
    share = np.average(gains(trace, beams), weights=np.sum(abs(trace) ** 2, axis=1))
    assert result["gain_db"] == pytest.approx(10 * np.log10(antennas * share), abs=1e-5)
    assert (result["antennas"], result["subbands"]) == (antennas, 1)


def test_a_damaged_file_is_refused_and_nothing_is_written():
    ntcq("encode", "-i", save(iid(4, 4)), "-o", "good.ntcq")
    good = pathlib.Path("good.ntcq").read_bytes()
    pathlib.Path("beams.npy").write_text("precious")

    for at in range(5, len(good), 3):
        for damaged in good[:at], good[:at] + bytes([good[at] ^ 4]) + good[at + 1:]:
            log = ntcq("decode", "-i", "-", "-o", "beams.npy", stdin=damaged, status=2).stderr
            assert "truncated or damaged" in log
    newer = good[:4] + b"\x09" + good[5:]
    assert "version 9" in ntcq("decode", "-i", "-", "-o", "beams.npy", stdin=newer, status=2).stderr
    assert "not a .ntcq" in ntcq("decode", "-i", "trace.npy", "-o", "beams.npy", status=2).stderr
    assert pathlib.Path("beams.npy").read_text() == "precious"
    assert sorted(os.listdir()) == ["beams.npy", "good.ntcq", "trace.npy"]
