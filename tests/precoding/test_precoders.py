"""Several users at once: the base station's precoders, and the sum rate of `ntcq eval`."""
import concurrent.futures

import numpy as np
import pytest

from channels import gauss_markov, iid, save
from precoders import FOR_GOOD, connect, own_beams, precode, round_of
from programs import (
    HTTP, QUICK_CODEC, all_weights, evaluate, ntcq, quick_round_trip, round_trip, run)


@pytest.mark.parametrize("options, regularization", [
    (("zf",), None), (("rzf",), 4 / 6 / 10), (("rzf", "--snr", "-3dB"), 4 / 6 * 10 ** 0.3)])
def test_weights_are_numpys(lab, options, regularization):
    frames = iid(4, 3 * 6).reshape(4, 3, 6) * np.float32([1, 1e-3, 50, 1])[:, None, None]
    bs = lab.bs("--precoder", *options, *FOR_GOOD)
    for ue, frame in enumerate(frames, 1):
        connect(lab, bs, ue, frame)
    weights, beams = round_of(bs, [1, 2, 3, 4]), own_beams(frames)
    for subband in range(3):
        assert np.allclose(weights[:, subband], precode(beams[:, subband], regularization),
                           atol=1e-6)


def test_only_users_of_one_shape_are_precoded_together(lab):
    bs = lab.bs("--precoder", "zf", *FOR_GOOD)
    for ue, shape in enumerate([(1, 8), (2, 4), (1, 8), (1, 4)], 1):
        connect(lab, bs, ue, iid(*shape, seed=ue))
    round_of(bs, [1, 3])
    assert np.allclose(round_of(bs, [2])[0], own_beams([iid(2, 4, seed=2)])[0], atol=1e-6)
    round_of(bs, [4])
    assert {line["ue"] for line in bs.beams if line["users"] > 1} == {1, 3}


@pytest.mark.parametrize("frames, words", [
    (iid(2, 8)[[0, 0, 1]], "beams of ue [12] and ue [12] are nearly parallel"),
    (iid(4, 2), r"more users \([34]\) than antennas \(2\)"),
])
def test_users_that_cannot_be_kept_apart_get_finite_weights_and_a_warning(lab, frames, words):
    bs = lab.bs("--precoder", "zf", *FOR_GOOD)
    for ue, frame in enumerate(frames, 1):
        connect(lab, bs, ue, frame[None])
    weights = round_of(bs, list(range(1, len(frames) + 1)))
    assert np.allclose(weights[:, 0], precode(own_beams(frames[:, None])[:, 0]), atol=1e-5)
    bs.wait_for_log(words)


def test_a_user_that_falls_silent_is_no_longer_nulled(lab):
    bs = lab.bs("--precoder", "zf", "--max-age", "1s", "--output", "beams-{ue}.npy")
    trace = gauss_markov(12000, 8)
    steady = lab.ue(bs.address, 1, save(trace))
    bs.wait_for_beams(1, 1)
    connect(lab, bs, 2, iid(1, 8, seed=2))
    bs.wait_for_log("ue 2 has been silent")
    bs.wait_until(lambda: bs.beams_of(2) and bs.beams[-1]["users"] == 1)
    steady.stop()
    bs.stop()

    lines = bs.beams_of(1)
    frames = [line["frame"] for line in lines]
    own = round_trip(save(trace[:max(frames) + 1]))[frames]
    is_own = np.isclose(all_weights(lines), own, atol=1e-6).all(1)
    assert list(is_own) == [line["users"] == 1 for line in lines]
    assert is_own[-1] and not is_own.all()
    last = {line["frame"]: index for index, line in enumerate(lines)}
    assert np.array_equal(np.load("beams-1.npy")[list(last)],
                          all_weights(lines)[list(last.values())])
    assert np.array_equal(np.load("beams-2.npy"), all_weights(bs.beams_of(2)[-1:]))


def test_rounds_wait_for_their_period_but_a_last_beam_is_not_lost(lab):
    bs = lab.bs("--precoder", "zf", "--period", "10min", *FOR_GOOD,
                "--output", "beams-{ue}.npy")
    lab.ue(bs.address, 1, save(gauss_markov(500, 8)), "--interval", "0.1ms").wait()
    bs.stop()
    assert len(bs.beams) <= 3 and bs.beams[-1]["frame"] == 499
    assert np.allclose(np.load("beams-1.npy")[-1], round_trip("trace.npy")[-1], atol=1e-6)


def test_a_replay_gets_weights_for_every_frame(lab):
    trace = iid(3000, 8)
    bs = lab.bs("--precoder", "rzf", "--output", "beams-{ue}.npy")
    ue = lab.ue(bs.address, 1, "-", "--antennas", 8, *QUICK_CODEC)
    ue.feed(trace)
    ue.wait()
    assert np.allclose(np.load("beams-1.npy"), quick_round_trip(save(trace)), atol=1e-6)
    bs.stop()
    assert [line["frame"] for line in bs.beams] == list(range(3000))


