"""Feeds a running ntcq-ue, and sends ticks to a running ntcq-bs and takes its beams, over UDP."""
from __future__ import annotations

import dataclasses
import operator
import re
import socket
import urllib.parse
import warnings
from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Complex, complex_array, frame_axes, long_axes, single
from ._beam_message import Message, parse

Self = TypeVar("Self", bound="Endpoint")
MOST_BYTES = 64008  # in a datagram, beside its sequence number
LEAST_PIECE = 500  # bytes, of a frame that is split
QUEUE_BYTES = 4 << 20

# The fields of proto/beam.proto.
(UE, FRAME, NORM, RE, IM, ANTENNAS, SUBBANDS, FIRST_SUBBAND, SEQUENCE, PRECODED, ROUND, USERS,
 AHEAD_FRAMES, LAYERS, STRENGTHS, TIME_NS, SLOT_NS, RANK, SINR_DB) = range(1, 20)


class Endpoint:
    """A socket for udp://HOST:PORT?WORDS, which a `with` block closes."""

    def __init__(self, url: str, words: str) -> None:
        """`words` is a pattern for what may follow the question mark."""
        parts = urllib.parse.urlsplit(url)
        if parts.scheme != "udp" or not parts.hostname or parts.port is None:
            raise ValueError(f"{url!r} is not udp://HOST:PORT")
        if not re.fullmatch(f"({words})?", parts.query):
            raise ValueError(f"{url!r}: a {type(self).__name__} cannot take ?{parts.query}")
        family, *_, address = socket.getaddrinfo(
            "0.0.0.0" if parts.hostname == "*" else parts.hostname, parts.port,
            type=socket.SOCK_DGRAM)[0]
        self._address: Any = address
        self._words = parts.query
        self._socket = socket.socket(family, socket.SOCK_DGRAM)

    def close(self) -> None:
        self._socket.close()

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def time_bytes(name: str, time: int) -> bytes:
    if not -2 ** 63 <= operator.index(time) < 2 ** 63:
        raise ValueError(f"{name} must fit in a signed 64-bit integer")
    return int(time).to_bytes(8, "little", signed=True)


class Feeder(Endpoint):
    """Sends estimates to the ntcq-ue that has this URL as its --input, and these lengths.

    With ?time in the URL, each has its time on the radio's clock. With ?seq, the UE notices lost
    datagrams, and a frame may have over 8,000 entries. For both, write ?seq,time.
    """

    def __init__(self, url: str, antennas: int, subbands: int = 1, rx: int = 1) -> None:
        super().__init__(url, "seq([,&]time)?|time([,&]seq)?")
        self._sent_count = 0
        self._shape = frame_axes(subbands, rx, antennas)
        self._is_timed, self._is_numbered = "time" in self._words, "seq" in self._words

        # The UE can find the next frame after a loss only if the datagrams have one size.
        size = 8 * (antennas * subbands * rx + self._is_timed)
        self._piece = next((length for length in range(min(size, MOST_BYTES), 0, -1)
                            if size % length == 0), 1)
        if self._piece < size and (not self._is_numbered or self._piece < LEAST_PIECE):
            self.close()
            raise ValueError(
                f"a frame of {size} bytes cannot be cut into equal datagrams; send it by ZeroMQ"
                if self._is_numbered else
                "a frame of over 8000 entries needs ?seq in the URL, here and in the UE's --input")

    def send(self, frame: ArrayLike, time_ns: int | None = None) -> None:
        """One frame of ([subcarrier, [rx,]] antenna), and with ?time its time in nanoseconds."""
        array = complex_array(frame, "the frame")
        if array.size == 0 or long_axes(array.shape) != long_axes(self._shape):
            raise ValueError(f"the frame has the shape {array.shape}, and it must be {self._shape}")
        if (time_ns is not None) != self._is_timed:
            raise ValueError("time_ns goes with ?time in the URL, here and in the UE's --input")
        data = b"" if time_ns is None else time_bytes("time_ns", time_ns)
        data += single(array[None]).tobytes()
        for start in range(0, len(data), self._piece):
            self._sent_count += 1
            number = self._sent_count.to_bytes(8, "little") if self._is_numbered else b""
            self._socket.sendto(number + data[start:start + self._piece], self._address)

    def finish(self) -> None:
        """Ends the UE's input, so that it exits. Closing alone leaves it running."""
        self._socket.sendto(b"", self._address)


