"""Owns one trial of the C library, which plays groups of users for one thread."""
from __future__ import annotations

import ctypes
import dataclasses
import weakref
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Complex, single
from ._end import End
from ._evaluation import BASELINES
from ._native import Error, Plan, Role, Rows, batch_of, chunks, library, worded


@dataclasses.dataclass
class Inputs:
    """Each array goes by user, and then by frame or slot."""

    channel: NDArray[Any]
    truth: NDArray[Any] | None
    beams: NDArray[Any] | None
    baselines: Sequence[str]
    options: Mapping[str, object]


@dataclasses.dataclass
class Outputs:
    """Each array but the weights goes first by method."""

    bits: NDArray[np.float64]  # for each group: their sum, and the count of reports
    sums: NDArray[np.float64]  # for each user: the sum and the count of its share, SGCS and rate
    shares: NDArray[np.float32]  # for each user and slot
    weights: Complex | None


def address_of(array: NDArray[Any] | None) -> int | None:
    return None if array is None else array.ctypes.data


def piece_of(array: NDArray[Any] | None, users: slice, rows: slice) -> Complex | None:
    if array is None:
        return None
    piece = array[users, rows]
    return single(piece.reshape(-1, *piece.shape[2:]))


class Trial:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.end = End(Role.SCORER, dict(zip(("subbands", "rx", "antennas"),
                                             inputs.channel.shape[2:])),
                       inputs.options, is_trial=True)
        asked = [name in inputs.baselines for name in BASELINES] + [inputs.beams is not None]
        self.has_rates = any(inputs.options.get(name) is not None for name in ("users", "snr"))
        self.size, self.slots = (int(float(str(inputs.options.get(name) or 1)))
                                 for name in ("users", "slots"))
        plan = Plan((ctypes.c_bool * len(asked))(*asked), len(inputs.channel),
                    inputs.truth is not None, self.has_rates and not inputs.options.get("users"))
        error = Error()
        self.handle: int = library.native_trial_open(self.end.handle, plan, error)
        if not self.handle:
            raise error.as_exception()
        weakref.finalize(self, library.native_trial_close, self.handle).atexit = False

        self.left_out = self._remarks(library.native_trial_refusal)
        self.caveats = self._remarks(library.native_trial_caveat)
        self.methods = ["ntcq", *(name for name, is_asked in zip((*BASELINES, "own"), asked)
                                  if is_asked and name not in self.left_out)]

    def _remarks(self, read: Callable[[int, int], bytes | None]) -> dict[str, str]:
        return {name: worded(text) for index, name in enumerate(BASELINES)
                if (text := read(self.handle, index))}

    def mean_power(self) -> float:
        """Of an entry of the true channel, over all users."""
        sums = (ctypes.c_double * 2)()
        for user in self.inputs.channel if self.inputs.truth is None else self.inputs.truth:
            for part in chunks(len(user)):
                rows = single(user[part])
                library.native_add_power(self.end.handle, batch_of(estimates=rows), sums)
        return float(sums[0] / sums[1]) if sums[1] else 0

    def play(self, group: int, mean_power: float, outputs: Outputs,
             on_progress: Callable[[int], None]) -> None:
        """`on_progress` is told of each batch of frames, and may raise to stop the work."""
        inputs, error = self.inputs, Error()
        users = slice(group * self.size, (group + 1) * self.size)
        if not library.native_trial_begin(self.handle, group, mean_power, error):
            raise error.as_exception()
        for frames in chunks(inputs.channel.shape[1]):
            count = frames.stop - frames.start
            slots = slice(frames.start * self.slots, frames.stop * self.slots)
            shares = np.empty_like(outputs.shares[:, users, slots], order="C")
            weights = None if outputs.weights is None else np.empty_like(
                outputs.weights[users, slots], order="C")
            arrays = (piece_of(inputs.channel, users, frames), piece_of(inputs.truth, users, slots),
                      piece_of(inputs.beams, users, frames), shares, weights)
            if not library.native_trial_run(self.handle, Rows(count, *map(address_of, arrays)),
                                            error):
                raise error.as_exception()
            outputs.shares[:, users, slots] = shares
            if outputs.weights is not None:
                outputs.weights[users, slots] = weights
            on_progress(count * self.size)

        bits, sums = np.empty_like(outputs.bits[:, group]), np.empty_like(outputs.sums[:, users])
        library.native_trial_end(self.handle, address_of(bits), address_of(sums))
        outputs.bits[:, group], outputs.sums[:, users] = bits, sums
