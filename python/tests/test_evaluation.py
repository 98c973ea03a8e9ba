"""The channels, the baselines and the power share are the command's."""
import json

import numpy as np
import pytest

import ntcq

TRUE = ntcq.cdl("c", 12, array="2x4x2", rx=2, subbands=26, speed_kmh=10)
NOISY = ntcq.estimate(TRUE, snr_db=10)


def test_the_channel_and_its_errors_are_those_of_gen(command):
    command("gen", model="cdl-d", frames=9, array="2x3x2", rx=4, subbands=10, speed="30km/h",
            turn=10, carrier="3.5GHz", delay_spread="100ns", seed=7, snr=5, phase_jitter=90,
            timing_jitter=1, output="noisy.npy", truth_output="true.npy")
    true = ntcq.cdl("cdl-d", 9, array=(2, 3, 2), rx=4, subbands=10, speed_kmh=30, turn_deg_s=10,
                    carrier_hz=3.5e9, delay_spread_s=100e-9, seed=7)
    assert np.allclose(true, np.load("true.npy"), atol=1e-5)
    noisy = ntcq.estimate(true, snr_db=5, phase_jitter_deg=90, timing_jitter=1, seed=7)
    assert np.allclose(noisy, np.load("noisy.npy"), atol=1e-5)


@pytest.mark.parametrize("more", [{}, {"layers": 2, "ahead": 1}])
def test_the_shares_and_the_bits_are_those_of_eval(command, more):
    options = {"group": 4, "array": "2x4x2", "bits": 1, **more}
    printed = json.loads(command("eval", "--json", "--compare", input=NOISY, truth=TRUE,
                                 axes="frame,subband,rx,antenna", delay_frames=1, **options))
    assert {*printed["baselines"], *printed["baselines_left_out"]} == set(ntcq.BASELINES)

    results = {name: ntcq.baseline(name, NOISY, **options) for name in printed["baselines"]}
    results["ntcq"] = ntcq.round_trip(NOISY, **options)
    for name, expected in {**printed["baselines"], "ntcq": printed}.items():
        share = ntcq.power_share(results[name].beams, TRUE, group=4, delay_frames=1)
        assert share == pytest.approx(expected["power_share"], abs=1e-6), name
        if name != "unquantized":
            assert results[name].bits[:-1].mean() == pytest.approx(expected["bits_per_report"])


def test_the_first_report_is_that_of_a_new_encoder():
    beams = ntcq.baseline("first_report", NOISY, budget=50, group=2).beams
    assert np.array_equal(beams[-1:], ntcq.round_trip(NOISY[-1:], budget=50, group=2).beams)


def test_noise_leaves_unused_bins_unused():
    holed = TRUE.copy()
    holed[:, 3] = 0
    assert np.array_equal(ntcq.estimate(holed, snr_db=10) == 0, holed == 0)


def test_the_power_share_is_numpys():
    beams = NOISY[:, ::2]  # two layers for each pair of subcarriers, neither orthogonal nor unit
    rows = TRUE.reshape(12, 13, 4, 16).conj()
    delivered = (abs(rows @ np.linalg.qr(beams.swapaxes(-1, -2))[0]) ** 2).sum((-1, -2))
    most = (np.linalg.svd(rows, compute_uv=False)[..., :2] ** 2).sum(-1)
    assert ntcq.power_share(beams, TRUE, group=2) == pytest.approx((delivered / most).mean(), 1e-4)
    assert ntcq.power_share(TRUE[:, 0, 0].conj(), TRUE[:, 0, 0], conjugate=True) == pytest.approx(1)


@pytest.mark.parametrize("call, words", [
    (lambda: ntcq.cdl("f", 1), "'a' to 'e'"),
    (lambda: ntcq.cdl("a", 1, rx=3), "even number"),
    (lambda: ntcq.cdl("a", 1, array="3x3"), "two polarizations"),
    (lambda: ntcq.cdl("a", 1, speed_kmh=float("nan")), "speed_kmh is nan"),
    (lambda: ntcq.baseline("type2", TRUE), "no baseline 'type2'"),
    (lambda: ntcq.baseline("etype2_3", TRUE), "array"),
    (lambda: ntcq.baseline("givens_1", TRUE, budget=20), "no budget"),
    (lambda: ntcq.power_share(TRUE[:, ::2, 0], TRUE), r"group=1 this channel needs \(12, 26, 16\)"),
    (lambda: ntcq.power_share(TRUE[:, :, 0], TRUE, delay_frames=12), "from 0 to 11"),
    (lambda: ntcq.power_share(np.nan * TRUE[:, :, 0], TRUE), "NaN"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_bad_arguments_are_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()
