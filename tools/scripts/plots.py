"""Draws the plots of the paper's section V, and the results page's others, from `ntcq eval`.

Usage: plots.py NTCQ FOLDER. It prints each curve's values as it goes.
"""
import json
import math
import pathlib
import shutil
import subprocess
import sys
import tempfile
from typing import Any, Callable, Sequence

import matplotlib.figure

Axes = Any
Result = dict[str, Any]

RATES = (1, 2, 3)
COLOURS = {1: "#0072b2", 2: "#d55e00", 3: "#009e73"}
FRAMES = 20000
RUN_LENGTH = 30
DIRECTIONS = 20
DATA = pathlib.Path(__file__).resolve().parents[2] / "shared" / "data" / "channels"
TRACES = {"techtile_42.npy": "Techtile, 42 antennas", "lensfd_80.npy": "LensFD, 80 antennas",
          "berlin_los_32.npy": "Berlin, 32 antennas"}
MEMORYLESS = ("--mode", "memoryless")
DIFFERENTIAL = ("--mode", "differential")


class Ntcq:
    """The product, with one trace at a time in a scratch folder."""

    def __init__(self, program: str, folder: str) -> None:
        self.program = program
        self.trace = f"{folder}/trace.npy"
        self.covariance = f"{folder}/R.npy"

    def run(self, *words: object) -> bytes:
        result = subprocess.run([self.program, *map(str, words)], capture_output=True)
        if result.returncode != 0:
            sys.exit(result.stderr.decode())
        return result.stdout

    def generate(self, model: str, antennas: int, *options: object, frames: int = FRAMES) -> None:
        self.run("gen", "--model", model, "--antennas", antennas, "--frames", frames,
                 "-o", self.trace, *options)

    def evaluate(self, bits: float, *options: object) -> Result:
        result: Result = json.loads(
            self.run("eval", "-i", self.trace, "--json", "--bits", bits, *options))
        return result

    def gain(self, bits: int, *options: object) -> float:
        return float(self.evaluate(bits, *options)["gain_db"])

    def gain_by_frame(self, bits: int, *options: object) -> list[float]:
        rows = self.evaluate(bits, *DIFFERENTIAL, "--by-frame", RUN_LENGTH, *options)["by_frame"]
        return [math.nan if row["gain_db"] is None else row["gain_db"] for row in rows]


def panels(figure: Any, titles: Sequence[str], x_label: str) -> list[Axes]:
    row = list(figure.subplots(1, len(titles), squeeze=False)[0])
    for axes, title in zip(row, titles):
        axes.set(title=title, xlabel=x_label)
        axes.grid(alpha=0.3)
    row[0].set_ylabel("beamforming gain (dB)")
    return row


def curve(axes: Axes, x: Sequence[float], y: Sequence[float], style: str, label: str,
          colour: str) -> None:
    axes.plot(x, y, style, label=label, color=colour, markersize=4, linewidth=1.3)
    print(f"  {axes.get_title()}, {label}:", *(f"{value:.3f}" for value in y))


def unquantized(axes: Axes, antennas: int) -> None:
    axes.axhline(10 * math.log10(antennas), color="black", linewidth=1, label="unquantized")


def rate_name(bits: int) -> str:
    return "1 bit" if bits == 1 else f"{bits} bits"


def search_size(ntcq: Ntcq, figure: Any) -> None:
    by_phases, by_scales = panels(figure, ["20 antennas, 1 scale", "20 antennas, 16 phases"], "")
    phases, scales = [1, 2, 4, 8, 16, 32], [1, 2, 4, 8, 16]
    ntcq.generate("iid", 20)
    for start, style in ("free", "-o"), ("zero", "--s"):
        options = (*MEMORYLESS, "--start", start)
        for bits in RATES:
            curve(by_phases, phases, [ntcq.gain(bits, *options, "--phases", k) for k in phases],
                  style, f"{rate_name(bits)}, start {start}", COLOURS[bits])
        curve(by_scales, scales, [ntcq.gain(3, *options, "--scales", k) for k in scales],
              style, f"3 bits, start {start}", COLOURS[3])
    for axes, label, ticks in (by_phases, "phases", phases), (by_scales, "scales", scales):
        axes.set_xscale("log", base=2)
        axes.set(xlabel=f"{label} searched", xticks=ticks, xticklabels=ticks)
    by_scales.set_ylim(12.3, 12.5)


