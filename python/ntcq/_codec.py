"""The encoder, the decoder, and the two in one call."""
from __future__ import annotations

import dataclasses
import math
import operator
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Complex, complex_array, long_axes, single, trace_of
from ._end import End
from ._native import Error, Role, batch_of, chunks, library
from ._options import Options
from ._reports import REPORT_TYPES, OneReport, Reports, rows_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

Self = TypeVar("Self", bound="State")
MOST_FORECASTS = 8
ALL_SKIPPED = "every frame was skipped, as it is all zero or holds NaN or Inf"


@dataclasses.dataclass(frozen=True, eq=False)
class Feedback:
    """What the base station has after each frame.

    One with no report repeats the beams before, or goes on through the last report's forecasts.
    """

    beams: Complex  # (frame, [subband, [layer,]] antenna), each at unit norm
    bits: NDArray[Any]  # of each frame's report
    strengths: NDArray[np.float32] | None  # (frame, layer); a baseline sends none


class State:
    """What both ends hold. Its bits carry no settings, so it has no prior unless it is asked."""

    _role: ClassVar[Role]

    def __init__(self, antennas: int, subbands: int = 1, rx: int = 1,
                 **options: Unpack[Options]) -> None:
        self._end = End(self._role, {"antennas": antennas, "subbands": subbands, "rx": rx},
                        {**options, "prior": options.get("prior") or "none"})

    @property
    def beams(self) -> Complex:
        """Those for the last frame, or zeros before the first report."""
        return self._read(beams=self._end.new_beams(1))

    @property
    def forecasts(self) -> Complex:
        """The last report's beams, with an axis of its forecasts at the front."""
        beams = self._end.new_beams(MOST_FORECASTS)
        with self._end.lock:
            return beams[:library.native_read_forecasts(self._end.handle, beams.ctypes.data)].copy()

    def blend(self, place: float) -> Complex:
        """The beams for a moment from 0, the start of the last report's time, to 1, its end."""
        if math.isnan(place):
            raise ValueError("the place is NaN")
        beams: Complex = self._end.new_beams(1)[0]
        with self._end.lock:
            library.native_blend(self._end.handle, place, beams.ctypes.data)
        return beams

    @property
    def budget(self) -> int | None:
        """The bits of the next report, in the adaptive mode. To set it keeps all that was learned.

        Set it at both ends, before the same report.
        """
        with self._end.lock:
            return library.native_budget(self._end.handle) or None

    @budget.setter
    def budget(self, bits: int) -> None:
        error, count = Error(), min(max(operator.index(bits), 0), 2 ** 32)
        with self._end.lock:
            if not library.native_set_budget(self._end.handle, count, self._end.shape, error):
                raise error.as_exception()

    @property
    def strengths(self) -> NDArray[np.float32]:
        """Each layer's share of the power, by the last report."""
        return self._read(strengths=self._end.new_strengths(1))

    @property
    def fingerprint(self) -> int:
        """A hash of the state. It agrees at both ends for as long as no report is missed."""
        with self._end.lock:
            return int(library.native_fingerprint(self._end.handle))

    def reset(self) -> None:
        """Forgets the reports so far, as both ends must after a loss. A predictor is kept."""
        with self._end.lock:
            library.native_reset(self._end.handle)

    def copy(self: Self) -> Self:
        """Another in the same state, which goes on by itself."""
        twin = object.__new__(type(self))
        twin._end = End(self._end.role, self._end.lengths, self._end.options)
        with self._end.lock:
            library.native_copy(twin._end.handle, self._end.handle)
            if budget := self.budget:
                twin.budget = budget
        return twin

    __copy__ = copy

    def __deepcopy__(self: Self, memo: object) -> Self:
        return self.copy()

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"an ntcq.{type(self).__name__} can be copied, but not pickled")

    def _read(self, **array: NDArray[Any]) -> NDArray[Any]:
        with self._end.lock:
            library.native_read_state(self._end.handle, batch_of(**array))
        row: NDArray[Any] = next(iter(array.values()))[0]
        return row


