"""The daemons on two hosts: network namespaces joined by veth."""
import json
import os
import pathlib
import re
import shutil
import signal
import subprocess

import numpy as np
import pytest

from channels import gains, gauss_markov, save
from namespaces import BS_ADDRESS, UE_ADDRESS, UE_NEW_ADDRESS
from programs import BIN, PATIENCE, ROOT, eventually, round_trip, weights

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
NETWORKS = ["198.51.100.", "2001:db8::"]


def bracketed(address):
    return f"[{address}]" if ":" in address else address


def test_beams_cross_a_lossy_wire_and_follow_a_new_address(lab, hosts):
    bs_host, ue_host = hosts
    for host in hosts:
        host.run("nft -f -", LOSS)
    trace = gauss_markov(600, 64)
    bs = lab.bs(listen=f"{BS_ADDRESS}:5200", prefix=bs_host.prefix)
    ue = lab.ue(bs.address, 1, "-", "--antennas", 64, "--interval", "2ms", prefix=ue_host.prefix)
    ue.feed(trace[:300])
    bs.wait_for_beams(1, 300)

    ue_host.delete_address(UE_ADDRESS)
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


@pytest.mark.parametrize("network", NETWORKS)
def test_a_udp_sink_follows_its_host_to_a_new_address(lab, hosts, wire, network):
    bs_host, other_host = hosts
    old, new, there = (f"{network}{number}" for number in (1, 2, 9))
    bs_host.add_address(old)
    other_host.add_address(there)
    with other_host.udp_socket(there) as consumer:
        bs = lab.bs("--output", f"udp://{bracketed(there)}:{consumer.getsockname()[1]}",
                    prefix=bs_host.prefix)
        ue = lab.ue(bs.address, 1, "-", "--antennas", 2, prefix=bs_host.prefix)

        def frame_and_sender():
            ue.feed([[1, 1]])
            datagram, sender = consumer.recvfrom(65536)
            return wire.Beam.FromString(datagram).frame, sender[0]

        assert frame_and_sender() == (0, old)
        bs_host.delete_address(old)
        ue.feed([[1, 1]])
        bs.wait_for_log("the network cannot reach there")
        bs_host.add_address(new)
        assert frame_and_sender() == (2, new)
    assert "1 of 3 beams were missed" in bs.stop()


@pytest.mark.parametrize("network", NETWORKS)
def test_the_misses_of_a_consumer_on_another_host_are_called_a_lower_bound(lab, hosts, network):
    bs_host, other_host = hosts
    bs_host.add_address(f"{network}1")
    other_host.add_address(there := f"{network}9")
    bs = lab.bs("--output", f"udp://{bracketed(there)}:5300", prefix=bs_host.prefix)
    ue = lab.ue(bs.address, 1, "-", "--antennas", 2, prefix=bs_host.prefix)

    def send_frame():
        count = len(bs.beams)
        ue.feed([[1, 1]])
        bs.wait_until(lambda: len(bs.beams) > count)
        return bs.text

    eventually(lambda: "nothing listens there" in send_frame())
    other_host.run("nft -f -", FIREWALL)  # now there are no ICMP errors, as when over their limit
    for _ in range(20):
        send_frame()
    count, total = map(int, re.search(r"at least (\d+) of (\d+) beams", bs.stop()).groups())
    assert 0 < count < total == len(bs.beams)


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("program", ["ue", "link", "load"])
def test_a_sender_follows_its_host_to_a_new_address(lab, hosts, network, program):
    bs_host, host = hosts
    old, new, there = (f"{network}{number}" for number in (1, 2, 9))
    host.add_address(old)
    bs_host.add_address(there)
    to = (bs := lab.bs(listen=f"{bracketed(there)}:5200", prefix=bs_host.prefix)).address
    if program == "link":
        to = lab.start("ntcq", "link", "--listen", "127.0.0.1:0", "--to", to,
                       prefix=host.prefix).address
    if program == "load":
        lab.start("ntcq", "load", "--bs", to, "--keys", "users.keys", "--users", 1, "--antennas", 2,
                  "--interval", "50ms", "--duration", f"{PATIENCE}s", prefix=host.prefix)
    else:
        lab.ue(to, 1, save(gauss_markov(20 * PATIENCE, 2)), "--interval", "50ms",
               prefix=host.prefix)
    bs.wait_for_beams(1, 1)

    host.delete_address(old)
    host.add_address(new)
    bs.wait_for_log(re.escape(f"{bracketed(new)}:"))
    bs.wait_for_beams(1, len(bs.beams) + 2)


BS = "ntcq-bs --keys users.keys --output - "
UE = "ntcq-ue --key 1.key --antennas 2 "
LISTENERS = [BS + "--listen {}", BS + "--listen 127.0.0.1:0 --http {}",
             BS + "--listen 127.0.0.1:0 --output zmq+tcp://{}",
             UE + "--bs 127.0.0.1:9 --conjugate --input udp://{}",
             UE + "--bs 127.0.0.1:9 --input - --http {}",
             "ntcq link --to 127.0.0.1:9 --listen {}"]
SENDERS = [BS + "--listen 127.0.0.1:0 --output udp://{}", UE + "--input - --bs {}",
           UE + "--bs 127.0.0.1:9 --input zmq+tcp://{}", "ntcq link --listen 127.0.0.1:0 --to {}",
           "ntcq load --keys users.keys --bs {}",
           "ntcq encode --antennas 2 --output out.ntcq --input zmq+tcp://{}"]


@pytest.fixture
def start_with(lab, hosts):
    """Starts a command line with an address in it, on a host whose resolver is sure that no name
    exists. The mount is seen by that program alone."""
    pathlib.Path("nsswitch.conf").write_text("hosts: files\n")
    prefix = [*hosts[0].prefix, "sh", "-c",
              'mount --bind nsswitch.conf /etc/nsswitch.conf && exec "$@"', "sh"]
    return lambda line, address: lab.start(*line.format(address).split(), prefix=prefix)


@pytest.mark.parametrize("line", LISTENERS)
def test_a_star_listens_on_every_address(hosts, start_with, line):
    program = start_with(line, "*:5200")
    program.wait_for_log(":5200")
    assert " 0.0.0.0:5200 " in hosts[0].run("ss --listening --numeric --tcp --udp")
    program.stop()


@pytest.mark.parametrize("line", SENDERS)
def test_a_star_is_no_destination(start_with, line):
    assert "* is only for listening" in start_with(line, "*:5200").wait(2)


@pytest.mark.parametrize("line", [*LISTENERS, *SENDERS, "ntcq demo --http {}"])
def test_a_name_that_does_not_resolve_is_a_failure_to_retry(start_with, line):
    assert "cannot resolve the host 'roof.invalid'" in start_with(line, "roof.invalid:5200").wait(1)


@pytest.mark.parametrize("host, status", [
    ("roof_1-a.invalid.", 1), ("1.invalid", 1), ("[fe80::1%absent0]", 1), ("192.0.2.300", 2),
    ("192.0.2.1.", 2), ("roof..invalid", 2), (".invalid", 2), ("*.invalid", 2), ("me@roof", 2),
    ("[]", 2), ("[2001:db8:::1]", 2), ("[fe80::1%]", 2)])
def test_only_a_host_that_can_never_resolve_is_bad_usage(start_with, host, status):
    assert host.strip("[]") in start_with(UE + "--input - --bs {}", f"{host}:5200").wait(status)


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