@pytest.mark.parametrize("subbands", [1, 200], ids=["on the loop", "on a thread"])
def test_replays_that_begin_together_are_precoded_frame_by_frame(lab, subbands):
    traces = iid(3 * 40, subbands * 8).reshape(3, 40, subbands, 8)
    traces[1, 7] = 0
    bs = lab.bs("--precoder", "zf", *FOR_GOOD, "--output", "beams-{ue}.npy")
    ues = [lab.ue(bs.address, ue, "-", "--subbands", subbands, "--antennas", 8, *QUICK_CODEC)
           for ue in (1, 2, 3)]
    for ue in ues:
        ue.wait_for_log("connected")
    with concurrent.futures.ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda ue, trace: (ue.feed(trace), ue.wait()), ues, traces))
    beams = np.stack([quick_round_trip(save(trace), "--axes", "frame,subband,antenna")
                      for trace in traces]).reshape(traces.shape)
    weights = np.stack([np.load(f"beams-{ue}.npy") for ue in (1, 2, 3)]).reshape(traces.shape)
    for frame in set(range(40)) - {6, 7}:  # user 2's row 6 has its weights for frame 7 too
        assert np.allclose(weights[:, frame, -1], precode(beams[:, frame, -1]), atol=1e-5)
    assert np.allclose(weights[0, 7, -1], precode(beams[:, 7, -1])[0], atol=1e-5)


def test_the_latency_counts_the_wait_for_a_round(lab):
    """The second beam waits for the run's end, which comes 200 ms of skipped frames later."""
    bs = lab.bs("--precoder", "zf", "--period", "10min", *FOR_GOOD, *HTTP)
    lab.ue(bs.address, 1, save(np.pad(iid(2, 8), [(0, 40), (0, 0)]))).wait()
    bs.wait_until(lambda: bs.beams and bs.beams[-1]["frame"] == 1)
    status, waited = bs.status(), sum(line["latency_us"] for line in bs.beams) / 1e6
    assert status["one_way_latency_seconds"]["sum"] == pytest.approx(waited)
    assert status["handling_seconds"]["sum"] > waited / 2 > 0.05


def test_rounds_that_cannot_keep_their_period_say_so(lab):
    bs = lab.bs("--precoder", "zf", "--period", "0.1ms", *HTTP)
    lab.ue(bs.address, 1, save(iid(200, 512 * 8).reshape(200, 512, 8)), *QUICK_CODEC)
    bs.wait_for_log(r"a round of precoding for 1 user takes \S+ ms.* not every --period of 0.1 ms")
    assert bs.status()["slowed_rounds"] >= 4


def test_options_of_another_precoder_are_refused(lab):
    for options in ("--period", "1ms"), ("--snr", 3):
        assert "--precoder" in run("ntcq-bs", "--listen", "127.0.0.1:0", "--keys", "users.keys",
                                   "-o", "-", *options, status=2).stderr


def sum_rate(channels, weights, snr):
    """Both are moments x users x antennas."""
    powers = abs(np.einsum("tui,tvi->tuv", channels.conj(), weights)) ** 2
    own = np.einsum("tuu->tu", powers)
    return np.log2(1 + own / (powers.sum(-1) - own + channels.shape[1] / snr)).sum(-1).mean()


def test_the_sum_rate_is_numpys():
    trace = gauss_markov(3 * 40 + 2, 8)
    stretches = trace[:120].reshape(3, 40, 8)
    beams = np.stack([round_trip(save(stretch), "--bits", 1) for stretch in stretches], 1)
    channels = np.complex128(stretches.transpose(1, 0, 2)) / np.mean(abs(stretches) ** 2) ** 0.5

    rows = evaluate(save(trace), "--users", 3, "--bits", 1)["sum_rate"]
    assert [row["snr_db"] for row in rows] == list(range(-10, 45, 5))
    for row in rows:
        snr = 10 ** (row["snr_db"] / 10)
        for name, weights in {"matched": beams, "zf": [precode(each) for each in beams],
                              "rzf": [precode(each, 3 / 8 / snr) for each in beams],
                              "unquantized_zf": [precode(each) for each in channels]}.items():
            assert row[name] == pytest.approx(sum_rate(channels, np.array(weights), snr), rel=1e-4)


def test_the_ceiling_of_the_sum_rate_rises_with_the_bits():
    path = save(iid(800, 32))
    curves = [[row["zf"] for row in evaluate(path, "--users", 4, "--bits", bits)["sum_rate"]]
              for bits in (1, 2, 3)]
    assert all(curve[-1] - curve[-2] < 0.1 for curve in curves)
    assert curves[0][-1] + 3 < curves[1][-1] < curves[2][-1] - 3


def test_users_need_a_file_with_a_frame_for_each():
    assert "fewer frames" in ntcq("eval", "-i", save(iid(3, 4)), "--users", 4, status=2).stderr
    assert "no file" in ntcq("eval", "-i", "-", "--antennas", 4, "--users", 2, status=2).stderr
