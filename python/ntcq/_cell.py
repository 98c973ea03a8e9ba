"""Each user's quality, and the weights that serve a cell of them at once."""
from __future__ import annotations

import ctypes
import dataclasses
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Complex, complex_array, long_axes, single, trace_of
from ._end import End
from ._native import Error, Policy, Role, batch_of, chunks, library
from ._options import Options

if TYPE_CHECKING:
    from typing_extensions import Unpack

Floats = NDArray[np.float32]
PRECODERS, SCHEDULES = ("matched", "zf", "rzf", "mmse"), ("all", "fair", "most")
MOST_LAYERS, MOST_SNR_DB = 4, 300

# The structs of ntcq.h.
QUALITY = np.dtype([("power", "f4", MOST_LAYERS), ("miss", "f4", MOST_LAYERS), ("noise", "f4"),
                    ("rx", "u4")])
USER = np.dtype([("arrays", np.uintp, 2), ("layers", "u4"), *QUALITY.descr, ("rank", "u4"),
                 ("sinr_db", "f4", MOST_LAYERS), ("rate", "f4"), ("mean_rate", "f4"),
                 ("round_count", "u4"), ("reserved", "u4", 3)], align=True)


@dataclasses.dataclass(frozen=True, eq=False)
class Round:
    """What precode() gives. Each array goes by user."""

    weights: Complex  # as the beams were; zeros for what is not sent
    rank: NDArray[np.uint32]  # so many of its first layers are sent, or 0 if it is left out
    sinr_db: Floats  # to expect, by user and layer; NaN for what is not sent
    rate: Floats  # to expect, in bit/s/Hz
    mean_rate: Floats  # over about the last 100 rounds
    round_count: NDArray[np.uint32]  # that the mean is over


def quality(channel: ArrayLike, beams: ArrayLike,
            **options: Unpack[Options]) -> tuple[Floats, Floats]:
    """The `power` and the `miss` that a UE would report after each frame, by frame and layer.

    The channel is its estimates, and the beams are those in force at each one's time, with zeros
    for none. Of the options, only those of the frame matter.
    """
    trace = trace_of(channel)
    end = End.for_trace(Role.SCORER, trace, options)
    held, wanted = complex_array(beams, "the beams"), (len(trace), *end.beam_shape)
    if long_axes(held.shape) != long_axes(wanted):
        raise ValueError(f"the beams have the shape {held.shape}, and this channel needs {wanted}; "
                         "give the group and the layers that they were made with")
    found = np.empty(len(trace), QUALITY)
    for part in chunks(len(trace)):
        arrays = {"estimates": single(trace[part]), "beams": single(held.reshape(wanted)[part])}
        if not library.native_measure(end.handle, batch_of(**arrays), found[part].ctypes.data):
            raise MemoryError
    return found["power"][:, :end.shape.layers], found["miss"][:, :end.shape.layers]


def place_in(names: tuple[str, ...], name: str, keyword: str) -> int:
    if name not in names:
        raise ValueError(f"{keyword} {name!r}: expected one of {', '.join(names)}")
    return names.index(name)


def fill(field: NDArray[Any], values: ArrayLike, name: str, least: float, most: float) -> None:
    """One value for all, one for each user, or one for each user and layer."""
    array = np.asarray(values, float)
    if array.shape not in (field.shape[:count] for count in range(field.ndim + 1)):
        raise ValueError(f"{name} has the shape {array.shape}, and these beams need {field.shape}")
    if not least <= array.min() <= array.max() <= most:
        raise ValueError(f"{name} must be from {least:g} to {most:g}")
    field.T[...] = array.T


def precode(beams: ArrayLike, power: ArrayLike | None = None, miss: ArrayLike = 0.2, *,
            rx: ArrayLike = 1, snr: float = 20,
            precoder: Literal["matched", "zf", "rzf", "mmse"] = "zf",
            schedule: Literal["all", "fair", "most"] = "all", last: Round | None = None) -> Round:
    """One round of the base station's precoder, for beams of (user, [subband, [layer,]] antenna).

    `power` and `miss` are by user and layer, as quality() gives them, and `rx` counts each user's
    receive antennas. `snr` is in dB, for estimates of mean power 1, which is what every user has
    without `power`. Pass each round as `last` to the next: a fair schedule goes by its rates.
    """
    array = complex_array(beams, "the beams")
    if not 2 <= array.ndim <= 4 or array.size == 0:
        raise ValueError(f"the beams have the shape {array.shape}, and they must be "
                         "(user, [subband, [layer,]] antenna)")
    array, shape = single(array), (*array.shape[:-1], *(1,) * (4 - array.ndim), array.shape[-1])
    if not np.isfinite(array.view(np.float32)).all():
        raise ValueError("the beams hold NaN or Inf; give zeros for a user who has none")
    if not abs(snr) <= MOST_SNR_DB:
        raise ValueError(f"snr must be from {-MOST_SNR_DB} to {MOST_SNR_DB} dB")
    policy = Policy(place_in(PRECODERS, precoder, "precoder"),
                    place_in(SCHEDULES, schedule, "schedule"), snr)

    users, layers = np.zeros(len(array), USER), slice(shape[2])
    fill(users["power"][:, layers], shape[3] if power is None else power, "power", 1e-37, 1e37)
    fill(users["miss"][:, layers], miss, "miss", 0, 1)
    fill(users["rx"], rx, "rx", 1, 1e6)
    if last is not None:
        if len(last.rank) != len(users):
            raise ValueError(f"the last round had {len(last.rank)} users, and not {len(users)}")
        users["rank"], users["mean_rate"] = last.rank, last.mean_rate
        users["round_count"] = last.round_count

    weights, error = np.empty_like(array), Error()
    if not library.native_precode(policy, (ctypes.c_size_t * 4)(*shape), array.ctypes.data,
                                  weights.ctypes.data, users.ctypes.data, error):
        raise error.as_exception()
    is_sent = np.arange(shape[2]) < users["rank"][:, None]
    return Round(weights, users["rank"], np.where(is_sent, users["sinr_db"][:, layers], np.nan),
                 users["rate"], users["mean_rate"], users["round_count"])
