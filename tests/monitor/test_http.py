"""/status, /metrics and /healthz, against what is known to have happened."""
import contextlib
import http.client
import json
import re
import socket
import urllib.error

import numpy as np
import pytest

from channels import gauss_markov, iid
from programs import HTTP, PATIENCE, Lab, eventually, has_ipv6, run, weights


def samples(text):
    return {name: float(value) for name, value in re.findall(r"^([^# ]+) (\S+)$", text, re.M)}


def test_the_metrics_are_those_of_the_beams_and_of_the_loss(lab):
    bs = lab.bs(*HTTP)
    link = lab.link(bs.address, "--up-loss", "20%", "--delay", "5ms")
    ue = lab.ue(link.address, 3, "-", "--antennas", 16, "--interval", "2ms", *HTTP)
    ue.feed(gauss_markov(400, 16))
    bs.wait_until(lambda: bs.beams and bs.beams[-1]["frame"] == 399)
    own, = eventually(
        lambda: [u for u in ue.status()["users"] if u["beam_age_seconds"] is not None])
    eventually(lambda: bs.status()["users"][0]["round_trip_seconds"])
    status = bs.status("?beam=3")
    user, = status["users"]

    assert (user["ue"], user["mode"], user["antennas"], user["frames"]) == (3, "adaptive", 16, 400)
    assert user["reports"] == len(bs.beams) == status["one_way_latency_seconds"]["count"]
    assert user["feedback_bits"] == 32 * len(bs.beams) and user["recovered_reports"] > 20
    assert user["j"] == bs.beams[-1]["j"]
    assert user["j_sum"] == pytest.approx(sum(beam["j"] for beam in bs.beams))
    assert 0.1 < user["lost_packets"] / (user["lost_packets"] + user["packets"]) < 0.3
    assert user["round_trip_seconds"] >= 0.009 and user["fresh_starts"] >= 1
    assert "synchronized clocks" in status["one_way_latency_seconds"]["note"]
    assert np.array_equal(weights(status["beam"]), weights(bs.beams[-1]))
    assert bs.status("?beam=4")["beam"] is None

    assert (own["ue"], own["reports"]) == (3, 400) and own["round_trip_seconds"] >= 0.009
    assert own["j"] == pytest.approx(user["j"], abs=1e-4) and own["fresh_starts"] >= 1
    metrics = samples(bs.get("/metrics") + ue.get("/metrics"))
    assert metrics['ntcq_bs_user_reports_total{ue="3"}'] == len(bs.beams)
    assert metrics['ntcq_ue_handling_seconds_bucket{le="+Inf"}'] == 400
    assert metrics['ntcq_bs_one_way_latency_seconds_bucket{le="0.002"}'] == 0

    silent, = eventually(lambda: [u for u in bs.status()["users"] if u["stale"]])
    assert silent["power_share"] is None
    eventually(lambda: bs.status()["users"][0]["scored_frames"])
    ue.wait()
    eventually(lambda: not bs.status()["users"][0]["connected"])


def test_rejected_packets_are_counted_by_reason(lab):
    bs = lab.bs(*HTTP)
    with socket.socket(type=socket.SOCK_DGRAM) as peer:
        peer.bind(("127.0.0.1", 0))
        peer.settimeout(PATIENCE)
        ue = lab.ue(f"127.0.0.1:{peer.getsockname()[1]}", 1, "-", "--antennas", 8, *HTTP)
        hello, address = peer.recvfrom(2000)
        for datagram in b"x", b"\2" + hello[1:], b"\5" + bytes(40):
            peer.sendto(datagram, address)
        for datagram in b"x", b"y", hello[:-1], hello[:5] + b"\x09" + hello[6:], b"\3" + bytes(40):
            peer.sendto(datagram, bs.host_and_port)
    for daemon, expected in (
            (bs, {"malformed": 2, "wrong_key": 1, "unknown_id": 1, "unknown_session": 1}),
            (ue, {"malformed": 1, "forged": 1, "unexpected": 1})):
        eventually(lambda: expected == {
            reason: count
            for reason, count in daemon.status()["rejected_packets"].items() if count
        })
    assert not ue.status()["users"][0]["connected"]


@pytest.mark.parametrize("path, method, code", [
    ("/status", "POST", 405), ("/metrics", "DELETE", 405), ("/../users.keys", "GET", 404),
    ("/status?beam=-1", "GET", 400), ("/status?beam=4294967296", "GET", 400),
])
def test_it_is_read_only_and_serves_no_other_file(lab, path, method, code):
    bs = lab.bs(*HTTP)
    with pytest.raises(urllib.error.HTTPError) as refusal:
        bs.get(path, method)
    assert refusal.value.code == code and bs.get("/healthz") == "ok\n"


