"""The real daemons under loss, restarts, key changes and mistakes."""
import pathlib
import re
import signal
import socket

import numpy as np
import pytest

from channels import gains, gauss_markov, save
from programs import QUICK_CODEC, evaluate, ntcq, round_trip, weights

TRACE = gauss_markov(12000, 16)  # a minute of frames, which no test plays out
BAD_LINK = ("--delay 3ms --jitter 2ms --loss 15% --burst-loss 5% --duplicate 5% --reorder 5% "
            "--corrupt 5%").split()


def assert_right(beams, trace=TRACE):
    """Frames rise, and each beam has the J that the UE found for its own."""
    frames = [beam["frame"] for beam in beams]
    assert frames and frames == sorted(set(frames))
    np.testing.assert_allclose(gains(trace[frames], [weights(beam) for beam in beams]),
                               [beam["j"] for beam in beams], atol=1e-4)


def start_bystander(lab, bs):
    """User 2, which goes on reporting in real time, each report once."""
    ue = lab.ue(bs.address, 2, save(TRACE, "bystander.npy"), "--repeat", 0)
    bs.wait_for_beams(2, 1)
    return ue


def assert_bystander_lost_nothing(bs, ue):
    beams = [weights(beam) for beam in bs.wait_for_beams(2, len(bs.beams_of(2)) + 20)]
    ue.stop()
    assert np.array_equal(beams, round_trip(save(TRACE[:len(beams)], "played.npy")))


def test_interval_0_delivers_every_frame_over_a_bad_link(lab):
    bs = lab.bs("-o", "beams-{ue}.npy")
    link = lab.link(bs.address, *BAD_LINK)
    path = save(TRACE[:500])
    for ue in [lab.ue(link.address, ue, path, "--interval", 0) for ue in (1, 2, 3)]:
        ue.wait()
    assert "3 UE addresses" in link.stop()
    bs.stop()
    expected = round_trip(path)
    for ue in 1, 2, 3:
        assert np.array_equal(np.load(f"beams-{ue}.npy"), expected)


@pytest.mark.parametrize("repeat", [0, 3])
def test_a_bad_link_gives_no_wrong_beam_and_ends_with_the_last(lab, repeat):
    bs = lab.bs("-o", "beams-{ue}.npy")
    link = lab.link(bs.address, *BAD_LINK)
    lab.ue(link.address, 1, save(TRACE[:500]), "--interval", "2ms", "--repeat", repeat).wait()
    counts = re.search(r"(\d+) recovered from repeats, (\d+) gaps", bs.stop())

    assert_right(bs.beams)
    assert bs.beams[-1]["frame"] == 499
    assert int(counts[1 if repeat else 2]) > 0
    rows = np.zeros_like(TRACE[:500])
    for beam in bs.beams:
        rows[beam["frame"]:] = weights(beam)
    assert np.array_equal(np.load("beams-1.npy"), rows)


def test_beams_flow_again_after_the_base_station_is_killed(lab):
    sinks = ("-o", "beams-{ue}.npy", "-o", "all.jsonl")
    first = lab.bs(*sinks)
    lab.ue(first.address, 1, save(TRACE))
    first.wait_for_beams(1, 40)  # so that 20 are acknowledged, and in the files
    first.stop(signal.SIGKILL)

    second = lab.bs(*sinks, listen=first.address)
    assert_right(second.wait_for_beams(1, 50))
    assert np.array_equal(np.load("beams-1.npy.~1~")[:20], round_trip(save(TRACE[:20], "20.npy")))
    assert pathlib.Path("all.jsonl.~1~").read_text().count("\n") >= 20


