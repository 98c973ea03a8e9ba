"""The plots of the paper's section V, and those of loss, several users and measured traces."""
import math
import shutil
from typing import Any

from plotting import DATA, FRAMES, Axes, Ntcq, curve, panels

RATES = (1, 2, 3)
COLOURS = {1: "#0072b2", 2: "#d55e00", 3: "#009e73"}
RUN_LENGTH = 30
DIRECTIONS = 20
TRACES = {"techtile_42.npy": "Techtile, 42 antennas", "lensfd_80.npy": "LensFD, 80 antennas",
          "berlin_los_32.npy": "Berlin, 32 antennas"}
MEMORYLESS = ("--mode", "memoryless")
DIFFERENTIAL = ("--mode", "differential")


def gain_by_frame(ntcq: Ntcq, bits: int, *options: object) -> list[float]:
    rows = ntcq.evaluate(bits, *DIFFERENTIAL, "--by-frame", RUN_LENGTH, *options)["by_frame"]
    return [math.nan if row["gain_db"] is None else row["gain_db"] for row in rows]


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
                 ("dft_beams", "DFT beams", "--d", "#888888")]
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
            curve(axes, range(RUN_LENGTH), gain_by_frame(ntcq, bits), "-o", rate_name(bits),
                  COLOURS[bits])
        curve(axes, range(RUN_LENGTH), gain_by_frame(ntcq, 1, "--refresh-bits", 3), "--",
              "1 bit, refreshed at 3", COLOURS[1])


def delay(ntcq: Ntcq, figure: Any) -> None:
    row = panels(figure, [f"100 antennas, {rate_name(bits)}" for bits in RATES], "frame index")
    ntcq.generate("gauss-markov", 100, frames=2000 * RUN_LENGTH)
    for axes, bits in zip(row, RATES):
        unquantized(axes, 100)
        for frames, colour in enumerate(["#0072b2", "#009e73", "#e69f00", "#d55e00"]):
            curve(axes, range(RUN_LENGTH), gain_by_frame(ntcq, bits, "--delay-frames", frames), "-",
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
        for options, style, label in ((), "-o", "adaptive"), (("--by-frame", 1), ":o",
                                                              "adaptive, first report"):
            curve(axes, fine, [ntcq.evaluate(bits, *options)["mean_j"] for bits in fine], style,
                  label, "#0072b2")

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
