"""Reads the one protobuf message of proto/beam.proto, so that the package needs only NumPy."""
from __future__ import annotations

import dataclasses

import numpy as np
from numpy.typing import NDArray

VARINT, FIXED_64, BYTES, FIXED_32 = 0, 1, 2, 5


@dataclasses.dataclass
class Message:
    """Its whole numbers and its floats, each by the number of its field."""

    numbers: dict[int, int]
    blobs: dict[int, bytes]

    def floats(self, field: int) -> NDArray[np.float32]:
        return np.frombuffer(self.blobs.get(field, b""), "<f4")


def take_varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for index, byte in enumerate(data[at:at + 10]):
        value |= (byte & 0x7f) << 7 * index
        if byte < 0x80:
            return value, at + index + 1
    raise ValueError("a number is cut off")


def parse(data: bytes) -> Message:
    message, at = Message({}, {}), 0
    while at < len(data):
        key, at = take_varint(data, at)
        field, kind = divmod(key, 8)
        if kind == VARINT:
            number, at = take_varint(data, at)
            message.numbers[field] = number - (number >> 63 << 64)  # as an int64
            continue
        size, at = take_varint(data, at) if kind == BYTES else (8 if kind == FIXED_64 else 4, at)
        if kind not in (FIXED_64, BYTES, FIXED_32) or at + size > len(data):
            raise ValueError("a field is cut off, or of no known kind")
        message.blobs[field], at = data[at:at + size], at + size
    return message
