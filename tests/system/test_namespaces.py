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
# Lets in only what answers this host's own datagrams.
FIREWALL = """table inet firewall {
    chain in {
        type filter hook input priority 0
        meta l4proto udp ct state != established drop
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

    def add_address(self, address):
        """It can be used at once. Of its IPv6 addresses, a host prefers the newest."""
        self.run(f"ip address add {address}" + ("/64 dev air nodad" if ":" in address else
                                                "/24 dev air"))


def bracketed(address):
    return f"[{address}]" if ":" in address else address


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
            host.add_address(address)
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
    ue_host.add_address(UE_NEW_ADDRESS)
    ue.feed(trace[300:])
    ue.wait()
    log = bs.stop()

    assert np.array_equal([weights(beam) for beam in bs.beams], round_trip(save(trace)))
    assert f"ue 1 moved to {UE_NEW_ADDRESS}" in log
    assert int(re.search(r"(\d+) recovered from repeats", log)[1]) >= 100
    for host in hosts:
        assert int(re.search(r"counter packets (\d+)", host.run("nft list ruleset"))[1]) > 0


@pytest.mark.parametrize("is_relayed", [False, True], ids=["bs", "link"])
@pytest.mark.parametrize("wildcard, network", [
    ("0.0.0.0", "198.51.100."), ("[::]", "198.51.100."), ("[::]", "2001:db8::"),
    ("[::]", "fe80::")])
def test_each_ue_is_answered_from_the_address_that_it_asked(lab, hosts, wildcard, network,
                                                            is_relayed):
    bs_host, ue_host = hosts
    addresses = {1: f"{network}1", 2: f"{network}2"}
    for address in addresses.values():
        bs_host.add_address(address)
    ue_host.add_address(f"{network}9")
    ue_host.run("nft -f -", FIREWALL)
    bs = lab.bs(listen="127.0.0.1:0" if is_relayed else f"{wildcard}:5200", prefix=bs_host.prefix)
    if is_relayed:
        assert lab.start("ntcq", "link", "--listen", f"{wildcard}:5200", "--to", bs.address,
                         prefix=bs_host.prefix).address

    trace, scope = save(gauss_markov(10, 8)), "%air" * (network == "fe80::")
    ues = [lab.ue(f"{bracketed(address + scope)}:5200", ue, trace, "--interval", 0,
                  "--timeout", "20s", prefix=ue_host.prefix) for ue, address in addresses.items()]
    for ue in ues:
        ue.wait()
    assert "moved" not in bs.stop() and len(bs.beams) == 20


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
