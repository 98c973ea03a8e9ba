"""`ntcq eval` on arrays."""
from __future__ import annotations

import ctypes
import dataclasses
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Complex, complex_array, long_axes, users_of
from ._doubts import check_axes
from ._evaluation import BASELINES
from ._native import library
from ._options import EvaluateOptions
from ._trial import Inputs, Outputs, Trial
from ._workers import Progress, run_jobs

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclasses.dataclass
class Result:
    """What one method achieves. A number that does not exist is NaN.

    The rates are in bit/s/Hz, and need `users` or `snr`. Without `users`, each is served alone.
    """

    power_share: float
    sgcs: float
    bits_per_report: float
    sum_rate: float
    fair_rate: float  # the count of users served at once, times their rates' geometric mean
    interval_95: dict[str, tuple[float, float]]  # over users, of power_share, sgcs and rate
    per_user: dict[str, NDArray[np.float64]] = dataclasses.field(repr=False)  # the same three
    per_slot: NDArray[np.float32] = dataclasses.field(repr=False)  # the share, by user and slot
    caveat: str | None = None  # how a baseline goes beyond its standard

    # Only in ntcq's own result.
    weights: Complex | None = dataclasses.field(default=None, repr=False)  # by user and slot
    baselines: dict[str, Result] = dataclasses.field(default_factory=dict, repr=False)
    baselines_left_out: dict[str, str] = dataclasses.field(default_factory=dict, repr=False)


def result_of(outputs: Outputs, method: int, group_size: int) -> Result:
    names = "power_share", "sgcs", "rate"
    sums, summary = outputs.sums[method], (ctypes.c_double * 4)()
    library.native_summarize(sums.ctypes.data, len(sums), summary)
    with np.errstate(invalid="ignore"):
        per_user = (sums[..., 0] / sums[..., 1]).T
        means = np.nansum(per_user, 1) / np.isfinite(per_user).sum(1)
        share, sgcs, _ = np.divide(*sums.sum(0).T)
        bits = np.divide(*outputs.bits[method].sum(0))
    return Result(float(share), float(sgcs), float(bits), group_size * float(means[2]),
                  group_size * summary[3],
                  {name: (float(mean - margin), float(mean + margin))
                   for name, mean, margin in zip(names, means, summary)},
                  dict(zip(names, per_user)), outputs.shares[method])


def baselines_of(compare: bool | str | Iterable[str]) -> tuple[str, ...]:
    if isinstance(compare, bool):
        return BASELINES if compare else ()
    names = tuple(compare.split(",") if isinstance(compare, str) else compare)
    for name in set(names) - set(BASELINES):
        raise ValueError(f"there is no baseline {name!r}; ntcq.BASELINES has their names")
    return names


def check_shapes(inputs: Inputs, trial: Trial) -> None:
    """It also gives the beams all their axes."""
    users, frames, *rest = inputs.channel.shape
    wanted = users, frames * trial.slots, *rest
    if inputs.truth is None and trial.slots > 1:
        raise ValueError("slots needs truth, which is the array that has them")
    if inputs.truth is not None and inputs.truth.shape != wanted:
        raise ValueError(f"as (user, frame, subcarrier, rx, antenna), the truth is "
                         f"{inputs.truth.shape}, and with slots={trial.slots} it must be {wanted}")
    if inputs.beams is not None:
        wanted = users, frames, *trial.end.beam_shape
        if long_axes(inputs.beams.shape) != long_axes(wanted):
            raise ValueError(f"the beams have the shape {inputs.beams.shape}, and this channel "
                             f"needs {wanted[users == 1:]}")
        inputs.beams = inputs.beams.reshape(wanted)


def evaluate(channel: ArrayLike, truth: ArrayLike | None = None, *, axes: str | None = None,
             compare: bool | str | Iterable[str] = False, beams: ArrayLike | None = None,
             weights: bool = False, **options: Unpack[EvaluateOptions]) -> Result:
    """Runs ntcq's feedback on the estimates, and scores the beam in force in every slot.

    The channel and the truth are (frame, [subcarrier, [rx,]] antenna), or have five axes with the
    users first, or have the `axes` that you name, such as "user,frame,antenna". Each user has its
    own state. `compare` adds all of BASELINES, or those that it names. `beams` are another codec's,
    as ([user,] frame, [subband, [layer,]] antenna), and become the baseline "own". With `weights`,
    the result has those in force.

    With `delay` or `loss`, reports arrive late or not at all. Unlike `ntcq eval`, this leaves out
    the link's own recovery: a lost report costs its own beam, and never a later one.
    """
    inputs = Inputs(users_of(channel, axes, "the channel"),
                    None if truth is None else users_of(truth, axes, "the truth"),
                    None if beams is None else complex_array(beams, "the beams"),
                    baselines_of(compare), options)
    users, frames = inputs.channel.shape[:2]
    if users * frames == 0:
        raise ValueError("the channel has no frames")
    first = Trial(inputs)
    check_shapes(inputs, first)
    if compare is not True:
        for name, reason in first.left_out.items():
            raise ValueError(f"{name} cannot be used: {reason}")
    if axes is None:
        check_axes(inputs.channel[0])

    count, groups, slots = len(first.methods), users // first.size, frames * first.slots
    outputs = Outputs(np.zeros((count, groups, 2)), np.zeros((count, users, 3, 2)),
                      np.zeros((count, users, slots), np.float32),
                      np.zeros((users, slots, *first.end.beam_shape), np.complex64)
                      if weights else None)
    power, progress = first.mean_power() if first.has_rates else 0, Progress(users * frames)
    run_jobs(groups, first, lambda: Trial(inputs),
             lambda trial, group: trial.play(group, power, outputs, progress.add), progress)
    first.end.tell_doubts(is_last=True)
    if not outputs.bits[0, :, 1].any():
        raise ValueError("every frame to report is all zero, or holds NaN or Inf")

    results = {name: dataclasses.replace(result_of(outputs, index, first.size),
                                         caveat=first.caveats.get(name))
               for index, name in enumerate(first.methods)}
    return dataclasses.replace(results.pop("ntcq"), weights=outputs.weights, baselines=results,
                               baselines_left_out=first.left_out)
