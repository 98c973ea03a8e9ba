"""The adaptive mode and the trained codebooks, as NumPy scores what `ntcq decode` gives."""
import os
import pathlib
import re

import numpy as np
import pytest

from archives import open_archive, replay
from channels import gains, gauss_markov, iid, save
from programs import BIN, ROOT, evaluate, ntcq, refusal, round_trip


def mean_j(trace, *options, after=0):
    return gains(trace, round_trip(save(trace), *options))[after:].mean()


def multipath(*options, antennas=32, frames=300):
    ntcq("gen", "--model", "multipath", "--antennas", antennas, "--frames", frames,
         "-o", "made.npy", *options)
    return np.load("made.npy")


def specialists(path, bits, tuning):
    """Mean J of each other method. Our modes get the trace's own matrix, a free start and the
    differential mode's side information, all on top of the bits that the adaptive mode has."""
    ntcq("covariance", "-i", path, "-o", "R.npy")
    spatial = "--covariance", "R.npy"
    differential = "--mode", "differential", *tuning.split()
    results = {name: evaluate(path, "--bits", bits, *options) for name, options in {
        "memoryless": ("--mode", "memoryless", "--scales", 4, "--compare"),
        "spatial": ("--mode", "memoryless", "--scales", 4, *spatial),
        "differential": differential,
        "spatial differential": (*differential, *spatial),
        "trained spatial differential": (*differential, *spatial, "--codebook", "trained",
                                         "--states", 256),
    }.items()}
    alone = results["memoryless"]
    results.update({name: baseline for name, baseline in alone["baselines"].items()
                    if name != "unquantized"
                    and baseline["bits_per_report"] <= alone["bits_per_report"]})
    return {name: result["mean_j"] for name, result in results.items()}


# For each trace: the differential mode's tuning, and at 1, 2 and 3 bits the floors of the adaptive
# mode and of the best specialist. Only Techtile has the time order that finer corrections pay for.
REAL_TRACES = {
    "techtile_42": ("--eta 0.4 --weight-bits 4 --phase-bits 4",
                    (0.720, 0.886, 0.949), (0.700, 0.852, 0.922)),
    "lensfd_80": ("--eta 0.7", (0.657, 0.835, 0.917), (0.500, 0.750, 0.875)),
    "berlin_los_32": ("--eta 0.7", (0.930, 0.977, 0.989), (0.893, 0.960, 0.971)),
}


@pytest.mark.statistics
@pytest.mark.parametrize("bits", [1, 2, 3])
@pytest.mark.parametrize("name", REAL_TRACES)
def test_it_beats_the_specialists_on_real_traces(shared_data, name, bits):
    tuning, floors, rival_floors = REAL_TRACES[name]
    path = shared_data / "channels" / f"{name}.npy"
    rivals = specialists(path, bits, tuning)
    adaptive = mean_j(np.load(path), "--bits", bits)
    assert adaptive > floors[bits - 1] > max(rivals.values()) > rival_floors[bits - 1], rivals


@pytest.mark.statistics
@pytest.mark.parametrize("bits, alone, settled",
                         [(1, 0.47, 0.968), (2, 0.725, 0.988), (3, 0.86, 0.994)])
def test_it_holds_its_own_on_the_papers_channels(bits, alone, settled):
    assert mean_j(iid(600, 64), "--bits", bits) > alone
    assert mean_j(gauss_markov(600, 64), "--bits", bits, after=100) > settled


@pytest.mark.statistics
@pytest.mark.parametrize("states, table", [(16, (0.482, 0.730, 0.862, 0.930)),
                                           (64, (0.488, 0.736, 0.866, 0.932)),
                                           (256, (0.491, 0.740, 0.868))])
def test_trained_codebooks_reach_their_gain(states, table):
    path = save(iid(1500, 64))
    options = "--mode", "memoryless", "--codebook", "trained", "--states", states, "--start", "zero"
    for bits, expected in enumerate(table, 1):
        result = evaluate(path, *options, "--bits", bits)
        assert result["bits_per_report"] == 64 * bits and result["mean_j"] > expected - 0.003


def test_each_further_trained_bit_about_halves_the_loss():
    path = save(iid(100, 64))
    losses = [1 - evaluate(path, "--codebook", "trained", "--states", 16, "--mode", "memoryless",
                           "--bits", bits)["mean_j"] for bits in (4, 5, 6)]
    assert np.all(np.divide(losses[1:], losses[:-1]) < 0.55)


