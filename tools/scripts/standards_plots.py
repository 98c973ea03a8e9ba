"""The plots of ntcq beside NR's codebooks and 802.11's angles."""
import concurrent.futures
import json
import os
from typing import Any, Sequence

import numpy as np

from plotting import DATA, Axes, Ntcq, Result, curve

AXES = "--axes", "frame,subband,rx,antenna"
NTCQ_COLOUR, RIVAL_COLOUR, OTHER_COLOUR = "#0072b2", "#d55e00", "#009e73"

PANEL = "--array", "2x8x2"
SCENE = *PANEL, "--rx", 4, "--carrier", "3.5GHz", "--snr", 10
SLOTS = "--slots", 5
CODEBOOKS = "type1", *(f"etype2_{k}" for k in range(1, 9))
BUDGETS = 24, 34, 48, 62, 111, 168, 279
NEW_USERS = 400
MOVING_USERS, USER_FRAMES = 4, 200
DELAY_FRAMES = 2

USED_BINS = [*range(6, 127), *range(130, 251)]
CYCLIC_SHIFTS = 0, 400e-9, 200e-9, 600e-9  # by which 802.11 advances each of four streams
SUBCARRIER_SPACING = 312.5e3
ANGLES = tuple(f"givens_{k}" for k in range(4))
WIFI_BUDGETS = 30, 60, 120, 240, 480, 960


def sweep(ntcq: Ntcq, budgets: Sequence[int], rivals: Sequence[str],
          *options: object) -> list[Result]:
    points: list[Result] = json.loads(ntcq.run(
        "eval", *AXES, "--compare", ",".join(rivals), "--json",
        "--sweep", f"budget={','.join(map(str, budgets))}", *options))["points"]
    return points


def plot_shares(axes: Axes, methods: Sequence[Result], field: str, style: str, label: str,
                colour: str) -> None:
    ordered = sorted(methods, key=lambda method: float(method["bits_per_report"]))
    bits = [method["bits_per_report"] for method in ordered]
    curve(axes, bits, [100 * method[field] for method in ordered], style, label, colour)
    print("    at bits:", *(f"{count:.0f}" for count in bits), flush=True)


def make_scene(ntcq: Ntcq, model: str, speed: int) -> tuple[object, ...]:
    """The options that read it. With a speed of 0, each frame is a new user."""
    stem = f"{ntcq.folder}/{model}-{speed}"
    paths = f"{stem}.npy", f"{stem}-truth.npy"
    motion = (("--frames", USER_FRAMES, "--speed", f"{speed}km/h", "--turn", 10, *SLOTS) if speed
              else ("--frames", NEW_USERS, "--new-users"))
    users = []
    for seed in range(1, 1 + (MOVING_USERS if speed else 1)):
        ntcq.run("gen", "--model", model, *SCENE, *motion, "--seed", seed,
                 "-o", paths[0], "--truth-output", paths[1])
        users.append([np.load(path) for path in paths])
    for path, parts in zip(paths, zip(*users)):
        np.save(path, np.concatenate(parts))
    cold_starts = ("--by-frame", USER_FRAMES, *SLOTS) if speed else ("--by-frame", 1)
    return "-i", paths[0], "--truth", paths[1], "--group", 4, *PANEL, *cold_starts


def measure_scene(ntcq: Ntcq, model: str, speed: int) -> dict[int, list[Result]]:
    """By the delay in frames."""
    options = make_scene(ntcq, model, speed)
    return {delay: sweep(ntcq, BUDGETS, CODEBOOKS, *options, "--delay-frames", delay)
            for delay in ((0, DELAY_FRAMES) if speed else (0,))}


def draw_scene(axes: Axes, sweeps: dict[int, list[Result]]) -> None:
    for delay, points in sweeps.items():
        when, line = (f", {5 * delay} ms delay", ":") if delay else ("", "-")
        rivals = points[0]["baselines"]
        plot_shares(axes, points, "power_share", line + "o", "ntcq" + when, NTCQ_COLOUR)
        plot_shares(axes, [rivals[name] for name in CODEBOOKS[1:]], "power_share",
                    line + "s", "eType II" + when, RIVAL_COLOUR)
        plot_shares(axes, [rivals["type1"]], "power_share", "x" if delay else "D",
                    "Type I" + when, OTHER_COLOUR)


def nr_codebooks(ntcq: Ntcq, figure: Any) -> None:
    scenes = [(model, speed) for model in ("cdl-a", "cdl-c") for speed in (0, 3, 30)]
    figure.set_size_inches(10, 7)
    grid = figure.subplots(2, 3, sharex=True, sharey="row")
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        results = pool.map(lambda scene: measure_scene(ntcq, *scene), scenes)
        for axes, (model, speed), sweeps in zip(grid.flat, scenes, results):
            motion = f"{speed} km/h" if speed else "each user's first report"
            axes.set_title(f"{model.upper()}, {motion}", fontsize=11)
            axes.grid(alpha=0.3)
            draw_scene(axes, sweeps)
    figure.supxlabel("bits in a report")
    figure.supylabel("power share on the true channel (%)")
    figure.legend(*grid[0, 1].get_legend_handles_labels(), frameon=False, ncol=2, fontsize=9,
                  loc="center", bbox_to_anchor=(0.225, 0.125), columnspacing=0.6)


def save_wifi_trace(ntcq: Ntcq) -> None:
    """The capture still has the streams' cyclic shifts, which a station takes out first."""
    shifts = np.exp(-2j * np.pi * SUBCARRIER_SPACING * np.outer(USED_BINS, CYCLIC_SHIFTS))
    np.save(ntcq.trace, np.load(DATA / "ubilocate_256x4x4.npy")[:, USED_BINS] * shifts[:, None])


def wifi_angles(ntcq: Ntcq, figure: Any) -> None:
    """The share is against a beam for each subcarrier, so that groupings can be compared. The
    capture is of 802.11ac, which groups at most 4."""
    save_wifi_trace(ntcq)
    axes = figure.subplots()
    axes.set(title="80 MHz Wi-Fi, 4 antennas, used 8 ms later", xlabel="bits in a report",
             ylabel="share of each subcarrier's best (%)", xscale="log")
    axes.grid(alpha=0.3, which="both")
    for group, line in (4, "-"), (2, "--"):
        points = sweep(ntcq, WIFI_BUDGETS, ANGLES, "-i", ntcq.trace, "--conjugate",
                       "--group", group, "--delay-frames", 1)
        angles = [points[0]["baselines"][name] for name in ANGLES]
        plot_shares(axes, points, "subcarrier_share", line + "o", f"ntcq, groups of {group}",
                    NTCQ_COLOUR)
        plot_shares(axes, angles, "subcarrier_share", line + "s", f"802.11, groups of {group}",
                    RIVAL_COLOUR)
