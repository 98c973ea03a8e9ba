"""The examples run as they say. GNU Radio and Octave come with `install-packages.sh examples`."""
import importlib.util
import os
import re
import shutil
import socket
import subprocess
import sys

import pytest

from programs import BIN, PATIENCE, ROOT, free_port

EXAMPLES = ROOT / "examples"
with_gnuradio = pytest.mark.skipif(not importlib.util.find_spec("gnuradio"),
                                   reason="GNU Radio is not installed")


def mean_j(*words, **variables):
    output = subprocess.run(list(map(str, words)), stdout=subprocess.PIPE, text=True, check=True,
                            timeout=PATIENCE, env={**os.environ, **variables}).stdout
    return float(re.search(r"200 beams, mean J (\S+)", output)[1])


@with_gnuradio
@pytest.mark.parametrize("transport, scheme, word",
                         [("udp", "udp", "?seq"), ("zmq", "zmq+tcp", "")])
def test_gnuradio_feeds_the_ue_and_reads_the_beams(lab, transport, scheme, word):
    estimates, beams = free_port(), free_port()
    bs = lab.bs("--output", f"{scheme}://127.0.0.1:{beams}?raw,ue=1")
    ue = lab.ue(bs.address, 1, f"{scheme}://127.0.0.1:{estimates}{word}", "--antennas", 32)
    ue.wait_for_log("connected")
    assert mean_j(sys.executable, EXAMPLES / "gnuradio_link.py", transport, estimates, beams,
                  HOME=os.getcwd()) > 0.98


@with_gnuradio
def test_gnuradio_sends_each_frame_as_it_comes():
    with socket.socket(type=socket.SOCK_DGRAM) as ue:
        ue.bind(("127.0.0.1", 0))
        ue.settimeout(PATIENCE)
        ports = map(str, (ue.getsockname()[1], free_port()))
        with subprocess.Popen([sys.executable, EXAMPLES / "gnuradio_link.py", "udp", *ports],
                              env={**os.environ, "HOME": os.getcwd()}) as flowgraph:
            try:
                assert {len(ue.recv(2000)) for _ in range(5)} == {8 + 32 * 8}
            finally:
                flowgraph.kill()


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
def test_octave_gets_its_beams():
    assert mean_j("octave-cli", "--norc", EXAMPLES / "octave_round_trip.m", HOME=os.getcwd(),
                  PATH=f"{BIN}:{os.environ['PATH']}") > 0.97
