"""The CDL channels of `ntcq gen`, and the errors of estimation that it adds to any model."""
import os

import numpy as np
import pytest

from channels import gains
from programs import ntcq
from standards import feed_back, layers_of

# What the tables give through the panel's elements: the delay spread over --delay-spread, and the
# Doppler spread over the largest shift.
SPREADS = {"A": (0.245, 0.703), "B": (0.764, 0.671), "C": (0.494, 0.676), "D": (1.011, 0.699),
           "E": (1.086, 0.697)}


def gen(model, frames, *options):
    ntcq("gen", "--model", model, "--frames", frames, "-o", "made.npy", *options)
    return np.load("made.npy")


def spread_along(trace, axis, step):
    """The RMS width of the spectrum along an axis, from how fast the correlation falls."""
    first, second = (np.complex128(np.delete(trace, end, axis)) for end in (-1, 0))
    match = abs(np.vdot(first, second)) ** 2 / np.vdot(first, first) / np.vdot(second, second)
    return np.sqrt(1 - match.real) / (2 * np.pi * step)


@pytest.mark.statistics
def test_etype2_gains_on_400_users_of_cdl_c_what_it_does_on_other_implementations():
    trace = gen("cdl-c", 400, "--array", "2x8x2", "--rx", 4, "--new-users")
    assert trace.shape == (400, 52, 4, 32)
    assert np.mean(abs(trace) ** 2) == pytest.approx(1, abs=0.03)
    layers = layers_of(trace.reshape(400, 13, 16, 32), 1)
    found = [gains(layers, feed_back(f"etype2_{k}", layers)[1]).mean() for k in (1, 3, 6)]
    assert found == pytest.approx([0.748, 0.842, 0.909], abs=0.02)
    assert abs(np.vdot(trace[1:], trace[:-1])) < 0.05 * trace.size


def seen_through_the_element(nr, profile):
    """Each cluster's delay, zenith of arrival and power at the panel, for users over the sector."""
    spreads, xpr, text = nr.CDL[profile]
    delay, decibels, aod, _, zod, zoa = np.array(text.split(), float).reshape(6, -1, 1, 1)
    power, offsets = 10 ** (decibels / 10), np.tile(nr.OFFSETS, (len(delay), 1))
    offsets[0] *= profile not in "DE"
    aod, zod = aod + spreads[0] * offsets[:, :, None], zod + spreads[2] * offsets[:, None]
    aod = aod - np.angle((power * np.exp(1j * np.radians(aod))).sum(), deg=True)
    power[int(profile in "DE"):] *= 1 + 10 ** (-xpr / 10)  # a direct ray leaks into no other slant
    seen = np.array([(power * nr.element_gain(zod, aod + bearing)).sum((1, 2))
                     for bearing in np.linspace(-59, 59, 60)])
    return delay.ravel(), np.radians(zoa.ravel()), (seen / seen.sum(1, keepdims=True)).mean(0)


@pytest.mark.parametrize("profile", SPREADS)
def test_those_spreads_follow_from_the_oracles_tables(oracle, profile):
    """Over all headings, a ray's mean squared shift is half that of its level part."""
    delay, zenith, power = seen_through_the_element(oracle.nr, profile)
    squares = power @ delay ** 2 - (power @ delay) ** 2, power @ np.sin(zenith) ** 2 / 2
    assert np.sqrt(squares) == pytest.approx(SPREADS[profile], abs=0.001)


def delay_spread(profile, *options):
    """In units of --delay-spread."""
    trace = gen(f"cdl-{profile.lower()}", 600, "--array", "2x2x1", "--rx", 2, "--new-users",
                "--delay-spread", "100ns", "--subbands", 2, "--bandwidth", "40kHz", *options)
    return spread_along(trace, 1, 20e3) / 100e-9


@pytest.mark.parametrize("profile", "ABC")
def test_isotropic_elements_see_the_delay_spread_that_is_asked_for(profile):
    assert delay_spread(profile, "--isotropic") == pytest.approx(1, rel=0.03)


@pytest.mark.parametrize("profile", SPREADS)
def test_the_delay_spread_is_the_tables_as_the_elements_weigh_it(profile):
    assert delay_spread(profile) == pytest.approx(SPREADS[profile][0], rel=0.05)


@pytest.mark.parametrize("profile", SPREADS)
def test_the_doppler_spread_is_the_tables(profile):
    """Each of four users goes round one whole turn."""
    options = "--array", "2x2x1", "--rx", 2, "--subbands", 2, "--speed", "30m/s", "--turn", 3600
    traces = [gen(f"cdl-{profile.lower()}", 1000, *options, "--carrier", "3GHz", "--seed", seed,
                  "--interval", "100us") for seed in range(4)]
    assert spread_along(np.array(traces), 1, 100e-6) == pytest.approx(300 * SPREADS[profile][1],
                                                                      rel=0.04)


@pytest.mark.parametrize("profile", "AD")
def test_the_ports_and_receive_antennas_correlate_as_the_oracles_do(oracle, profile):
    def covariance(trace):
        rows = trace.reshape(-1, 4 * 12)
        return rows.T @ rows.conj() / len(rows)

    ours = gen(f"cdl-{profile.lower()}", 1000, "--array", "2x3x2", "--rx", 4, "--subbands", 2,
               "--new-users")
    theirs = [oracle.nr.cdl(seed, profile, n1=3, n2=2, blocks=2) for seed in range(200)]
    assert abs(covariance(ours) - covariance(np.conj(theirs))).max() < 0.25


