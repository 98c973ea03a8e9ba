"""The standard prior: what it gains in a first report, and that it costs nothing later."""
import pytest

from channels import gauss_markov, save
from programs import evaluate, ntcq

SCENE = "--axes", "frame,subband,rx,antenna", "--group", 4, "--by-frame", 1


@pytest.mark.statistics
@pytest.mark.parametrize("model, array, layers", [
    ("cdl-c", "2x8x2", 1), ("cdl-d", "2x8x2", 1), ("cdl-c", "2x4x1", 1), ("cdl-c", "2x8x2", 2)])
@pytest.mark.parametrize("rival", ["etype2_1", "etype2_3", "etype2_6"])
def test_a_first_report_beats_etype2_on_profiles_that_it_was_not_trained_on(model, array, layers,
                                                                            rival):
    ntcq("gen", "--model", model, "--array", array, "--rx", 4, "--new-users", "--frames", 60,
         "-o", "users.npy")
    options = *SCENE, "--array", array, "--layers", layers
    theirs = evaluate("users.npy", *options, "--compare", rival)["baselines"][rival]
    ours, blank = (evaluate("users.npy", *options, "--budget", int(theirs["bits_per_report"]),
                            "--prior", prior)["power_share"] for prior in ("standard", "none"))
    assert ours > max(theirs["power_share"], blank)


@pytest.mark.parametrize("antennas, bits", [(2, 2), (7, 1), (42, 2), (130, 0.5)])
@pytest.mark.parametrize("history", [(), ("--by-frame", 1)])
def test_an_array_without_beams_loses_nothing(antennas, bits, history):
    path = save(gauss_markov(200, antennas))
    ours, blank = (evaluate(path, "--bits", bits, "--prior", prior, *history)["power_share"]
                   for prior in ("standard", "none"))
    assert ours > blank - 0.005


def test_the_other_modes_refuse_a_prior():
    options = "eval", "-i", save(gauss_markov(3, 8)), "--mode", "memoryless", "--prior"
    assert "--prior is for the adaptive mode" in ntcq(*options, "standard", status=2).stderr
    ntcq(*options, "none")
