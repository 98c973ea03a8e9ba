"""Feeds a running ntcq-ue, and takes the beams of a running ntcq-bs, over UDP."""
from __future__ import annotations

import dataclasses
import socket
import urllib.parse
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Complex, complex_array, frame_axes, single
from ._beam_message import Message, parse

Self = TypeVar("Self", bound="Endpoint")
MOST_ENTRIES = 8000  # in a datagram
QUEUE_BYTES = 4 << 20

# The fields of proto/beam.proto.
(UE, FRAME, NORM, RE, IM, ANTENNAS, SUBBANDS, FIRST_SUBBAND, SEQUENCE, PRECODED, ROUND, USERS,
 AHEAD_FRAMES, LAYERS, STRENGTHS) = range(1, 16)


class Endpoint:
    """A socket for udp://HOST:PORT?WORDS, which a `with` block closes."""

    def __init__(self, url: str) -> None:
        parts = urllib.parse.urlsplit(url)
        if parts.scheme != "udp" or not parts.hostname or parts.port is None:
            raise ValueError(f"{url!r} is not udp://HOST:PORT")
        family, *_, address = socket.getaddrinfo(
            "0.0.0.0" if parts.hostname == "*" else parts.hostname, parts.port,
            type=socket.SOCK_DGRAM)[0]
        self._address: Any = address
        self._words = parts.query.replace("&", ",").split(",")
        self._socket = socket.socket(family, socket.SOCK_DGRAM)

    def close(self) -> None:
        self._socket.close()

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Feeder(Endpoint):
    """Sends estimates to the ntcq-ue that has this URL as its --input.

    With ?seq in the URL, the UE notices lost datagrams, and a frame may have over 8,000 entries.
    """

    def __init__(self, url: str) -> None:
        super().__init__(url)
        self._sent_count = 0
        self._shape: tuple[int, ...] | None = None

    def send(self, frame: ArrayLike) -> None:
        """One frame of ([subcarrier, [rx,]] antenna), as the UE's options state it."""
        array = complex_array(frame, "the frame")
        if array.size == 0 or array.shape != (self._shape or array.shape):
            raise ValueError(f"the frame has the shape {array.shape}" +
                             (f", and those before it had {self._shape}" if self._shape else ""))
        if array.size > MOST_ENTRIES and "seq" not in self._words:
            raise ValueError(f"a frame of over {MOST_ENTRIES} entries needs ?seq in the URL, here "
                             "and in the UE's --input")
        self._shape = array.shape
        length = next(length for length in range(min(array.size, MOST_ENTRIES), 0, -1)
                      if array.size % length == 0)
        for piece in single(array[None]).reshape(-1, length):
            self._sent_count += 1
            number = self._sent_count.to_bytes(8, "little") if "seq" in self._words else b""
            self._socket.sendto(number + piece.tobytes(), self._address)

    def finish(self) -> None:
        """Ends the UE's input, so that it exits. Closing alone leaves it running."""
        self._socket.sendto(b"", self._address)


@dataclasses.dataclass(frozen=True, eq=False)
class Beam:
    """One user's weights, which were made from the frame of this number."""

    ue: int
    frame: int
    weights: Complex  # ([subband, [layer,]] antenna)
    strengths: NDArray[np.float32]  # each layer's share of the power
    norm: float  # of the estimate
    ahead_frames: float | None  # how much later it is meant for, if the UE predicts
    round: int | None  # with zf or rzf, the same for the weights that belong together
    sequence: int  # counts the sink's beams, so a gap is a miss


def beam_of(message: Message, weights: Complex) -> Beam:
    numbers, ahead = message.numbers, message.floats(AHEAD_FRAMES)
    shape = frame_axes(numbers[SUBBANDS], numbers.get(LAYERS, 1), numbers[ANTENNAS])
    strengths = message.floats(STRENGTHS) if LAYERS in numbers else np.ones(1, np.float32)
    return Beam(numbers[UE], numbers[FRAME], weights.reshape(shape), strengths,
                float(message.floats(NORM)[0]), float(ahead[0]) if len(ahead) else None,
                numbers.get(ROUND), numbers[SEQUENCE])


class BeamReceiver(Endpoint):
    """Iterates over the beams of the ntcq-bs that has this URL as an --output.

    It listens from the moment that it is made, and with port 0 on a free one; `url` says where. The
    iteration ends once no datagram has come for `timeout` seconds, or with None never.
    """

    def __init__(self, url: str, timeout: float | None = None) -> None:
        super().__init__(url)
        try:
            if "raw" in self._words:
                raise ValueError("raw weights do not state their shape; leave out ?raw")
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, QUEUE_BYTES)
            self._socket.settimeout(timeout)
            self._socket.bind(self._address)
        except Exception:
            self.close()
            raise
        host, port = self._socket.getsockname()[:2]
        self.url = f"udp://[{host}]:{port}" if ":" in host else f"udp://{host}:{port}"
        self._sequence, self._parts = -1, list[Complex]()

    def __iter__(self) -> BeamReceiver:
        return self

    def __next__(self) -> Beam:
        while True:
            try:
                datagram = self._socket.recv(65536)
            except (TimeoutError, BlockingIOError):
                raise StopIteration from None
            try:
                if beam := self._join(parse(datagram)):
                    return beam
            except (LookupError, ValueError) as fault:
                raise ValueError("a datagram is no beam of ntcq-bs; its --output must not have "
                                 "?raw") from fault

    def _join(self, message: Message) -> Beam | None:
        """A long beam comes in several datagrams, and is dropped if one is lost."""
        numbers = message.numbers
        width = numbers.get(LAYERS, 1) * numbers[ANTENNAS]
        start = numbers.get(FIRST_SUBBAND, 0) * width
        if start == 0:
            self._sequence, self._parts = numbers[SEQUENCE], []
        if (numbers[SEQUENCE], start) != (self._sequence, sum(map(len, self._parts))):
            return None
        pairs = np.stack([message.floats(RE), message.floats(IM)], -1)
        self._parts.append(pairs.view(np.complex64)[:, 0])
        if start + len(pairs) < numbers[SUBBANDS] * width:
            return None
        return beam_of(message, np.concatenate(self._parts))