def test_later_clusters_come_later_for_y_equals_h_hermitian_f():
    """The response of the link is the conjugate of h, so h's phase rises with frequency."""
    trace = gen("cdl-c", 50, "--array", "2x2x1", "--new-users")
    assert np.angle(np.vdot(trace[:, :-1], trace[:, 1:])) > 0.1


def test_a_direct_ray_has_one_doppler_shift_which_follows_the_turn():
    options = "--array", "2x4x1", "--rx", 2, "--speed", "10m/s", "--carrier", "3GHz"

    def shifts(*more):
        trace = gen("cdl-d", 1001, *options, "--interval", "1ms", *more).reshape(1001, -1)
        steps = (trace[:-1].conj() * trace[1:]).sum(1).reshape(20, 50).sum(1)
        return np.angle(steps) / (2 * np.pi * 1e-3)

    assert np.ptp(shifts()) < 15
    turning = shifts("--turn", 360)
    assert (turning.min(), turning.max()) == pytest.approx((-95, 95), abs=8)


@pytest.mark.parametrize("options, entries", [
    ("cdl-c --array 2x8x2 --rx 4 --subbands 52 --turn 10",
     [0.237325 - 0.101154j, -0.551325 - 0.210638j, -0.428266 - 0.914757j]),
    ("cdl-d --array 3x5x2 --rx 6 --subbands 7",
     [0.042332 - 1.401194j, 0.145922 + 0.966040j, -0.117830 + 1.381319j]),
    ("cdl-a --array 2x1x1 --subbands 1 --new-users",
     [-0.516017 + 0.788067j, 0.826491 + 0.942813j, 1.680008 + 1.591374j]),
])
def test_a_seed_keeps_its_trace(options, entries):
    """The entries are from sums in double precision, with libm's sines."""
    model, *rest = options.split()
    trace = gen(model, 20, *rest).ravel()
    assert trace[[0, len(trace) // 3, -1]] == pytest.approx(entries, abs=3e-6)


def test_the_polarization_may_vary_fastest():
    options = "--subbands", 3, "--rx", 2
    first = gen("cdl-b", 2, "--array", "2x4x3", *options).reshape(2, 3, 2, 2, 4, 3)
    last = gen("cdl-b", 2, "--array", "3x4x2", *options).reshape(2, 3, 2, 3, 4, 2)
    assert np.array_equal(first.swapaxes(3, 5), last)
    assert np.array_equal(gen("cdl-b", 2, "--antennas", 8), gen("cdl-b", 2, "--array", "2x4x1"))


@pytest.mark.parametrize("model", [("iid",), ("gauss-markov",), ("spatial", "--eigenvalue", 4),
                                   ("multipath", "--subbands", 4), ("cdl-a", "--subbands", 2)])
def test_noise_is_added_to_any_model_and_the_truth_is_the_channel_without_it(model):
    clean = gen(model[0], 500, "--antennas", 8, *model[1:])
    noisy = gen(model[0], 500, "--antennas", 8, *model[1:], "--snr", 10, "--truth-output", "t.npy")
    assert np.array_equal(np.load("t.npy"), clean)
    assert np.mean(abs(noisy - clean) ** 2) == pytest.approx(0.1, rel=0.05)


@pytest.mark.parametrize("options, degrees, samples", [
    (("--phase-jitter",), 180, 0), (("--timing-jitter", "--phase-jitter", "20"), 20, 1),
    (("--timing-jitter", 0.25), 0, 0.25)])
def test_each_frame_gets_its_own_phase_and_timing(options, degrees, samples):
    spoilt = gen("cdl-c", 300, "--antennas", 2, "--rx", 2, "--subbands", 5, *options,
                 "--truth-output", "t.npy")
    turns = (spoilt / np.load("t.npy"))
    phases, steps = np.angle(turns[:, 2, 0, 0]), np.angle(turns[:, 3, 0, 0] / turns[:, 2, 0, 0])
    assert np.allclose(turns, np.exp(1j * (phases + np.arange(-2, 3)[:, None] * steps)).T[
        ..., None, None], atol=1e-4)
    for found, most in (np.degrees(phases), degrees), (steps * 5 / (2 * np.pi), samples):
        assert (found.min(), found.max()) == pytest.approx((-most, most), rel=0.03, abs=1e-4)


@pytest.mark.parametrize("options, words", [
    ("cdl-a --array 4x8x1", "two polarizations"),
    ("cdl-a --array 2x32x32", "limit is 1024"),
    ("cdl-a --antennas 7", "must be even"),
    ("cdl-a --antennas 8 --array 2x8x2", "--antennas says 8"),
    ("cdl-a --rx 3", "even number"),
    ("cdl-a --rx 16 --subbands 4096 --antennas 128", "entries"),
    ("cdl-a --eta 0.5", "not --eta"),
    ("cdl-a --clusters 3", "need --model multipath"),
    ("cdl-a --new-users --turn 10", "--turn"),
    ("iid", "--antennas M is required"),
    ("multipath --antennas 4 --rx 2", "cdl-a"),
    ("iid --antennas 4 --truth-output ./made.npy", "same file"),
    ("iid --antennas 4 --truth-output truth.txt", "end the name in .npy"),
])
def test_options_that_do_not_fit_are_named_and_nothing_is_written(options, words):
    assert words in ntcq("gen", "--frames", 2, "-o", "made.npy", "--model", *options.split(),
                         status=2).stderr
    assert not os.listdir()
