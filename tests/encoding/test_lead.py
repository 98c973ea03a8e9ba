"""--ahead in encode, eval and the daemons, and the live power share. test_prediction.py says how
good the prediction is, and tests/reporting how the lead and the share follow a link."""
import csv
import pathlib
import re
import socket
import struct

import numpy as np
import pytest

from channels import gains, save
from programs import (
    HTTP, PATIENCE, QUICK_CODEC, all_weights, evaluate, eventually, ntcq, refusal, round_trip, run)
from shares import best_beams, decibels, power_share

READ = "--axes", "frame,subband,rx,antenna", "--group", 4
LINE = "--antennas", 8, *QUICK_CODEC


def rays(frames, seed=1):
    """Three rays on a line of 8, which turn so fast that a held beam is a poor one."""
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, 3)
    turns = np.exp(1j * (np.outer(np.arange(frames), [0.6, -0.5, 0.1]) + phases))
    return np.complex64(turns @ np.exp(2j * np.pi * np.outer([1, 3, 6], np.arange(8)) / 8))


@pytest.fixture
def truth():
    ntcq("gen", "--model", "cdl-c", "--array", "2x4x1", "--rx", 2, "--subbands", 12,
         "--frames", 120, "--speed", "10km/h", "--snr", 10, "-o", "noisy.npy",
         "--truth-output", "truth.npy")
    return np.load("truth.npy")


def stored(path, *options, **more):
    ntcq("encode", "-i", path, "-o", "out.ntcq", *options, **more)
    return pathlib.Path("out.ntcq").read_bytes()


# The option

@pytest.mark.parametrize("mode", ["adaptive", "differential", "memoryless"])
def test_every_mode_predicts_and_takes_the_array(mode):
    trace = rays(200)
    held = round_trip(save(trace), "--mode", mode, "--bits", 3)
    ahead = round_trip("trace.npy", "--mode", mode, "--bits", 3, "--ahead", 2, "--array", "1x8x1")
    assert gains(trace[102:], held[100:-2]).mean() < 0.5
    assert gains(trace[102:], ahead[100:-2]).mean() > 0.8


def test_a_time_is_so_many_frames_and_off_is_the_default():
    path = save(rays(60))
    two_and_a_half = stored(path, "--ahead", 2.5)
    assert stored(path, "--ahead", "12.5ms") == two_and_a_half != stored(path, "--ahead", 2)
    assert stored(path, "--ahead", "2500us", "--interval", "1ms") == two_and_a_half
    assert stored(path, "--ahead", 2, "--ahead", "off") == stored(path) != two_and_a_half


@pytest.mark.parametrize("options, words", [
    ("--ahead auto", "a file has no link"),
    ("--ahead -1", "frames from 0 to 1000, a time such as 10ms, auto or off"),
    ("--ahead 1001", "frames from 0 to 1000"),
    ("--ahead nan", "frames from 0 to 1000"),
    ("--ahead -2ms", "frames from 0 to 1000"),
    ("--ahead soon", "frames from 0 to 1000"),
    ("--ahead 6s", "is 1200 frames of 5ms, and the limit is 1000"),
    ("--ahead 10ms --interval 0", "needs the time between frames"),
    ("--ahead 2 --mode memoryless --array 2x8x2", "has 32 antennas, and the input has 8")])
def test_nonsense_is_refused_with_its_cause(options, words):
    assert words in refusal(save(rays(4)), *options.split())


def test_frames_with_no_pace_take_no_time(lab):
    assert "give an --interval" in refusal("-", *LINE, "--ahead", "10ms", stdin=rays(4).tobytes())
    for source in (f"{save(rays(4))} --interval 0", "-", "- --interval 0",
                   "udp://127.0.0.1:0 --conjugate --interval 0"):
        for lead in "auto", "10ms":
            log = run("ntcq-ue", "--bs", "127.0.0.1:9", "--key", "1.key", "-i", *source.split(),
                      *LINE, "--ahead", lead, status=2).stderr
            assert "needs the time between frames" in log


def test_a_pipe_has_a_lead_and_a_live_share_only_with_an_interval(lab):
    bs = lab.bs()
    paced = lab.ue(bs.address, 1, "-", *LINE, "--interval", "5ms", "--ahead", "10ms")
    replay = lab.ue(bs.address, 2, "-", *LINE)
    for ue in paced, replay:
        ue.feed(rays(100))
    assert "power share 0." in paced.wait() and "power share 0." not in replay.wait()
    assert {beam["ahead_frames"] for beam in bs.wait_for_beams(1, 1)} == {2}


def test_the_predictor_sees_the_frames_that_are_not_reported():
    """From every tenth frame alone, it could not tell how fast these rays turn."""
    trace, options = rays(200), ("--bits", 4, "--ahead", 2, "--every", 10)
    trace[20, 3] = np.nan
    beams = round_trip(save(trace), *options)
    assert gains(trace[102::10], beams[100::10]).mean() > 0.9
    assert np.array_equal(beams[20], beams[10])


