"""The plots of what prediction gains."""
import concurrent.futures
import json
import os
from typing import Any, Sequence

from plotting import Axes, Ntcq, Result, curve
from standards_plots import AXES, NTCQ_COLOUR, PANEL, RIVAL_COLOUR, SCENE, SLOTS

USERS, FRAMES = 4, 400
BUDGET, RIVAL = 111, "etype2_3"
SPEEDS, SPEED = (3, 10, 20, 30, 45, 60, 90), 10  # km/h
DELAYS, DELAY = (0, 1, 2, 4, 6, 8), 2  # frames
FRAME_MS = 5

PERIODS, PERIOD_BUDGET = (1, 2, 4, 8, 16), 200  # frames between reports, and the bits of each
PERIOD_RIVALS = (("etype2_doppler_3", "Rel-18, combination 3", "-s"),
                 ("etype2_5", "Rel-16, combination 5", ":s"))

CELL_USERS, CELL_BUDGET = 8, 250
CELL_SPEEDS = 3, 10, 30


def make_users(ntcq: Ntcq, speed: int, count: int, frames: int = FRAMES) -> tuple[object, ...]:
    """The options that read them."""
    stem = f"{ntcq.folder}/{speed}"
    for user in range(1, count + 1):
        ntcq.run("gen", "--model", "cdl-c", *SCENE, "--frames", frames, "--speed", f"{speed}km/h",
                 "--turn", 10, *SLOTS, "--seed", user, "-o", f"{stem}-{user}.npy",
                 "--truth-output", f"{stem}-truth-{user}.npy")
    return ("-i", stem + "-{ue}.npy", "--truth", stem + "-truth-{ue}.npy", "--users", count,
            *AXES, "--group", 4, *PANEL, *SLOTS)


def with_and_without(ntcq: Ntcq, *options: object) -> list[Result]:
    points: list[Result] = json.loads(
        ntcq.run("eval", *options, "--json", "--sweep", "ahead=auto,off"))["points"]
    return points


def draw_shares(axes: Axes, x: Sequence[int], pairs: Sequence[list[Result]]) -> None:
    for points, line, how in zip(zip(*pairs), "-:", ("predicting", "holding")):
        curve(axes, x, [100 * point["power_share"] for point in points], line + "o",
              f"ntcq, {how}", NTCQ_COLOUR)
        curve(axes, x, [100 * point["baselines"][RIVAL]["power_share"] for point in points],
              line + "s", f"eType II, {how}", RIVAL_COLOUR)
    axes.grid(alpha=0.3)


def prediction(ntcq: Ntcq, figure: Any) -> None:
    users = {speed: make_users(ntcq, speed, USERS) for speed in SPEEDS}
    cases = [*((speed, DELAY) for speed in SPEEDS), *((SPEED, delay) for delay in DELAYS)]
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        pairs = list(pool.map(lambda case: with_and_without(
            ntcq, *users[case[0]], "--budget", BUDGET, "--compare", RIVAL,
            "--delay-frames", case[1]), cases))
    by_speed, by_delay = figure.subplots(1, 2, sharey=True)
    by_speed.set(title=f"A delay of {FRAME_MS * DELAY} ms", xlabel="speed (km/h)",
                 ylabel="power share in every slot (%)")
    by_delay.set(title=f"At {SPEED} km/h", xlabel="delay (ms)")
    draw_shares(by_speed, SPEEDS, pairs[:len(SPEEDS)])
    draw_shares(by_delay, [FRAME_MS * delay for delay in DELAYS], pairs[len(SPEEDS):])


def report_period(ntcq: Ntcq, figure: Any) -> None:
    times = [FRAME_MS * period for period in PERIODS]
    for axes, speed in zip(figure.subplots(1, len(CELL_SPEEDS), sharey=True), CELL_SPEEDS):
        words = ("eval", *make_users(ntcq, speed, USERS, 2 * FRAMES), "--budget", PERIOD_BUDGET,
                 "--delay-frames", 1, "--ahead", "auto", "--json",
                 "--sweep", "every=" + ",".join(map(str, PERIODS)))
        rivals = "--compare", ",".join(name for name, _, _ in PERIOD_RIVALS)
        with concurrent.futures.ThreadPoolExecutor() as pool:
            texts = pool.map(lambda more: ntcq.run(*words, *more),
                             [("--forecasts", "auto", *rivals), ()])
        auto, one = (json.loads(text)["points"] for text in texts)
        axes.set(title=f"{speed} km/h", xlabel="time between reports (ms)", xscale="log")
        axes.set_xticks(times, times)
        axes.minorticks_off()
        axes.grid(alpha=0.3)
        for points, label, style in (auto, "--forecasts auto", "-o"), (one, "one forecast", ":o"):
            curve(axes, times, [100 * point["power_share"] for point in points], style,
                  f"ntcq, {label}", NTCQ_COLOUR)
        for name, label, style in PERIOD_RIVALS:
            curve(axes, times, [100 * point["baselines"][name]["power_share"] for point in auto],
                  style, label, RIVAL_COLOUR)
    figure.axes[0].set_ylabel("power share in every slot (%)")


def predicted_sum_rate(ntcq: Ntcq, figure: Any) -> None:
    for axes, speed in zip(figure.subplots(1, len(CELL_SPEEDS), sharey=True), CELL_SPEEDS):
        points = with_and_without(ntcq, *make_users(ntcq, speed, CELL_USERS), "--budget",
                                  CELL_BUDGET, "--delay", "10ms", "--loss", "10%")
        axes.set(title=f"{speed} km/h", xlabel="SNR (dB)")
        axes.grid(alpha=0.3)
        for point, line, how in zip(points, "-:", ("predicting", "holding")):
            snrs, rates = zip(*((row["snr_db"], row["zf"]) for row in point["sum_rate"]))
            curve(axes, snrs, rates, line + "o", how, NTCQ_COLOUR)
    figure.axes[0].set_ylabel("zero-forcing sum rate (bit/s/Hz)")
