"""NR's Type I and eType II and 802.11's angles, against known sizes and an independent oracle."""
import functools

import numpy as np
import pytest

from channels import gains, iid, save
from programs import QUICK_CODEC, evaluate, ntcq
from standards import (coefficient_grids, feed_back, in_oracles_order, layer_fields, layers_of,
                       with_two_precoders)

# Bits at ranks 1, 2 and 4 for 32 ports and 13 subbands, with every allowed coefficient sent.
ETYPE2_BITS = {1: (62, 113, 111), 2: (91, 169, 167), 3: (111, 207, 207), 4: (168, 319, 319),
               5: (225, 431, 511), 6: (279, 539, 567), 7: (243, 467), 8: (328, 635)}

# The oracle's mean J on rays(), at ranks 1 and 2.
EXPECTED_J = {"type1": (0.5078, 0.3564), "etype2_1": (0.6508, 0.5688),
              "etype2_3": (0.7743, 0.7059), "etype2_8": (0.9157, 0.8717),
              "givens_0": (0.855, 0.8378)}


@functools.cache
def rays():
    """Twelve frames of ten rays each, at a 2x8x2 panel and four receive antennas."""
    rng = np.random.default_rng(1)
    waves = [np.exp(2j * np.pi * width * rng.random((12, 10, 1)) * np.arange(count))
             for width, count in ((0.3, 13), (0.4, 8), (0.5, 2))]
    paths = iid(12, 80).reshape(12, 10, 4, 2) * 0.8 ** np.arange(10)[:, None, None]
    return np.einsum("fkrp,fks,fkh,fkv->fsrphv", paths, *waves).reshape(12, 13, 4, 32)


def scattered(rank):
    return layers_of(iid(4, 13 * 4 * 32).reshape(4, 13, 4, 32), rank)


@pytest.mark.parametrize("combination", ETYPE2_BITS)
def test_etype2_has_the_standards_sizes(combination):
    """Fading with no structure fills the reports."""
    for rank, bits in zip((1, 2, 4), ETYPE2_BITS[combination]):
        reports, _ = feed_back(f"etype2_{combination}", scattered(rank))
        assert max(report["bits"] for report in reports) == bits


@pytest.mark.parametrize("name, rank, array, bits", [
    ("type1", 1, (2, 8, 2), 34), ("type1", 2, (2, 8, 2), 23), ("givens_0", 1, (1, 4, 1), 13 * 18),
    ("givens_1", 2, (1, 4, 1), 13 * 50), ("givens_2", 4, (1, 4, 1), 13 * 72),
    ("givens_3", 3, (1, 3, 1), 13 * 48)])
def test_the_others_have_the_standards_sizes(name, rank, array, bits):
    layers = layers_of(iid(1, 52 * np.prod(array)).reshape(1, 13, 4, -1), rank)
    assert feed_back(name, layers, array)[0][0]["bits"] == bits


@pytest.mark.parametrize("name, subbands, array, bits", [
    ("etype2_3", 26, (2, 8, 2), 112),  # 9 bits name 4 taps in a window, where 8 did among 13
    ("etype2_3", 13, (2, 8, 3), 114), ("etype2_3", 13, (2, 16, 2), 116),
    ("etype2_3", 13, (2, 8, 8), 120), ("type1", 13, (2, 6, 4), 35), ("type1", 13, (2, 16, 4), 36)])
def test_wide_bands_and_large_panels_have_the_standards_sizes(name, subbands, array, bits):
    layers = iid(subbands, np.prod(array)).reshape(1, subbands, 1, -1)
    assert feed_back(name, layers, array)[0][0]["bits"] == bits


@pytest.mark.statistics
@pytest.mark.parametrize("name", EXPECTED_J)
def test_each_gains_what_the_oracle_did(name):
    for rank, expected in enumerate(EXPECTED_J[name], 1):
        layers = layers_of(rays(), rank)
        beams = feed_back(name, layers)[1]
        assert gains(layers, beams).mean() == pytest.approx(expected, abs=0.002)


def test_a_codeword_of_etype2_is_found_whatever_its_subbands_phases():
    def beam(across, up):
        return np.exp(2j * np.pi * np.add.outer(np.arange(8) * across / 32, np.arange(2) * up / 8))

    late = np.exp(2j * np.pi * np.arange(13) * 2 / 13)[:, None, None]
    halves = beam(5, 2) + 0.5j * late * beam(13, 6), -0.5 * late * beam(5, 2)
    layers = np.stack(halves, 1).reshape(1, 13, 1, 32) * iid(13, 1)[..., None]
    reports, beams = feed_back("etype2_1", layers)
    assert gains(layers, beams).min() > 1 - 1e-6
    assert (reports[0]["rotation"], reports[0]["beam_numbers"][:2]) == (4 * 1 + 2, [1, 8 + 3])
    assert reports[0]["bits"] == 62 - 7