def test_a_skipped_frame_leaves_a_gap_in_time():
    trace = rays(300)
    is_kept = np.random.default_rng(1).random(300) > 0.2
    beams = round_trip(save(trace * is_kept[:, None]), "--bits", 4, "--ahead", 2)
    assert gains(trace[152:], beams[150:-2])[is_kept[150:-2]].mean() > 0.9


# ntcq eval

def test_eval_scores_the_beams_of_encode_and_its_losses_add_up(truth):
    options = *READ, "--budget", 40, "--ahead", 2
    late = power_share(round_trip("noisy.npy", *options)[:-2], truth[2:])
    result = evaluate("noisy.npy", *options, "--truth", "truth.npy", "--delay-frames", 2,
                      "--compare")
    at_once = power_share(best_beams(np.load("noisy.npy")), truth)
    unquantized = result["baselines"]["unquantized"]["power_share"]

    assert result["ahead_frames"] == 2 and result["power_share"] == pytest.approx(late, 1e-5)
    assert result["lost_db"] == pytest.approx({
        "noise": decibels(1 / at_once), "delay": decibels(at_once / unquantized),
        "quantization": decibels(unquantized / late), "grouping": result["lost_db"]["grouping"]},
        abs=1e-4)
    assert unquantized > 0.05 + power_share(best_beams(np.load("noisy.npy"))[:-2], truth[2:])


def test_with_no_lead_the_loss_to_noise_is_what_the_predictor_leaves(truth):
    options = *READ, *QUICK_CODEC, "--truth", "truth.npy"
    plain, clean = (evaluate("noisy.npy", *options, *more) for more in ((), ("--ahead", 0)))
    lost = clean["lost_db"]
    assert "ahead_frames" not in plain and lost["delay"] == 0
    assert 0 < lost["noise"] < plain["lost_db"]["noise"]
    assert lost["noise"] + lost["quantization"] == pytest.approx(-decibels(clean["power_share"]))


def test_the_text_gives_the_lead_and_says_that_the_baselines_have_it_too():
    text = ntcq("eval", "-i", save(rays(60)), "--ahead", "auto", "--delay", "10ms",
                "--compare").stdout.decode()
    assert "predicted 2 frames ahead, as auto chose" in text and "dB after prediction" in text
    assert "Every baseline is given the same prediction" in text


@pytest.mark.parametrize("options, lead", [
    ("--ahead auto", 0),
    ("--ahead auto --delay-frames 3 --every 4", 4.5),
    ("--ahead auto --delay 10ms --loss 20%", 2),
    ("--ahead auto --delay 11ms --every 2", 3.5),
    ("--ahead auto --delay 10ms --interval 1ms", 10),
    ("--ahead 3ms --delay-frames 1 --interval 2ms", 1.5)])
def test_evals_lead_is_the_mean_of_the_frames_at_which_a_beam_is_scored(options, lead):
    found = evaluate(save(rays(100)), *QUICK_CODEC, *options.split())["ahead_frames"]
    assert found == pytest.approx(lead, abs=0.05 if "--loss" in options else 1e-9)


def sweep(*options):
    text = ntcq("eval", "-i", save(rays(200)), *QUICK_CODEC, "--csv", *options).stdout.decode()
    return list(csv.DictReader(text.splitlines()))


def test_a_sweep_of_the_lead_peaks_at_the_delay():
    rows = sweep("--delay-frames", 2, "--interval", "1ms", "--sweep", "ahead=off,0,1,2,3,2ms,auto")
    shares = [float(row["power_share"]) for row in rows]
    assert [row["ahead_frames"][:1] for row in rows] == ["", "0", "1", "2", "3", "2", "2"]
    assert shares[3] == shares[5] == shares[6] == max(shares) > 0.3 + shares[0]


def test_auto_follows_a_sweep_of_the_delay():
    rows = sweep("--ahead", "auto", "--sweep", "delay=0,5ms,20ms")
    assert [float(row["ahead_frames"]) for row in rows] == [0, 1, 4]


@pytest.mark.parametrize("cut, link", [("--by-frame 50", "--delay-frames 2"),
                                       ("--users 2", "--delay-frames 2"),
                                       ("--users 2", "--delay 10ms")])
def test_each_cold_start_and_each_user_has_a_predictor_of_its_own(cut, link):
    parts, options = [rays(50, 1), rays(50, 2).conj()], (*QUICK_CODEC, "--ahead", 2, *link.split())
    alone = [evaluate(save(part), *options)["power_share"] for part in parts]
    together = evaluate(save(np.concatenate(parts)), *options, *cut.split())
    assert together["power_share"] == pytest.approx(np.mean(alone), 1e-9)


