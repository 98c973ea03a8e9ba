"""The power share, in NumPy."""
import numpy as np


def power_share(beams, channel, group=4, best_of=4):
    """For (frame, subband, antenna) and (frame, subcarrier, rx, antenna), with the best beam for
    each `best_of` subcarriers in the denominator."""
    frames, _, rx, antennas = channel.shape
    rows = channel.conj().reshape(frames, -1, group * rx, antennas)
    delivered = abs(rows @ beams[..., None]) ** 2
    best = np.linalg.norm(channel.reshape(frames, -1, best_of * rx, antennas), 2, (2, 3)) ** 2
    return (delivered.sum((2, 3)) / best.reshape(frames, -1, group // best_of).sum(2)).mean()


def best_beams(channel):
    frames, _, rx, antennas = channel.shape
    return np.linalg.svd(channel.reshape(frames, -1, 4 * rx, antennas))[2][:, :, 0]


def decibels(ratio):
    return 10 * np.log10(ratio)
