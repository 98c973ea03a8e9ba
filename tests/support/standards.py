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


def layers_of(channel, rank):
    """The strongest directions of (frame, subband, row, antenna), for y = h^H f."""
    return np.linalg.svd(channel, full_matrices=False)[2][..., :rank, :]