def test_a_killed_ue_comes_back_into_a_new_file_and_others_lose_nothing(lab):
    bs = lab.bs("-o", "beams-{ue}.npy")
    bystander = start_bystander(lab, bs)
    ue = lab.ue(bs.address, 1, save(TRACE))
    bs.wait_for_beams(1, 20)
    ue.stop(signal.SIGKILL)
    lab.ue(bs.address, 1, save(TRACE[:50, :8], "other.npy"), "--interval", 0).wait()

    assert_bystander_lost_nothing(bs, bystander)
    assert "ue 1 was replaced by a new run" in bs.stop()
    assert np.array_equal(np.load("beams-1.npy"), round_trip("other.npy"))
    assert np.array_equal(np.load("beams-1.npy.~1~")[:20], round_trip(save(TRACE[:20])))


def test_beams_flow_again_after_an_outage_and_others_lose_nothing(lab):
    bs = lab.bs()
    bystander = start_bystander(lab, bs)
    link = lab.link(bs.address, "--delay", "10ms")
    ue = lab.ue(link.address, 1, save(TRACE))
    bs.wait_for_beams(1, 20)

    link.stop()
    ue.wait_for_log("no answer from")
    count = len(bs.beams_of(1))
    lab.link(bs.address, "--delay", "10ms", listen=link.address)  # and so from a new address
    assert_right(bs.wait_for_beams(1, count + 50))
    ue.wait_for_log("reconnected")
    assert "ue 1 moved to" in bs.text
    assert_bystander_lost_nothing(bs, bystander)


def test_a_silent_user_expires(lab):
    bs = lab.bs("--expire", "2s", "-o", "beams-{ue}.npy")
    ue = lab.ue(bs.address, 1, save(TRACE))
    bs.wait_for_beams(1, 5)
    ue.process.send_signal(signal.SIGSTOP)
    bs.wait_for_log("ue 1 fell silent and expired")

    count = len(bs.beams)
    ue.process.send_signal(signal.SIGCONT)
    assert_right(bs.wait_for_beams(1, count + 20))
    bs.stop()
    rows = np.load("beams-1.npy")
    assert all(np.array_equal(rows[beam["frame"]], weights(beam)) for beam in bs.beams)


def test_sighup_reloads_the_keys(lab):
    keys = pathlib.Path("users.keys")
    keys.write_text(lab.keys[1] + lab.keys[2])
    bs = lab.bs()
    bystander = start_bystander(lab, bs)
    for ue in 1, 3:
        lab.ue(bs.address, ue, save(TRACE, f"{ue}.npy"))
    bs.wait_for_beams(1, 5)
    bs.wait_for_log("a hello for ue 3 .* no such id")

    keys.write_text("nonsense")
    bs.process.send_signal(signal.SIGHUP)
    bs.wait_for_log("keeping the old keys: users.keys, line 1")
    bs.wait_for_beams(1, len(bs.beams_of(1)) + 5)

    keys.write_text(lab.keys[2] + lab.keys[3])
    bs.process.send_signal(signal.SIGHUP)
    count = int(bs.wait_for_log(r"ue 1 was cut off.*: (\d+) beams")[1])
    bs.wait_for_beams(3, 20)
    assert_bystander_lost_nothing(bs, bystander)
    assert len(bs.beams_of(1)) == count


def test_a_ue_with_a_wrong_key_says_what_to_check_and_times_out(lab):
    pathlib.Path("1.key").write_bytes(ntcq("keygen", "--id", 1).stdout)
    bs = lab.bs()
    log = lab.ue(bs.address, 1, save(TRACE), "--timeout", "0.5s").wait(status=1)
    assert all(word in log for word in (bs.address, "address", "key", "id 1"))
    bs.wait_for_log("a hello for ue 1 .* does not match the key")
    assert "0 beams" in bs.stop()


def test_two_ues_with_one_key_are_reported_at_both_ends(lab):
    bs = lab.bs()
    older = lab.ue(bs.address, 1, save(TRACE))
    bs.wait_for_beams(1, 5)
    newer = lab.ue(bs.address, 1, "trace.npy")
    older.wait_for_log("another UE has connected .* with the key of ue 1")
    older.wait(status=1)
    bs.wait_for_log("two UEs use the key of ue 1")
    assert "summary" in newer.stop()


