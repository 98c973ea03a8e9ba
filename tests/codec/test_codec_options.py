"""The starts, the ways to send fewer bits, and eval's views by frame and with delay."""
import os

import numpy as np
import pytest

from channels import gains, gauss_markov, iid, save
from programs import all_weights, evaluate, round_trip

TRACE = gauss_markov(1200, 32)
DIFFERENTIAL = "--mode", "differential"


@pytest.mark.parametrize("options, first_bits, later_bits", [
    ("--start pinned", 1 + 62, 5 + 62),
    ("--start tailbiting --bits 1", 1 + 32, 5 + 32),
    ("--bits 1 --refresh-bits 3", 4 + 96, 8 + 32),
    ("--weight-bits 3 --phase-bits 0", 4 + 64, 7 + 64),
    ("--weight-bits 0 --phase-bits 6 --start zero --bits 3 --eta 1", 1 + 96, 7 + 96),
    ("--every 4 --mode differential", 4 + 64, 8 + 64),
    ("--codebook trained --states 256 --bits 4", 9 + 128, 13 + 128),
    ("--budget 77 --array 2x8x2 --every 4", 77, 77),
])
def test_each_option_works_across_the_daemons(lab, options, first_bits, later_bits):
    trace = save(TRACE[:102])
    bs = lab.bs("-o", "beams-{ue}.npy")
    link = lab.link(bs.address, "--loss", "10%")
    lab.ue(link.address, 1, trace, "--interval", 0, *options.split()).wait()
    bs.stop()

    expected = round_trip(trace, *options.split())
    every = 4 if "every" in options else 1
    assert np.array_equal(all_weights(bs.beams), expected[::every])
    assert np.array_equal(np.load("beams-1.npy"), expected)
    assert [beam["bits"] for beam in bs.beams[:2]] == [first_bits, later_bits]
    assert gains(TRACE[:102], expected)[20:].mean() > 0.9


def test_a_pinned_first_entry_is_constant_and_tail_biting_gains_no_less_than_zero():
    trace = iid(4000, 20)
    beams = {start: round_trip(save(trace), "--mode", "memoryless", "--start", start)
             for start in ("pinned", "zero", "tailbiting", "free")}
    means = [gains(trace, rows).mean() for rows in beams.values()]
    assert len(np.unique(beams["pinned"][:, 0])) == 1
    assert means == sorted(means)


def test_every_holds_the_beam_and_stores_no_more_than_its_reports():
    trace = TRACE[:1199].copy()
    trace[[3, 10, 15]] = 0  # one that has no report anyway, and two that would have
    options = *DIFFERENTIAL, "--every", 5
    beams = round_trip(save(trace), *options)
    assert os.path.getsize("round-trip.ntcq") < 238 * 72 / 8 + 70

    result = evaluate("trace.npy", *options)
    usable = trace.any(axis=1)
    assert result["mean_j"] == pytest.approx(gains(trace[usable], beams[usable]).mean())
    assert result["bits_per_frame"] == pytest.approx(result["bits_per_report"] * 238 / 1199)
    assert evaluate("trace.npy", *options, "--delay", 0)["mean_j"] == result["mean_j"]

    sparse = round_trip(save(trace[::5]), "--eta", np.prod([0.9881] * 5))
    assert np.array_equal(beams, np.repeat(sparse, 5, axis=0)[:1199])


def test_more_weight_bits_follow_a_slow_channel_more_closely():
    path = save(gauss_markov(500, 32, eta=0.999))
    usual = evaluate(path, *DIFFERENTIAL)["mean_j"]
    assert evaluate(path, "--weight-bits", 3)["mean_j"] > usual + 0.003


@pytest.mark.parametrize("delay", [0, 2])
def test_gain_by_frame_is_the_mean_over_cold_starts(delay):
    runs = TRACE[:120].reshape(4, 30, 32)
    expected = np.mean([gains(run[delay:], round_trip(save(run))[:30 - delay]) for run in runs], 0)
    rows = evaluate(save(TRACE[:120]), "--by-frame", 30, "--delay-frames", delay)["by_frame"]
    assert [row["mean_j"] for row in rows[:delay]] == [None] * delay
    np.testing.assert_allclose([row["mean_j"] for row in rows[delay:]], expected)


@pytest.mark.parametrize("bits", [1, 2, 3])
def test_each_frame_of_delay_costs_a_tenth_of_a_decibel(bits):
    path = save(gauss_markov(4000, 100))
    decibels = [evaluate(path, *DIFFERENTIAL, "--bits", bits, "--delay-frames", d)["gain_db"]
                for d in range(4)]
    np.testing.assert_allclose(-np.diff(decibels), 0.1, atol=0.01)
