"""A cell of unequal users, in ntcq eval and through the daemons."""
import numpy as np
import pytest

from channels import iid
from programs import HTTP, evaluate, eventually, ntcq
from radio import Radio, weights_of

AXES = "--axes", "user,frame,subband,rx,antenna"
SHAPE = "--subbands", 16, "--rx", 2, "--antennas", 8
CODEC = "--group", 4, "--array", "2x4x1", "--budget", 60
FRAME_NS = 5_000_000


def make_cell(users, frames, profile="c"):
    """Spread over 20 dB, with a mean power of 1. Returns the estimates."""
    parts = []
    for user, size in enumerate(np.logspace(0, -1, users)):
        ntcq("gen", "--model", f"cdl-{profile}", *SHAPE, "--array", "2x4x1", "--snr", 10, "--seed",
             user, "--frames", frames, "-o", "e.npy", "--truth-output", "t.npy")
        parts.append([size * np.load(name) for name in ("e.npy", "t.npy")])
    estimates, truth = np.complex64(parts).swapaxes(0, 1)
    for name, array in ("estimates.npy", estimates), ("truth.npy", truth):
        np.save(name, array / np.sqrt(np.mean(abs(truth) ** 2)))
    return np.load("estimates.npy")


def cell_of(users, *options):
    return evaluate("estimates.npy", "--truth", "truth.npy", *AXES, *CODEC, "--users", users,
                    "--delay-frames", 1, *options)


@pytest.mark.parametrize("profile, layers", [("b", 1), ("c", 2), ("d", 1)])
def test_each_schedule_gains_for_every_method_and_knows_its_sinr(profile, layers):
    make_cell(10, 60, profile)
    results = [cell_of(10, "--layers", layers, "--compare", "etype2_3", *options) for options in (
        ("--precoder", "rzf"),
        *(("--precoder", "mmse", "--schedule", name) for name in ("all", "fair", "most")))]
    for rzf, every, fair, most in results, [one["baselines"]["etype2_3"] for one in results]:
        assert fair["fair_rate"] > 1.1 * every["fair_rate"] > 1.1 * rzf["fair_rate"]
        assert most["cell_rate"] > fair["cell_rate"] and fair["streams"] < 7 < every["streams"]
        assert fair["quality_bits"] == 3 + 15 * layers
        assert fair["sinr_error_db"]["p5"] < 0 < fair["sinr_error_db"]["p95"]
        assert fair["sinr_error_db"]["median_size"] < 2  # the band is narrow, the array small


def test_the_scale_of_the_estimates_does_not_matter_in_eval():
    estimates, rates = make_cell(6, 20), []
    for scale in 1, 1e-15, 1e15:
        np.save("scaled.npy", np.complex64(estimates * scale))
        rates.append(evaluate("scaled.npy", *AXES, *CODEC, "--users", 6, "--precoder", "mmse",
                              "--schedule", "fair")["fair_rate"])
    assert rates == pytest.approx(rates[:1] * 3, rel=0.03)


def test_the_link_carries_the_quality_that_eval_measures_without_it():
    make_cell(6, 60)
    options = "--truth", "truth.npy", *AXES, *CODEC, "--users", 6, "--precoder", "mmse", "-o"
    for name, delay in ("direct", ("--delay-frames", 2)), ("link", ("--delay", "10ms")):
        evaluate("estimates.npy", *options, name + "-{ue}.npy", *delay)
    assert np.allclose(np.load("direct-6.npy")[40:], np.load("link-6.npy")[40:], atol=0.02)


def feed_all(bs, radio, addresses, frame, estimates):
    for radio.estimates_to, estimate in zip(addresses, estimates):
        radio.feed(frame * FRAME_NS, estimate)
    eventually(lambda: all(user["reports"] > frame for user in bs.status()["users"]))


def test_the_daemons_choose_and_weigh_as_eval_does(lab, wire):
    """The first qualities differ, until the UEs have heard at what age their beams are used."""
    estimates, addresses, slots = make_cell(4, 40), [], []
    policy = "--precoder", "mmse", "--schedule", "fair", "--snr", 25
    with Radio(wire) as radio:
        bs = radio.start_base_station(lab, *HTTP, *policy)
        for ue in 1, 2, 3, 4:
            radio.start_ue(lab, bs.address, *SHAPE, *CODEC, "--interval", 0, ue=ue)
            addresses.append(radio.estimates_to)
        for frame in range(40):
            feed_all(bs, radio, addresses, frame, estimates[:, frame])
            slots.append(sorted(radio.ask(frame * FRAME_NS), key=lambda beam: beam.ue))
        status = bs.status()
        assert radio.ask(10 ** 12) == []
        assert [user["served_rank"] for user in bs.status()["users"]] == [None] * 4

    ranks = np.array([[beam.rank for beam in slot] for slot in slots])
    weights = np.array([[weights_of(beam) for beam in slot] for slot in slots])
    assert 0 < ranks.mean() < 1 and np.array_equal(ranks, weights.any((2, 3)))
    assert all(len(beam.sinr_db) == beam.rank for slot in slots for beam in slot)
    assert [user["served_rank"] for user in status["users"]] == list(ranks[-1])
    assert status["streams"] == ranks[-1].sum() and status["expected_rate"] > 4

    evaluate("estimates.npy", "--truth", "truth.npy", *AXES, *CODEC, "--users", 4, *policy,
             "-o", "w-{ue}.npy")
    expected = np.stack([np.load(f"w-{ue}.npy") for ue in (1, 2, 3, 4)], 1)
    is_sent = expected.any((2, 3))
    is_alike = (is_sent == ranks).all(1)
    assert np.allclose(is_sent.mean(0), ranks.mean(0), atol=0.2) and is_alike.sum() > 10
    assert np.median(abs(weights - expected)[is_alike].max((1, 2, 3))) < 0.03


@pytest.mark.parametrize("options, sinr_db", [((), -61), (("--noise", "-100dB"), 29)])
def test_a_ue_may_state_its_noise_and_a_wrong_scale_is_named(lab, options, sinr_db):
    bs = lab.bs("--precoder", "mmse", "--snr", 10)
    ue = lab.ue(bs.address, 1, "-", "--antennas", 8, "--bits", 6, *options)
    ue.feed(1e-4 * np.exp(1j * np.angle(iid(1, 8))))
    ue.wait()
    log = bs.stop()
    assert (bs.beams[0]["rank"], bs.beams[0]["sinr_db"]) == (1, [pytest.approx(sinr_db, abs=0.6)])
    assert ("would have an SNR of -61 dB" in log) == (not options)
