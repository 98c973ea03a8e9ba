"""Feeds a running ntcq-ue, and takes the beams of a running ntcq-bs, over UDP."""
from __future__ import annotations

import dataclasses
import re
import socket
import urllib.parse
import warnings
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Complex, complex_array, frame_axes, long_axes, single
from ._beam_message import Message, parse

Self = TypeVar("Self", bound="Endpoint")
MOST_ENTRIES = 8000  # in a datagram
QUEUE_BYTES = 4 << 20

# The fields of proto/beam.proto.
(UE, FRAME, NORM, RE, IM, ANTENNAS, SUBBANDS, FIRST_SUBBAND, SEQUENCE, PRECODED, ROUND, USERS,
 AHEAD_FRAMES, LAYERS, STRENGTHS) = range(1, 16)


class Endpoint:
    """A socket for udp://HOST:PORT?WORD, which a `with` block closes."""

    def __init__(self, url: str, word: str) -> None:
        """`word` is a pattern for the one word that may be there."""
        parts = urllib.parse.urlsplit(url)
        if parts.scheme != "udp" or not parts.hostname or parts.port is None:
            raise ValueError(f"{url!r} is not udp://HOST:PORT")
        if not re.fullmatch(f"({word})?", parts.query):
            raise ValueError(f"{url!r}: a {type(self).__name__} cannot take ?{parts.query}")
        family, *_, address = socket.getaddrinfo(
            "0.0.0.0" if parts.hostname == "*" else parts.hostname, parts.port,
            type=socket.SOCK_DGRAM)[0]
        self._address: Any = address
        self._word = parts.query
        self._socket = socket.socket(family, socket.SOCK_DGRAM)

    def close(self) -> None:
        self._socket.close()

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Feeder(Endpoint):
    """Sends estimates to the ntcq-ue that has this URL as its --input, and these lengths.

    With ?seq in the URL, the UE notices lost datagrams, and a frame may have over 8,000 entries.
    """

    def __init__(self, url: str, antennas: int, subbands: int = 1, rx: int = 1) -> None:
        if antennas * subbands * rx > MOST_ENTRIES and not url.endswith("?seq"):
            raise ValueError(f"a frame of over {MOST_ENTRIES} entries needs ?seq in the URL, here "
                             "and in the UE's --input")
        super().__init__(url, "seq")
        self._sent_count = 0
        self._shape = frame_axes(subbands, rx, antennas)

    def send(self, frame: ArrayLike) -> None:
        """One frame of ([subcarrier, [rx,]] antenna)."""
        array = complex_array(frame, "the frame")
        if array.size == 0 or long_axes(array.shape) != long_axes(self._shape):
            raise ValueError(f"the frame has the shape {array.shape}, and it must be {self._shape}")
        length = next(length for length in range(min(array.size, MOST_ENTRIES), 0, -1)
                      if array.size % length == 0)
        for piece in single(array[None]).reshape(-1, length):
            self._sent_count += 1
            number = self._sent_count.to_bytes(8, "little") if self._word else b""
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
        super().__init__(url, r"ue=\d+")
        try:
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, QUEUE_BYTES)
            self._socket.settimeout(timeout)
            self._socket.bind(self._address)
        except Exception:
            self.close()
            raise
        host, port = self._socket.getsockname()[:2]
        self.url = f"udp://[{host}]:{port}" if ":" in host else f"udp://{host}:{port}"
        self.url += f"?{self._word}" if self._word else ""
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
            except (LookupError, ValueError):
                warnings.warn("skipped a datagram that is no beam; if it is from ntcq-bs, take "
                              "?raw out of its --output", stacklevel=2)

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
