"""Mixtures of covariances for the adaptive mode: learning them, reading them, and using them."""
import os
import pathlib

import numpy as np
import pytest

from channels import few_sites, gains, iid, save
from programs import (all_weights, evaluate, fill_disk_at_10_kb, json_from, ntcq, refusal,
                      round_trip, run)

SUBBANDS, ANTENNAS = 4, 8
BUDGET = "--budget", 24
MIXTURE = "--covariance", "mixture.npy"
FRAMES = few_sites(700, SUBBANDS, ANTENNAS)
TRAINING, HELD_OUT = FRAMES[:600], FRAMES[600:]


def learn(frames=TRAINING, *options, count=6, budget=BUDGET, status=0, **keywords):
    """Leaves mixture.npy behind, and returns the log."""
    return ntcq("covariance", "-i", save(frames, "training.npy"), "-o", "mixture.npy",
                "--mixture", count, *budget, *options, status=status, **keywords).stderr


def component(subbands=SUBBANDS, antennas=ANTENNAS):
    """With one antenna or subband for each vector of a basis, and equal variances."""
    matrix = np.eye(antennas + subbands, dtype=np.complex64)
    matrix[antennas:, :antennas] = 1
    return matrix


def changed(row, column, value):
    mixture = np.array([component(), component()])
    mixture[1, row, column] = value
    return mixture


def distortion(*options):
    return 1 - evaluate(save(HELD_OUT), *BUDGET, *options)["mean_j"]


@pytest.mark.statistics
def test_it_gains_on_users_that_it_has_not_seen():
    ntcq("gen", "--model", "cdl-c", "--frames", 1600, "--antennas", 16, "--subbands", 4,
         "--speed", "300km/h", "-o", "site.npy")
    site = np.load("site.npy")
    learn(site[:1500], count=13)
    without, within = (1 - evaluate(save(site[1500:]), *BUDGET, *options)["mean_j"]
                       for options in ((), MIXTURE))
    assert within < 0.9 * without


@pytest.mark.statistics
def test_several_components_gain_more_than_one():
    learn(count=1)
    one = distortion(*MIXTURE)
    learn(count=13)
    assert distortion(*MIXTURE) < 0.6 * min(one, distortion())


def test_another_sites_mixture_costs_little():
    learn(TRAINING[:, :, ::-1].conj())
    assert distortion(*MIXTURE) < 1.1 * distortion()


def test_one_component_is_numpys_eigenvectors_and_eigenvalues():
    frames = np.complex128(TRAINING[:, 0])
    learn(frames, count=1)
    (matrix,) = np.load("mixture.npy")
    basis, variances = matrix[:ANTENNAS, :ANTENNAS], matrix[ANTENNAS, :ANTENNAS]
    unit = frames / np.linalg.norm(frames, axis=1, keepdims=True)
    np.testing.assert_allclose(basis.T * variances @ basis.conj(), unit.T @ unit.conj() / len(unit),
                               atol=1e-4)


def test_the_file_has_the_documented_layout_and_is_the_same_each_time():
    assert "warning" not in learn()
    mixture = np.load("mixture.npy")
    assert mixture.dtype == np.complex64 and mixture.shape == (6, 12, 12)
    assert not mixture[:, :ANTENNAS, ANTENNAS:].any()
    assert (mixture[:, ANTENNAS:, :ANTENNAS].real > 0).all()
    for basis in mixture[:, :ANTENNAS, :ANTENNAS], mixture[:, ANTENNAS:, ANTENNAS:]:
        assert abs(basis @ basis.conj().swapaxes(1, 2) - np.eye(basis.shape[1])).max() < 1e-5

    spoilt = np.concatenate([0 * TRAINING[:1], TRAINING, np.nan * TRAINING[:1]])
    assert "2 skipped" in learn(spoilt)
    assert np.array_equal(np.load("mixture.npy"), mixture)


def test_a_long_trace_is_sampled_from_end_to_end():
    log = learn(np.eye(2, dtype=np.complex64).repeat(30000, 0), count=1, budget=("--bits", 6))
    assert "20000 of 60000 blocks" in log
    np.testing.assert_allclose(np.load("mixture.npy")[0, 2, :2], 0.5, atol=0.02)


@pytest.mark.parametrize("frames", [TRAINING[:1], TRAINING[:40], TRAINING[[0] * 100],
                                    TRAINING[:100] * np.float32([[0], [1], [0], [1]])],
                         ids=["one", "few", "alike", "guard bands"])
def test_too_few_blocks_bring_a_warning_and_fewer_components(frames):
    log = learn(frames, count=26)
    assert "under 30 blocks" in log and "dropped" in log
    assert len(np.load("mixture.npy")) < 26
    assert distortion(*MIXTURE) < 1.25 * distortion()


@pytest.mark.parametrize("frames, options, words", [
    (0 * TRAINING, (), "all zero"),
    (iid(10, 97), (), "at most 96"),
    (TRAINING, ("--bits", 1), "either --bits or --budget"),
    (TRAINING, ("--mixture", 257), "256"),
    (TRAINING, ("-o", "mixture.txt"), "must end in .npy"),
])
def test_what_cannot_be_learned_is_refused_and_leaves_no_file(frames, options, words):
    assert words in learn(frames, *options, status=2)
    assert os.listdir() == ["training.npy"]


def test_a_full_disk_leaves_no_file():
    learn(count=13, status=1, preexec_fn=fill_disk_at_10_kb)
    assert os.listdir() == ["training.npy"]


