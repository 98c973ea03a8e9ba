"""A whole experiment: an OFDM radio serves 8 moving users through the daemons and a lossy link.

    pip install . matplotlib
    PATH=build/bin:$PATH python3 examples/ofdm_cell.py cell.png

docs/cell.md walks through it.
"""
import sys
import time
from collections.abc import Iterator
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

import ntcq

Array = NDArray[Any]
SPEEDS = 3, 10, 3, 30, 3, 10, 3, 30  # km/h, for each user
STRENGTHS_DB = 3, 3, 0, 0, -5, -5, -10, -10
USERS, SUBCARRIERS, GROUP, RX, ANTENNAS = len(SPEEDS), 24, 4, 2, 32
SLOTS, SLOT_NS, SYMBOLS = 1000, 1_000_000, 14
SNR_DB = 20
SLOWDOWN = 8  # the radio runs so many times slower than real time, and so must the link


def testbed() -> ntcq.Testbed:
    return ntcq.Testbed(
        {"input": "udp://127.0.0.1:0?time", "conjugate": True, "array": "2x8x2",
         "subbands": SUBCARRIERS, "rx": RX, "antennas": ANTENNAS, "group": GROUP, "budget": 111,
         "ahead": "auto"},
        users=USERS, link={"delay": f"{4 * SLOWDOWN}ms", "loss": "10%"},
        bs={"tick": "udp://127.0.0.1:0", "precoder": "mmse", "schedule": "fair", "snr": SNR_DB})


def run_radio(channels: Array) -> list[dict[int, ntcq.Beam]]:
    """For each slot, the beams of the users who are served, who count from 0 here."""
    estimates = [ntcq.estimate(user[::5], snr_db=10, seed=ue) * 10 ** (STRENGTHS_DB[ue] / 20)
                 for ue, user in enumerate(channels)]
    served = []
    with testbed() as bed:
        for slot in range(SLOTS):
            due = time.monotonic() + SLOWDOWN * SLOT_NS / 1e9
            if slot % 5 == 0:
                for feeder, user in zip(bed.feeders.values(), estimates):
                    feeder.send(user[slot // 5], time_ns=slot * SLOT_NS)
            bed.ticker.send(slot * SLOT_NS)
            answer = next((s for s in bed.beams.slots() if s.slot_ns == slot * SLOT_NS), None)
            beams = answer.beams.values() if answer else ()
            served.append({beam.ue - 1: beam for beam in beams if beam.rank})
            time.sleep(max(0, due - time.monotonic()))
    return served


def transmit(beams: dict[int, ntcq.Beam], channels: Array,
             random: np.random.Generator) -> Iterator[tuple[int, Array, float]]:
    """One slot of QPSK. Gives each user, its equalized symbols, and the SINR that they show."""
    sent = 1j ** (random.integers(4, size=(SUBCARRIERS, len(beams), SYMBOLS)) + 0.5)
    weights = np.stack([beam.weights for beam in beams.values()], -1).repeat(GROUP, 0)
    for stream, ue in enumerate(beams):
        # The streams share the power, and the noise has a power of 1.
        heard = channels[ue] @ weights * np.sqrt(
            10 ** ((SNR_DB + STRENGTHS_DB[ue]) / 10) / len(beams))
        noise = random.normal(0, 0.5 ** 0.5, (SUBCARRIERS, RX, 2 * SYMBOLS)).view(complex)
        own = heard[..., stream, None]
        combiner = np.linalg.solve(heard @ heard.conj().swapaxes(1, 2) + np.eye(RX), own).conj()
        symbols = (combiner * (heard @ sent + noise)).sum(1) / (combiner * own).sum(1)
        rate = np.log2(1 + 1 / (abs(symbols - sent[:, stream]) ** 2).mean(1)).mean()
        yield ue, symbols, 10 * np.log10(2 ** rate - 1)


def main(image: str) -> None:
    channels = np.stack([
        ntcq.cdl("c", SLOTS, rx=RX, subbands=SUBCARRIERS, speed_kmh=speed, carrier_hz=3.5e9,
                 interval_s=SLOT_NS / 1e9, seed=ue) for ue, speed in enumerate(SPEEDS)])
    expected, measured = np.full((2, USERS, SLOTS), np.nan)
    last_symbols, random = {}, np.random.default_rng(1)
    for slot, beams in enumerate(run_radio(channels)):
        for ue, symbols, sinr_db in transmit(beams, channels[:, slot], random) if beams else ():
            expected[ue, slot], measured[ue, slot] = beams[ue].sinr_db[0], sinr_db
            last_symbols[ue] = symbols

    _, axes = plt.subplots(2, USERS, figsize=(2 * USERS, 4.6), layout="constrained", sharey="row")
    for ue, (top, bottom) in enumerate(axes.T):
        ours, true = expected[ue, SLOTS // 2:], measured[ue, SLOTS // 2:]
        print(f"user {ue}: served in {np.isfinite(true).mean():.0%} of the slots, at "
              f"{np.nanmedian(true):.1f} dB where {np.nanmedian(ours):.1f} dB was expected")
        top.plot(last_symbols[ue].real, last_symbols[ue].imag, ".", color="C0", markersize=2)
        top.set(title=f"{SPEEDS[ue]} km/h, {STRENGTHS_DB[ue]:+} dB", xlim=(-2, 2), ylim=(-2, 2))
        bottom.plot(measured[ue], ".", markersize=1, label="measured")
        bottom.plot(expected[ue], ".", markersize=1, label="expected")
        bottom.set_xlabel("slot")
    axes[1, 0].set_ylabel("SINR (dB)")
    axes[1, 0].legend(markerscale=8)
    plt.savefig(image)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
