"""Loads the C library, and declares what native/native.h does. ctypes releases the GIL."""
from __future__ import annotations

import ctypes
import enum
import pathlib
import re
import time
from collections.abc import Iterator
from ctypes import (
    POINTER, c_bool, c_char_p, c_double, c_int, c_size_t, c_uint32, c_uint64, c_void_p)
from typing import Any

from numpy.typing import NDArray

BAD_INPUT = 2
CHUNK_SECONDS = 0.02


class Role(enum.IntEnum):
    ENCODER, DECODER, BASELINE, SCORER = range(4)


def worded(message: bytes) -> str:
    """With options named as Python's keywords."""
    text = re.sub(r"pass --subcarriers (\S+)", r'pass subcarriers="\1"',
                  message.decode(errors="replace"))
    return re.sub(r"--([a-z-]+)", lambda flag: flag[1].replace("-", "_"), text)


class Error(ctypes.Structure):
    _fields_ = [("status", c_int), ("text", ctypes.c_char * 1024)]

    def as_exception(self, prefix: str = "") -> Exception:
        return (ValueError if self.status == BAD_INPUT else MemoryError)(prefix + worded(self.text))


class Config(ctypes.Structure):
    _fields_ = [("options", POINTER(c_char_p)), ("covariance", c_void_p),
                ("component_count", c_size_t), ("side", c_size_t), ("is_trial", c_bool)]


class Shape(ctypes.Structure):
    _fields_ = [(name, c_size_t)
                for name in ("subcarriers", "rx", "antennas", "subbands", "layers", "report_size")]


class Batch(ctypes.Structure):
    _fields_ = [("frame_count", c_size_t), ("estimates", c_void_p), ("reports", c_void_p),
                ("bit_counts", c_void_p), ("fingerprints", c_void_p), ("beams", c_void_p),
                ("strengths", c_void_p)]


class Policy(ctypes.Structure):
    _fields_ = [("weighting", c_int), ("schedule", c_int), ("snr_db", c_double)]


class Plan(ctypes.Structure):
    _fields_ = [("compares", POINTER(c_bool)), ("user_count", c_size_t), ("has_truth", c_bool),
                ("has_rank_rates", c_bool)]


class Rows(ctypes.Structure):
    _fields_ = [("frame_count", c_size_t), ("estimates", c_void_p), ("truth", c_void_p),
                ("own_beams", c_void_p), ("shares", c_void_p), ("weights", c_void_p)]


class Array(ctypes.Structure):
    _fields_ = [("bytes", c_void_p), ("shape", c_size_t * 3), ("strides", ctypes.c_ssize_t * 3),
                ("is_double", c_bool), ("is_big_endian", c_bool)]


class Cdl(ctypes.Structure):
    _fields_ = [("profile", c_size_t), ("rx", c_size_t), ("subbands", c_size_t),
                ("array", c_char_p), ("spacing", c_double), ("delay_spread", c_double),
                ("speed", c_double), ("carrier", c_double), ("turn", c_double),
                ("interval", c_double), ("isotropic", c_bool), ("new_users", c_bool),
                ("seed", c_uint64)]


def load() -> ctypes.CDLL:
    import ntcq  # an editable install keeps the library in another of its folders

    paths = [pathlib.Path(folder, "libntcq_native.so") for folder in ntcq.__path__]
    found = next(filter(pathlib.Path.exists, paths), None)
    if not found:
        raise ImportError(f"{paths[0]} is not built; install the package with 'pip install .'")
    loaded = ctypes.CDLL(str(found))
    signatures: dict[str, list[Any]] = {
        "version": [c_char_p],
        "open": [c_void_p, POINTER(Config), c_int, c_char_p, POINTER(Shape), POINTER(Error)],
        "close": [None, c_void_p],
        "reset": [None, c_void_p],
        "copy": [None, c_void_p, c_void_p],
        "fingerprint": [c_uint32, c_void_p],
        "read_state": [None, c_void_p, POINTER(Batch)],
        "blend": [None, c_void_p, c_double, c_void_p],
        "read_forecasts": [c_int, c_void_p, c_void_p],
        "budget": [c_size_t, c_void_p],
        "set_budget": [c_bool, c_void_p, c_size_t, POINTER(Shape), POINTER(Error)],
        "encode": [None, c_void_p, POINTER(Batch)],
        "decode": [c_size_t, c_void_p, POINTER(Batch), POINTER(Error)],
        "run_baseline": [None, c_void_p, POINTER(Batch), c_void_p],
        "baseline_name": [c_char_p, c_size_t],
        "score": [c_bool, c_void_p, POINTER(Batch), c_size_t, POINTER(c_double)],
        "measure": [c_bool, c_void_p, POINTER(Batch), c_void_p],
        "precode": [c_bool, POINTER(Policy), POINTER(c_size_t), c_void_p, c_void_p, c_void_p,
                    POINTER(Error)],
        "add_power": [None, c_void_p, POINTER(Batch), POINTER(c_double)],
        "trial_open": [c_void_p, c_void_p, POINTER(Plan), POINTER(Error)],
        "trial_close": [None, c_void_p],
        "trial_refusal": [c_char_p, c_void_p, c_size_t],
        "trial_caveat": [c_char_p, c_void_p, c_size_t],
        "trial_begin": [c_bool, c_void_p, c_uint64, c_double, POINTER(Error)],
        "trial_run": [c_bool, c_void_p, POINTER(Rows), POINTER(Error)],
        "trial_end": [None, c_void_p, c_void_p, c_void_p],
        "summarize": [None, c_void_p, c_size_t, POINTER(c_double)],
        "take_doubt": [c_char_p, c_void_p, c_bool],
        "find_antennas": [c_size_t, POINTER(Array), POINTER(c_double)],
        "cdl_open": [c_void_p, POINTER(Cdl), POINTER(c_size_t), POINTER(Error)],
        "cdl_close": [None, c_void_p],
        "cdl_run": [None, c_void_p, c_void_p, c_size_t, c_size_t],
        "spoil": [None, c_void_p, POINTER(c_size_t), c_double, c_double, c_double, c_uint64],
    }
    for name, (result, *arguments) in signatures.items():
        function = getattr(loaded, f"native_{name}")
        function.restype, function.argtypes = result, arguments
    return loaded


library = load()


def batch_of(**arrays: NDArray[Any]) -> Batch:
    """The caller keeps the arrays alive. Each is contiguous, and has a row for each frame."""
    count, = {len(array) for array in arrays.values()}
    return Batch(count, **{name: array.ctypes.data for name, array in arrays.items()})


def chunks(count: int) -> Iterator[slice]:
    """Cuts a batch into calls that are short enough for Ctrl-C to get through."""
    start, length = 0, 1
    while start < count:
        began = time.monotonic()
        yield slice(start, min(start + length, count))
        start += length
        if time.monotonic() - began < CHUNK_SECONDS / 2:
            length = min(2 * length, 1 << 14)
