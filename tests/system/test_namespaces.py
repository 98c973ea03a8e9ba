"""The daemons on two hosts: network namespaces joined by veth."""
import json
import os
import re
import shutil
import signal
import subprocess

import numpy as np
import pytest

from channels import gains, gauss_markov, save
from programs import BIN, ROOT, round_trip, weights

# Every fifth datagram that arrives, so that no luck is involved.
LOSS = """table inet loss {
    chain in {
        type filter hook input priority 0
        meta l4proto udp numgen inc mod 5 == 2 counter drop
    }
}"""
BS_ADDRESS, UE_ADDRESS, UE_NEW_ADDRESS = "192.0.2.1", "192.0.2.2", "192.0.2.3"


class Host:
    def __init__(self, role):
        self.name = f"ntcq-{role}-{os.getpid()}"
        self.prefix = ["ip", "netns", "exec", self.name]

    def run(self, line, stdin=None):
        return subprocess.run(self.prefix + line.split(), input=stdin, check=True, text=True,
                              stdout=subprocess.PIPE).stdout


@pytest.fixture
def hosts():
    if os.geteuid() != 0:
        pytest.skip("network namespaces need root")
    bs, ue = Host("bs"), Host("ue")
    try:
        for host in bs, ue:
            for line in ["ip", "netns", "add", host.name], host.prefix + ["true"]:
                tried = subprocess.run(line, capture_output=True, text=True)
                if tried.returncode != 0:
                    pytest.skip(f"root cannot use network namespaces here: {tried.stderr.strip()}")
        bs.run(f"ip link add air type veth peer name air netns {ue.name}")
        for host, address in (bs, BS_ADDRESS), (ue, UE_ADDRESS):
            host.run(f"ip address add {address}/24 dev air")
            host.run("ip link set air up")
            host.run("ip link set lo up")
        yield bs, ue
    finally:
        for host in bs, ue:
            subprocess.run(["ip", "netns", "delete", host.name], capture_output=True)


def test_beams_cross_a_lossy_wire_and_follow_a_new_address(lab, hosts):
    bs_host, ue_host = hosts
    for host in hosts:
        host.run("nft -f -", LOSS)
    trace = gauss_markov(600, 64)
    bs = lab.bs(listen=f"{BS_ADDRESS}:5200", prefix=bs_host.prefix)
    ue = lab.ue(bs.address, 1, "-", "--antennas", 64, "--interval", "2ms", prefix=ue_host.prefix)
    ue.feed(trace[:300])
    bs.wait_for_beams(1, 300)

    ue_host.run(f"ip address delete {UE_ADDRESS}/24 dev air")
    ue_host.run(f"ip address add {UE_NEW_ADDRESS}/24 dev air")
    ue.feed(trace[300:])
    ue.wait()
    log = bs.stop()

    assert np.array_equal([weights(beam) for beam in bs.beams], round_trip(save(trace)))
    assert f"ue 1 moved to {UE_NEW_ADDRESS}" in log
    assert int(re.search(r"(\d+) recovered from repeats", log)[1]) >= 100
    for host in hosts:
        assert int(re.search(r"counter packets (\d+)", host.run("nft list ruleset"))[1]) > 0


def run_in(shell, commands):
    """Returns what they print."""
    print(commands, "echo; echo done", sep="\n", file=shell.stdin, flush=True)
    lines = []
    while (line := shell.stdout.readline()) != "done\n":
        assert line, f"this failed: {commands}"
        lines.append(line)
    return "".join(lines)


@pytest.mark.deployment
def test_the_tutorial_gives_beams_as_written(hosts):
    blocks = re.findall(r"```sh\n# On the (base station|UE)\n(.*?)```",
                        (ROOT / "docs/tutorial.md").read_text(), re.S)
    shells, printed = {}, ""
    try:
        for role, host in zip(("base station", "UE"), hosts):
            os.mkdir(role)
            shells[role] = subprocess.Popen(
                [*host.prefix, "timeout", "120", "bash", "-e"], cwd=role, text=True,
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True,
                env={"PATH": f"{BIN}:{os.environ['PATH']}"})
        for role, commands in blocks:
            printed += run_in(shells[role], commands)
            if "keygen" in commands:  # the one step that the reader does by hand
                shutil.copy("base station/ue1.key", "UE")
    finally:
        for shell in shells.values():
            os.killpg(shell.pid, signal.SIGKILL)
            shell.communicate()

    user, = json.JSONDecoder().raw_decode(printed[printed.index('{"program"'):])[0]["users"]
    assert user["lost_packets"] > 50 and user["round_trip_seconds"] >= 0.019
    assert user["ahead_frames"] > 2.4 and user["scored_frames"] > 1000
    assert np.median(gains(np.load("UE/trace.npy")[203:],
                           np.load("base station/beams-1.npy")[200:-3])) > 0.7