def oracles_report(nr, reports, combination, rank, subbands):
    sizes = nr.etype2_sizes(combination, rank, subbands)
    grids = np.stack([coefficient_grids(one, sizes, subbands)[:, :, 0] for one in reports], 1)
    return nr.Report(np.array([one["rotation"] for one in reports]),
                     np.array([one["beam_numbers"][:sizes[0]] for one in reports]), None, None,
                     np.array([layer_fields(one, "references") for one in reports]), *grids)


@pytest.mark.parametrize("combination, rank, n1, n2, subbands, profile", [
    *((combination, 1, 8, 2, 13, "C") for combination in ETYPE2_BITS),
    (3, 2, 8, 2, 13, "A"), (8, 2, 4, 4, 5, "B"), (4, 3, 3, 2, 18, "D"), (6, 4, 8, 2, 13, "C"),
    (2, 4, 4, 1, 9, "C"), (5, 2, 6, 1, 26, "C"), (6, 1, 3, 2, 21, "E"), (2, 1, 16, 1, 1, "C"),
    (3, 1, 8, 2, 37, "C"), (6, 4, 8, 2, 26, "B"), (7, 1, 8, 2, 26, "C"), (3, 2, 8, 3, 13, "C"),
    (8, 1, 16, 2, 13, "A"), (4, 4, 8, 8, 13, "C")])
def test_etype2_agrees_with_the_oracle(oracle, monkeypatch, combination, rank, n1, n2, subbands,
                                       profile):
    nr = oracle.nr
    if subbands > 19:
        monkeypatch.setattr(nr, "COMBINATIONS", with_two_precoders(nr.COMBINATIONS))
    vectors = nr.eigenvectors(np.concatenate(
        [nr.cdl(seed, profile, n1=n1, n2=n2, blocks=4 * subbands) for seed in range(6)]), rank)
    reports, beams = feed_back(f"etype2_{combination}", in_oracles_order(vectors), (2, n1, n2))
    indices = oracles_report(nr, reports, combination, rank, subbands)

    assert np.allclose(nr.etype2_decode(indices, n1, n2), in_oracles_order(beams), atol=1e-6)
    assert [report["bits"] for report in reports] == list(
        nr.etype2_bits(indices.bitmap.sum((1, 2, 3)), n1, n2, combination, rank, subbands))
    theirs = nr.sgcs(vectors, nr.etype2(vectors, n1, n2, combination, rank)[0]).mean()
    assert nr.sgcs(vectors, in_oracles_order(beams)).mean() == pytest.approx(theirs, abs=0.005)


@pytest.mark.parametrize("n1, n2", [(2, 1), (6, 1), (2, 2), (4, 3), (8, 2), (4, 4), (6, 4), (8, 8)])
@pytest.mark.parametrize("rank", [1, 2])
def test_type1_agrees_with_the_oracle(oracle, n1, n2, rank):
    nr = oracle.nr
    vectors = nr.eigenvectors(np.concatenate([nr.cdl(k, n1=n1, n2=n2) for k in range(6)]), rank)
    reports, beams = feed_back("type1", in_oracles_order(vectors), (2, n1, n2))
    book = nr.type1_codebook(n1, n2, rank)
    named = [book[tuple(report["wideband"])][report["co_phases"]] for report in reports]
    theirs, bits = nr.type1(vectors, n1, n2, rank)

    assert np.allclose(named, in_oracles_order(beams), atol=1e-6)
    assert [report["bits"] for report in reports] == list(bits)
    assert nr.sgcs(vectors, np.array(named)).mean() == pytest.approx(
        nr.sgcs(vectors, theirs).mean())


@pytest.mark.parametrize("size, antennas, rank",
                         [(0, 2, 1), (1, 3, 3), (2, 4, 2), (3, 8, 4), (1, 32, 1)])
def test_givens_agrees_with_the_oracle(oracle, size, antennas, rank):
    layers = np.complex64(layers_of(iid(3, 5 * 4 * antennas).reshape(3, 5, 4, antennas), rank))
    vectors = np.complex128(in_oracles_order(layers))
    reports, beams = feed_back(f"givens_{size}", layers, (1, antennas, 1))
    angles = np.reshape([report["angles"] for report in reports], (3, 5, -1))

    assert np.array_equal(angles, oracle.nr.givens_encode(vectors, size))
    theirs, bits = oracle.nr.givens(vectors, size, rank)
    assert np.allclose(theirs, in_oracles_order(beams), atol=1e-6)
    assert [report["bits"] for report in reports] == list(bits)


