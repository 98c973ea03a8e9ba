"""What the adaptive mode's search gains at each effort, and where bits are few."""
import numpy as np
import pytest

from channels import gains, one_path, random_phases, save
from programs import evaluate, ntcq, round_trip

EFFORTS = "fast", "normal", "best"
PANEL = "--array", "2x8x2"
COLD = "--by-frame", 1


def mean_j(trace, *options):
    return gains(trace, round_trip(save(trace), *options)).mean()


@pytest.fixture(scope="module")
def new_users(tmp_path_factory):
    """The strongest eigenvector of each of 13 subbands, for a new CDL-C user in each frame."""
    path = tmp_path_factory.mktemp("new_users") / "channel.npy"
    ntcq("gen", "--model", "cdl-c", *PANEL, "--rx", 4, "--carrier", "3.5GHz", "--new-users",
         "--frames", 60, "-o", path)
    return np.linalg.svd(np.load(path).reshape(60, 13, 16, 32), full_matrices=False)[2][:, :, 0]


@pytest.mark.statistics
@pytest.mark.parametrize("budget", [55, 111])
def test_more_effort_gives_more_gain_on_new_users(new_users, budget):
    fast, normal, best = (
        evaluate(save(new_users), *PANEL, *COLD, "--budget", budget, "--effort", effort)["mean_j"]
        for effort in EFFORTS)
    assert fast < normal < best


@pytest.mark.statistics
@pytest.mark.parametrize("budget, name, margin", [(34, "type1", 0), (111, "etype2_3", -0.03)])
def test_a_first_report_is_near_nrs_codebook_of_that_size(new_users, budget, name, margin):
    result = evaluate(save(new_users), *PANEL, *COLD, "--budget", budget, "--compare")
    rival = result["baselines"][name]
    assert round(rival["bits_per_report"]) >= budget
    assert result["mean_j"] > rival["mean_j"] + margin


@pytest.mark.statistics
def test_a_competitions_users_get_more_than_from_type_1(shared_data):
    """The eigenvectors are from a 2023 competition on learned CSI feedback, by way of
    liangoy/csi_compression_oppo on GitHub."""
    trace = np.load(shared_data / "channels" / "oppo_13x8.npy")[:100]
    result = evaluate(save(trace), "--array", "2x4x1", *COLD, "--budget", 30, "--compare")
    assert result["mean_j"] > result["baselines"]["type1"]["mean_j"] + 0.03


@pytest.mark.parametrize("effort", EFFORTS)
def test_constant_magnitudes_come_near_the_papers_codebook(effort):
    trace = random_phases(500, 32)
    paper = mean_j(trace, "--bits", 2, "--mode", "memoryless", "--start", "zero")
    assert mean_j(trace, "--bits", 2, "--effort", effort) > paper - 0.03


@pytest.mark.parametrize("effort", EFFORTS)
def test_one_path_in_8_bits_comes_near_the_best_dft_beam(effort):
    """The 64 beams are those of a DFT that is oversampled four times, and all are tried."""
    trace = one_path(200, 16)
    beams = np.exp(2j * np.pi * np.outer(np.arange(64), np.arange(16)) / 64)
    best = gains(trace[:, None], beams).max(1).mean()
    assert mean_j(trace, "--budget", 8, "--effort", effort) > best - 0.01


@pytest.mark.parametrize("effort", EFFORTS)
def test_a_file_decodes_to_the_beams_that_eval_scored(new_users, effort):
    trace, options = new_users[:20], (*PANEL, "--budget", 111, "--effort", effort)
    assert mean_j(trace, *options) == pytest.approx(evaluate(save(trace), *options)["mean_j"],
                                                    abs=1e-5)
