"""Closes the loop on Sionna's urban macro channels of 3GPP TR 38.901, on the CPU.

Four users estimate their channels from noisy pilots and feed them back. The base station precodes
with what has arrived, and the sum rate is taken on the true channel at that later moment. It needs
Sionna 2, which runs on PyTorch, and so Python 3.11 or later.

    pip install . 'sionna-no-rt>=2'
    python3 examples/sionna_closed_loop.py closed_loop.png
"""
import argparse
import collections
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import sionna.phy
import torch
from numpy.typing import NDArray
from sionna.phy.channel import AWGN, cir_to_ofdm_channel, gen_single_sector_topology
from sionna.phy.channel.tr38901 import PanelArray, UMa
from sionna.phy.mapping import QAMSource
from sionna.phy.mimo import rzf_precoding_matrix

import ntcq

CARRIER, BLOCK_WIDTH, FRAME_RATE = 3.5e9, 180e3, 200  # hertz
USERS, BLOCKS, GROUP = 4, 52, 4
DELAY = 2  # frames, from an estimate to the use of its beam
PILOT_SNR, DATA_SNR = 10, 100  # 10 and 20 dB
BUDGET = 111  # bits, as in eType II's combination 3
SPEEDS = 3, 10, 20, 30, 60  # km/h
METHODS = {"unquantized": "unquantized", "ntcq": None, "eType II": "etype2_3"}


def draw_channels(speed: float, frames: int) -> torch.Tensor:
    """One drop of outdoor users, as (user, frame, block, antenna), for y = h^T f."""
    base_station = PanelArray(2, 8, "dual", "cross", "38.901", CARRIER,
                              element_vertical_spacing=0.8)
    phone = PanelArray(1, 1, "single", "V", "omni", CARRIER)
    model = UMa(CARRIER, "low", phone, base_station, "downlink", enable_pathloss=False,
                enable_shadow_fading=False)
    model.set_topology(*gen_single_sector_topology(
        1, USERS, "uma", indoor_probability=0, min_ut_velocity=speed / 3.6,
        max_ut_velocity=speed / 3.6))
    frequencies = BLOCK_WIDTH * (torch.arange(BLOCKS) - BLOCKS / 2)
    channel = cir_to_ofdm_channel(frequencies, *model(frames, FRAME_RATE), normalize=True)
    return channel[0, :, 0, 0].permute(0, 2, 3, 1)


def estimate(channel: torch.Tensor) -> NDArray[Any]:
    """By least squares, from one pilot for each port in each resource block."""
    pilots = QAMSource(2)(list(channel.shape))
    return np.asarray(AWGN()(channel * pilots, 1 / PILOT_SNR) / pilots)


def feed_back(estimates: NDArray[Any], baseline: str | None, predicts: bool) -> NDArray[Any]:
    """One user's beams, as (frame, subband, antenna). Sionna's ports are in 3GPP's order."""
    options: ntcq.Options = {"conjugate": True, "group": GROUP, "array": "2x8x2"}
    if predicts:
        options["ahead"] = DELAY
    if baseline:
        return ntcq.baseline(baseline, estimates, **options).beams
    options["budget"] = BUDGET
    return ntcq.round_trip(estimates, **options).beams


def sum_rate(channel: torch.Tensor, beams: NDArray[Any]) -> float:
    """In bit/s/Hz under regularized zero-forcing, over the last two thirds of the frames."""
    known = torch.from_numpy(beams.conj()).permute(1, 2, 0, 3)[:-DELAY]
    known = known / known.norm(dim=-1, keepdim=True)
    weights = rzf_precoding_matrix(known, USERS / (known.shape[-1] * DATA_SNR))
    true = channel.permute(1, 2, 0, 3)[DELAY:]
    powers = (true @ weights.repeat_interleave(GROUP, 1)).abs() ** 2 * DATA_SNR / USERS
    wanted = powers.diagonal(dim1=-2, dim2=-1)
    rates = torch.log2(1 + wanted / (1 + powers.sum(-1) - wanted)).sum(-1)
    return float(rates[len(rates) // 3:].mean())


def measure(frames: int, drops: int) -> dict[tuple[str, bool], NDArray[np.float64]]:
    """For each method, with and without prediction, the mean sum rate at each speed."""
    rates: dict[tuple[str, bool], NDArray[np.float64]] = collections.defaultdict(
        lambda: np.zeros(len(SPEEDS)))
    for drop in range(drops):
        for index, speed in enumerate(SPEEDS):
            sionna.phy.config.seed = drop  # the same users at each speed
            channel = draw_channels(speed, frames)
            estimates = estimate(channel)
            for name, baseline in METHODS.items():
                for predicts in True, False:
                    beams = np.array([feed_back(own, baseline, predicts) for own in estimates])
                    rates[name, predicts][index] += sum_rate(channel, beams) / drops
    return rates


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("picture", help="the file to draw the plot in")
    parser.add_argument("--frames", type=int, default=300, help="in a drop, 5 ms apart")
    parser.add_argument("--drops", type=int, default=6, help="of four users each")
    arguments = parser.parse_args()
    sionna.phy.config.device = "cpu"

    print(f"{'km/h':24}", *(f"{speed:5}" for speed in SPEEDS))
    for (name, predicts), rates in measure(arguments.frames, arguments.drops).items():
        label = f"{name}, {'predicting' if predicts else 'holding'}"
        print(f"{label:24}", *(f"{rate:5.1f}" for rate in rates))
        plt.plot(SPEEDS, rates, "o-" if predicts else "o--", label=label,
                 color=f"C{list(METHODS).index(name)}")
    plt.title(f"Urban macro, {USERS} users, {BUDGET} bits, beams used 10 ms later")
    plt.xlabel("speed (km/h)")
    plt.ylabel("sum rate at 20 dB (bit/s/Hz)")
    plt.ylim(bottom=0)
    plt.grid(alpha=0.3)
    plt.legend()
    plt.savefig(arguments.picture)


if __name__ == "__main__":
    main()