def bits_per_antenna(ntcq: Ntcq, figure: Any) -> None:
    baselines = [("rvq", "RVQ", "--^", "#009e73"), ("theorem_1", "Theorem 1", ":", "black"),
                 ("psk_svq", "PSK-SVQ", "--s", "#d55e00"),
                 ("scalar_phase", "scalar phase", "--v", "#cc79a7"),
                 ("dft_beams", "DFT beams (NR Type II style)", "--d", "#888888")]
    row = panels(figure, ["20 antennas", "100 antennas"], "bits per antenna")
    for axes, antennas in zip(row, (20, 100)):
        ntcq.generate("iid", antennas)
        results = [ntcq.evaluate(bits, *MEMORYLESS, "--start", "zero", "--compare")
                   for bits in RATES]
        unquantized(axes, antennas)
        curve(axes, RATES, [result["gain_db"] for result in results], "-o", "NTCQ, start zero",
              "#0072b2")
        for key, label, style, colour in baselines:
            curve(axes, RATES, [result["baselines"][key]["gain_db"] for result in results], style,
                  label, colour)
        axes.set_xticks(RATES)


def frame_index(ntcq: Ntcq, figure: Any) -> None:
    row = panels(figure, ["20 antennas, 3 km/h", "100 antennas, 3 km/h"], "frame index")
    for axes, antennas in zip(row, (20, 100)):
        ntcq.generate("gauss-markov", antennas, frames=2000 * RUN_LENGTH)
        unquantized(axes, antennas)
        for bits in RATES:
            curve(axes, range(RUN_LENGTH), ntcq.gain_by_frame(bits), "-o", rate_name(bits),
                  COLOURS[bits])
        curve(axes, range(RUN_LENGTH), ntcq.gain_by_frame(1, "--refresh-bits", 3), "--",
              "1 bit, refreshed at 3", COLOURS[1])


def delay(ntcq: Ntcq, figure: Any) -> None:
    row = panels(figure, [f"100 antennas, {rate_name(bits)}" for bits in RATES], "frame index")
    ntcq.generate("gauss-markov", 100, frames=2000 * RUN_LENGTH)
    for axes, bits in zip(row, RATES):
        unquantized(axes, 100)
        for frames, colour in enumerate(["#0072b2", "#009e73", "#e69f00", "#d55e00"]):
            curve(axes, range(RUN_LENGTH), ntcq.gain_by_frame(bits, "--delay-frames", frames), "-",
                  f"delay {frames}", colour)
        axes.set_ylim(18.5, 20.1)


