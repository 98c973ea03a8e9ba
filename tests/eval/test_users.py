"""Several users in `ntcq eval`: their traces, their true channels, and the link between."""
import numpy as np
import pytest
import scipy.stats

from channels import gauss_markov, iid, save, wideband
from programs import QUICK_CODEC, evaluate, inspection, ntcq, quick_round_trip, refusal

USERS = "--users", 3, *QUICK_CODEC
FRAMES = 30


@pytest.fixture
def channels():
    """Each user's true channel. Its estimates are in ue-N.npy, and all in a row in whole.npy."""
    channels = np.array([gauss_markov(FRAMES, 8, 0.95, seed) for seed in (1, 2, 3)])
    estimates = channels + np.float32(0.2) * iid(3 * FRAMES, 8, 4).reshape(channels.shape)
    for name, traces in ("ue", estimates), ("true", channels):
        for user, trace in enumerate(traces, 1):
            save(trace, f"{name}-{user}.npy")
    save(estimates.reshape(-1, 8), "whole.npy")
    save(channels.reshape(-1, 8), "whole-true.npy")
    return channels


def zf_rates(beams, channels, snr=100):
    """For each frame, from (user, frame, antenna) of each."""
    beams, channels = np.complex128(beams).swapaxes(0, 1), np.complex128(channels).swapaxes(0, 1)
    whole = np.load("whole-true.npy")
    weights = np.linalg.pinv(beams.conj())
    channels = channels / np.sqrt(np.mean(abs(whole) ** 2))
    powers = abs(channels.conj() @ (weights / np.linalg.norm(weights, axis=1, keepdims=True))) ** 2
    signals = np.diagonal(powers, 0, 1, 2)
    return np.log2(1 + signals / (powers.sum(2) - signals + beams.shape[1] / snr)).sum(1)


def zf_at_20_db(result):
    return next(row["zf"] for row in result["sum_rate"] if row["snr_db"] == 20)


def decoded():
    return np.array([quick_round_trip(f"ue-{user}.npy") for user in (1, 2, 3)])


def test_a_trace_for_each_user_is_as_one_trace_in_parts(channels):
    listed = [word for user in (1, 2, 3)
              for word in ("-i", f"ue-{user}.npy", "--truth", f"true-{user}.npy")]
    whole = evaluate("whole.npy", "--truth", "whole-true.npy", *USERS, "--loss", "20%")
    assert evaluate("ue-{ue}.npy", "--truth", "true-{ue}.npy", *USERS, "--loss", "20%") == whole
    assert evaluate(*listed[1:], *USERS, "--loss", "20%") == whole


def test_the_sum_rate_is_on_the_truth_when_the_weights_are_used(channels):
    options = "--truth", "true-{ue}.npy", *USERS
    rates = zf_rates(decoded()[:, :-2], channels[:, 2:])
    assert zf_at_20_db(evaluate("ue-{ue}.npy", *options, "--delay-frames", 2)) == pytest.approx(
        rates.mean(), 1e-4)
    linked = evaluate("ue-{ue}.npy", *options, "--delay", "10ms")
    assert zf_at_20_db(linked) == pytest.approx(rates.sum() / FRAMES, 1e-4)
    assert (linked["delivered"], linked["frames"]) == (1, 3 * FRAMES)


def test_users_whose_beams_are_too_old_are_not_served(channels):
    """Frames 10 on are lost. With --max-age 20ms, the beams of frame 9 last through frame 12."""
    beams = decoded()
    rates = zf_rates(beams[:, np.minimum(np.arange(FRAMES), 9)], channels)
    options = "--truth", "true-{ue}.npy", *USERS, "--outage", "48ms+1s"
    assert zf_at_20_db(evaluate("ue-{ue}.npy", *options)) == pytest.approx(rates.mean(), 1e-4)
    assert zf_at_20_db(evaluate("ue-{ue}.npy", *options, "--max-age", "20ms")) == pytest.approx(
        rates[:13].sum() / FRAMES, 1e-4)


def test_more_users_than_a_burst_of_handshakes_all_come_up():
    result = evaluate(save(iid(256 * 2, 2)), "--users", 256, *QUICK_CODEC, "--delay", 0)
    assert result["delivered"] == 1 and result["power_share"] > 0.9


def test_traces_of_different_lengths_are_cut_to_the_shortest(channels):
    save(channels[1, :12], "ue-2.npy")
    result = ntcq("eval", "-i", "ue-{ue}.npy", *USERS)
    assert "first 12 frames" in result.stderr and b"frames       36," in result.stdout


