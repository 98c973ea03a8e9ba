"""Several forecasts in a report, through files and `ntcq eval`."""
import numpy as np
import pytest

from channels import gains, gauss_markov, save
from programs import evaluate, ntcq, refusal
from radio import CODEC, SLOTS, drive, weights_in_eval

AXES = "--axes", "frame,subband,rx,antenna"


@pytest.mark.parametrize("options", ["--forecasts 3", "--forecasts 2 --layers 2"])
def test_a_file_decodes_to_the_weights_that_eval_has_in_force(options):
    drive(60)
    options = *options.split(), "--ahead", 2.9
    ntcq("encode", "-i", "estimates.npy", *AXES, *CODEC, *options, "-o", "drive.ntcq")
    ntcq("decode", "-i", "drive.ntcq", "--slots", SLOTS, "-o", "slots.npy")
    decoded, expected = np.load("slots.npy"), weights_in_eval(*options, "--delay-frames", 1)
    assert decoded.shape == expected.shape and not np.array_equal(decoded[-8], decoded[-9])
    assert gains(decoded[:-SLOTS], expected[SLOTS:]).min() > 0.9999


@pytest.mark.statistics
@pytest.mark.parametrize("speed, least_gain, counts", [(1, -0.005, (1, 1.2)), (15, 0.02, (1.8, 4))])
def test_auto_takes_more_forecasts_for_a_faster_user_and_beats_rel_18(speed, least_gain, counts):
    drive(400, f"{speed}km/h")
    one, auto = evaluate("estimates.npy", "--truth", "truth.npy", "--slots", SLOTS, *AXES, *CODEC,
                         "--delay-frames", 1, "--ahead", "auto", "--compare", "etype2_doppler_3",
                         "--sweep", "forecasts=1,auto")["points"]
    assert auto["bits_per_report"] == 200 and counts[0] <= auto["forecasts_per_report"] <= counts[1]
    assert auto["power_share"] > one["power_share"] + least_gain
    assert auto["power_share"] > auto["baselines"]["etype2_doppler_3"]["power_share"]


@pytest.mark.parametrize("options, words", [
    ("--forecasts 2", "needs --ahead"),
    ("--forecasts 9 --ahead 1", "from 1 to 8, or auto"),
    ("--forecasts 2 --ahead 1 --mode differential", "need the adaptive mode"),
    ("--forecasts 8 --ahead 1", "too small for so many forecasts")])
def test_forecasts_that_cannot_be_are_refused(options, words):
    assert words in refusal(save(gauss_markov(4, 8)), *options.split())
