"""Subbands: their shapes, their reduction, and their way through the link."""
import itertools
import json

import numpy as np
import pytest
import scipy.io

from channels import gains, gauss_markov, iid, save
from programs import (
    QUICK_CODEC, all_weights, evaluate, ntcq, quick_round_trip, refusal, round_trip, shared_beams)

TRACE = gauss_markov(300, 5 * 12).reshape(300, 5, 12)


@pytest.fixture(scope="module")
def expected():
    return shared_beams(TRACE, *QUICK_CODEC)


def dominant(vectors):
    """Over the last axis but one."""
    vectors = np.complex128(vectors)
    values, directions = np.linalg.eigh(np.einsum("...ki,...kj->...ij", vectors, vectors.conj()))
    return directions[..., -1] * np.sqrt(values[..., -1:] / vectors.shape[-2])


@pytest.mark.parametrize("options", [("--mode", "differential"),
                                     ("--mode", "memoryless", "--start", "pinned"),
                                     ("--bits", 1, "--refresh-bits", 3)])
def test_each_subband_has_the_beams_that_it_would_have_alone(options):
    together = round_trip(save(TRACE), *options)
    bits = evaluate("trace.npy", *options)["bits_per_report"]
    for subband in range(5):
        assert np.array_equal(together[:, subband], round_trip(save(TRACE[:, subband]), *options))
        bits -= evaluate("trace.npy", *options)["bits_per_report"]
    assert bits == pytest.approx(0, abs=1e-9)


def test_subbands_share_a_covariance():
    ntcq("covariance", "-i", save(TRACE), "-o", "R.npy")
    ntcq("covariance", "-i", save(TRACE.reshape(-1, 12), "flat.npy"), "-o", "flat-R.npy")
    assert np.array_equal(np.load("R.npy"), np.load("flat-R.npy"))
    assert np.array_equal(round_trip("trace.npy", covariance="R.npy")[:, 3],
                          round_trip(save(TRACE[:, 3]), covariance="R.npy"))


@pytest.mark.parametrize("order", "CF")
def test_axes_in_any_order(expected, order):
    parts = np.stack([TRACE.real, TRACE.imag], -1)
    for axes in itertools.permutations(range(4)):
        names = ",".join(["frame", "subband", "antenna", "iq"][axis] for axis in axes)
        path = save(np.asarray(parts.transpose(axes), order=order))
        assert np.array_equal(quick_round_trip(path, "--axes", names), expected), names


def test_every_format_gives_the_same_beams(expected):
    shape = "--subbands", 5, "--antennas", 12
    TRACE.tofile("trace.cf32")
    TRACE.tofile("trace.sigmf-data")
    with open("trace.sigmf-meta", "w") as file:
        json.dump({"global": {"core:datatype": "cf32_le", "core:num_channels": 12}}, file)
    np.savetxt("trace.csv", TRACE.reshape(300, -1), delimiter=",")
    scipy.io.savemat("trace.mat", {"H": TRACE.T})
    for path in "trace.cf32", "trace.sigmf-meta", "trace.csv", "trace.mat":
        assert np.array_equal(quick_round_trip(path, *shape), expected), path
    transposed = save(TRACE.transpose(0, 2, 1))
    assert np.array_equal(quick_round_trip(transposed, "--antennas", 12), expected)
    assert np.array_equal(quick_round_trip("trace.npy", "--subbands", 5), expected)
    assert np.array_equal(quick_round_trip(save(TRACE[0]), *shape), expected[:1])
    assert np.array_equal(quick_round_trip(save(TRACE[:1])), expected[:1])


def test_frames_larger_than_a_block_in_either_order():
    trace = iid(3, 4096 * 160).reshape(3, 4096, 160)  # a block of two frames, and a part of one
    options = "--mode", "memoryless", "--phases", 1
    assert (evaluate(save(trace), *options) == evaluate(save(np.asfortranarray(trace)), *options))


@pytest.mark.parametrize("array, options, words", [
    (TRACE.T, ("--antennas", 12), "may be in either order"),
    (TRACE[:12], ("--antennas", 12), "several axes"),
    (TRACE, ("--subbands", 7), "the 7 of --subbands"),
    (TRACE.reshape(300, 5, 3, 4), (), "frame,subband,rx,antenna"),
    (TRACE[:, :0], (), "0 subbands"),
    (np.ones((2, 4097, 2), "c8"), (), "limits of 1 to 4096"),
    (TRACE[:, 0], ("--group", 2), "none to join"),
])
def test_a_doubtful_shape_is_refused(array, options, words):
    assert words in refusal(save(array), *options)


@pytest.mark.parametrize("rx, group", [(1, 4), (2, 1), (3, 4), (1, 30), (2, 99)])
def test_groups_and_receive_antennas_become_their_dominant_eigenvector(lab, rx, group):
    trace = iid(20, 30 * rx * 8).reshape(20, 30, rx, 8)
    reduced = np.stack([dominant(trace[:, first:first + group].reshape(20, -1, 8))
                        for first in range(0, 30, group)], 1)
    options = "--axes", "frame,subband,rx,antenna", "--group", group, "--bits", 3
    beams = round_trip(save(trace), *options).reshape(reduced.shape)
    result = evaluate("trace.npy", *options)

    assert result["subbands"] == reduced.shape[1]
    assert result["mean_j"] == pytest.approx(gains(reduced, beams).mean(), abs=1e-5)
    repeated = np.repeat(beams, group, 1)[:, :30, None]
    assert result["subcarrier_j"] == pytest.approx(gains(trace, repeated).mean(), abs=1e-5)

    bs = lab.bs()
    lab.ue(bs.address, 1, "trace.npy", *options, "--interval", 0).wait()
    norms = [beam["norm"] for beam in bs.wait_for_beams(1, 20)]
    assert norms == pytest.approx(np.linalg.norm(reduced, axis=(1, 2)), rel=1e-5)