class Ticker(Endpoint):
    """Asks the ntcq-bs that has this URL as its --tick for the weights of each slot."""

    def __init__(self, url: str) -> None:
        super().__init__(url, "")

    def send(self, slot_ns: int) -> None:
        """The slot's time, on the clock of the estimates' times."""
        self._socket.sendto(time_bytes("slot_ns", slot_ns), self._address)


@dataclasses.dataclass(frozen=True, eq=False)
class Beam:
    """One user's weights, which were made from the frame of this number."""

    ue: int
    frame: int
    weights: Complex  # ([subband, [layer,]] antenna)
    strengths: NDArray[np.float32]  # each layer's share of the power
    norm: float  # of the estimate
    ahead_frames: float | None  # how much later it is meant for, if the UE predicts
    round: int | None  # if precoded, the same for the weights that belong together
    sequence: int  # counts the sink's beams, so a gap is a miss
    time_ns: int | None = None  # of the estimate; an older base station does not say
    slot_ns: int | None = None  # with ticks, the time that the weights are for
    users: int | None = None  # that have weights in this slot or round
    rank: int | None = None  # the layers that are sent; 0 if the schedule leaves the user out
    sinr_db: tuple[float, ...] = ()  # to expect on each of those


@dataclasses.dataclass(frozen=True, eq=False)
class Slot:
    """The answer to one tick. It has no beams if no user has a fresh report."""

    slot_ns: int
    beams: dict[int, Beam]  # by user
    is_complete: bool  # false if a datagram was lost


def beam_of(message: Message, weights: Complex) -> Beam:
    numbers, ahead = message.numbers, message.floats(AHEAD_FRAMES)
    shape = frame_axes(numbers[SUBBANDS], numbers.get(LAYERS, 1), numbers[ANTENNAS])
    strengths = message.floats(STRENGTHS) if LAYERS in numbers else np.ones(1, np.float32)
    return Beam(numbers[UE], numbers[FRAME], weights.reshape(shape), strengths,
                float(message.floats(NORM)[0]), float(ahead[0]) if len(ahead) else None,
                numbers.get(ROUND), numbers[SEQUENCE], numbers.get(TIME_NS), numbers.get(SLOT_NS),
                numbers.get(USERS), numbers.get(RANK),
                tuple(message.floats(SINR_DB).tolist()))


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
        self.url += f"?{self._words}" if self._words else ""
        self._sequence, self._parts = -1, list[Complex]()
        self._slot_ns, self._beams = 0, dict[int, Beam]()
        self._held: Beam | Slot | None = None  # that ended a slot which is not complete

    def __iter__(self) -> BeamReceiver:
        return self

    def __next__(self) -> Beam:
        while not isinstance(beam := self._receive(), Beam):
            if beam is None:
                raise StopIteration
        return beam

    def slots(self) -> Iterator[Slot]:
        """For a base station with --tick: each slot, as soon as its last beam is there."""
        while item := self._receive():
            if isinstance(item, Beam) and item.slot_ns is None:
                raise ValueError("the beams are for no slot; start ntcq-bs with --tick")
            if self._beams and (isinstance(item, Slot) or item.slot_ns != self._slot_ns
                                or item.ue in self._beams):
                self._held = item
                yield self._take_slot(is_complete=False)
            elif isinstance(item, Slot):
                yield item
            else:
                self._slot_ns, self._beams[item.ue] = item.slot_ns or 0, item
                if self._words or len(self._beams) == item.users:
                    yield self._take_slot(is_complete=True)
        if self._beams:
            yield self._take_slot(is_complete=False)

    def _take_slot(self, is_complete: bool) -> Slot:
        beams, self._beams = self._beams, {}
        return Slot(self._slot_ns, beams, is_complete)

    def _receive(self) -> Beam | Slot | None:
        """A slot comes by itself only if it is empty. None stands for the timeout."""
        item, self._held = self._held, None
        while not item:
            try:
                message = parse(self._socket.recv(65536))
                item = (self._join(message) if message.numbers[ANTENNAS] else
                        Slot(message.numbers[SLOT_NS], {}, is_complete=True))
            except (TimeoutError, BlockingIOError):
                break
            except (LookupError, ValueError):
                warnings.warn("skipped a datagram that is no beam; if it is from ntcq-bs, take "
                              "?raw out of its --output", stacklevel=3)
        return item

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
