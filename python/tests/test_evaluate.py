"""evaluate() is `ntcq eval`."""
import json
import os
import signal
import threading

import numpy as np
import pytest

import ntcq

AXES = "user,frame,subband,rx,antenna"
TRUE = np.stack([ntcq.cdl("c", 60, array="2x4x1", rx=2, subbands=8, speed_kmh=50, seed=seed)
                 for seed in range(4)])
NOISY = np.stack([ntcq.estimate(user[::3], snr_db=10) for user in TRUE])
for trace in TRUE, NOISY:
    trace *= np.arange(1, 5).reshape(4, 1, 1, 1, 1)
FRAME = dict(group=4, array="2x4x1", budget=40, slots=3)


@pytest.mark.parametrize("options", [
    dict(snr=20, delay_frames=2 / 3), dict(users=2, layers=2, precoder="rzf", snr=5, every=2,
                                           ahead="auto", delay_frames=1),
    dict(users=4, delay="6ms", conjugate=True)])
def test_it_gives_what_the_command_gives(command, options):
    beams = ntcq.round_trip(NOISY.reshape(80, 8, 2, 8), group=4, mode="memoryless",
                            layers=options.get("layers")).beams
    beams = beams.reshape(4, 20, *beams.shape[1:])
    result = ntcq.evaluate(NOISY, TRUE, compare=["type1", "etype2_2"], beams=beams, beam_bits=9,
                           weights=True, **FRAME, **options)
    told = json.loads(command("eval", "--json", input=NOISY, truth=TRUE, axes=AXES, beams=beams,
                              compare="type1,etype2_2", beam_bits=9, output="w-{ue}.npy", **FRAME,
                              **options))
    assert list(result.baselines) == list(told["baselines"]) == ["type1", "etype2_2", "own"]
    assert np.array_equal(result.weights, [np.load(f"w-{ue}.npy") for ue in (1, 2, 3, 4)])
    for own, fields in (result, told), *zip(result.baselines.values(), told["baselines"].values()):
        for name in "power_share", "sgcs", "fair_rate":
            assert getattr(own, name) == pytest.approx(fields[name], 1e-5)
        assert own.bits_per_report == pytest.approx(fields["bits_per_report"], 0.01)
        for name, values in own.per_user.items():
            assert values == pytest.approx([user[name] for user in fields["per_user"]], 1e-5)
            assert own.interval_95[name] == pytest.approx(fields["interval_95"][name], 1e-4)
        assert np.nanmean(own.per_slot, 1) == pytest.approx(own.per_user["power_share"], 1e-5)


def test_a_lost_report_leaves_the_earlier_beam_in_force_for_every_method():
    channel = ntcq.cdl("c", 400, rx=1, subbands=1, new_users=True)
    result = ntcq.evaluate(channel, mode="memoryless", loss=0.25, compare="unquantized",
                           weights=True)
    is_held = (result.weights[0, 1:] == result.weights[0, :-1]).all(1)
    assert 0.2 < is_held.mean() < 0.3
    assert np.array_equal(result.baselines["unquantized"].per_slot[0, 1:] < 0.999, is_held)


def test_axes_may_come_in_any_order_and_a_user_may_be_empty():
    users = NOISY.copy()
    users[1] = 0
    stored = users.reshape(2, 2, 20, 8, 2, 2, 4).transpose(5, 0, 4, 6, 3, 2, 1)[None]
    result = ntcq.evaluate(stored, axes="antenna,user,rx,antenna,subband,frame,user", budget=40)
    np.testing.assert_array_equal(result.per_slot, ntcq.evaluate(users, budget=40).per_slot)
    assert np.isnan(result.per_user["power_share"]).tolist() == [False, True, False, False]
    assert np.isfinite(result.interval_95["power_share"]).all() and np.isnan(result.sum_rate)


@pytest.mark.parametrize("options, words", [
    (dict(slots=3), "needs truth"), (dict(truth=TRUE), "with slots=1"),
    (dict(users=3), "does not divide"), (dict(compare="type2"), "no baseline"),
    (dict(beams=NOISY), "the beams have the shape"), (dict(axes="user,time,antenna"), "axes="),
    (dict(beams=np.full((4, 20, 8, 8), np.nan + 0j)), "NaN"),
    (dict(delay="1ms", delay_frames=1), "either"),
    (dict(compare="unquantized,etype2_doppler_1"), "etype2_doppler_1 cannot be used.*ahead")])
def test_what_does_not_fit_is_named(options, words):
    with pytest.raises(ValueError, match=words):
        ntcq.evaluate(NOISY, **options)


def test_ctrl_c_stops_every_thread():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    endless = np.broadcast_to(NOISY[:, :1], (4, 10 ** 6, 8, 2, 8))
    timer = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        ntcq.evaluate(endless, axes=AXES, effort="best")
    timer.join()
    assert threading.active_count() == before
