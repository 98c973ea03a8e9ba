"""The power share of `ntcq eval` and its parts, as NumPy finds them from `ntcq decode`'s beams."""
import re

import numpy as np
import pytest

from channels import gauss_markov, iid, save
from programs import QUICK_CODEC, evaluate, ntcq, round_trip
from shares import best_beams, decibels, power_share

READ = "--axes", "frame,subband,rx,antenna", "--group", 4


@pytest.fixture
def truth():
    ntcq("gen", "--model", "cdl-c", "--array", "2x4x1", "--rx", 2, "--subbands", 12, "--frames", 40,
         "--speed", "10km/h", "--snr", 5, "--phase-jitter", "-o", "noisy.npy",
         "--truth-output", "truth.npy")
    return np.load("truth.npy")


def test_the_share_is_on_the_truth_when_the_beam_is_used_and_its_losses_add_up(truth):
    beams = round_trip("noisy.npy", *READ, "--budget", 40)
    result = evaluate("noisy.npy", *READ, "--budget", 40, "--truth", "truth.npy",
                      "--delay-frames", 2)
    late, fresh = power_share(beams[:-2], truth[2:]), power_share(beams, truth)
    unquantized = power_share(best_beams(np.load("noisy.npy")), truth)
    finest = power_share(beams[:-2], truth[2:], best_of=1)

    assert result["power_share"] == pytest.approx(late, 1e-5)
    assert result["subcarrier_share"] == pytest.approx(finest, 1e-5)
    assert result["lost_db"] == pytest.approx({
        "noise": decibels(1 / unquantized), "quantization": decibels(unquantized / fresh),
        "delay": decibels(fresh / late), "grouping": decibels(late / finest)}, abs=1e-4)
    assert min(result["lost_db"].values()) > 0.02


def test_the_truth_may_be_another_array_of_the_inputs_file(truth):
    np.savez("both.npz", noisy=np.load("noisy.npy"), clean=truth)
    options = *READ, *QUICK_CODEC, "--truth"
    both = "both.npz", "--variable", "noisy", *options, "both.npz"
    assert evaluate(*both, "--truth-variable", "clean") == evaluate("noisy.npy", *options,
                                                                    "truth.npy")
    assert "--truth is the input itself" in ntcq("eval", "-i", *both).stderr


def test_the_truth_changes_no_older_field(truth):
    options = *READ, "--delay-frames", 1, "--compare", *QUICK_CODEC
    plain, with_truth = (evaluate("noisy.npy", *options, *more)
                         for more in ((), ("--truth", "truth.npy")))
    for field in "mean_j", "gain_db", "loss_db", "subcarrier_j", "bits_per_report":
        assert with_truth[field] == plain[field]
    assert with_truth["baselines"]["psk_svq"]["mean_j"] == plain["baselines"]["psk_svq"]["mean_j"]
    assert plain["lost_db"]["noise"] is None and plain["power_share"] != with_truth["power_share"]


def test_the_share_is_the_oracles_in_its_own_scene(oracle):
    scene = oracle.scene
    channel = scene.user(0, 10, frames=12)
    path = save(np.complex64(scene.estimated(channel, 0)))
    options = *scene.OPTIONS, "--budget", 250
    found = evaluate(path, *options, "--truth", save(channel, "truth.npy"), "--delay-frames", 2)
    assert found["power_share"] == pytest.approx(
        scene.power_share(round_trip(path, *options)[:-2], channel[2:]), abs=1e-5)


def test_for_one_receive_antenna_and_subcarrier_it_is_j():
    result = evaluate(save(gauss_markov(50, 8)), "--delay-frames", 1)
    assert result["power_share"] == result["subcarrier_share"] == result["mean_j"]


@pytest.mark.parametrize("options, lag, every", [(("--delay-frames", 3), 3, 1),
                                                 (("--delay-frames", 1, "--every", 4), 1, 4),
                                                 (("--delay", "10ms"), 2, 1)])