def test_a_taken_port_is_named(lab):
    taken = lab.bs(*HTTP).http_address
    log = run("ntcq-bs", "--listen", "127.0.0.1:0", "--keys", "users.keys", "-o", "-",
              "--http", taken, status=1).stderr
    assert f"--http {taken}: cannot listen there: Address already in use" in log


def test_clients_that_stall_in_a_large_answer_hold_up_nothing():
    with contextlib.closing(Lab(1001)) as lab, contextlib.ExitStack() as clients:
        bs = lab.bs(*HTTP)
        run("ntcq", "load", "--bs", bs.address, "--keys", "users.keys", "--interval", "1s",
            "--duration", "1ms", "--mode", "memoryless", "--antennas", 2)
        host, port = bs.http_address.split(":")
        for request in [b"GET /metrics HTTP/1.1\r\nHost: x\r\n\r\n", b"GET /sta"] * 4:
            client = clients.enter_context(socket.socket())
            client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
            client.connect((host, int(port)))
            client.sendall(request)

        ue = lab.ue(bs.address, 1, "-", "--antennas", 8)
        ue.feed(iid(100, 8))
        ue.wait()
        users = json.loads(bs.get("/status"))["users"]
        assert len(users) == 1001 and users[0]["reports"] == 100
        bs.stop()


def connect(daemon, clients):
    host, port = daemon.http_address.split(":")
    client = clients.enter_context(socket.socket())
    client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_MAXSEG, 536)  # keeps the sender's buffer small
    client.settimeout(PATIENCE)
    client.connect((host, int(port)))
    return client


def is_established(client):
    return client.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, 1) == b"\1"


@pytest.mark.parametrize("sent", [b"", b"GET /status HTTP/1.1\r\nHost: ",
                                  b"GET /metrics HTTP/1.1\r\nHost: x\r\n\r\n"],
                         ids=["silent", "slow to ask", "never reading"])
def test_stalled_clients_give_way_to_a_new_one(sent):
    """The first of them are gone and the last 63 are not, so none was waited out."""
    with contextlib.closing(Lab(400)) as lab, contextlib.ExitStack() as clients:
        bs = lab.bs(*HTTP)
        run("ntcq", "load", "--bs", bs.address, "--keys", "users.keys", "--interval", "1s",
            "--duration", "1ms", "--mode", "memoryless", "--antennas", 2)
        stalled = []
        for _ in range(80):
            stalled.append(connect(bs, clients))
            stalled[-1].sendall(sent)
        assert bs.get("/healthz") == "ok\n"
        eventually(lambda: sum(map(is_established, stalled)) <= 63)
        assert sum(map(is_established, stalled)) == 63
        assert len(bs.status()["users"]) == 400
        bs.stop()


def test_a_client_that_reads_outlasts_newer_ones_that_stall():
    with contextlib.closing(Lab(1001)) as lab, contextlib.ExitStack() as clients:
        bs = lab.bs(*HTTP)
        run("ntcq", "load", "--bs", bs.address, "--keys", "users.keys", "--interval", "1s",
            "--duration", "1ms", "--mode", "memoryless", "--antennas", 2)
        reader = connect(bs, clients)
        reader.sendall(b"GET /metrics HTTP/1.1\r\nHost: x\r\n\r\n")
        answer = http.client.HTTPResponse(reader)
        answer.begin()
        for _ in range(12):
            for _ in range(8):
                connect(bs, clients)
            assert bs.status() and len(answer.read(30000)) == 30000
        assert answer.read().endswith(b"\n")  # it checks the length


@pytest.mark.parametrize("listened, reached", [("127.0.0.1", "127.0.0.1"), ("*", "127.0.0.1"),
                                               ("[::]", "127.0.0.1"), ("[::1]", "::1")])
def test_on_loopback_it_answers_no_name_that_a_web_page_could_have(lab, listened, reached):
    if listened.startswith("[") and not has_ipv6():
        pytest.skip("this host has no IPv6")
    port = int(lab.bs("--http", f"{listened}:0").http_address.rsplit(":")[-1])

    def code(host, path):
        with contextlib.closing(http.client.HTTPConnection(reached, port, PATIENCE)) as client:
            client.request("GET", path, headers={"Host": host})
            return client.getresponse().status
    for path in "/", "/status?beam=1", "/metrics", "/healthz":
        for host in "127.0.0.1", "[::1]", "localhost", "roof-bs", socket.gethostname():
            assert code(host, path) == code(f"{host}:{port}", path) == 200
        for host in "other.example", "localhost.other.example", "127.0.0.1.example", "example.":
            assert code(host, path) == code(f"{host}:{port}", path) == 403