def test_a_trained_codebook_serves_the_differential_mode():
    trace = gauss_markov(200, 32)
    assert mean_j(trace, "--mode", "differential", "--codebook", "trained", after=20) > 0.987


@pytest.mark.parametrize("options, bits", [((), 84), (("--bits", 0.7), 29), (("--bits", 6), 252),
                                           (("--budget", 2), 2), (("--budget", 601), 601)])
def test_a_report_is_exactly_the_budget(options, bits):
    def size(frames):
        ntcq("encode", "-i", save(gauss_markov(frames, 42)), "-o", "x.ntcq", *options)
        return os.path.getsize("x.ntcq")

    assert size(88) - size(80) in (bits, bits + 1)  # a count in the trailer may grow by a byte
    assert evaluate("trace.npy", *options)["bits_per_report"] == bits


def test_more_bits_give_more_gain():
    trace = multipath("--speed", "30km/h", frames=100)
    results = [mean_j(trace, "--budget", budget) for budget in (8, 16, 33, 70, 150, 300, 500)]
    assert np.all(np.diff(results) > 0) and results[-1] > 0.9999


def test_it_learns_a_covariance_and_follows_a_change_of_scene():
    def scene(seed):
        mixing = np.linalg.qr(iid(24, 24, seed))[0] * np.arange(1, 25) ** -1.0
        return np.complex64(iid(700, 24, seed + 1) @ mixing.T)

    trace = np.vstack([scene(1), scene(3)])
    each = gains(trace, round_trip(save(trace)))
    told = evaluate(save(trace[700:]), "--mode", "memoryless", "--covariance",
                    save(trace[700:].T @ trace[700:].conj(), "R.npy"))["mean_j"]
    assert each[:30].mean() + 0.04 < each[500:700].mean() > each[700:730].mean() + 0.04
    assert each[1200:].mean() > max(told, each[500:700].mean() - 0.02)


def test_a_planar_array_gains_from_its_shape():
    rng = np.random.default_rng(1)
    waves = [np.exp(1j * np.pi * rng.uniform(-1, 1, (150, 1)) * np.arange(n)) for n in (4, 8, 2)]
    trace = np.complex64(np.einsum("ti,tj,tk->tijk", *waves).reshape(150, 64))
    shaped = mean_j(trace, "--budget", 32, "--array", "4x8x2")
    assert 1 - shaped < (1 - mean_j(trace, "--budget", 32)) / 2


@pytest.mark.parametrize("antennas, budget, least", [(8, 8, 0.97), (1024, 32, 0.97),
                                                     (1024, 5000, 0.9995)])
def test_one_ray_from_anywhere_at_any_budget(antennas, budget, least):
    angles = np.random.default_rng(1).uniform(-np.pi, np.pi, (40, 1))
    trace = np.complex64(np.exp(1j * angles * np.arange(antennas)))
    assert mean_j(trace, "--budget", budget) > least


def test_subbands_that_do_not_fill_their_blocks_get_their_share():
    assert mean_j(iid(10, 3 * 512).reshape(10, 3, 512)) > 0.715


def test_a_large_array_needs_no_learner():
    assert mean_j(multipath(antennas=256, frames=60), "--bits", 0.5, after=30) > 0.95


@pytest.mark.parametrize("has_random_phases", [False, True])
def test_a_joint_report_beats_one_beam_and_separate_reports(has_random_phases):
    trace = multipath("--subbands", 13, frames=100)
    if has_random_phases:
        trace = np.complex64(trace * np.exp(1j * np.angle(iid(100, 13)))[..., None])
    joint = mean_j(trace, "--budget", 280)
    one = evaluate("trace.npy", "--budget", 280, "--group", 13)["subcarrier_j"]
    separate = np.mean([evaluate(save(trace[:, i]), "--budget", 21 + (i < 7))["mean_j"]
                        for i in range(13)])
    assert 1 - joint < (1 - max(one, separate)) / 2


def test_many_subbands_with_a_guard_band_are_cut_into_blocks():
    trace = multipath("--subbands", 101, antennas=16, frames=30)
    trace[:, :30] = 0
    beams = round_trip(save(trace), "--bits", 0.5)
    assert np.allclose(np.linalg.norm(beams, axis=-1), 1)
    assert gains(trace[15:, 30:], beams[15:, 30:]).mean(0).min() > 0.95


