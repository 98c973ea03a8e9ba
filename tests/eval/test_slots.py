"""Beams are scored in every slot, be they ntcq's or a user's own."""
import pathlib

import numpy as np
import pytest

from channels import iid, save
from programs import evaluate, ntcq, round_trip
from shares import power_share

SCENE = "--model", "cdl-c", "--array", "2x4x1", "--rx", 2, "--subbands", 8, "--speed", "30km/h"
READ = "--axes", "frame,subband,rx,antenna", "--group", 4
SLOTS = *READ, "--truth", "truth.npy", "--slots", 5


@pytest.fixture
def truth():
    ntcq("gen", *SCENE, "--frames", 40, "--snr", 10, "--slots", 5, "-o", "noisy.npy",
         "--truth-output", "truth.npy")
    return np.load("truth.npy")


def delayed(beams, slots):
    return np.pad(beams.repeat(5, 0), [(slots, 0), (0, 0), (0, 0)])[:5 * len(beams)]


def test_the_slots_lie_between_the_frames():
    ntcq("gen", *SCENE, "--frames", 9, "--slots", 5, "-o", "frames.npy", "--truth-output", "a.npy")
    ntcq("gen", *SCENE, "--frames", 45, "--interval", "1ms", "-o", "b.npy")
    assert np.allclose(np.load("a.npy"), np.load("b.npy"), atol=1e-5)
    assert np.array_equal(np.load("frames.npy"), np.load("a.npy")[::5])


@pytest.mark.parametrize("options, slots, first", [
    ("--delay-frames 0", 0, 0), ("--delay-frames 1.4", 7, 7), ("--delay-frames 0.25", 2, 2),
    ("--delay 0.1ms", 1, 0), ("--delay 7ms", 7, 0)])
def test_the_share_and_the_weights_are_of_the_beam_in_force(truth, options, slots, first):
    weights = delayed(round_trip("noisy.npy", *READ), slots)
    result = evaluate("noisy.npy", *SLOTS, *options.split(), "-o", "weights.npy")
    assert np.array_equal(np.load("weights.npy"), weights)
    assert result["power_share"] == pytest.approx(power_share(weights[first:], truth[first:]), 1e-4)
    assert result["scored_delay_frames"] == pytest.approx(slots / 5)
    losses = [result["lost_db"][name] for name in ("noise", "quantization", "delay")]
    assert sum(losses) == pytest.approx(-10 * np.log10(result["power_share"]))


def test_auto_aims_at_the_middle_of_the_slots(truth):
    for delay in ("--delay-frames", 1.4), ("--delay", "7ms"):
        result = evaluate("noisy.npy", *SLOTS, *delay, "--every", 2, "--ahead", "auto")
        assert result["ahead_frames"] == pytest.approx(1.4 + 0.9)


def test_a_delay_that_is_rounded_says_to_what():
    def text(*options):
        return ntcq("eval", "-i", save(iid(9, 4)), *options).stdout.decode()
    assert "rounded up to 1 frame (20 ms)" in text("--delay", "0.1ms", "--interval", "20ms")
    assert "rounded up to 2 frames" in text("--delay-frames", 1.5)
    assert "rounded" not in text("--delay", "10ms")


@pytest.mark.parametrize("options", ["--delay-frames 1.4 --every 2", "--delay 3ms --loss 30%",
                                     "--users 2 --layers 2 --delay-frames 1"])
def test_own_beams_meet_what_a_baseline_meets(truth, options):
    rows = np.load("noisy.npy").reshape(40, 2, 8, 8)
    best = np.linalg.svd(rows)[2][:, :, :2 if "layers" in options else 1].squeeze()
    result = evaluate("noisy.npy", *SLOTS, *options.split(), "--compare", "unquantized", "--beams",
                      save(1e20 * best.astype("c16"), "own.npy"), "--beam-bits", 77)
    own, unquantized = (result["baselines"][name] for name in ("own", "unquantized"))
    assert own["bits_per_report"] == 77
    for field in "power_share", "sgcs", "fair_rate":
        assert own[field] == pytest.approx(unquantized[field], 1e-3)


