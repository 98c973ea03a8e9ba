"""SIGHUP makes the UE read its key again."""
import os
import pathlib
import signal

import numpy as np
import pytest

from channels import gauss_markov, save
from programs import QUICK_CODEC, all_weights, ntcq, quick_round_trip

TRACE = gauss_markov(20, 8)
OPTIONS = "--antennas", 8, *QUICK_CODEC


def hang_up(daemon, answer):
    daemon.process.send_signal(signal.SIGHUP)
    daemon.wait_for_log(answer)


def test_the_run_goes_on_whatever_the_key_file_holds(lab):
    bs = lab.bs()
    ue = lab.ue(bs.address, 1, "-", *OPTIONS)
    ue.feed(TRACE[:10])
    bs.wait_for_beams(1, 10)
    key = pathlib.Path("1.key")
    hang_up(ue, "reloaded 1.key")
    key.write_text("nonsense")
    hang_up(ue, "keeping the old key: 1.key, line 1")
    key.write_text(lab.keys[2])
    hang_up(ue, "keeping the old key: .* a new id takes a restart")
    key.unlink()
    os.mkfifo(key)
    hang_up(ue, "keeping the old key: .* read only once")
    ue.feed(TRACE[10:])
    ue.wait()
    assert np.array_equal(all_weights(bs.wait_for_beams(1, 20)), quick_round_trip(save(TRACE)))


@pytest.mark.parametrize("ue_is_first", [True, False])
def test_a_key_is_replaced_with_no_restart(lab, ue_is_first):
    bs = lab.bs()
    ue = lab.ue(bs.address, 1, "-", *OPTIONS)
    ue.feed(TRACE[:10])
    bs.wait_for_beams(1, 10)
    key = ntcq("keygen", "--id", 1).stdout
    for name in "1.key", "users.keys":
        pathlib.Path(name).write_bytes(key)
    if ue_is_first:
        hang_up(ue, "reloaded")
    hang_up(bs, "reloaded")
    ue.feed(TRACE[10:])
    if not ue_is_first:
        bs.wait_for_log("dropped a hello for ue 1")
        hang_up(ue, "reloaded")
    ue.wait()
    bs.stop()
    assert bs.beams[-1]["frame"] == 19


def test_a_base_station_does_not_wait_on_a_pipe_for_its_keys(lab):
    bs = lab.bs()
    keys = pathlib.Path("users.keys")
    keys.unlink()
    os.mkfifo(keys)
    hang_up(bs, "keeping the old keys: .* read only once")
    ue = lab.ue(bs.address, 1, "-", *OPTIONS)
    ue.feed(TRACE)
    ue.wait()
    assert len(bs.wait_for_beams(1, 20)) == 20