def test_the_scale_of_the_input_does_not_matter():
    trace = multipath("--subbands", 3, frames=20)
    for scale in 2.0 ** -100, 2.0 ** 100:
        assert np.array_equal(round_trip(save(trace * np.float32(scale))), round_trip(save(trace)))


@pytest.mark.parametrize("options, words", [
    (("--bits", 2, "--budget", 9), "either"),
    (("--budget", 999), "at most 16 bits"),
    (("--bits", 0.1), "at least 2 bits"),
    (("--array", "3x3"), "has 9 antennas"),
    (("--array", "8"), "1x8x1"),
    (("--array", "2x0x4"), "2x8x2"),
    (("--mode", "adaptive", "--eta", 0.9), "takes none"),
    (("--mode", "memoryless", "--bits", 1.5), "fractions"),
    (("--eta", 0.9, "--budget", 9), "none of --codebook"),
    (("--mode", "memoryless", "--bits", 4), "paper's codebook"),
    (("--effort", "most"), "--effort 'most'"),
    (("--mode", "memoryless", "--effort", "fast"), "--effort is for the adaptive mode"),
    (("--mode", "differential", "--effort", "normal"), "--effort is for the adaptive mode"),
    (("--eta", 0.9, "--effort", "best"), "none of --codebook"),
    (("--states", 16), "trained"),
    (("--codebook", "trained", "--states", 32), "16, 64 or 256"),
])
def test_settings_that_do_not_fit_are_named(options, words):
    assert words in refusal(save(iid(4, 8)), *options)


def test_an_option_of_the_differential_mode_selects_it():
    assert b"differential with eta 0.9" in ntcq("eval", "-i", save(iid(4, 8)), "--eta", 0.9).stdout


def test_the_default_effort_is_normal_and_none_is_stored(wire):
    def encoded(name, *options):
        ntcq("encode", "-i", save(iid(4, 8)), "-o", name, *options)
        return open_archive(pathlib.Path(name), wire)

    usual = encoded("usual.ntcq")
    assert encoded("normal.ntcq", "--effort", "normal") == usual
    for effort in "fast", "best":
        other = encoded("other.ntcq", "--effort", effort)
        assert other.settings.SerializeToString() == usual.settings.SerializeToString()
        assert len(other.reports) == len(usual.reports)


def test_the_manuals_example_is_what_the_decoder_gives(wire):
    """The bits give the page's beam, and so do the fields in its table."""
    page = (ROOT / "docs/adaptive.md").read_text().split("### An example")[1].split("\n## ")[0]
    bits, _, printed = (text.split() for text in re.findall(r"```text\n(.*?)```", page, re.S))
    ntcq("encode", "-i", save(iid(1, len(printed))), "-o", "x.ntcq", "--budget", 8 * len(bits),
         "--prior", "none")
    output = replay([BIN.parent / "tests/replay"], "decode",
                    open_archive(pathlib.Path("x.ntcq"), wire).settings,
                    bytes(int(byte, 2) for byte in bits), 8 * len(bits))
    decoded = np.frombuffer(output[:-4], np.complex64)
    assert np.allclose(decoded, list(map(complex, printed)), atol=7e-4)

    def field(name):
        return map(int, re.findall(r"\d+", re.search(rf"\| {name} \|(.*?)\|", page)[1]))

    (aim, aims), (symbol, points) = field("Aim"), field("Phases")
    coefficients = np.array(list(field("Magnitudes")), complex)
    coefficients[1] *= (1 - 1.3 / points ** 2) * np.exp(2j * np.pi * symbol / points)
    turns = np.outer(np.arange(4), aim / aims + np.array([0, 1, -1, 2]) / 4)
    beam = np.exp(2j * np.pi * turns) @ coefficients
    assert np.allclose(decoded, beam / np.linalg.norm(beam), atol=1e-6)


def test_a_better_option_is_named_only_where_there_may_be_one():
    def said(antennas, *options):
        result = ntcq("eval", "-i", save(iid(20, antennas)), *options)
        return result.stdout.decode() + result.stderr

    assert "--covariance" in said(97)
    assert "--covariance" not in said(96) + said(97, "--mode", "memoryless") + said(97, "--bits", 6)
    assert "--codebook trained" in said(2)
    assert "--codebook trained" not in said(16, "--budget", 8)  # which no codebook can meet
