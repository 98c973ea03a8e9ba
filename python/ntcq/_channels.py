"""3GPP's channels, and a receiver's errors in estimating them."""
from __future__ import annotations

import ctypes
import operator
import warnings

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Complex, single, trace_of
from ._native import Cdl, Error, chunks, library
from ._options import text_of

PROFILES = "a", "b", "c", "d", "e"
MAX_SEED = 2 ** 64 - 1


def check_ranges(**ranges: tuple[float, float, float]) -> None:
    for name, (least, value, most) in ranges.items():
        if not least <= value <= most:
            raise ValueError(f"{name} is {value}, and it must be from {least:g} to {most:g}")


def cdl(profile: str, frames: int, *, array: str | tuple[int, ...] = "2x8x2", rx: int = 1,
        subbands: int = 52, speed_kmh: float = 3, turn_deg_s: float = 0, carrier_hz: float = 2.5e9,
        spacing_hz: float = 180e3, delay_spread_s: float = 300e-9, interval_s: float = 5e-3,
        new_users: bool = False, isotropic: bool = False, seed: int = 1) -> Complex:
    """A channel of TR 38.901's CDL-A to CDL-E, as `ntcq gen` makes it, with a mean power of 1.

    `profile` is "a" to "e". The result is (frame, subband, rx, antenna). With `new_users`, each
    frame is another user.
    """
    letter = str(profile).lower().removeprefix("cdl-")
    if letter not in PROFILES:
        raise ValueError(f"profile is {profile!r}, and it must be 'a' to 'e'")
    check_ranges(frames=(1, operator.index(frames), 1e12), rx=(1, operator.index(rx), 16),
                 subbands=(1, operator.index(subbands), 4096), speed_kmh=(0, speed_kmh, 1e4),
                 turn_deg_s=(-3600, turn_deg_s, 3600), carrier_hz=(1e6, carrier_hz, 1e13),
                 spacing_hz=(1, spacing_hz, 1e11), delay_spread_s=(0, delay_spread_s, 1e-3),
                 interval_s=(0, interval_s, 86400), seed=(0, operator.index(seed), MAX_SEED))
    if not {new_users, isotropic} <= {False, True}:
        raise TypeError("new_users and isotropic must be True or False")

    config = Cdl(PROFILES.index(letter), rx, subbands, text_of("array", array), spacing_hz,
                 delay_spread_s, speed_kmh / 3.6, carrier_hz, turn_deg_s, interval_s, isotropic,
                 new_users, seed)
    antennas, error = ctypes.c_size_t(), Error()
    model = library.native_cdl_open(config, antennas, error)
    if not model:
        raise error.as_exception()
    try:
        channel = np.empty((frames, subbands, rx, antennas.value), np.complex64)
        for part in chunks(frames):
            library.native_cdl_run(model, channel[part].ctypes.data, len(channel[part]),
                                   channel[0].size)
        return channel
    finally:
        library.native_cdl_close(model)


def estimate(channel: ArrayLike, *, snr_db: float | None = None, phase_jitter_deg: float = 0,
             timing_jitter: float = 0, seed: int = 1) -> Complex:
    """The channel as a receiver would estimate it, by the errors of `ntcq gen`.

    The noise is `snr_db` under a power of 1 in each entry. Each frame is turned by up to
    `phase_jitter_deg` either way, and shifted by up to `timing_jitter` samples of 1 / bandwidth.
    Zeros stay zeros, as they mark unused bins and skipped frames.
    """
    check_ranges(snr_db=(-100, snr_db or 0, 200), phase_jitter_deg=(0, phase_jitter_deg, 180),
                 timing_jitter=(0, timing_jitter, 4096), seed=(0, operator.index(seed), MAX_SEED))
    result = single(trace_of(channel)).copy()
    is_zero = result == 0
    used = result[np.isfinite(result) & ~is_zero]
    power = np.square(abs(used), dtype=float).mean() if used.size else 1
    if snr_db is not None and not 0.1 < power < 10:
        warnings.warn(f"snr_db is meant for a mean power of 1, and the channel's is {power:.3g}; "
                      "divide it by the root of that", stacklevel=2)
    library.native_spoil(result.ctypes.data, (ctypes.c_size_t * 4)(*result.shape),
                         0 if snr_db is None else 10 ** (-snr_db / 10), phase_jitter_deg,
                         timing_jitter, seed)
    result[is_zero] = 0
    return result.reshape(np.shape(channel))
