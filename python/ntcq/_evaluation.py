"""Other feedback methods, and the measure to compare them by."""
from __future__ import annotations

import ctypes
import itertools
import operator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import complex_array, long_axes, single, trace_of
from ._codec import Feedback, feedback_of
from ._end import End
from ._native import Role, batch_of, chunks, library
from ._options import Options, text_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

BASELINES: tuple[str, ...] = tuple(
    name.decode()
    for name in itertools.takewhile(bool, map(library.native_baseline_name, itertools.count())))


def baseline(name: str, channel: ArrayLike, **options: Unpack[Options]) -> Feedback:
    """As round_trip(), by one of BASELINES, such as NR's "etype2_3" or 802.11's "givens_1".

    NR's codebooks need `array`. With `ahead`, the baseline quantizes ntcq's prediction. The
    standards' reports have sizes of their own, and the simple methods take `bits`.
    "first_report" is ntcq with no history, for a data set in which each frame is another user.
    Here a report of "etype2_doppler_1" to 9 has one interval; evaluate() gives it more.
    """
    if options.get("budget") is not None and name != "first_report":
        raise ValueError("a baseline takes no budget: a standard's reports have sizes of their "
                         "own, and the simple methods take bits")
    if options.get("forecasts") not in (None, 1):
        raise ValueError("a baseline takes no forecasts")
    trace = trace_of(channel)
    end = End.for_trace(Role.BASELINE, trace, options, text_of("name", name))
    beams, bits = end.new_beams(len(trace)), np.zeros(len(trace))
    for part in chunks(len(trace)):
        estimates = single(trace[part])
        library.native_run_baseline(end.handle, batch_of(estimates=estimates, beams=beams[part]),
                                    bits[part].ctypes.data)
    end.tell_doubts(is_last=True)
    return feedback_of(channel, beams, bits)


def power_share(beams: ArrayLike, channel: ArrayLike, *, group: int = 1, delay_frames: int = 0,
                conjugate: bool = False, subcarriers: str | None = None) -> float:
    """The power that the beams deliver on the channel, over the most that any could, from 0 to 1.

    The beams are (frame, [subband, [layer,]] antenna) at any norm, with a subband for each `group`
    of subcarriers. Each is used `delay_frames` later. The result is a mean over frames and
    subbands, as in `ntcq eval`.
    """
    trace, weights = trace_of(channel), np.atleast_2d(complex_array(beams, "the beams"))
    end = End.for_trace(Role.SCORER, trace, {
        "group": group, "conjugate": conjugate, "subcarriers": subcarriers, "mode": "memoryless",
        "layers": weights.shape[2] if weights.ndim == 4 else 1})
    if len(weights) != len(trace) or long_axes(weights.shape[1:]) != long_axes(end.beam_shape):
        raise ValueError(f"the beams have the shape {weights.shape}, and with group={group} this "
                         f"channel needs {(len(trace), *end.beam_shape)}")
    if not 0 <= operator.index(delay_frames) < len(trace):
        raise ValueError(f"delay_frames must be from 0 to {len(trace) - 1}")

    sums = (ctypes.c_double * 2)()
    for part in chunks(len(trace)):
        estimates, given = single(trace[part]), single(weights[part])
        used = given[:max(len(trace) - delay_frames - part.start, 0)]
        if not np.isfinite(used.view(np.float32)).all():
            raise ValueError("the beams hold NaN or Inf")
        if not library.native_score(end.handle, batch_of(estimates=estimates, beams=given),
                                    delay_frames, sums):
            raise MemoryError
    end.tell_doubts(is_last=True)
    if sums[1] == 0:
        raise ValueError("every frame of the channel is all zero, or holds NaN or Inf")
    return float(sums[0] / sums[1])