@pytest.mark.parametrize("line, words", [
    ("-i ue-{ue}.npy --users 4", "ue-4.npy: cannot open"),
    ("-i ue-1.npy -i ue-2.npy --users 3", "given 2 times"),
    ("-i ue-1.npy -i other.npy --users 2", "must be alike"),
    ("-i ue-{ue}.npy --truth whole-true.npy --users 3", "both a file for each user"),
    ("-i whole.npy --users 3 --max-age 1s", "a link or network option"),
    ("-i whole.npy --users 3 --by-frame 5", "either --by-frame or --users"),
])
def test_traces_that_do_not_fit_the_users_are_named(channels, line, words):
    save(iid(FRAMES, 4), "other.npy")
    assert words in ntcq("eval", *line.split(), status=2).stderr


def test_several_inputs_without_users_are_refused(channels):
    assert "pass --users 2" in ntcq("eval", "-i", "ue-1.npy", "-i", "ue-2.npy", status=2).stderr


@pytest.mark.parametrize("axes, shape, order", [
    ("user,frame,antenna", (6, FRAMES, 8), (0, 1, 2)),
    ("antenna,frame,user", (6, FRAMES, 8), (2, 1, 0)),
    ("user,frame,user,antenna,antenna", (2, 3, FRAMES, 2, 4), (0, 2, 1, 3, 4))])
def test_each_user_of_an_axis_has_its_own_state_and_can_be_picked(axes, shape, order):
    users = np.array([gauss_markov(FRAMES, 8, 0.95, seed) for seed in range(6)])
    users[4] = 0
    save(users.reshape(shape).transpose(order).copy(), "users.npy")
    options = "--delay-frames", 2, "--ahead", 2, "--compare", "first_report"
    result = evaluate("users.npy", "--axes", axes, *options)
    alone = {index: evaluate(save(users[index]), *options) for index in (0, 1, 2, 3, 5)}
    for index, own in alone.items():
        for found, wanted in (result, own), (result["baselines"]["first_report"],
                                             own["baselines"]["first_report"]):
            assert found["per_user"][index]["power_share"] == pytest.approx(wanted["power_share"])
    assert result["per_user"][4]["power_share"] is None

    shares = [own["power_share"] for own in alone.values()]
    assert result["interval_95"]["power_share"] == pytest.approx(
        scipy.stats.t.interval(0.95, 4, np.mean(shares), scipy.stats.sem(shares)), 1e-4)
    assert np.array_equal(quick_round_trip("users.npy", "--axes", axes, "--user", 4),
                          quick_round_trip(save(users[3])))
    assert "pick one with --user" in refusal("users.npy", "--axes", axes)
    assert "has 6 users" in refusal("users.npy", "--axes", axes, "--user", 7)


def test_the_users_of_an_axis_are_served_in_groups(channels):
    whole = evaluate("whole.npy", *USERS)
    twice = save(np.tile(np.load("whole.npy").reshape(3, FRAMES, 8), (2, 1, 1)))
    result = evaluate(twice, "--axes", "user,frame,antenna", *USERS)
    assert result["per_user"][3]["rate"] == pytest.approx(whole["per_user"][0]["rate"])
    assert zf_at_20_db(result) == pytest.approx(zf_at_20_db(whole))
    assert "does not divide" in ntcq("eval", "-i", twice, "--axes", "user,frame,antenna",
                                     "--users", 4, status=2).stderr


def test_users_keep_their_strengths_and_every_method_has_their_rates():
    users = iid(3 * FRAMES, 8).reshape(3, FRAMES, 8) * np.float32([300, 30, 3])[:, None, None]
    result = evaluate(save(users.reshape(-1, 8), "whole-true.npy"), *USERS, "--compare",
                      "unquantized", "-o", "w-{ue}.npy")
    assert zf_at_20_db(result["baselines"]["unquantized"]) == pytest.approx(
        zf_rates(users, users).mean(), 1e-4)

    weights = np.array([np.load(f"w-{user}.npy") for user in (1, 2, 3)])
    powers = abs(np.einsum("uti,vti->uvt", users.conj(), weights)) ** 2 / np.mean(abs(users) ** 2)
    own = np.einsum("uut->ut", powers)
    rates = np.log2(1 + own / (powers.sum(1) - own + 3 / 100)).mean(1)
    assert [user["rate"] for user in result["per_user"]] == pytest.approx(rates, 1e-3)
    assert result["fair_rate"] == pytest.approx(3 * rates.prod() ** (1 / 3), 1e-3)


def test_an_array_of_users_gets_no_advice_to_take_them_for_frames():
    found = inspection(save(np.array([wideband(20, 16, 8, seed=seed) for seed in range(6)])))
    assert found["options"] == [] and "separate users are user" in found["reading"]["refusal"]
