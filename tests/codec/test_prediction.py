"""What --ahead gains, as NumPy finds it from the beams of `ntcq encode` and `ntcq decode`."""
import functools

import numpy as np
import pytest

from channels import gains, gauss_markov, iid, save
from programs import evaluate, ntcq, round_trip

SCENE = "--axes", "frame,subband,rx,antenna", "--group", 4, "--array", "2x4x2", "--budget", 100
FINE = "--mode", "memoryless", "--codebook", "trained", "--states", 16, "--bits", 6, "--phases", 1


def make_scene(model, speed, *options, seed=1):
    """The estimates, and the channel."""
    ntcq("gen", "--model", model, "--array", "2x4x2", "--rx", 2, "--subbands", 24, "--frames", 180,
         "--speed", f"{speed}km/h", "--turn", 10, "--carrier", "3.5GHz", "--snr", 10,
         "--seed", seed, "-o", "noisy.npy", "--truth-output", "truth.npy", *options)
    return np.load("noisy.npy"), np.load("truth.npy")


def shares(estimates, truth, *options):
    """Each frame's power share, two frames later."""
    beams = round_trip(save(estimates), *SCENE, *options)[:-2]
    rows = truth[2:].conj().reshape(*beams.shape[:2], -1, beams.shape[-1])
    delivered = (abs(rows @ beams[..., None]) ** 2).sum((2, 3))
    return (delivered / np.linalg.norm(rows, 2, (2, 3)) ** 2).mean(1)


def settled_loss(estimates, truth, *options):
    return 1 - shares(estimates, truth, *options)[100:].mean()


@pytest.mark.statistics
@pytest.mark.parametrize("model, speed, options, left", [
    ("cdl-a", 30, (), 0.6), ("cdl-b", 10, (), 0.6), ("cdl-c", 60, (), 0.85),
    ("cdl-c", 10, ("--phase-jitter", "--timing-jitter"), 0.6)])
def test_it_wins_back_some_of_what_delay_takes(model, speed, options, left):
    scene = make_scene(model, speed, *options)
    assert settled_loss(*scene, "--ahead", 2) < left * settled_loss(*scene)


@pytest.mark.statistics
@pytest.mark.parametrize("model, speed", [("cdl-b", 45), ("cdl-b", 60), ("cdl-c", 45),
                                          ("cdl-c", 120), ("cdl-a", 10)])
@pytest.mark.parametrize("delay", [1, 10], ids=["on loopback", "10 ms later"])
def test_a_lead_with_a_fraction_loses_to_no_whole_one_while_it_is_in_force(model, speed, delay):
    """The channel has 5 slots for each frame, and a beam is in force for 5 from `delay` on."""
    estimates, truth = make_scene(model, speed, "--interval", "1ms", "--frames", 900)
    rows = truth.conj().reshape(len(truth), 6, -1, truth.shape[-1])
    rows /= np.linalg.norm(rows, 2, (2, 3), keepdims=True)

    def share(lead):
        beams = round_trip(save(estimates[::5]), *SCENE, "--ahead", lead).repeat(5, 0)
        return (abs(rows[delay:] @ beams[:-delay, ..., None]) ** 2).sum((2, 3))[400:].mean()
    middle = (delay + 2) / 5
    assert share(middle) > max(share("off"), share(round(middle))) - 0.01


@pytest.mark.statistics
def test_a_lead_of_half_a_frame_keeps_what_the_first_slots_of_an_unforeseeable_channel_give():
    ntcq("gen", "--model", "cdl-b", "--array", "2x4x1", "--rx", 1, "--subbands", 13, "--carrier",
         "3.5GHz", "--speed", "60km/h", "--turn", 10, "--interval", "1ms", "--frames", 1500,
         "--seed", 3, "-o", "slots.npy")
    truth = np.load("slots.npy").reshape(1500, 13, 8)
    truth /= np.linalg.norm(truth, axis=-1, keepdims=True)

    def share(lead):
        beams = round_trip(save(truth[::5]), "--budget", 111, "--ahead", lead).repeat(5, 0)
        return (abs((truth.conj() * beams).sum(-1)) ** 2)[500:].mean()
    assert share(0.5) > share("off") - 0.05


def test_it_bears_gain_steps_unused_bins_skipped_frames_and_an_uncalibrated_array():
    estimates, truth = make_scene("cdl-c", 10)
    random = np.random.default_rng(1)
    faults = np.exp(2j * np.pi * random.random(8))[np.arange(16) % 8]
    truth = (truth * faults).astype(np.complex64)
    estimates = estimates * faults * 10 ** random.uniform(-0.3, 0.3, (180, 1, 1, 1))
    estimates[:, [0, 11, 23]] = 0
    estimates[random.random(180) < 0.05] = np.nan
    assert settled_loss(estimates, truth, "--ahead", 2) < 0.5 * settled_loss(estimates, truth)