# The daemons

@pytest.mark.parametrize("lead, more", [(1.5, "--array 2x4x1"),
                                        (2, "--every 3 --mode differential")])
def test_the_daemon_sends_the_bits_of_encode(lab, truth, lead, more):
    trace, options = np.load("noisy.npy"), (*READ, "--ahead", lead, *more.split())
    trace[[0, 30]] = 0
    bs = lab.bs()
    log = lab.ue(bs.address, 1, save(trace), *options, "--interval", 0).wait()
    assert "power share unknown" in log  # as a replay has no time
    bs.stop()
    expected = round_trip("trace.npy", *options).reshape(len(trace), -1)
    assert np.array_equal(all_weights(bs.beams), expected[[line["frame"] for line in bs.beams]])
    assert len(bs.beams) >= 38 and {line["ahead_frames"] for line in bs.beams} == {lead}


def test_a_live_source_keeps_time_over_lost_frames(lab):
    trace, lost = rays(80), [40, 41, 60]
    bs = lab.bs()
    ue = lab.ue(bs.address, 1, "udp://127.0.0.1:0?seq", *LINE, "--ahead", 2, "--interval", 0)
    port = int(ue.wait_for_log(r"taking estimates on udp://\S+:(\d+)")[1])
    kept = np.delete(np.arange(80), lost)
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        for datagram in *(struct.pack("<Q", k + 1) + trace[k].tobytes() for k in kept), b"":
            udp.sendto(datagram, ("127.0.0.1", port))
    ue.wait()
    bs.stop()
    trace[lost] = 0
    assert np.array_equal(all_weights(bs.beams), round_trip(save(trace), *LINE, "--ahead", 2)[kept])


@pytest.mark.parametrize("precoder", ["matched", "zf"])
def test_beams_say_their_own_users_lead_in_each_sink(lab, wire, precoder):
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        udp.settimeout(PATIENCE)
        bs = lab.bs("--precoder", precoder, "--output", f"udp://127.0.0.1:{udp.getsockname()[1]}")
        pathlib.Path("ue.conf").write_text("ahead = 2.5ms\ninterval = 2ms\nradio-delay = 1ms\n")
        for ue, options in enumerate([("--config", "ue.conf"), ("--ahead", 0), ()], start=1):
            lab.ue(bs.address, ue, save(rays(1, ue)), *options).wait()
        bs.stop()
        messages = [wire.Beam.FromString(udp.recv(2000)) for _ in bs.beams]
    expected = {1: 1.25, 2: 0, 3: None}
    assert {line["ue"]: line.get("ahead_frames") for line in bs.beams} == expected
    assert {beam.ue: beam.ahead_frames if beam.HasField("ahead_frames") else None
            for beam in messages} == expected


def test_the_live_share_is_evals_and_reaches_the_metrics_and_summaries(lab, truth):
    """No beam arrives before the next frame. A busy host can only make it later than that."""
    options = *READ, *QUICK_CODEC, "--interval", "20ms"
    bs = lab.bs(*HTTP)
    link = lab.link(bs.address, "--delay", "2ms")
    log = lab.ue(link.address, 1, "noisy.npy", *options).wait()
    share = re.search(r"summary: .*; power share (0\.\d+), not predicting", log)[1]
    bs.wait_for_log(f"ue 1 finished: .*; power share {share}, not predicting")

    one_late, two_late = (
        evaluate("noisy.npy", *READ, *QUICK_CODEC, "--delay-frames", delay)["power_share"]
        for delay in (1, 2))
    assert two_late < float(share) <= one_late + 0.005
    user, = bs.status()["users"]
    assert user["power_share_sum"] / user["scored_frames"] == pytest.approx(float(share), abs=1e-4)
    assert user["ahead_frames"] is None and "ahead_frames{" not in bs.get("/metrics")


def test_auto_measures_the_link_and_both_daemons_show_it(lab):
    bs = lab.bs(*HTTP)
    link = lab.link(bs.address, "--delay", "10ms", "--loss", "10%")
    ue = lab.ue(link.address, 1, save(rays(6000)), *QUICK_CODEC, *HTTP, "--interval", "20ms",
                "--ahead", "auto", "--radio-delay", "20ms")

    def is_settled(user):
        return (user["power_share"] or 0) > 0.7 and 1.95 < user["ahead_frames"] < 2.4
    for name, daemon in ("ue", ue), ("bs", bs):
        eventually(lambda: any(map(is_settled, daemon.status()["users"])))
        eventually(lambda: len(re.findall(
            rf"^ntcq_{name}_user_(power_share\w*|scored_frames_total|ahead_frames){{",
            daemon.get("/metrics"), re.M)) == 4)
    for daemon in ue, bs:
        assert re.search(r"power share 0\.\d+, \d+\.\d\d frames ahead", daemon.stop())