def dominant_eigenvalue(ntcq: Ntcq, figure: Any) -> None:
    row = panels(figure, ["10 antennas", "20 antennas"], "dominant eigenvalue")
    for axes, antennas in zip(row, (10, 20)):
        eigenvalues = sorted({1, *range(antennas // 10, antennas, antennas // 10), antennas - 1})
        results = [[spatial_gains(ntcq, antennas, eigenvalue, seed) for seed in range(DIRECTIONS)]
                   for eigenvalue in eigenvalues]
        unquantized(axes, antennas)
        for bits, is_spatial in results[0][0]:
            gains = [sum(one[bits, is_spatial] for one in point) / DIRECTIONS for point in results]
            curve(axes, eigenvalues, gains, "-o" if is_spatial else "--",
                  rate_name(bits) + (", spatial" if is_spatial else ""), COLOURS[bits])
        axes.set_xticks(range(1, antennas, antennas // 10))


def spatial_gains(ntcq: Ntcq, antennas: int, eigenvalue: int,
                  seed: int) -> dict[tuple[int, bool], float]:
    """For one dominant direction. Without the scheme, the gain depends on which it is."""
    ntcq.generate("spatial", antennas, "--eigenvalue", eigenvalue, "--seed", seed,
                  "--covariance-output", ntcq.covariance, frames=FRAMES // DIRECTIONS)
    return {(bits, bool(scheme)): ntcq.gain(bits, *MEMORYLESS, *scheme)
            for bits in RATES for scheme in (("--covariance", ntcq.covariance), ())}


def packet_loss(ntcq: Ntcq, figure: Any) -> None:
    axes, = panels(figure, ["64 antennas, 1 bit, 3 km/h, 10 ms each way"],
                   "packet loss each way (%)")
    losses = [0, 5, 10, 20, 30, 40, 50]
    ntcq.generate("gauss-markov", 64)
    unquantized(axes, 64)
    for repeat, colour in (16, "#009e73"), (3, "#0072b2"), (1, "#e69f00"), (0, "#d55e00"):
        gains = [ntcq.gain(1, *DIFFERENTIAL, "--delay", "10ms", "--loss", f"{loss}%",
                           "--repeat", repeat) for loss in losses]
        curve(axes, losses, gains, "-o", f"--repeat {repeat}", colour)


def sum_rate(ntcq: Ntcq, figure: Any) -> None:
    row = panels(figure, ["8 users, 64 antennas, i.i.d.", "8 users, 64 antennas, 3 km/h"],
                 "SNR (dB)")
    for axes, model in zip(row, ("iid", "gauss-markov")):
        ntcq.generate(model, 64)
        for bits in RATES:
            rows = ntcq.evaluate(bits, *DIFFERENTIAL, "--users", 8)["sum_rate"]
            snrs = [point["snr_db"] for point in rows]
            curve(axes, snrs, [point["zf"] for point in rows], "-o",
                  f"zero-forcing, {rate_name(bits)}", COLOURS[bits])
        curve(axes, snrs, [point["unquantized_zf"] for point in rows], "-",
              "zero-forcing, unquantized", "black")
        curve(axes, snrs, [point["matched"] for point in rows], "--", "matched, 3 bits", "#888888")
        axes.set_ylim(0, 100)
    row[0].set_ylabel("sum rate (bit/s/Hz)")


def real_traces(ntcq: Ntcq, figure: Any) -> None:
    row = panels(figure, list(TRACES.values()), "bits per antenna")
    for axes, name in zip(row, TRACES):
        shutil.copyfile(DATA / name, ntcq.trace)
        ntcq.run("covariance", "-i", ntcq.trace, "-o", ntcq.covariance)
        fine = [0.5, 1, 1.5, 2, 2.5, 3]
        curve(axes, fine, [ntcq.evaluate(bits)["mean_j"] for bits in fine], "-o", "adaptive",
              "#0072b2")

        alone = (*MEMORYLESS, "--start", "zero")
        results = [ntcq.evaluate(bits, *alone, "--compare") for bits in RATES]
        curve(axes, RATES, [result["baselines"]["dft_beams"]["mean_j"] for result in results],
              "--d", "DFT beams", "#888888")
        curve(axes, RATES, [result["mean_j"] for result in results], "--s", "memoryless", "#d55e00")
        for options, label, colour in (
                (DIFFERENTIAL, "differential", "#e69f00"),
                ((*alone, "--covariance", ntcq.covariance), "spatial, own covariance", "#009e73")):
            curve(axes, RATES, [ntcq.evaluate(bits, *options)["mean_j"] for bits in RATES], "--^",
                  label, colour)
        axes.set(ylim=(0.25, 1), xticks=RATES)
    row[0].set_ylabel("mean J")


PLOTS: list[Callable[[Ntcq, Any], None]] = [
    search_size, bits_per_antenna, frame_index, delay, dominant_eigenvalue, packet_loss, sum_rate,
    real_traces]


def main(program: str, folder: str) -> None:
    pathlib.Path(folder).mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        for plot in PLOTS:
            if plot is real_traces and not DATA.is_dir():
                print(f"{plot.__name__}: skipped, as {DATA} is absent")
                continue
            print(plot.__name__, flush=True)
            figure = matplotlib.figure.Figure(figsize=(10, 4), layout="constrained")
            plot(Ntcq(program, scratch), figure)
            figure.axes[-1].legend(*figure.axes[0].get_legend_handles_labels(), frameon=False,
                                   loc="center left", bbox_to_anchor=(1, 0.5))
            figure.savefig(f"{folder}/{plot.__name__}.png", dpi=100, metadata={"Software": None})


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