def test_an_empty_row_of_own_beams_is_no_report():
    channel = iid(40, 8)
    beams = channel * (np.arange(40) % 2 == 0)[:, None]
    own = evaluate(save(channel), "--beams", save(beams, "own.npy"))["baselines"]["own"]
    held = evaluate(save(channel), "--every", 2, "--compare", "unquantized")["baselines"]
    assert own["power_share"] == pytest.approx(held["unquantized"]["power_share"], 1e-5)


@pytest.mark.parametrize("shape, options", [((2, 4, 8), ("--axes", "user,frame,antenna")),
                                            ((8, 8), ("--by-frame", 4))])
def test_no_own_beam_is_held_over_from_the_user_or_the_run_before(shape, options):
    channel = iid(1, 8).repeat(8, 0)
    beams = channel * (np.arange(8) < 4)[:, None]
    result = evaluate(save(channel.reshape(shape)), *options, "--beams",
                      save(beams.reshape(shape), "own.npy"))
    assert result["baselines"]["own"]["power_share"] == pytest.approx(0.5, 1e-5)


def test_the_predicted_codebook_follows_the_channel_and_leaves_ntcq_as_it_is():
    ntcq("gen", *SCENE[:-1], "15km/h", "--frames", 160, "--slots", 5, "-o", "noisy.npy",
         "--truth-output", "truth.npy")
    options = (*SLOTS, "--array", "2x4x1", "--every", 4, "--delay-frames", 1, "--ahead", "auto")
    result = evaluate("noisy.npy", *options, "--compare", "unquantized,etype2_doppler_6")
    assert list(result["baselines"]) == ["unquantized", "etype2_doppler_6"]
    shares = {name: own["power_share"] for name, own in result["baselines"].items()}
    assert shares["etype2_doppler_6"] > shares["unquantized"]
    assert result["power_share"] == evaluate("noisy.npy", *options)["power_share"]


@pytest.mark.parametrize("options, words", [
    ("--slots 5", "needs --truth"), ("--truth truth.npy --slots 4", "needs 4 for each"),
    ("--beams truth.npy", "frame,subband,antenna: 1 user, 40 frames, 2 subbands"),
    ("--beams nan.npy", "row 3 of --beams"), ("--beam-bits 9", "needs --beams"),
    ("-o noisy.npy", "is an input"), ("--users 2 -o w.npy", "needs {ue}"),
    ("--compare type2", "no baseline 'type2'")])
def test_what_does_not_fit_is_named_and_nothing_is_written(truth, options, words):
    save(np.where(np.arange(40)[:, None, None] == 3, np.nan, iid(80, 8).reshape(40, 2, 8)),
         "nan.npy")
    assert words in ntcq("eval", "-i", "noisy.npy", *READ, *options.split(), status=2).stderr
    assert not pathlib.Path("w.npy").exists()


def test_the_share_and_the_rates_are_the_oracles(oracle):
    estimates, truth = oracle.cell.drive(0, 30, frames=30)
    options = *oracle.scene.OPTIONS, "--truth", "truth.npy", "--budget", 111, "-o", "w-{ue}.npy"
    save(truth, "truth.npy")
    result = evaluate(save(estimates), *options, "--slots", 5, "--delay-frames", 1)
    assert result["power_share"] == pytest.approx(
        oracle.scene.power_share(np.load("w-1.npy")[5:], truth[5:]), 1e-4)

    estimates, truth = oracle.cell.cell(4, frames=8)
    save(truth, "truth.npy")
    result = evaluate(save(estimates), *options, "--axes", "user,frame,subband,rx,antenna",
                      "--users", 4, "--precoder", "rzf", "--snr", 15)
    rates = oracle.cell.rates(np.array([np.load(f"w-{ue}.npy") for ue in (1, 2, 3, 4)]), truth, 15)
    assert [user["rate"] for user in result["per_user"]] == pytest.approx(rates, 1e-3)
    assert result["fair_rate"] == pytest.approx(oracle.cell.fair_rate(rates), 1e-3)