def encode_trace(end: End, trace: NDArray[Any], **state: NDArray[Any]) -> NDArray[np.int64]:
    """Fills the arrays of `state`, of which one is `reports`, and returns their bits."""
    bits = np.zeros(len(trace), np.int64)
    with end.lock:
        for part in chunks(len(trace)):
            estimates = single(trace[part])
            library.native_encode(end.handle, batch_of(
                estimates=estimates, bit_counts=bits[part],
                **{name: array[part] for name, array in state.items()}))
    return bits


class Encoder(State):
    """The UE's end, for frames of ([subbands, [rx,]] antennas).

    As in the command, `subbands` counts a frame's subcarriers before any `group`. After an
    interruption the state is that of some frame within the batch, so reset both ends.
    """

    _role = Role.ENCODER

    def encode(self, channel: ArrayLike) -> Any:
        """One frame gives a Report. A batch, with one more axis at the front, gives Reports."""
        array, shape = complex_array(channel, "the channel"), self._end.frame_shape
        is_batch = array.ndim > len(shape) and long_axes(array.shape[1:]) == long_axes(shape)
        if not is_batch and long_axes(array.shape) == long_axes(shape):
            return self._encode(array[None])[0]
        if not is_batch:
            raise ValueError(f"the channel has the shape {array.shape}, and it must be a frame of "
                             f"{shape}, or a batch of those")
        return self._encode(array)

    def _encode(self, trace: NDArray[Any]) -> Reports:
        with self._end.lock:
            rows, fingerprints = self._end.new_reports(len(trace)), np.empty(len(trace), np.int64)
            bits = encode_trace(self._end, trace, reports=rows, fingerprints=fingerprints)
            self._end.tell_doubts(is_last=len(trace) > 1)
        return Reports(rows, bits, fingerprints)


class Decoder(State):
    """The base station's end. Give it the arguments that the Encoder has."""

    _role = Role.DECODER

    def decode(self, reports: OneReport | Iterable[OneReport]) -> Complex:
        """The beams of one report, or a row of them for each in a batch.

        A report is a Report or its bytes, and an empty one stands for a frame with none. A bad one
        raises ValueError, and so does a Report that would not give its Encoder's beams, as after a
        missed one. Those before it have then been decoded, unless the error says that none was.
        Bare bytes cannot be checked so.
        """
        if isinstance(reports, REPORT_TYPES):
            row: Complex = self.decode([reports])[0]
            return row
        with self._end.lock:
            rows, counts, fingerprints = rows_of(reports, self._end.shape.report_size)
            beams, error = self._end.new_beams(len(rows)), Error()
            for part in chunks(len(rows)):
                batch = batch_of(reports=rows[part], bit_counts=counts[part],
                                 fingerprints=fingerprints[part], beams=beams[part])
                done = library.native_decode(self._end.handle, batch, error)
                if error.status:
                    raise error.as_exception(f"report {part.start + done} cannot be decoded: ")
        return beams


def feedback_of(channel: ArrayLike, beams: Complex, bits: NDArray[Any],
                strengths: NDArray[np.float32] | None = None) -> Feedback:
    if not beams[-1].any():
        raise ValueError(ALL_SKIPPED)
    return Feedback(beams[0] if np.ndim(channel) == 1 else beams, bits, strengths)


def round_trip(channel: ArrayLike, **options: Unpack[Options]) -> Feedback:
    """Encodes and decodes a channel of (frame, [subcarrier, [rx,]] antenna), or one vector.

    The beams are those of `ntcq encode` and `ntcq decode`, bit for bit.
    """
    trace = trace_of(channel)
    end = End.for_trace(Role.ENCODER, trace, options)
    beams, strengths = end.new_beams(len(trace)), end.new_strengths(len(trace))
    bits = encode_trace(end, trace, reports=end.new_reports(len(trace)), beams=beams,
                        strengths=strengths)
    end.tell_doubts(is_last=True)
    return feedback_of(channel, beams, bits, strengths)
