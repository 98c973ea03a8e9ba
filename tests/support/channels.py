"""Channels and gains in NumPy, independent of the product's own."""
import numpy as np


def gauss_markov(frames, antennas, eta=0.9881, seed=1):
    parts = np.random.default_rng(seed).standard_normal((2, frames, antennas))
    trace = (parts[0] + 1j * parts[1]) / np.sqrt(2)
    if eta:
        trace[1:] *= np.sqrt(1 - eta ** 2)
        for previous, frame in zip(trace, trace[1:]):
            frame += eta * previous
    return trace.astype(np.complex64)


def iid(frames, antennas, seed=1):
    return gauss_markov(frames, antennas, 0, seed)


def random_phases(frames, antennas):
    """Every entry has a magnitude of 1."""
    return np.exp(1j * np.angle(iid(frames, antennas)))


def one_path(frames, antennas):
    """A plane wave on a line array, from a new direction in each frame."""
    steps = np.random.default_rng(1).uniform(-np.pi, np.pi, (frames, 1))
    return np.complex64(np.exp(1j * steps * np.arange(antennas)))


def gains(trace, beams):
    """J for each frame."""
    trace, beams = np.complex128(trace), np.complex128(beams)
    energies = np.sum(abs(trace) ** 2, -1) * np.sum(abs(beams) ** 2, -1)
    return abs(np.sum(trace.conj() * beams, -1)) ** 2 / energies


def save(trace, name="trace.npy"):
    np.save(name, trace)
    return name


def few_sites(frames, subbands, antennas, sites=6):
    """Each frame is another user at one of a few sites, each of which has two paths of its own."""
    random = np.random.default_rng(1)
    delays = np.exp(2j * np.pi * random.random((sites, 2, 1)) * np.arange(subbands) / 4)
    directions = iid(2 * sites, antennas, 2).reshape(sites, 2, antennas)
    site = random.integers(sites, size=frames)
    paths = np.einsum("fp,fps,fpm->fsm", iid(frames, 2, 3), delays[site], directions[site])
    return np.complex64(paths + 0.05 * iid(frames, subbands * antennas, 4).reshape(paths.shape))


def wideband(frames, subcarriers, antennas, seed=1):
    """Eight slow paths from any direction, with delays that are short beside the band."""
    random = np.random.default_rng(seed)
    steps = random.uniform(-1, 1, (3, 8, 1)) * np.array([0.02, 0.05, np.pi])[:, None, None]
    time, band, array = (np.exp(1j * step * np.arange(count))
                         for step, count in zip(steps, (frames, subcarriers, antennas)))
    return np.complex64(np.einsum("p,pf,ps,pm->fsm", iid(1, 8, seed)[0], time, band, array))


def parts_of(trace, axis=-1):
    return np.stack([trace.real, trace.imag], axis)
