"""The codec in NumPy, written from docs/codec.md alone. A report is a string of 0s and 1s."""
import dataclasses
import itertools
import math

import numpy as np

A, D = 19601, 13860
POINTS = {
    1: [(1, 1), (1, -1), (-1, 1), (-1, -1)],
    2: [(A, 0), (D, D), (0, A), (-D, D), (-A, 0), (-D, -D), (0, -A), (D, -D)],
    3: [(-3, -3), (-3, -1), (-1, -1), (-1, -3), (-3, 1), (-3, 3), (-1, 3), (-1, 1),
        (1, 1), (1, 3), (3, 3), (3, 1), (1, -3), (1, -1), (3, -1), (3, -3)],
}
BINARY_LABELS = "03 30 12 21 30 03 21 12".split()
UNGERBOECK_LABELS = "0426 1537 4062 5173 2604 3715 6240 7351".split()
R = math.sqrt(0.5)
TURNS = [(1, 0), (R, R), (0, 1), (-R, R), (-1, 0), (-R, -R), (0, -1), (R, -R)]


def branch(bits, state, symbol):
    """The point that a symbol gives in a state, and the next state."""
    inputs, labels = (2, BINARY_LABELS) if bits == 1 else (4, UNGERBOECK_LABELS)
    p, u = divmod(symbol, inputs)
    return POINTS[bits][8 * p + int(labels[state][u])], (inputs * state + u) % 8


def normalize(parts):
    """The unit-norm complex64 vector for rows of whole (re, im)."""
    parts = np.int64(parts)
    g = np.float32(1 / math.sqrt(int(np.sum(parts ** 2))))
    return (g * np.float32(parts)).view(np.complex64).ravel()


def fingerprint(beam):
    k = h = 0x9e3779b97f4a7c15
    for w in beam.astype("<c8").view("<u8").tolist():
        h = (h ^ w) * k % 2 ** 64
        h ^= h >> 32
    return h % 2 ** 32


def pack(report):
    return np.packbits([int(bit) for bit in report]).tobytes()


def unpack(data):
    return "".join(f"{byte:08b}" for byte in data)


def take(stream, count):
    """The next field from an iterator over bits."""
    return int("".join(next(stream) for _ in range(count)), 2)


@dataclasses.dataclass(frozen=True)
class Codec:
    antennas: int = 32
    bits: int = 2
    mode: str = "differential"
    start: str = "free"
    eta: float = 0.9881

    def decode(self, report, previous=None):
        """The beam of a report. An iterator over bits is left at the report's end."""
        stream = iter(report)
        if self.mode == "differential" and take(stream, 1):
            weight, turn = take(stream, 1), take(stream, 3)
            return self._correct(previous, weight, turn, self._codeword(stream))
        return self._codeword(stream)

    def standalone(self, estimate):
        return ("0" if self.mode == "differential" else "") + self._search(estimate)

    def correction(self, estimate, previous):
        """Quantizes what the previous beam misses, and tries every weight and turn."""
        path = self._search(estimate - previous * np.vdot(previous, estimate))
        c = self._codeword(iter(path))
        weight, turn = max(
            itertools.product(range(2), range(8)),
            key=lambda choice: abs(np.vdot(estimate, self._correct(previous, *choice, c))))
        return f"1{weight}{turn:03b}{path}"

    def _codeword(self, stream):
        state = take(stream, 3) if self.start == "free" else 0
        points = []
        for _ in range(self.antennas):
            point, state = branch(self.bits, state, take(stream, self.bits))
            points.append(point)
        return normalize(points)

    def _correct(self, f, weight, turn, c):
        low, high = 1 - self.eta, (1 + self.eta) / 3
        level = low + (high - low) * (0.25 + 0.5 * weight)
        x, y = (np.float32(level * part) for part in TURNS[turn])
        e = np.float32(self.eta)
        re = e * f.real + x * c.real - y * c.imag
        im = e * f.imag + x * c.imag + y * c.real
        return normalize(np.trunc(np.stack([re, im], axis=1) * np.float32(2 ** 22)))

    def _search(self, target):
        """The start and the symbols of the nearest codeword, from one Viterbi pass."""
        power = np.mean(np.sum(np.square(POINTS[self.bits]), axis=1))
        samples = target * math.sqrt(power * self.antennas) / np.linalg.norm(target)
        paths = {0: (0, "")}
        if self.start == "free":
            paths = {state: (0, f"{state:03b}") for state in range(8)}
        for sample in samples.tolist():
            paths = self._extend(paths, sample)
        return min(paths.values())[1]

    def _extend(self, paths, sample):
        """The best (distance, bits) into each state, one antenna further on."""
        best = {}
        for state, (distance, path) in paths.items():
            for symbol in range(2 ** self.bits):
                point, after = branch(self.bits, state, symbol)
                total = distance + abs(sample - complex(*point)) ** 2
                if after not in best or total < best[after][0]:
                    best[after] = total, f"{path}{symbol:0{self.bits}b}"
        return best