def test_the_baselines_meet_the_same_noise_and_delay(truth, options, lag, every):
    """Over a link, the frames before the first beam count as 0."""
    found = evaluate("noisy.npy", *READ, *QUICK_CODEC, "--array", "2x4x1", "--truth", "truth.npy",
                     "--compare", *options)["baselines"]
    held = best_beams(np.load("noisy.npy"))[np.arange(40 - lag) // every * every]
    expected = power_share(held, truth[lag:]) * (1 - lag / 40 if "--delay" in options else 1)
    assert found["unquantized"]["power_share"] == pytest.approx(expected, 1e-5)
    assert found["givens_3"]["power_share"] == pytest.approx(expected, abs=0.002)
    assert found["type1"]["power_share"] < found["etype2_6"]["power_share"] < expected + 0.01


def test_a_gap_in_the_codecs_chain_costs_the_baselines_nothing():
    """With no repeats, the adaptive mode cannot decode the reports that follow a lost one."""
    options = "--delay", "10ms", "--up-loss", "30%", "--repeat", 0, "--compare"
    chained, alone = (evaluate(save(gauss_markov(400, 4, 0.9)), *options, "--mode", mode)
                      for mode in ("adaptive", "memoryless"))
    assert chained["delivered"] < alone["delivered"] - 0.2
    assert chained["baselines"]["unquantized"]["power_share"] == pytest.approx(
        alone["baselines"]["unquantized"]["power_share"], abs=0.01)


def test_a_link_with_no_loss_is_a_delay_of_whole_frames(truth):
    options = *READ, "--truth", "truth.npy", "--budget", 40
    linked, late = (evaluate("noisy.npy", *options, *more)
                    for more in (("--delay", "7ms"), ("--delay-frames", 2)))
    assert linked["power_share"] == pytest.approx(late["power_share"] * 38 / 40)
    assert linked["lost_db"]["quantization"] == pytest.approx(late["lost_db"]["quantization"])


def test_a_skipped_estimate_is_still_scored_on_a_sound_truth():
    channel = gauss_markov(20, 8, 0.5)
    estimates, unknown = channel.copy(), channel.copy()
    estimates[5], unknown[9] = np.nan, 0
    beams = round_trip(save(estimates))
    result = evaluate("trace.npy", "--truth", save(unknown, "truth.npy"))
    assert "1 of the frames" in ntcq("eval", "-i", "trace.npy", "--truth", "truth.npy").stderr
    assert result["skipped"] == 1 and result["power_share"] == pytest.approx(power_share(
        np.delete(beams, 9, 0)[:, None], np.delete(channel, 9, 0)[:, None, None], 1, 1), 1e-5)


def test_the_text_leads_with_the_share_and_shows_what_grouping_costs():
    ntcq("gen", "--model", "multipath", "--antennas", 16, "--subbands", 64, "--frames", 20,
         "-o", "wide.npy")
    result = evaluate("wide.npy", "--group", 64)
    text = ntcq("eval", "-i", "wide.npy", "--group", 64).stdout.decode()
    assert text.startswith("power share  {:.1f}% ({:.2f} dB)".format(
        100 * result["power_share"], decibels(result["power_share"])))
    assert "on the estimates, with each beam used at once" in text
    assert result["loss_db"] < 0.1 and result["lost_db"]["grouping"] > 1
    for cause in "grouping", "quantization", "delay":
        shown = float(re.search(rf"{cause} +(\S+) dB", text)[1])
        assert shown == round(result["lost_db"][cause], 2)


@pytest.mark.parametrize("shape, words", [((6, 4), "and the two must be alike"),
                                          ((6, 2, 8), "2 x 1 x 8"), ((5, 8), "has 5 frames")])
def test_a_truth_of_another_shape_is_refused(shape, words):
    other = save(iid(1, np.prod(shape)).reshape(shape), "truth.npy")
    assert words in ntcq("eval", "-i", save(iid(6, 8)), "--truth", other, status=2).stderr


def test_a_link_whose_first_beam_comes_after_the_trace_says_so():
    text = ntcq("eval", "-i", save(iid(6, 8)), "--delay", "1s", "--compare").stdout.decode()
    assert "no beam arrived" in text and "nan" not in text and "inf" not in text


def test_a_truth_that_ends_before_a_piped_input_is_refused():
    log = ntcq("eval", "-i", "-", "--antennas", 8, "--truth", save(iid(5, 8)),
               stdin=iid(6, 8).tobytes(), status=2).stderr
    assert "ends after 5 frames" in log
