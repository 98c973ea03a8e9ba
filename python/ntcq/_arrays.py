"""Takes the caller's arrays as the C library needs them."""
from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Complex = NDArray[np.complex64]


def complex_array(values: ArrayLike, name: str) -> NDArray[Any]:
    """Without a copy, unless it is masked. A masked entry counts as NaN."""
    array = np.asarray(values)
    if array.dtype.kind != "c":
        raise TypeError(f"{name} must be complex, and not {array.dtype}")
    return np.where(values.mask, np.nan, array) if isinstance(values, np.ma.MaskedArray) else array


def single(array: NDArray[Any]) -> Complex:
    """Contiguous complex64. A frame that would become zeros or Inf is refused, and not skipped."""
    with np.errstate(all="ignore"):
        result = np.require(array, np.complex64, ["C", "A"])
    if array.itemsize > result.itemsize and result.size:
        axes = tuple(range(1, array.ndim))
        is_lost = result.any(axes) != array.any(axes)
        if is_lost.any() or not (np.isfinite(result).all() or
                                 np.array_equal(np.isfinite(result), np.isfinite(array))):
            raise ValueError("single precision cannot hold the values; scale them to between 1e-30 "
                             "and 1e30")
    return result


def trace_of(channel: ArrayLike) -> NDArray[Any]:
    """A view of (frame, subcarrier, rx, antenna). One vector is one frame."""
    array = complex_array(channel, "the channel")
    if not 1 <= array.ndim <= 4:
        raise ValueError(f"the channel has the shape {array.shape}, and it must be "
                         "(frame, [subcarrier, [rx,]] antenna)")
    return np.expand_dims(array, tuple(range(array.ndim - 1, 3)))


ROLES = "user", "frame", "subband", "rx", "antenna"


def users_of(channel: ArrayLike, axes: str | None, name: str) -> NDArray[Any]:
    """(user, frame, subcarrier, rx, antenna). The names may leave out the axes of length 1."""
    array = complex_array(channel, name)
    if axes is None:
        return array if array.ndim == len(ROLES) else trace_of(array)[None]
    names = [word.strip() for word in axes.split(",")]
    if not set(names) <= set(ROLES) or "antenna" not in names or any(
            names.count(role) > 1 for role in ROLES[1:-1]):
        raise ValueError(f"axes={axes!r}: expected names from {', '.join(ROLES)}, among them "
                         "antenna; only user and antenna may be repeated")
    if len(names) not in (array.ndim, len(long_axes(array.shape))):
        raise ValueError(f"{name} has the shape {array.shape}, and axes names {len(names)}")
    array = array if len(names) == array.ndim else array.squeeze()
    places = [[axis for axis, word in enumerate(names) if word == role] for role in ROLES]
    return array.transpose(sum(places, [])).reshape(
        [math.prod(array.shape[axis] for axis in own) for own in places])


def long_axes(shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(length for length in shape if length != 1)


def frame_axes(subbands: int, vectors: int, antennas: int) -> tuple[int, ...]:
    """As in the command's files: one vector has no axis, and then one subband has none either."""
    if vectors > 1:
        return subbands, vectors, antennas
    return (subbands, antennas) if subbands > 1 else (antennas,)
