"""quality() and precode()."""
import numpy as np
import pytest

import ntcq

FRAME = dict(group=4, layers=2)


def test_a_loop_of_rounds_gives_the_weights_of_evaluate():
    channel = np.stack([ntcq.cdl("c", 30, array="2x4x1", rx=2, subbands=16, seed=user) / (1 + user)
                        for user in range(6)])
    channel /= np.sqrt(np.mean(abs(channel) ** 2))
    beams = np.stack([ntcq.round_trip(user, budget=100, **FRAME).beams for user in channel])
    power, miss = np.stack([ntcq.quality(*user, **FRAME) for user in zip(channel, beams)], 1)
    expected = ntcq.evaluate(channel, users=6, budget=100, precoder="mmse", schedule="fair",
                             weights=True, **FRAME).weights
    last = None
    for k in range(30):
        last = ntcq.precode(beams[:, k], power[:, k], miss[:, k], rx=2, precoder="mmse",
                            schedule="fair", last=last)
        assert np.allclose(last.weights, expected[:, k], atol=1e-3)
        assert np.array_equal(np.isfinite(last.sinr_db), last.weights.any((1, 3)))
        assert np.array_equal(np.isfinite(last.sinr_db).sum(1), last.rank)
    assert last.rank.sum() < 12 and last.mean_rate.min() > 0


def test_zero_forcing_is_the_default_and_the_sinr_is_that_of_exact_beams():
    beams = np.array([[2, 0, 0], [0.6j, 0.8, 0]])
    result = ntcq.precode(beams, power=[10, 1], miss=0, snr=0)
    assert np.allclose(abs(beams.conj() @ result.weights.T), [[1.6, 0], [0, 0.8]], atol=1e-6)
    assert np.allclose(10 ** (result.sinr_db / 10), [[3.2], [0.32]], rtol=1e-3)


@pytest.mark.parametrize("shape, options, words", [
    ((8,), {}, "must be .user"), ((300, 8), {}, "256 layers in all"), ((2, 1), {}, "antennas"),
    ((2, 1, 5, 8), {}, "1 to 4 layers"), ((2, 8), dict(power=[1, 2, 3]), "power has the shape"),
    ((2, 8), dict(miss=np.nan), "miss must be"), ((2, 8), dict(schedule="pf"), "all, fair, most"),
    ((2, 8), dict(snr=np.inf), "snr must be")])
def test_what_cannot_be_precoded_is_refused(shape, options, words):
    with pytest.raises(ValueError, match=words):
        ntcq.precode(np.ones(shape, complex), **options)
