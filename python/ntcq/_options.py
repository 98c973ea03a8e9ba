"""The keywords, which the C library reads as it reads the command's options."""
from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike


class Options(TypedDict, total=False):
    """The options of `ntcq encode`, with the same defaults. `ntcq encode --help` has the ranges."""

    # The frame.
    group: int  # subcarriers to a subband
    layers: int
    subcarriers: str  # the bins in use, as in "4-31,33-60"
    fft_order: bool  # the bins begin at DC
    conjugate: bool  # the estimates are for y = h^T f

    # In every mode.
    mode: Literal["adaptive", "differential", "memoryless"]
    bits: float  # for each antenna, subband and layer
    every: int
    ahead: float | str  # frames, or a time such as "10ms"
    interval: str  # between frames, for such a time
    covariance: ArrayLike  # a matrix, or a mixture for the adaptive mode
    phases: int
    kernel: Literal["auto", "scalar", "avx2", "avx512", "neon"]

    # In the adaptive mode.
    budget: int  # the bits of a whole report
    forecasts: int | Literal["auto"]  # in a report; they need `ahead`
    array: str | tuple[int, ...]  # as in "2x8x2"
    prior: Literal["standard", "none"]
    effort: Literal["fast", "normal", "best"]

    # In the other two.
    codebook: Literal["paper", "trained"]
    states: int
    start: Literal["free", "zero", "pinned", "tailbiting"]
    eta: float
    refresh_bits: int
    weight_bits: int
    phase_bits: int
    scales: int


class EvaluateOptions(Options, total=False):
    """The further options of `ntcq eval`. With these, `ahead` may also be "auto"."""

    slots: int  # rows of the truth for each estimate
    delay_frames: float
    beam_bits: float  # of each report of `beams`

    # Rates.
    users: int  # served at once
    precoder: Literal["matched", "zf", "rzf", "mmse"]
    schedule: Literal["all", "fair", "most"]
    snr: float  # in dB

    # A link, in place of delay_frames.
    delay: str  # a time such as "10ms"
    jitter: str
    loss: float  # from 0 to 1
    burst_loss: float
    burst_length: float
    outage: str  # such as "1s+200ms"
    max_age: str
    seed: int


def text_of(name: str, value: object) -> bytes:
    if isinstance(value, (tuple, list)) and name == "array":
        value = "x".join(map(str, value))
    elif isinstance(value, (float, np.floating)):
        value = int(value) if float(value).is_integer() else float(value)
    elif not isinstance(value, (str, int, np.integer, np.bool_)):
        raise TypeError(f"{name} must be a number or a string, and not {type(value).__name__}")
    if "\0" in str(value):
        raise ValueError(f"{name} holds a null character")
    return str(value).encode()


def words_of(shape: Mapping[str, object], options: Mapping[str, object],
             known: type) -> list[bytes]:
    """Names and values in turn. A value of None stands for the default."""
    for name in options:
        if name not in known.__annotations__:
            raise TypeError(f"there is no option {name!r}; ntcq.{known.__name__} has them all")
    return [word for name, value in {**shape, **options}.items()
            if value is not None and name != "covariance"
            for word in (name.replace("_", "-").encode(), text_of(name, value))]
