"""The methods of `ntcq eval --compare`, against NumPy and formulas, and NTCQ against them."""
import itertools
import math

import numpy as np
import pytest

from channels import few_sites, gains, iid, save, wideband
from programs import QUICK_CODEC, evaluate, ntcq


def baselines(trace, bits):
    return evaluate(save(trace), "--bits", bits, "--compare")["baselines"]


@pytest.mark.parametrize("antennas", [20, 100])
@pytest.mark.parametrize("bits", [1, 2, 3])
def test_start_zero_beats_psk_svq_and_stays_near_rvq(antennas, bits):
    result = evaluate(save(iid(60000 // antennas, antennas)), "--mode", "memoryless", "--start",
                      "zero", "--bits", bits, "--compare")
    others = result["baselines"]
    assert result["gain_db"] > others["psk_svq"]["gain_db"] + 0.15
    assert result["gain_db"] > others["rvq"]["gain_db"] - 0.4
    assert others["rvq"]["bits_per_report"] == result["bits_per_report"] == bits * antennas
    assert others["rvq"]["mean_j"] == pytest.approx(1 - 2 ** (-bits * antennas / (antennas - 1)))
    assert others["theorem_1"]["mean_j"] == pytest.approx(1 - 2 ** -bits)
    assert others["unquantized"]["gain_db"] == pytest.approx(10 * math.log10(antennas))


@pytest.mark.parametrize("bits, antennas", [(1, 9), (2, 5), (3, 4)])
def test_psk_svq_is_the_best_psk_vector_and_scalar_is_the_nearest(bits, antennas):
    trace = iid(30, antennas)
    step = 2 * np.pi / 2 ** bits
    every = np.exp(1j * step * np.array(list(itertools.product(range(2 ** bits), repeat=antennas))))
    found = baselines(trace, bits)
    assert found["psk_svq"]["mean_j"] == pytest.approx(
        gains(trace[:, None], every).max(axis=1).mean())
    assert found["scalar_phase"]["mean_j"] == pytest.approx(
        gains(trace, np.exp(1j * step * np.round(np.angle(trace) / step))).mean())


def test_a_real_random_codebook_meets_its_expectation():
    size, power = 2 ** 8, 4 / 3
    beta = math.exp(math.lgamma(size) + math.lgamma(power) - math.lgamma(size + power))
    # The formula that stands in above 16 bits would give 0.843, against 0.859.
    assert baselines(iid(3000, 4), 2)["rvq"]["mean_j"] == pytest.approx(1 - size * beta, abs=0.006)


def test_dft_beams_recover_what_they_can_name_within_the_budget():
    def beam(index):
        return np.exp(2j * np.pi * np.arange(32) * (index + 0.25) / 32)

    found = baselines(np.array([beam(3) - 0.5j * beam(9) + 0.25 * beam(20)]) * (2 + 1j), 1)
    assert found["dft_beams"]["mean_j"] == pytest.approx(1)
    assert found["dft_beams"]["bits_per_report"] == 2 + 13 + 2 + 2 * 6
    assert baselines(iid(1, 2), 1)["dft_beams"]["bits_per_report"] <= 2
    assert b"strongest DFT beams" in ntcq("eval", "-i", "trace.npy", "--compare").stdout


@pytest.mark.parametrize("options", ["--budget 40", "--budget 60 --layers 2 --effort fast",
                                     "--mode differential --refresh-bits 3"])
def test_the_first_report_is_ntcq_from_a_cold_start_in_every_frame(options):
    options = save(few_sites(60, 8, 8)), "--group", 2, *options.split()
    first = evaluate(*options, "--compare")["baselines"]["first_report"]
    cold = evaluate(*options, "--by-frame", 1)
    assert [first[name] for name in ("power_share", "bits_per_report")] == [
        cold[name] for name in ("power_share", "bits_per_report")]


def test_a_sweep_measures_the_first_report_at_each_size():
    table = ntcq("eval", "-i", save(iid(50, 8)), "--compare", "--csv", "--sweep", "budget=12,24")
    rows = [line.split(",") for line in table.stdout.decode().splitlines()]
    assert [float(row[2]) for row in rows if row[1] == "first_report"] == [12, 24]


def test_a_standard_is_charged_only_for_the_bins_in_use():
    trace, used = wideband(4, 64, 4), [*range(6, 32), *range(33, 59)]
    options = "--array", "2x2x1", "--compare", *QUICK_CODEC
    found = evaluate(save(trace), "--subcarriers", "6-31,33-58", *options)["baselines"]
    cut = evaluate(save(trace[:, used]), *options)["baselines"]
    assert found["givens_1"]["bits_per_report"] == 52 * 3 * (6 + 4)
    for name in "givens_1", "type1":
        for field in "bits_per_report", "power_share":
            assert found[name][field] == pytest.approx(cut[name][field])
