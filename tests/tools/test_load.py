"""Many users at once, through `ntcq load`: the counts, an overload, and the heap."""
import json
import os
import pathlib
import re
import signal
import socket
import subprocess

import numpy as np
import pytest

from channels import gauss_markov, save
from programs import BIN, HTTP, PATIENCE, Lab, all_weights, eventually, free_port, ntcq

UDP_GRO = 104  # the socket takes a batch as it was sent
CHEAP = "--mode", "differential", "--antennas", 8


@pytest.fixture
def large_lab():
    lab = Lab(300)
    yield lab
    lab.close()


def load(address, *options, status=0):
    result = ntcq("load", "--bs", address, "--keys", "users.keys", "--json", *options,
                  status=status)
    return result.stderr if status else json.loads(result.stdout)


def test_more_users_than_one_burst_of_handshakes_all_come_up(large_lab):
    bs = large_lab.bs()
    result = load(bs.address, *CHEAP, "--interval", "100ms", "--duration", "0.3s")
    log = bs.stop()
    assert result["users"] == log.count(" finished: ") == log.count(" 0 mismatches") == 300
    assert result["reports"] == len(bs.beams) > 0


@pytest.mark.parametrize("options", [CHEAP, ("--antennas", 8), (*CHEAP, "--subbands", 1024)])
def test_prerecorded_reports_keep_their_chain_through_loss_and_past_their_end(lab, options):
    bs = lab.bs()
    link = lab.link(bs.address, "--loss", "20%", "--delay", "1ms")
    wide = "--subbands" in options
    player = lab.start("ntcq", "load", "--bs", link.address, "--keys", "users.keys", "--users", 1,
                       "--interval", "20ms" if wide else "1ms", "--repeat", int(wide),
                       "--duration", "60s", "--json", *options)
    bs.wait_for_beams(1, 50 if wide else 1100)
    player.stop()
    assert " 0 mismatches" in bs.stop()
    assert wide or player.beams[0]["repairs"] > 0


def test_a_base_station_that_fell_behind_sheds_counts_and_recovers(lab):
    bs = lab.bs()
    ue = lab.ue(bs.address, 1, save(gauss_markov(20000, 8)), "--mode", "differential")
    bs.wait_for_beams(1, 5)
    bs.process.send_signal(signal.SIGSTOP)
    with socket.socket(type=socket.SOCK_DGRAM) as flood:
        for _ in range(1000):  # 60 MB, where the queue holds 8 at most
            flood.sendto(bytes(60000), bs.host_and_port)
    bs.process.send_signal(signal.SIGCONT)
    bs.wait_for_log(r"\d+ were shed so far")
    bs.wait_for_beams(1, len(bs.beams) + 50)
    ue.stop()
    log = bs.stop()
    shed, malformed = (int(re.search(pattern, log)[1])
                       for pattern in (r"(\d+) shed unread", r"malformed (\d+)"))
    assert shed >= 1000 - malformed > 800 and " 0 mismatches" in log


@pytest.mark.parametrize("takes_batches", [False, True])
def test_beams_that_leave_in_a_batch_arrive_one_by_one(lab, wire, takes_batches):
    with socket.socket(type=socket.SOCK_DGRAM) as consumer:
        consumer.bind(("127.0.0.1", 0))
        consumer.settimeout(PATIENCE)
        consumer.setsockopt(socket.IPPROTO_UDP, UDP_GRO, takes_batches)
        bs = lab.bs("-o", f"udp://127.0.0.1:{consumer.getsockname()[1]}")
        ue = lab.ue(bs.address, 1, "-", *CHEAP, *HTTP, "--repeat", 0)
        bs.wait_for_log("connected")
        bs.process.send_signal(signal.SIGSTOP)
        ue.feed(gauss_markov(20, 8))
        eventually(lambda: ue.status()["users"][0]["reports"] == 20)
        bs.process.send_signal(signal.SIGCONT)
        lines = bs.wait_for_beams(1, 20)
        if takes_batches:
            assert any(len(consumer.recv(65536)) > 4 * 8 * 8 for _ in range(10))
            return
        beams = [wire.Beam.FromString(consumer.recv(65536)) for _ in lines]
    assert [(beam.sequence, beam.frame) for beam in beams] == [(k, k) for k in range(20)]
    assert np.array_equal(np.float32([beam.re for beam in beams]), all_weights(lines).real)


def test_a_base_station_that_dies_is_no_success(lab):
    bs = lab.bs()
    player = lab.start("ntcq", "load", "--bs", bs.address, "--keys", "users.keys", *CHEAP,
                       "--duration", "60s")
    for ue in lab.keys:
        bs.wait_for_beams(ue, 1)
    bs.stop(signal.SIGKILL)
    player.wait_for_log("no answer from")
    player.process.terminate()
    assert "has stopped answering" in player.wait(1)


def test_what_goes_wrong_is_named(lab):
    bs = lab.bs()
    assert "holds 4 keys" in load(bs.address, "--users", 5, status=2)
    assert "link's limits" in load(bs.address, *CHEAP, "--antennas", 1024, "--subbands", 65,
                                   status=2)
    assert "0 of 4 users are up" in load(f"127.0.0.1:{free_port()}", *CHEAP, "--timeout", "0.1s",
                                         status=1)
    np.save("R.npy", np.eye(8))
    assert "refused ue" in load(bs.address, *CHEAP, "--covariance", "R.npy", status=1)


@pytest.mark.skipif(b"libasan" in (BIN / "ntcq").read_bytes(), reason="the sanitizer owns the heap")
@pytest.mark.parametrize("mode", ["differential", "adaptive"])
def test_a_report_makes_no_heap_allocation_in_either_daemon(lab, mode):
    """glibc's libmemusage.so counts the calls."""
    counter = subprocess.check_output(["gcc", "-print-file-name=libmemusage.so"], text=True).strip()
    environment = {**os.environ, "LD_PRELOAD": counter}

    def count_calls(frames):
        bs = lab.bs("-o", f"{frames}.jsonl", "-o", f"{frames}-{{ue}}.npy",
                    "-o", f"udp://127.0.0.1:{free_port()}", env=environment)
        ue = lab.ue(bs.address, 1, "-", "--antennas", 16, "--mode", mode, env=environment)
        ue.feed(gauss_markov(frames, 16))
        logs = ue.wait(), bs.stop()
        assert len(pathlib.Path(f"{frames}.jsonl").read_text().splitlines()) == frames
        return np.array([sum(map(int, re.findall(r"alloc\|\S* +(\d+)", log))) for log in logs])

    short, long = count_calls(100), count_calls(2100)
    assert all(short > 0) and all(abs(long - short) < 10)