def test_a_rate_needs_a_mixture():
    log = ntcq("covariance", "-i", save(TRAINING), "-o", "R.npy", *BUDGET, status=2).stderr
    assert "need --mixture" in log


@pytest.mark.parametrize("frames, options", [
    (few_sites(200, 37, 32), ("--budget", 200)),
    (FRAMES.reshape(350, 2, SUBBANDS, ANTENNAS),
     ("--axes", "frame,rx,subband,antenna", "--layers", 2, "--budget", 60)),
], ids=["blocks", "layers"])
def test_it_serves_frames_of_several_blocks_or_layers(frames, options):
    learn(frames[:-20], budget=options)
    path = save(frames[-20:])
    assert evaluate(path, *options, *MIXTURE)["mean_j"] > evaluate(path, *options)["mean_j"] + 0.02
    assert np.isfinite(round_trip(path, *options, covariance="mixture.npy")).all()


def test_a_file_decodes_to_the_beams_that_eval_scores_and_needs_the_same_mixture():
    learn()
    beams = round_trip(save(HELD_OUT), *BUDGET, covariance="mixture.npy")
    assert 1 - gains(HELD_OUT, beams).mean() == pytest.approx(distortion(*MIXTURE), abs=1e-4)

    decode = "decode", "-i", "round-trip.ntcq", "-o", "beams.npy"
    assert "has none" in ntcq(*decode, status=2).stderr
    for other in np.load("mixture.npy")[::-1], np.eye(ANTENNAS):
        assert "differ" in ntcq(*decode, "--covariance", save(other, "other.npy"), status=2).stderr


def test_it_may_be_in_any_width_or_order():
    learn()
    mixture = np.load("mixture.npy")
    beams = round_trip(save(HELD_OUT), *BUDGET, covariance="mixture.npy")
    for form in mixture.astype(">c16"), np.asfortranarray(mixture):
        assert np.array_equal(round_trip("trace.npy", *BUDGET, covariance=save(form, "M.npy")),
                              beams)


def test_the_daemons_give_the_same_beams_under_loss_and_refuse_another_mixture(lab):
    learn()
    trace = save(HELD_OUT)
    bs = lab.bs(*MIXTURE)
    link = lab.link(bs.address, "--loss", "20%")
    for ue, options in (1, MIXTURE), (2, ()):
        lab.ue(link.address, ue, trace, "--interval", 0, *BUDGET, *options).wait()
    other = save(np.load("mixture.npy")[1:], "other.npy")
    assert "differ" in lab.ue(bs.address, 3, trace, *BUDGET, "--covariance", other).wait(status=1)

    assert "adaptive with a mixture" in bs.stop()
    for ue, covariance in (1, "mixture.npy"), (2, None):
        assert np.array_equal(all_weights(bs.beams_of(ue)).ravel(),
                              round_trip(trace, *BUDGET, covariance=covariance).ravel())


def test_load_takes_one(lab):
    save(component(1)[None], "mixture.npy")
    bs = lab.bs(*MIXTURE)
    json_from("ntcq", "load", "--bs", bs.address, "--keys", "users.keys", "--antennas", ANTENNAS,
              *MIXTURE, "--duration", "50ms", "--json")
    bs.wait_for_log("adaptive with a mixture")


def test_without_a_mode_the_kind_of_file_selects_it():
    for array, words in (np.eye(ANTENNAS), b"differential"), ([component()], b"adaptive with a"):
        path = save(np.array(array), "file.npy")
        assert words in ntcq("eval", "-i", save(HELD_OUT[:5]), "--covariance", path).stdout


@pytest.mark.parametrize("array, options, words", [
    (np.eye(ANTENNAS), ("--mode", "adaptive"), "the adaptive mode takes a mixture"),
    (np.eye(ANTENNAS), BUDGET, "takes a mixture as --covariance"),
    ([component()], ("--mode", "memoryless"), "the memoryless mode takes a matrix"),
    ([component()], ("--eta", 0.9), "the differential mode takes a matrix"),
    ([component(3)], (), "blocks of 3 x 8 (subbands x antennas), and these are 4 x 8; the budget"),
    ([component(5, 7)], (), "blocks of 5 x 7"),
])
def test_a_file_that_does_not_suit_the_settings_is_refused(array, options, words):
    path = save(np.array(array), "file.npy")
    assert words in refusal(save(HELD_OUT), "--covariance", path, *options)


@pytest.mark.parametrize("array, words", [
    (TRAINING, "600 x 4 x 8; a matrix must be"),
    (np.empty((0, 12, 12), np.complex64), "0 components"),
    (np.array([component()] * 257), "257 components"),
    (component().real[None], "complex64"),
    (component().T[None], "zeros at its top right"),
    (component(2, 97)[None], "over the limits"),
    (changed(0, 0, 2), "orthonormal"),
    (changed(10, 10, np.nan), "orthonormal"),
    (changed(10, 0, -1), "positive"),
    (changed(10, 0, np.inf), "positive"),
])
def test_a_malformed_file_is_refused(lab, array, words):
    log = run("ntcq-bs", "--listen", "127.0.0.1:0", "--keys", "users.keys", "-o", "-", "--check",
              "--covariance", save(array, "mixture.npy"), status=2).stderr
    assert "mixture.npy" in log and words in log


def test_a_truncated_file_is_refused():
    path = pathlib.Path(save(component()[None], "mixture.npy"))
    path.write_bytes(path.read_bytes()[:-1])
    assert "mixture.npy is truncated" in refusal(save(HELD_OUT), *MIXTURE)