def test_later_frames_change_no_earlier_beam():
    estimates, _ = make_scene("cdl-c", 10)
    beams = round_trip(save(estimates[:60]), *SCENE, "--ahead", 2)
    estimates[40:] = estimates[:39:-1]
    changed = round_trip(save(estimates[:70]), *SCENE, "--ahead", 2)
    assert np.array_equal(changed[:40], beams[:40]) and not np.allclose(changed[40], beams[40])


def test_within_60_frames_of_a_new_scene_it_has_most_of_its_gain():
    """Beside a predictor that has seen that scene for 100 frames more, on the same frames."""
    other, _ = make_scene("cdl-a", 3, seed=2)
    estimates, truth = make_scene("cdl-c", 20)
    held, settled = (shares(estimates, truth, *ahead)[150:160] for ahead in ((), ("--ahead", 2)))
    changed = shares(np.concatenate([other[:100], estimates[100:]]), truth, "--ahead", 2)[150:160]
    assert (changed - held).mean() > 0.8 * (settled - held).mean() > 0.1


def held_and_predicted(trace, lead, *options):
    """Mean J, `lead` frames later."""
    path = save(trace)
    return [gains(trace[lead:], round_trip(path, *options, *ahead)[:len(trace) - lead]).mean()
            for ahead in ((), ("--ahead", lead))]


@pytest.mark.parametrize("make", [
    iid, functools.partial(gauss_markov, eta=0.9), gauss_markov,
    functools.partial(gauss_markov, eta=1)], ids=["iid", "fast", "slow", "static"])
@pytest.mark.parametrize("antennas, lead", [(4, 0), (4, 3), (32, 1)])
def test_where_nothing_can_be_foreseen_it_does_as_well_as_holding(make, antennas, lead):
    held, predicted = held_and_predicted(make(400, antennas), lead, *FINE)
    assert predicted > held - 0.005


def test_on_clean_estimates_it_stays_near_perfect():
    """The lock must not take its own small errors for jitter."""
    ntcq("gen", "--model", "multipath", "--speed", "6km/h", "--antennas", 64, "--frames", 1000,
         "-o", "clean.npy")
    trace = np.load("clean.npy")
    found = gains(trace[203:], round_trip("clean.npy", *FINE, "--ahead", 3)[200:-3])
    assert found[:700].reshape(7, 100).mean(1).min() > 0.95


def test_with_no_order_in_time_it_finds_the_long_term_beam():
    trace = iid(300, 8) + 2 * iid(300, 1, seed=2) * iid(1, 8, seed=3)
    directions = trace / np.linalg.norm(trace, axis=1, keepdims=True)
    best = np.linalg.norm(directions, 2) ** 2 / len(trace)
    held, predicted = held_and_predicted(trace.astype(np.complex64), 1, *FINE)
    assert held + 0.1 < best - 0.04 < predicted


@pytest.mark.statistics
def test_on_a_measured_distributed_array(shared_data):
    trace = np.load(shared_data / "channels" / "techtile_42.npy")
    beams = round_trip(save(trace), "--bits", 4, "--ahead", 1)
    assert gains(trace[51:], beams[50:-1]).mean() > 0.65


@pytest.mark.statistics
@pytest.mark.parametrize("name, options", [
    ("lensfd_80", ()), ("berlin_los_32", ()), ("intel5300_30x3", ()),
    ("ubilocate_256x4x4", ("--axes", "frame,subband,rx,antenna", "--group", 4))])
def test_it_does_no_harm_on_other_real_traces(shared_data, name, options):
    path = save(np.load(shared_data / "channels" / f"{name}.npy")[:300])
    held, predicted = (evaluate(path, *options, *FINE, "--delay-frames", 1, "--ahead", ahead)
                       for ahead in ("off", 1))
    assert predicted["power_share"] > held["power_share"] - 0.005


@pytest.mark.statistics
def test_on_the_oracles_scene_at_30_kmh(oracle):
    found = []
    for seed in range(3):
        truth = oracle.scene.user(seed, 30)
        beams = round_trip(save(oracle.scene.estimated(truth, seed).astype(np.complex64)),
                           *oracle.scene.OPTIONS, "--budget", 250, "--ahead", 2)
        found.append(oracle.scene.power_share(beams[150:-2], truth[152:]))
    assert np.mean(found) > 0.8
