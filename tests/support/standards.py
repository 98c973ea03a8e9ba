"""Runs the standards' baselines at any rank, through standards.c."""
import json

import numpy as np

from programs import BIN, run


def feed_back(name, layers, array=(2, 8, 2)):
    """The reports and their beams, for (frame, subband, layer, antenna). A prediction is
    (report, interval, subband, layer, antenna)."""
    subbands, rank, _ = layers.shape[-3:]
    intervals = layers.shape[1] if layers.ndim == 5 else 0
    lines = run(BIN.parent / "tests" / "standards", name, rank, subbands, *array, intervals,
                stdin=np.ascontiguousarray(layers, "<c8").tobytes()).stdout.splitlines()
    reports = [json.loads(line) for line in lines]
    if "refusal" in reports[0]:
        return reports[0]["refusal"], None
    return reports, np.float32([one["beams"] for one in reports]).view("<c8").reshape(layers.shape)


def layer_fields(report, name):
    return np.array([layer[name] for layer in report["layers"]])


def coefficient_grids(report, sizes, subbands):
    """An eType II report's bitmap, amplitudes and phases, each as (layer, Doppler, row, tap), once
    they are seen to keep the standard's limits. The sizes are L, M and K0."""
    beams, taps, most = sizes
    grids = np.zeros((3, len(report["layers"]), 2, 2 * beams, subbands), int)
    for layer, fields in enumerate(report["layers"]):
        row, tap, amplitude, phase = np.transpose(fields["coefficients"])
        grids[:, layer, row // (2 * beams), row % (2 * beams), tap] = (
            np.ones_like(row), amplitude, phase)
        assert grids[0, layer].sum() == len(row) <= most
        assert (tap[0], amplitude[0], phase[0]) == (0, 7, 0)
        assert fields["references"][row[0] // beams % 2] == 15 and min(fields["references"]) >= 1
    used = grids[0].any((1, 2))
    assert used.sum(-1).max() <= taps and grids[0].sum() <= 2 * most
    assert subbands <= 19 or any(not np.roll(used.any(0), shift)[2 * taps:].any()
                                 for shift in range(2 * taps))
    return grids


def with_two_precoders(combinations):
    """An oracle's table for R = 2, which halves p. The combinations of six beams keep R = 1."""
    return {number: (beams, *(p if beams == 6 else p / 2 for p in shares), beta)
            for number, (beams, *shares, beta) in combinations.items()}


def in_oracles_order(layers):
    return layers.swapaxes(-1, -2)


def layers_of(channel, rank):
    """The strongest directions of (frame, subband, row, antenna), for y = h^H f."""
    return np.linalg.svd(channel, full_matrices=False)[2][..., :rank, :]
