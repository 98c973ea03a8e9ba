"""A base station on several threads, and past its capacity. These also run under ThreadSanitizer.

How fresh and how fair its beams then are is tested in simulated time, in tests/link.
"""
import contextlib
import pathlib
import signal
import threading

import numpy as np
import pytest

from channels import gauss_markov, iid, save
from programs import HTTP, PATIENCE, Lab, eventually, free_port, round_trip, run
from precoders import FOR_GOOD, connect, own_beams, precode, round_of

pytestmark = pytest.mark.threads

WIDE = "--antennas", 64, "--subbands", 64, "--budget", 1000, "--effort", "fast"


@pytest.fixture
def crowded_lab():
    lab = Lab(104)
    crowd = pathlib.Path("users.keys").read_text().splitlines(True)[4:]
    pathlib.Path("crowd.keys").touch(0o600)
    pathlib.Path("crowd.keys").write_text("".join(crowd))
    yield lab
    lab.close()


def quiet_bs(lab, *options):
    bs = lab.start("ntcq-bs", "--listen", "127.0.0.1:0", "--keys", "users.keys", *HTTP,
                   "--output", f"udp://127.0.0.1:{free_port()}", *options)
    assert bs.address
    return bs


def crowd_at(lab, bs, *options):
    return lab.start("ntcq", "load", "--bs", bs.address, "--keys", "crowd.keys", "--json",
                     "--duration", "10min", *options)


def feed_for_ever(ue, frame):
    with contextlib.suppress(OSError, ValueError):
        while True:
            ue.feed(frame)


def thread_names(bs):
    tasks = pathlib.Path(f"/proc/{bs.process.pid}/task")
    return [(task / "comm").read_text().strip() for task in tasks.iterdir()]


@pytest.mark.parametrize("threads", [1, 4])
def test_beams_are_the_same_on_any_number_of_threads(lab, threads):
    bs = quiet_bs(lab, "--threads", threads, "-o", "beams-{ue}.npy")
    shapes = {1: (12, 64, 64), 2: (12, 64, 64), 3: (60, 8, 16), 4: (200, 1, 16)}
    options = "--bits", 1, "--effort", "fast", "--axes", "frame,subband,antenna"
    for ue, (frames, subbands, antennas) in shapes.items():
        np.save(f"{ue}.npy", gauss_markov(frames, subbands * antennas, seed=ue).reshape(shapes[ue]))
    for user in [lab.ue(bs.address, ue, f"{ue}.npy", "--interval", 0, *options) for ue in shapes]:
        user.wait()
    assert 1 <= thread_names(bs).count("ntcq-large") <= threads
    assert thread_names(bs).count("ntcq-small") < threads
    bs.stop()
    for ue in shapes:
        assert np.array_equal(np.load(f"beams-{ue}.npy"), round_trip(f"{ue}.npy", *options))


def test_a_light_load_starts_no_thread(lab):
    bs = lab.bs("--threads", 4, *HTTP)
    lab.ue(bs.address, 1, save(gauss_markov(20, 4)), "--mode", "memoryless").wait()
    assert bs.status()["decoding_threads"] == 1


def test_an_overload_is_told_slows_the_ues_and_ends_by_itself(crowded_lab):
    lab = crowded_lab
    bs = quiet_bs(lab, "--threads", 1)
    ue = lab.ue(bs.address, 1, "-", "--interval", "20ms", *WIDE, *HTTP)
    threading.Thread(target=feed_for_ever, args=(ue, iid(64, 64)), daemon=True).start()
    bs.wait_for_log("ue 1 connected")
    crowd = crowd_at(lab, bs, *WIDE)

    bs.wait_for_log("overloaded: reports come faster")
    ue.wait_for_log("asks for fewer reports")
    status = eventually(lambda: (now := bs.status())["overloaded"] and now)
    assert status["shed_reports"] >= sum(user["shed_reports"] for user in status["users"]) > 0
    eventually(lambda: bs.status()["users"][0]["asked_period_seconds"] > 0.02)
    assert ue.status()["users"][0]["withheld_frames"] > 0

    crowd.stop()
    assert crowd.beams[0]["withheld"] > 0
    ue.process.send_signal(signal.SIGSTOP)  # under a sanitizer, it may overload the station alone
    bs.wait_for_log("no longer overloaded")
    ue.process.send_signal(signal.SIGCONT)
    ue.wait_for_log("full rate again")
    ue.process.terminate()
    assert ue.process.wait(PATIENCE) == 0
    log = bs.stop()
    assert log.count(" 0 mismatches") == 101 and "reports shed" in log


@pytest.mark.parametrize("shape", [WIDE, ("--antennas", 16, "--subbands", 8)])
def test_users_may_be_replaced_and_cut_off_while_they_are_decoded_and_precoded(crowded_lab, shape):
    lab = crowded_lab
    bs = quiet_bs(lab, "--threads", 3, "--precoder", "rzf")
    for count in 1, 2:
        crowd = crowd_at(lab, bs, "--users", 16, "--interval", "1ms", *shape)
        bs.wait_until(lambda: bs.text.count(" connected from ") == 16 * count)
        eventually(lambda: all(user["reports"] > 3 for user in bs.status()["users"]))
        if count == 1:
            crowd.stop(signal.SIGKILL)
    pathlib.Path("users.keys").write_text(lab.keys[1])
    bs.process.send_signal(signal.SIGHUP)
    bs.wait_for_log("reloaded")
    log = bs.stop()
    assert log.count("was replaced") == log.count("was cut off") == 16
    assert log.count(" 0 mismatches") == 32


def test_a_large_round_has_its_own_thread_and_the_same_weights(lab):
    frames = iid(4, 256 * 32).reshape(4, 256, 32)
    bs = lab.bs("--precoder", "zf", *FOR_GOOD)
    users = [connect(lab, bs, ue, frame) for ue, frame in enumerate(frames, 1)]
    weights, beams = round_of(bs, [1, 2, 3, 4]), own_beams(frames)
    assert "ntcq-precode" in thread_names(bs)
    for subband in range(256):
        assert np.allclose(weights[:, subband], precode(beams[:, subband]), atol=1e-6)

    users[0].feed(frames[1])
    users[0].wait()
    bs.wait_until(lambda: bs.beams_of(1)[-1]["frame"] == 1)


def test_too_many_threads_are_refused(lab):
    assert "--threads" in run("ntcq-bs", "--listen", "127.0.0.1:0", "--keys", "users.keys",
                              "--output", "-", "--threads", 257, status=2).stderr
