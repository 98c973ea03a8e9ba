"""Owns one object of the C library."""
from __future__ import annotations

import ctypes
import threading
import weakref
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Complex, frame_axes, single
from ._doubts import check_axes, warn
from ._native import Config, Error, Role, Shape, library, worded
from ._options import EvaluateOptions, Options, words_of


def covariance_of(values: Any) -> Complex:
    array = np.asarray(values)
    if array.dtype.kind not in "cfiu":
        raise TypeError("covariance must be an array of numbers, as numpy.load() gives")
    if array.ndim not in (2, 3) or array.shape[-1] != array.shape[-2] or array.size == 0:
        raise ValueError(f"covariance has the shape {array.shape}, and it must be a square matrix, "
                         "or a mixture of them")
    return single(array).copy()


class End:
    """Calls that use the handle hold the lock, since they run without the GIL."""

    def __init__(self, role: Role, lengths: Mapping[str, object], options: Mapping[str, object],
                 baseline: bytes | None = None, is_trial: bool = False) -> None:
        words = words_of(lengths, options, EvaluateOptions if is_trial else Options)
        config = Config((ctypes.c_char_p * (len(words) + 1))(*words), is_trial=is_trial)
        self.role, self.lengths, self.options = role, lengths, dict(options)
        if options.get("covariance") is not None:
            matrix = self.options["covariance"] = covariance_of(options["covariance"])
            config.covariance, config.side = matrix.ctypes.data, matrix.shape[-1]
            config.component_count = len(matrix) if matrix.ndim == 3 else 0

        self.shape, error = Shape(), Error()
        self.handle: int = library.native_open(config, role, baseline, self.shape, error)
        if not self.handle:
            raise error.as_exception()
        # At exit, a daemon thread may still be using it.
        weakref.finalize(self, library.native_close, self.handle).atexit = False
        self.lock = threading.RLock()
        self.frame_shape = frame_axes(self.shape.subcarriers, self.shape.rx, self.shape.antennas)
        self.beam_shape = frame_axes(self.shape.subbands, self.shape.layers, self.shape.antennas)
        if role != Role.DECODER and self.shape.layers > self.shape.rx:
            warn(f"a user with {self.shape.rx} receive antennas cannot take {self.shape.layers} "
                 "layers")

    @classmethod
    def for_trace(cls, role: Role, trace: NDArray[Any], options: Mapping[str, object],
                  baseline: bytes | None = None) -> End:
        """For frames of (subcarrier, rx, antenna)."""
        if len(trace) == 0:
            raise ValueError("the channel has no frames")
        end = cls(role, dict(zip(("subbands", "rx", "antennas"), trace.shape[1:])), options,
                  baseline)
        check_axes(trace)
        return end

    def tell_doubts(self, is_last: bool) -> None:
        """About the frames so far. Unless these are the last, it may wait for more."""
        while text := library.native_take_doubt(self.handle, is_last):
            warn(worded(text))

    def new_reports(self, count: int) -> NDArray[np.uint8]:
        return np.zeros((count, self.shape.report_size), np.uint8)

    def new_beams(self, count: int) -> Complex:
        return np.empty((count, *self.beam_shape), np.complex64)

    def new_strengths(self, count: int) -> NDArray[np.float32]:
        return np.empty((count, self.shape.layers), np.float32)
