"""--trace and --script, in ntcq eval and ntcq link."""
import pathlib
import signal
import socket

import numpy as np
import pytest

from channels import gauss_markov, iid, save
from programs import PATIENCE, QUICK_CODEC, evaluate, ntcq


def written(text, encoding="utf-8"):
    pathlib.Path("link.txt").write_bytes(text.encode(encoding))
    return "link.txt"


def over(*options):
    return evaluate(save(gauss_markov(400, 8)), *QUICK_CODEC, *options)


@pytest.mark.parametrize("text, encoding", [
    ("0s --delay 10ms\n500ms --loss 100%\n1s --loss 0\n", "utf-8"),
    ("# a\r\n\r\n0s\t--delay=10ms\r\n0.5s\xa0loss 1 # b\r\n1s --up-loss 0 --loss 1 --down-loss 0",
     "utf-16")])
def test_a_script_does_what_the_options_do(text, encoding):
    ours = over("--script", written(text, encoding))
    same = over("--delay", "10ms", "--outage", "500ms+500ms")
    assert ours["delivered"] == pytest.approx(same["delivered"], abs=0.015)
    assert 0.7 < ours["delivered"] < 0.76
    assert over("--down-script", written("0s --loss 50%"))["delivered"] == 1


def test_a_grant_every_20_ms_delays_each_beam_by_half_of_that():
    result = over("--up-trace", written("20\n"), "--ahead", "auto")
    assert (result["delivered"], result["thinned"]) == (1, 0)
    assert 1 <= result["ahead_frames"] <= 2.5


@pytest.mark.parametrize("option, text, words", [
    ("--trace", "5\n4\n", "line 2: 4 comes after 5"), ("--trace", "0\n", "cannot repeat"),
    ("--trace", "", "cannot repeat"), ("--trace", "\n1.5\n", "line 2: expected one whole"),
    ("--trace", "5 6\n", "one whole"), ("--trace", "9" * 30, "up to a day"),
    ("--script", "time loss\n", "line 1: a line begins with a time"),
    ("--script", "# a\n", "ends before any time"),
    ("--script", "2s\n1s\n", "line 2: its time is before"),
    ("--script", "1s --loss\n", "needs a value"), ("--script", "1s --loss 5\n", "--loss '5'"),
    ("--script", "1s --outage 1s+1s", "an outage is --loss 100%"),
    ("--script", "1s --burst-loss 99%", "line 1: bursts of length"),
    ("--up-script", "1s --down-loss 1", "for the other way")])
def test_a_bad_file_is_refused_with_its_line(option, text, words):
    assert words in ntcq("link", "--listen", "127.0.0.1:0", "--to", "127.0.0.1:9", option,
                         written(text), status=2).stderr


def test_sighup_reads_the_script_again_and_keeps_it_if_it_is_bad(lab):
    with socket.socket(type=socket.SOCK_DGRAM) as end:
        end.bind(("127.0.0.1", 0))
        end.settimeout(PATIENCE)
        link = lab.link(f"127.0.0.1:{end.getsockname()[1]}", "--script", written("0s --corrupt 1"))
        for text, words, is_whole in ("0s --corrupt", "keeping", False), ("0s", "reloaded", True):
            written(text)
            link.process.send_signal(signal.SIGHUP)
            link.wait_for_log(words)
            end.sendto(b"word", link.host_and_port)
            assert (end.recv(9) == b"word") == is_whole


@pytest.mark.parametrize("stall", [100, 700, 3000])
def test_the_newest_beam_is_in_force_as_soon_as_a_stall_ends(stall):
    """The channel's frames are unrelated, so a beam shows which one it was made from."""
    trace, end = iid(1000, 16), 1000 + stall
    grants = *range(1, 1000), *[end] * 50, *range(end, 9000)
    ntcq("eval", "-i", save(trace), "--bits", 4, "--up-delay", "2ms", "-o", "weights.npy",
         "--up-trace", written("".join(f"{time}\n" for time in grants)))
    unit = trace / np.linalg.norm(trace, axis=1, keepdims=True)
    ages = np.arange(1000) - abs(np.load("weights.npy").conj() @ unit.T).argmax(1)
    assert ages[end // 5 - 2] > stall / 5 - 5 and ages[end // 5:].max() == 1


def test_a_datagram_meets_the_same_fate_in_link_and_eval(lab):
    """Without repeats or a state, the beams that arrive show the fates."""
    options, trace = ("--up-loss", "30%", "--seed", 5), save(iid(300, 16))
    codec = "--mode", "memoryless", "--repeat", 0
    ntcq("eval", "-i", trace, *codec, *options, "-o", "weights.npy")
    arrived = np.diff(np.load("weights.npy"), axis=0, prepend=0).any(1)
    with socket.socket(type=socket.SOCK_DGRAM) as end:
        end.bind(("127.0.0.1", 0))
        end.settimeout(PATIENCE)
        link = lab.link("%s:%d" % end.getsockname(), *options)
        passed = []
        for first in range(0, 400, 50):
            for number in range(first, first + 50):
                end.sendto(b"%d" % number, link.host_and_port)
            while not passed or passed[-1] < first + 30:
                passed.append(int(end.recv(9)))
    fates = np.isin(np.arange(350), passed)
    assert 0.6 < arrived.mean() < 0.8
    assert any(np.array_equal(fates[greetings:][:300], arrived) for greetings in range(2, 9))
