"""NR's eType II for predicted PMI, against known sizes and an independent oracle."""
import numpy as np
import pytest

from channels import gains, iid
from standards import (coefficient_grids, feed_back, in_oracles_order, layer_fields, layers_of,
                       with_two_precoders)

# Bits at ranks 1 and 2 for 32 ports, 13 subbands and 4 intervals, with every coefficient sent.
BITS = {1: (60, 111), 2: (166, 319), 3: (202, 389), 4: (202, 389), 5: (315, 613), 6: (428, 837),
        7: (534, 1049), 8: (462, 905), 9: (631, 1241)}

# The oracle's mean J on moving_rays(), by combination, rank and intervals.
EXPECTED_J = {(1, 1, 2): 0.6518, (3, 1, 4): 0.7879, (5, 4, 4): 0.6281, (9, 2, 8): 0.8296}


def moving_rays(intervals, rank):
    """Four reports of ten rays each, at a 2x8x2 panel and four receive antennas."""
    rng = np.random.default_rng(2)
    waves = [np.exp(2j * np.pi * width * rng.random((4, 10, 1)) * np.arange(count))
             for width, count in ((0.2, intervals), (0.3, 13), (0.4, 8), (0.5, 2))]
    paths = iid(4, 80).reshape(4, 10, 4, 2) * 0.8 ** np.arange(10)[:, None, None]
    channel = np.einsum("fkrp,fkn,fks,fkh,fkv->fnsrphv", paths, *waves, optimize=True)
    return layers_of(channel.reshape(4, intervals, 13, 4, 32), rank)


def scattered(intervals, subbands, rank, reports=1):
    shape = reports, intervals, subbands, 4, 32
    return layers_of(iid(reports, np.prod(shape[1:])).reshape(shape), rank)


@pytest.mark.parametrize("combination", BITS)
def test_it_has_the_standards_sizes(combination):
    """Fading with no structure fills the reports."""
    for rank, bits in enumerate(BITS[combination], 1):
        reports, _ = feed_back(f"etype2_doppler_{combination}", scattered(4, 13, rank, 2))
        assert max(report["bits"] for report in reports) == bits


@pytest.mark.statistics
@pytest.mark.parametrize("combination, rank, intervals", EXPECTED_J)
def test_it_gains_what_the_oracle_did(combination, rank, intervals):
    layers = moving_rays(intervals, rank)
    beams = feed_back(f"etype2_doppler_{combination}", layers)[1]
    assert gains(layers, beams).mean() == pytest.approx(EXPECTED_J[combination, rank, intervals],
                                                        abs=0.002)


@pytest.mark.parametrize("predicted, release_16", [(2, 2), (3, 3), (6, 5), (7, 6), (8, 7), (9, 8)])
def test_one_interval_is_release_16_with_the_same_parameters(predicted, release_16):
    layers = moving_rays(1, 2)
    assert (feed_back(f"etype2_doppler_{predicted}", layers)[0]
            == feed_back(f"etype2_{release_16}", layers[:, 0])[0])


def test_a_codeword_is_found_whatever_its_phases():
    def beam(across, up):
        return np.exp(2j * np.pi * np.add.outer(np.arange(8) * across / 32, np.arange(2) * up / 8))

    late = np.exp(2j * np.pi * np.arange(13) * 2 / 13)[:, None, None]
    turning = np.exp(2j * np.pi * np.arange(8) * 3 / 8)[:, None, None, None]
    halves = beam(5, 2) + 0.5j * turning * late * beam(13, 6), -0.5 * turning * late * beam(5, 2)
    layers = np.stack(halves, 2).reshape(1, 8, 13, 1, 32) * iid(8, 13)[..., None, None]
    assert gains(layers, feed_back("etype2_doppler_1", layers)[1]).min() > 1 - 1e-6


def test_a_layer_that_an_interval_lacks_gets_no_beam():
    layers = moving_rays(4, 2)[:1].copy()
    layers[:, 3, :, 1] = layers[:, 1, 5] = 0
    norms = np.linalg.norm(feed_back("etype2_doppler_3", layers)[1], axis=-1)
    assert np.allclose(norms[..., 1], np.linalg.norm(layers[..., 1, :], axis=-1), atol=1e-6)
    assert np.isfinite(feed_back("etype2_doppler_3", 0 * layers)[1]).all()


@pytest.mark.parametrize("combination, layers, words", [
    (3, scattered(1, 13, 1)[:, 0], "it reports a prediction, and so needs --ahead"),
    (3, scattered(3, 13, 1), "1, 2, 4 or 8 intervals"), (3, scattered(16, 2, 1), "or 8 intervals"),
    (8, scattered(2, 13, 3), "ranks 1 and 2"), (1, scattered(1, 8, 3), "too few coefficients")])
def test_what_the_standard_lacks_is_refused(combination, layers, words):
    assert words in feed_back(f"etype2_doppler_{combination}", layers)[0]


@pytest.mark.parametrize("combination, rank, intervals, n1, n2, subbands", [
    *((combination, 1, 4, 8, 2, 13) for combination in BITS),
    (1, 4, 2, 8, 2, 13), (2, 3, 8, 2, 1, 7), (4, 4, 2, 3, 2, 18), (7, 3, 4, 4, 2, 9),
    (9, 2, 2, 4, 4, 5), (3, 2, 4, 8, 2, 26), (7, 4, 2, 8, 2, 37), (8, 1, 2, 8, 2, 21),
    (3, 1, 8, 6, 4, 13), (5, 2, 2, 8, 4, 13), (9, 1, 2, 16, 4, 13)])
def test_it_agrees_with_the_oracle(oracle, monkeypatch, combination, rank, intervals, n1, n2,
                                   subbands):
    nr, model = oracle.nr, oracle.nr_doppler
    if subbands > 19:
        monkeypatch.setattr(model, "COMBINATIONS", with_two_precoders(model.COMBINATIONS))
    vectors = nr.eigenvectors(np.stack(
        [nr.cdl(seed, profile, intervals, n1=n1, n2=n2, blocks=4 * subbands, speed=speed)
         for seed, (profile, speed) in enumerate([("A", 10), ("C", 30)])]), rank)
    reports, beams = feed_back(f"etype2_doppler_{combination}", in_oracles_order(vectors),
                               (2, n1, n2))
    sizes = model.sizes(combination, rank, subbands)

    for report, decoded in zip(reports, in_oracles_order(beams)):
        indices = model.Report(report["rotation"], np.array(report["beam_numbers"][:sizes[0]]),
                               None, layer_fields(report, "shift"), None,
                               layer_fields(report, "references"),
                               *coefficient_grids(report, sizes, subbands))
        assert 1 <= indices.shift.min() and indices.shift.max() < intervals
        assert np.allclose(model.decode(indices, n1, n2, intervals), decoded, atol=1e-6)
        assert report["bits"] == sum(model.widths(int(indices.bitmap.sum()), n1, n2, combination,
                                                  rank, subbands, intervals).values())
    theirs = nr.sgcs(vectors, model.etype2_doppler(vectors, n1, n2, combination, rank)[0]).mean()
    assert nr.sgcs(vectors, in_oracles_order(beams)).mean() > theirs - 0.005
