"""The feedback bits of one frame, and of a batch."""
from __future__ import annotations

import dataclasses
import operator
from collections.abc import Iterable, Sequence
from typing import Union, overload

import numpy as np
from numpy.typing import NDArray


@dataclasses.dataclass(frozen=True)
class Report:
    """The bits begin at the top of the first byte. A frame that was skipped has none.

    The fingerprint is the Encoder's after this report, by which a Decoder checks its beams.
    """

    data: bytes
    bits: int
    fingerprint: int | None = dataclasses.field(default=None, compare=False)


class Reports(Sequence[Report]):
    """A report for each frame of a batch. `bits` is an array of their lengths."""

    def __init__(self, rows: NDArray[np.uint8], bits: NDArray[np.int64],
                 fingerprints: NDArray[np.int64]) -> None:
        self._rows, self.bits, self._fingerprints = rows, bits, fingerprints

    def __len__(self) -> int:
        return len(self.bits)

    @overload
    def __getitem__(self, index: int) -> Report:
        ...

    @overload
    def __getitem__(self, index: slice) -> Reports:
        ...

    def __getitem__(self, index: int | slice) -> Report | Reports:
        if isinstance(index, slice):
            return Reports(self._rows[index], self.bits[index], self._fingerprints[index])
        bits = int(self.bits[index])
        return Report(self._rows[index, :(bits + 7) // 8].tobytes(), bits,
                      int(self._fingerprints[index]) if bits else None)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Reports) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"<{len(self)} reports of {self.bits.sum()} bits in all>"


OneReport = Union[Report, bytes, bytearray, memoryview]
REPORT_TYPES = Report, bytes, bytearray, memoryview


def rows_of(reports: Iterable[OneReport],
            size: int) -> tuple[NDArray[np.uint8], NDArray[np.int64], NDArray[np.int64]]:
    """Rows of this size, and their lengths and fingerprints as native_decode() takes them."""
    if isinstance(reports, Reports) and reports._rows.shape == (*reports.bits.shape, size):
        counts = np.array(reports.bits, np.int64)
        if ((0 <= counts) & (counts <= 8 * size)).all():
            return (np.ascontiguousarray(reports._rows, np.uint8), counts,
                    np.ascontiguousarray(reports._fingerprints))

    items = list(reports)
    rows, counts = np.zeros((len(items), size), np.uint8), np.zeros(len(items), np.int64)
    fingerprints = np.full(len(items), -1, np.int64)
    for index, item in enumerate(items):
        if not isinstance(item, REPORT_TYPES):
            raise TypeError(f"a report must be a Report or bytes, and not {type(item).__name__}")
        data = bytes(memoryview(item.data if isinstance(item, Report) else item))
        if len(data) > size:
            raise ValueError(f"report {index} has {len(data)} bytes, and one of these settings "
                             f"has at most {size}; none was decoded")
        if isinstance(item, Report) and not 0 <= 8 * len(data) - operator.index(item.bits) < 8:
            raise ValueError(f"report {index} states {item.bits} bits in {len(data)} bytes; none "
                             "was decoded")
        rows[index, :len(data)] = np.frombuffer(data, np.uint8)
        counts[index] = item.bits if isinstance(item, Report) else -len(data)
        if isinstance(item, Report) and item.fingerprint is not None:
            fingerprints[index] = item.fingerprint
    return rows, counts, fingerprints