def has_ipv6():
    try:
        with socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as probe:
            probe.bind(("::1", 0))
    except OSError:
        return False
    return True


@pytest.mark.parametrize("listen, host", [("[::1]", "[::1]"), ("localhost", "localhost")])
def test_ipv6_and_host_names(lab, listen, host):
    if ":" in listen and not has_ipv6():
        pytest.skip("this host has no IPv6 loopback")
    bs = lab.bs(listen=f"{listen}:0")
    link = lab.link(f"{host}:{bs.host_and_port[1]}", listen=f"{listen}:0")
    lab.ue(f"{host}:{link.host_and_port[1]}", 1, save(TRACE[:10])).wait()
    assert "10 beams" in bs.stop()


def test_the_emulator_impairs_each_direction_on_its_own(lab):
    bs = lab.bs()
    link = lab.link(bs.address, "--down-loss", "0", "--loss", "30%", "--down-duplicate", "100%")
    lab.ue(link.address, 1, save(TRACE[:1000]), "--interval", "1ms").wait()
    summary = link.stop().splitlines()[-2:]
    up, down = ([int(count) for count in re.findall(r"\d+", line)] for line in summary)
    assert 0.25 < up[2] / up[0] < 0.35 and up[5] == 0
    assert down[2] == 0 and down[5] == down[0] > 0


def test_eval_gives_the_gain_over_a_link():
    trace = gauss_markov(1000, 64)
    options = (save(trace), "--bits", 1, "--delay", "10ms")
    clean = evaluate(*options)
    two_frames_late = gains(trace[2:], round_trip("trace.npy", "--bits", 1)[:-2]).sum() / 1000
    assert clean["mean_j"] == pytest.approx(two_frames_late, abs=1e-9)
    assert clean["delivered"] == 1

    lossy = evaluate(*options, "--loss", "10%", "--repeat", 0)
    assert 0.1 < clean["gain_db"] - lossy["gain_db"] < 0.3
    assert lossy["uplink_bytes_per_report"] < 9 + 56 < clean["uplink_bytes_per_report"]


def test_eval_over_a_link_follows_its_seed():
    options = (save(TRACE[:300]), "--bits", 1, "--delay", "10ms", "--loss", "10%", "--repeat", 0)
    assert evaluate(*options) == evaluate(*options) != evaluate(*options, "--seed", 2)


def test_eval_counts_an_outage_and_names_a_dead_link():
    options = (save(TRACE[:3000, :4]), "--bits", 1, "--delay", "10ms")
    assert evaluate(*options, "--outage", "0s+5s")["delivered"] == pytest.approx(2 / 3, abs=0.01)
    assert "no handshake" in ntcq("eval", "-i", "trace.npy", "--loss", "100%", status=1).stderr


def test_a_thin_uplink_is_named_by_the_ue_and_by_eval(lab):
    path, thin = save(gauss_markov(2000, 64)), ("--up-rate", "44kbit/s")
    ue = lab.ue(lab.link(lab.bs().address, *thin).address, 1, path, *QUICK_CODEC)
    ue.wait_for_log(r"queueing on the uplink, which carries about \d+ kbit/s")
    result = evaluate(path, *QUICK_CODEC, *thin)
    assert result["thinned"] > 1000 > 10 * result["queue_drops"] and result["delivered"] > 0.9
    assert b"44 kbit/s for each user" in ntcq("eval", "-i", path, *QUICK_CODEC, *thin).stdout


def test_a_queue_on_the_downlink_holds_no_report_back():
    result = evaluate(save(gauss_markov(2000, 64)), *QUICK_CODEC, "--down-rate", "10kbit/s")
    assert result["thinned"] == 0 and result["delivered"] > 0.99
