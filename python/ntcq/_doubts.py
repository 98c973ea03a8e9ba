"""Warns that a channel may be misread, as the commands do."""
from __future__ import annotations

import ctypes
import inspect
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._native import Array, library

MOST_RX = 16  # that a user is likely to have
ADVICE = "transpose it to (frame, [subcarrier, [rx,]] antenna)"


def warn(text: str) -> None:
    """At the caller's own line."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, stacklevel=level)


def check_axes(trace: NDArray[Any]) -> None:
    """Of (frame, subcarrier, rx, antenna). The data is judged on the first receive antenna."""
    _, _, rx, antennas = trace.shape
    if rx > min(antennas, MOST_RX):
        warn(f"the channel is read as {rx} receive antennas and {antennas} of the base station's; "
             f"if that is wrong, {ADVICE}")
        return

    part = trace[:, :, 0] if trace.itemsize <= 16 else trace[:, :, 0].astype(np.complex128)
    likeness = (ctypes.c_double * 3)()
    axis = library.native_find_antennas(
        Array(part.ctypes.data, part.shape, part.strides, part.itemsize == 16,
              part.dtype.str[0] == ">"), likeness)
    if axis != 2:
        warn(f"the channel is read as {antennas} antennas, but neighbours are more alike along "
             f"that axis ({likeness[2]:.2f}) than along axis {axis} ({likeness[axis]:.2f}), which "
             f"looks like {part.shape[axis]} antennas; if so, {ADVICE}")
