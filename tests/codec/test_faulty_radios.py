"""Faults that change no best beam must leave prediction most of its gain."""
import numpy as np
import pytest

from channels import save
from programs import evaluate, ntcq, round_trip

FRAMES, BINS, RX = 240, 32, 4
AXES = "--axes", "frame,subband,rx,antenna"
OPTIONS = *AXES, "--array", "2x4x1", "--group", 2, "--bits", 3, "--delay-frames", 2, "--ahead", 2
EACH_CHAIN, EACH_FRAME = (FRAMES, 1, RX, 1), (FRAMES, 1, 1, 1)
TIMES = np.arange(FRAMES).reshape(EACH_FRAME)


def delayed(samples):
    return np.exp(-2j * np.pi * samples * (np.arange(BINS)[:, None, None] / BINS - 0.5))


FAULTS = {
    "quarter turns": lambda h, rng: h * 1j ** rng.integers(4, size=EACH_CHAIN),
    "phases": lambda h, rng: h * np.exp(2j * np.pi * rng.random(EACH_CHAIN)),
    "one jump": lambda h, rng: h * np.exp(1j * (TIMES > 100) * np.arange(RX)[:, None]),
    "gains": lambda h, rng: h * 10 ** (rng.uniform(-2, 2, EACH_CHAIN) / 20),
    "swaps": lambda h, rng: np.array([frame[:, rng.permutation(RX)] for frame in h]),
    "fast drift": lambda h, rng: h * delayed(0.1 * TIMES),
    "slow drift": lambda h, rng: h * delayed(-0.03 * TIMES),
    "drift that is set back": lambda h, rng: h * delayed(0.07 * TIMES % 1),
}


def scene(speed=10):
    ntcq("gen", "--model", "cdl-c", "--array", "2x4x1", "--rx", RX, "--subbands", BINS, "--speed",
         f"{speed}km/h", "--carrier", "3.5GHz", "--frames", FRAMES, "--snr", 20, "-o", "sound.npy",
         "--truth-output", "truth.npy")
    return np.load("sound.npy")


def share(estimates, *options):
    return evaluate(save(estimates), "--truth", "truth.npy", *OPTIONS, *options)["power_share"]


@pytest.mark.statistics
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_costs_little(fault):
    sound = scene()
    most = 0.04 if fault == "gains" else 0.03
    assert share(FAULTS[fault](sound, np.random.default_rng(1))) > share(sound) - most


@pytest.mark.parametrize("name, options, least", [
    ("rx_phase_steps", (), 0.92), ("timing_drift", (), 0.92),
    ("fft_order_jitter", ("--fft-order",), 0.91)])
def test_the_reported_faults(shared_data, name, options, least):
    path = shared_data.parent / "cases" / f"{name}.npy"
    if not path.exists():
        pytest.skip("the reported cases are absent")
    assert evaluate(path, "--axes", "frame,subband,rx,antenna,iq", "--group", 2, "--bits", 3,
                    "--delay-frames", 2, "--ahead", 2, *options)["power_share"] > least


@pytest.mark.parametrize("bins, group, options", [
    (32, 1, "--budget 90"), (31, 1, "--budget 200 --layers 2"), (32, 4, "--bits 1 --ahead 2"),
    (32, 2, "--mode differential")])
def test_an_ffts_order_gives_the_beams_of_the_plain_order(bins, group, options):
    plain = scene()[:40, :bins]
    options = *AXES, "--group", group, *options.split()
    expected = np.fft.ifftshift(round_trip(save(plain), *options), 1)
    beams = round_trip(save(np.fft.ifftshift(plain, 1)), *options, "--fft-order")
    assert (abs((beams.conj() * expected).reshape(-1, 8).sum(1)) ** 2).mean() > 0.9
    assert evaluate(save(np.fft.ifftshift(plain, 1)), *options, "--fft-order")[
        "power_share"] == pytest.approx(evaluate(save(plain), *options)["power_share"], abs=0.01)


@pytest.mark.statistics
@pytest.mark.parametrize("options", ["--ahead 2 --delay-frames 2", "--layers 2", "--fft-order"])
def test_cyclic_shifts_cost_little_even_with_few_bits(options):
    ntcq("gen", "--model", "cdl-b", "--array", "2x2x1", "--rx", 2, "--subbands", 64, "--bandwidth",
         "20MHz", "--delay-spread", "50ns", "--speed", "5km/h", "--frames", 200, "-o", "plain.npy")
    plain = np.load("plain.npy")
    shifted = plain * np.exp(2j * np.pi * np.arange(64)[:, None, None] / 64 * [0, 8, 4, 12])
    order = np.fft.ifftshift(range(64)) if "fft" in options else slice(None)
    ours, theirs = (evaluate(save(trace[:, order]), *AXES, "--budget", 100, *options.split())
                    for trace in (shifted, plain))
    assert ours["power_share"] > theirs["power_share"] - 0.02