@pytest.mark.parametrize("group", [1, 2])
def test_a_guard_band_costs_no_frame_but_nan_in_every_subcarrier_does(group):
    trace = TRACE.copy()
    trace[:, :2] = 0
    trace[7, :, 0] = np.nan
    beams = round_trip(save(trace), "--group", group)
    result = evaluate("trace.npy", "--group", group)
    assert result["skipped"] == 1 and result["mean_j"] > 0.95
    assert np.allclose(np.linalg.norm(beams, axis=-1), 1) and np.array_equal(beams[7], beams[6])


@pytest.mark.parametrize("subbands, antennas, mode",
                         [(5, 12, "adaptive"), (128, 64, "adaptive"), (1024, 64, "differential")])
def test_wide_reports_pass_the_daemons_under_loss(lab, subbands, antennas, mode):
    trace = gauss_markov(12, subbands * antennas).reshape(12, subbands, antennas)
    trace[5:7] = 0
    bs = lab.bs("--output", "beams-{ue}.npy")
    link = lab.link(bs.address, "--loss", "10%")
    lab.ue(link.address, 1, save(trace), "--interval", 0, "--mode", mode).wait()

    expected = round_trip("trace.npy", "--mode", mode)
    assert np.array_equal(np.load("beams-1.npy"), expected)
    lines = bs.wait_for_beams(1, 10)
    assert {line["subbands"] for line in lines} == {subbands}
    assert np.array_equal(all_weights(lines)[-1], expected[-1].ravel())


def test_a_report_over_the_links_limit_is_refused_with_the_remedy(lab):
    path = save(np.ones((2, 4096, 32), "c8"))
    assert "pass --group 2" in lab.ue("127.0.0.1:9", 1, path).wait(2)
    assert "pass --group 2" in ntcq("eval", "-i", path, "--loss", "1%", status=2).stderr


@pytest.mark.parametrize("mode", ["differential", "adaptive"])
def test_a_random_common_phase_costs_nothing(lab, shared_data, mode):
    path = shared_data / "channels" / "intel5300_30x3.npy"
    trace = np.load(path)
    bs = lab.bs("--output", "beams-{ue}.npy")
    link = lab.link(bs.address, "--loss", "10%")
    lab.ue(link.address, 1, path, "--interval", "1ms", "--mode", mode).wait()
    beams = np.load("beams-1.npy")
    arrived = [line["frame"] for line in bs.wait_for_beams(1, 500)]

    aligned = trace * np.exp(-1j * np.angle(trace[..., :1]))
    assert beams.shape == trace.shape
    assert evaluate(path, "--mode", mode)["mean_j"] == pytest.approx(
        evaluate(save(aligned), "--mode", mode)["mean_j"], abs=5e-4)
    assert (1 - gains(trace[arrived], beams[arrived]).mean()
            < (1 - evaluate(path, "--mode", "memoryless")["mean_j"]) / 2)


def multipath(*options, frames=200):
    ntcq("gen", "--model", "multipath", "--antennas", 32, "--subbands", 13, "--frames", frames,
         "-o", "trace.npy", *options)
    return np.load("trace.npy")


def test_a_direct_ray_is_a_steering_vector_with_one_doppler_shift():
    trace = multipath("--line-of-sight", "100%", "--speed", "30km/h", frames=3)
    assert np.allclose(abs(trace), 1, atol=1e-5) and np.allclose(trace, trace[:, :1], atol=1e-5)
    assert np.allclose(np.diff(np.angle(trace[0, 0, 1:] / trace[0, 0, :-1])), 0, atol=1e-5)
    shift = abs(np.angle(trace[1, 0, 0] / trace[0, 0, 0]))
    assert 0 < shift <= 2 * np.pi * 30 / 3.6 * 2.5e9 / 3e8 * 0.005


def test_multipath_has_the_correlations_of_its_model():
    traces = np.array([multipath("--seed", seed, "--speed", "10km/h", "--clusters", 32, frames=20)
                       for seed in range(40)])
    assert np.mean(abs(traces) ** 2) == pytest.approx(1, abs=0.05)
    in_time = np.mean(traces[:, 1:] * traces[:, :-1].conj()) / np.mean(abs(traces) ** 2)
    assert in_time.real == pytest.approx(0.872, abs=0.02)  # J0(2 pi 23.2 Hz 5 ms)
    in_frequency = np.mean(traces[:, :, 1:] * traces[:, :, :-1].conj())
    assert in_frequency == pytest.approx(1 / (1 + 2j * np.pi * 10e6 / 13 * 300e-9), abs=0.07)
    assert np.ptp(abs(multipath("--speed", "0m/s")), axis=0).max() == 0