@pytest.mark.parametrize("name", ["type1", "etype2_7"])
def test_a_rank_that_a_codebook_lacks_is_refused(name):
    assert "ranks 1 and 2" in feed_back(name, scattered(3))[0]


def compare(trace, *options):
    return evaluate(save(np.complex64(trace)), "--compare", *QUICK_CODEC, *options)


def test_the_codebooks_follow_the_array_in_any_order():
    layers = layers_of(rays(), 1)[:4, :, 0]
    panel = layers.reshape(4, 13, 2, 8, 2)
    results = [compare(ports.reshape(4, 13, 32), "--array", array)["baselines"]
               for ports, array in ((panel, "2x8x2"), (panel.swapaxes(3, 4), "2x2x8"),
                                    (panel.swapaxes(2, 4).swapaxes(2, 3), "8x2x2"),
                                    (panel, "2x16x1"))]
    for name in "type1", "etype2_3":
        right = gains(layers, feed_back(name, layers[:, :, None])[1][:, :, 0]).mean()
        assert [one[name]["mean_j"] for one in results[:3]] == pytest.approx([right] * 3)
        assert results[3][name]["mean_j"] < right - 0.01


@pytest.mark.parametrize("shape, options, kept, left_out, words", [
    ((2, 13, 32), (), "givens_0", "type1", "--array 2xN1xN2"),
    ((2, 13, 32), ("--array", "4x8x1"), "givens_0", "etype2_1", "two polarizations"),
    ((2, 3, 40), ("--array", "2x5x4"), "givens_3", "etype2_1", "64 or 128 antennas"),
    ((2, 3, 48), ("--array", "2x12x2"), "givens_3", "type1", "2x8x3, 2x6x4"),
    ((2, 3, 64), ("--array", "2x4x8"), "etype2_8", "etype2_doppler_1", "--ahead"),
    ((2, 13, 4), ("--array", "2x2x1"), "etype2_2", "etype2_3", "8 antennas or more"),
    ((2, 13, 16), ("--array", "2x4x2"), "etype2_6", "etype2_7", "32 antennas"),
    ((2, 65, 4), ("--array", "2x2x1"), "givens_0", "type1", "--group"),
    ((2, 3, 4), ("--array", "2x2x1", "--budget", 30), "type1", "psk_svq", "whole number"),
])
def test_a_baseline_that_the_shape_does_not_allow_is_named(shape, options, kept, left_out, words):
    path = save(iid(shape[0], np.prod(shape[1:])).reshape(shape))
    result = evaluate(path, "--compare", *options)
    assert kept in result["baselines"] and left_out not in result["baselines"]
    assert words in result["baselines_left_out"][left_out]
    assert words in ntcq("eval", "-i", path, "--compare", *options).stdout.decode()


def test_a_shape_beyond_a_standard_is_marked():
    wide = compare(iid(2, 20 * 12).reshape(2, 20, 12), "--array", "2x6x1")["baselines"]
    within = compare(iid(2, 19 * 8).reshape(2, 19, 8), "--array", "2x4x1")["baselines"]
    assert "8 antennas" in wide["givens_1"]["caveat"] and "19" in wide["type1"]["caveat"]
    assert not any("caveat" in baseline for baseline in within.values())


@pytest.mark.parametrize("name, subbands, limit", [
    ("etype2_6", 20, None), ("etype2_6", 37, None), ("etype2_6", 38, "37 precoders"),
    ("etype2_7", 19, None), ("etype2_7", 20, "19 subbands")])
def test_two_precoders_to_a_subband_are_within_the_standard(name, subbands, limit):
    caveat = feed_back(name, iid(subbands, 32).reshape(1, subbands, 1, 32))[0][0]["caveat"]
    assert caveat == (f"stretched beyond the standard's {limit}" if limit else "")


def test_subbands_of_zeros_leave_the_others_their_beams():
    trace = layers_of(rays(), 1)[:3, :, 0].copy()
    whole = compare(trace, "--array", "2x8x2")["baselines"]
    trace[:, [0, 6, 12]] = 0
    for name, baseline in compare(trace, "--array", "2x8x2")["baselines"].items():
        assert baseline["power_share"] > whole[name]["power_share"] - 0.04, name
