"""A radio that feeds the real daemons and asks for each slot's weights, in step with them."""
import pathlib
import re
import signal
import struct
import time

import numpy as np
import pytest
import zmq

from channels import gains, gauss_markov, iid, save
from producers import bound
from programs import HTTP, PATIENCE, QUICK_CODEC, round_trip, run, weights
from radio import CODEC, SCENE, SLOT_NS, SLOTS, Radio, drive, port_in, weights_in_eval, weights_of
from shares import power_share

FRAME_NS = SLOTS * SLOT_NS
START = 7000 * SLOT_NS
SMALL = "--antennas", 8


@pytest.fixture
def radio(wire):
    with Radio(wire) as radio:
        yield radio


def await_reports(bs, count):
    """Over HTTP, since a tick would count as a use of the beams."""
    deadline = time.monotonic() + PATIENCE
    while sum(user["reports"] for user in bs.status()["users"]) < count:
        assert time.monotonic() < deadline


def play(radio, bs, estimates, every, delay, start=START, reports_before=0):
    """Each report arrives just so many slots after its frame. Returns each slot's beam, or None."""
    beams = []
    for slot in range(len(estimates) * SLOTS):
        frame, place = divmod(slot - delay, SLOTS)
        if frame >= 0 and place == 0:
            radio.feed(start + frame * FRAME_NS, estimates[frame])
            await_reports(bs, reports_before + frame // every + 1)
        beams += radio.ask(start + slot * SLOT_NS) or [None]
    return beams


@pytest.mark.parametrize("forecasts", [3, "auto"])
def test_every_slot_gets_the_weights_that_eval_gives(lab, radio, forecasts):
    estimates, truth = drive(160)
    options = "--ahead", 2.9, "--forecasts", forecasts
    bs = radio.start_base_station(lab, *HTTP)
    radio.start_ue(lab, lab.link(bs.address).address, *SCENE, *CODEC, *options, "--interval", 0)
    beams = play(radio, bs, estimates, every=4, delay=SLOTS)

    assert beams[:SLOTS] == [None] * SLOTS
    assert [beam.time_ns for beam in beams[SLOTS::20]] == [*range(START, START + 160 * FRAME_NS,
                                                                  4 * FRAME_NS)]
    ours = np.array([weights_of(beam) for beam in beams[40:]])
    expected = weights_in_eval(*options, "--delay-frames", 1)[40:]
    assert power_share(ours, truth[40:]) > 0.75
    assert gains(ours, expected).min() > 0.9999


@pytest.mark.parametrize("delay", [3, 22])
def test_the_lead_is_the_age_at_which_the_ticks_use_the_beams(lab, radio, delay):
    """The link is quick, so only the ticks tell of the delay. It may be the producer's."""
    bs = radio.start_base_station(lab, *HTTP)
    radio.start_ue(lab, bs.address, *SMALL, *QUICK_CODEC, "--ahead", "auto", "--every", 2,
                   "--radio-delay", "50ms", "--interval", 0)
    beams = play(radio, bs, gauss_markov(400, 8), every=2, delay=delay)
    assert beams[-1].ahead_frames == pytest.approx((delay + 4.5) / SLOTS, abs=0.06)


def test_the_radios_time_survives_a_restart_of_either_end_and_of_the_radio(lab, radio):
    trace, options = gauss_markov(8, 8), (*SMALL, "--bits", 6, "--ahead", 0, "--interval", 0)

    def check(start, reports_before=0):
        beams = play(radio, bs, trace, 1, 0, start, reports_before)[::SLOTS]
        assert [beam.time_ns - start for beam in beams] == [*range(0, 8 * FRAME_NS, FRAME_NS)]
        assert gains(trace, np.array([weights_of(beam)[0] for beam in beams])).min() > 0.9

    bs = radio.start_base_station(lab, *HTTP)
    ue = radio.start_ue(lab, bs.address, *options)
    check(2 ** 62)
    assert radio.ask(-START) == []
    radio.feed(-START - FRAME_NS, trace[0])
    ue.wait_for_log("frame 8 gets no report.*or the radio has restarted")
    check(-START, reports_before=8)

    ue.stop()
    ue = radio.start_ue(lab, bs.address, *options)
    bs.wait_until(lambda: bs.text.count("ue 1 connected") == 2)
    check(START)

    bs.stop()
    bs = radio.start_base_station(lab, *HTTP, listen=bs.address)
    radio.feed(2 * START, trace[0])
    await_reports(bs, 1)
    assert [beam.time_ns for beam in radio.ask(2 * START)] == [2 * START]


def test_precoded_slots_null_the_other_user_and_every_sink_has_them(lab, radio):
    bs = radio.start_base_station(lab, *HTTP, "--precoder", "zf", "-o", "-", "-o", "w-{ue}.npy",
                                  "-o", "t-{ue}.npy?time")
    channels = iid(2, 8)
    assert radio.ask(START) == []
    for ue, channel in enumerate(channels, 1):
        radio.start_ue(lab, bs.address, *SMALL, "--budget", 128, ue=ue)
        radio.feed(START + ue, channel)
        await_reports(bs, ue)
    radio.socket.sendto(b"tick", radio.ticks_to)
    times = [START + 2 * SLOT_NS, START + SLOT_NS, START + 10 ** 9, START + SLOT_NS]
    slots = [radio.ask(slot) for slot in times]
    assert bs.status()["ticks"] == 5
    assert "a tick is just a little-endian int64" in bs.stop()

    assert [len(beams) for beams in slots] == [2, 2, 0, 2]
    first = np.array([weights_of(beam)[0] for beam in slots[0]])
    assert gains(channels[::-1], first).max() < 1e-3 < gains(channels, first).min()
    assert [(line["slot_ns"], line["users"], line.get("time_ns")) for line in bs.beams[:3]] == [
        (START, 0, None), (times[0], 2, START + 1), (times[0], 2, START + 2)]
    rows = np.load("w-2.npy")
    assert np.array_equal(rows, np.outer([0, 1, 1, 0, 1], weights(bs.beams[2])))
    assert np.load("t-2.npy")[[1, 4]].tolist() == [[START + 2, times[0]], [START + 2, times[3]]]


def test_the_hosts_clock_ticks_and_a_file_gets_the_ues_own_time(lab):
    began = time.time_ns()
    bs = lab.bs("--tick", "2ms", "--max-age", "60s")
    lab.ue(bs.address, 1, save(gauss_markov(100, 8)), "--ahead", "auto", "--every", 4,
           "--forecasts", 2).wait()
    bs.stop()
    slots = np.array([line["slot_ns"] for line in bs.beams])
    assert not (slots % (2 * SLOT_NS)).any() and np.median(np.diff(slots)) == 2 * SLOT_NS
    lines = [line for line in bs.beams if line["users"]]
    assert all(began < line["time_ns"] < time.time_ns() for line in lines)
    assert len({tuple(line["re"]) for line in lines}) > 2 * len({line["frame"] for line in lines})


def test_a_user_on_another_clock_than_the_ticks_is_named(lab, radio):
    bs = radio.start_base_station(lab, *HTTP)
    radio.start_ue(lab, bs.address, *SMALL, *QUICK_CODEC)
    for frame, estimate in enumerate(iid(10, 8)):
        radio.feed(frame * FRAME_NS, estimate)
        await_reports(bs, frame + 1)
        assert radio.ask(START + frame * FRAME_NS) == []
    bs.wait_for_log("ue 1 gets no weights: its estimates are 7 s before the ticks")


def test_an_interval_keeps_no_frame_between_reports_from_the_predictor(lab, radio):
    bs = radio.start_base_station(lab, *HTTP)
    ue = radio.start_ue(lab, bs.address, *SMALL, *QUICK_CODEC, "--ahead", 1, "--every", 4,
                        "--interval", "1ms")
    play(radio, bs, gauss_markov(1, 8), every=4, delay=0)
    radio.feed(START, gauss_markov(1, 8)[0])
    ue.wait_for_log("frame 1 gets no report")


def test_the_predictor_uses_the_times_of_missing_frames_over_zeromq(lab, zeromq):
    """Two rays that turn fast, of which a third of the frames never come."""
    def channel(frames):
        return sum(np.exp(1j * (angle * np.arange(8) + rate * np.c_[frames]))
                   for angle, rate in ((0.4, 0.5), (2, -0.6)))

    kept = np.flatnonzero(np.r_[1, 1, np.random.default_rng(1).random(500) > 1 / 3])
    producer, url = bound(zeromq, zmq.PUSH)
    bs = lab.bs()
    ue = lab.ue(bs.address, 1, url + "?pull,time", *SMALL, "--bits", 6, "--ahead", "10ms",
                "--interval", 0)
    for frame, estimate in zip(kept, channel(kept).astype("<c8")):
        producer.send_multipart([struct.pack("<q", START + frame * FRAME_NS), estimate.tobytes()])
    producer.send(b"")
    ue.wait()
    bs.stop()
    assert [line["time_ns"] for line in bs.beams] == list(START + kept * FRAME_NS)
    assert gains(channel(kept[-100:] + 2), np.array([*map(weights, bs.beams[-100:])])).mean() > 0.95


@pytest.mark.parametrize("words, header, advice", [("", struct.pack("<q", START), "add .time"),
                                                   ("?time", b"", "drop .time")])
def test_a_time_that_only_one_side_expects_is_refused(lab, radio, words, header, advice):
    ue = lab.ue(lab.bs().address, 1, "udp://127.0.0.1:0" + words, *SMALL)
    radio.socket.sendto(header + iid(1, 8).tobytes(), port_in(ue, "taking estimates"))
    assert re.search(advice, ue.wait(2))


@pytest.mark.parametrize("options, words", [("--tick 1ms --period 2ms", "without --tick"),
                                            ("--tick 5", "or udp://HOST:PORT"),
                                            ("--tick udp://127.0.0.1 --check", "127.0.0.1")])
def test_ticks_that_cannot_be_are_refused(lab, options, words):
    assert words in run("ntcq-bs", "--listen", "127.0.0.1:0", "--keys", "users.keys", "-o", "-",
                        *options.split(), status=2).stderr


def test_without_ticks_a_report_gives_the_beam_for_the_middle_of_its_time(lab):
    options = save(gauss_markov(60, 8)), "--every", 3, "--ahead", 2, "--forecasts", 2, "--bits", 6
    bs = lab.bs()
    lab.ue(bs.address, 1, *options, "--interval", 0).wait()
    bs.stop()
    assert np.array_equal([*map(weights, bs.beams)], round_trip(*options)[1::3])


def test_sighup_changes_the_budget_with_no_fresh_start(lab):
    trace, config = gauss_markov(80, 32, eta=0.999), pathlib.Path("ue.conf")
    config.write_text("budget = 100\n")
    bs = lab.bs(*HTTP)
    ue = lab.ue(bs.address, 1, "-", "--antennas", 32, "--config", config)
    for part, (text, answer) in enumerate([("budget = 40", "40 bits a report"),
                                           ("budget = 9999", "keeping the old budget: the budget"),
                                           ("bits = 6", "192 bits a report"), ("", "64 bits")]):
        ue.feed(trace[20 * part:20 * part + 20])
        bs.wait_for_beams(1, 20 * part + 20)
        config.write_text(text)
        ue.process.send_signal(signal.SIGHUP)
        ue.wait_for_log(answer)
    assert [line["bits"] for line in bs.beams] == [100] * 20 + [40] * 40 + [192] * 20
    assert gains(trace[15:], np.array([*map(weights, bs.beams[15:])])).min() > 0.98
    assert bs.status()["users"][0]["fresh_starts"] == 1
