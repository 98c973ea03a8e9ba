"""The plot of the rate for each rank, and the bits that layers take beside 802.11's angles."""
import json
from typing import Any

from plotting import DATA, Ntcq, Result, curve
from standards_plots import (ANGLES, AXES, NTCQ_COLOUR, OTHER_COLOUR, PANEL, RIVAL_COLOUR, SCENE,
                             save_wifi_trace, sweep)

BUDGETS = {1: 111, 2: 207, 4: 207}  # by rank: the size of eType II's combination 3
FRAMES = 100
WIFI_BUDGETS = 60, 120, 240, 480, 960


def measure_rank(ntcq: Ntcq, truth: str, rank: int) -> Result:
    """Each rank has its own run, since eType II fits its report to the rank."""
    result: Result = json.loads(ntcq.run(
        "eval", "-i", ntcq.trace, "--truth", truth, *AXES, *PANEL, "--group", 4, "--layers", rank,
        "--budget", BUDGETS[rank], "--compare", "unquantized,etype2_3", "--json"))
    return result


def print_wifi_layers(ntcq: Ntcq) -> None:
    save_wifi_trace(ntcq)
    points = sweep(ntcq, WIFI_BUDGETS, ANGLES, "-i", ntcq.trace, "--conjugate", "--group", 4,
                   "--layers", 2, "--delay-frames", 1)
    angles = [(name, points[0]["baselines"][name]) for name in ("givens_0", "givens_1")]
    for name, method in [("ntcq", point) for point in points] + angles:
        print(f"  Wi-Fi, 2 layers, {name}: {method['power_share']:.4f}",
              f"in {method['bits_per_report']:.0f} bits")


def layer_rates(ntcq: Ntcq, figure: Any) -> None:
    truth = f"{ntcq.folder}/truth.npy"
    ntcq.run("gen", "--model", "cdl-c", *SCENE, "--speed", "3km/h", "--turn", 10,
             "--frames", FRAMES, "-o", ntcq.trace, "--truth-output", truth)
    for axes, rank in zip(figure.subplots(1, len(BUDGETS), sharey=True), BUDGETS):
        axes.set(title=f"rank {rank}, {BUDGETS[rank]} bits", xlabel="SNR (dB)")
        axes.grid(alpha=0.3)
        result = measure_rank(ntcq, truth, rank)
        for method, style, label, colour in (
                (result["baselines"]["unquantized"], "--", "unquantized", OTHER_COLOUR),
                (result, "-o", "ntcq", NTCQ_COLOUR),
                (result["baselines"]["etype2_3"], "-s", "eType II", RIVAL_COLOUR)):
            curve(axes, [row["snr_db"] for row in method["rate"]],
                  [row["by_rank"][-1] for row in method["rate"]], style, label, colour)
            print(f"    power share {method['power_share']:.4f}, bits {method['bits_per_report']}")
    figure.axes[0].set_ylabel("rate with an MMSE receiver (bit/s/Hz)")
    if DATA.is_dir():
        print_wifi_layers(ntcq)
