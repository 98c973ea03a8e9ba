"""Configuration files, --check, logs, keys and readiness."""
import json
import os
import pathlib
import socket

import numpy as np
import pytest

from channels import iid, save
from programs import PATIENCE, ROOT, all_weights, round_trip, run

BS = "listen = 127.0.0.1:0\nkeys = users.keys\noutput = -\n"


def write(text, name="test.conf"):
    pathlib.Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


def check(program, text, *flags, status=2):
    return run(program, "--config", write(text), "--check", *flags, status=status).stderr


def test_files_configure_both_daemons_and_flags_override_them(lab):
    trace = iid(5, 8)
    bs = lab.start("ntcq-bs", "--config", write(BS + "output = 'beams-{ue}.npy'\n", "bs.conf"))
    write(f"\ufeff# A UE\r\n[link]\r\n  bs: {bs.address}\r\n  key = 1.key ; mine\r\n\r\n[codec]\r\n"
          f"input = {save(trace)}  # five frames\r\nconjugate = Yes\r\nmode=memoryless\r\nbits = 3")
    run("ntcq-ue", "--bits", 1, "--config", "test.conf")
    bs.stop()
    expected = round_trip(save(trace.conj()), "--mode", "memoryless", "--bits", 1)
    assert np.array_equal(all_weights(bs.beams), expected)
    assert np.array_equal(np.load("beams-1.npy"), expected)


@pytest.mark.parametrize("effort", ["fast", "best"])
def test_a_file_gives_the_ue_an_effort_that_the_base_station_need_not_know(lab, effort):
    path = save(iid(5, 8))
    bs = lab.bs()
    run("ntcq-ue", "--config",
        write(f"bs = {bs.address}\nkey = 1.key\ninput = {path}\ninterval = 0\neffort = {effort}"))
    bs.stop()
    assert np.array_equal(all_weights(bs.beams), round_trip(path, "--effort", effort))


@pytest.mark.parametrize("text, words", [
    ("effort = most", "line 4: effort 'most'"),
    ("effort = fast\nmode = memoryless", "--effort is for the adaptive mode"),
])
def test_an_effort_that_does_not_fit_is_named(lab, text, words):
    assert words in check("ntcq-ue",
                          f"bs = 127.0.0.1:1\nkey = 1.key\ninput = {save(iid(1, 4))}\n{text}")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be"])
def test_a_file_may_be_utf_16_and_have_no_break_spaces(lab, encoding):
    name = save(iid(1, 4), "Süd\xa0\N{SATELLITE ANTENNA}.npy")
    text = (f"bs\xa0=\xa0127.0.0.1:1\xa0# here\r\n\xa0\r\n"
            f"\xa0key = 1.key\r\ninput =\u202f{name}\xa0\r\n")
    assert "sound" in check("ntcq-ue", text.encode(encoding), status=0)


def test_a_flag_replaces_the_files_whole_list(lab):
    assert "sound" in check("ntcq-bs", BS + "output = absent/a.jsonl", "-o", "b.jsonl", status=0)


@pytest.mark.parametrize("text, words", [
    (BS + "\n# x\nprecodre = zf",
     "line 6: ntcq-bs has no option 'precodre'; the nearest is 'precoder'"),
    (BS + "max_age = 1s", "the nearest is 'max-age'"),
    (BS + "--HTTP = x:1", "the nearest is 'http'"),
    (BS + "expire = 10", "test.conf, line 4: expire '10': expected a number followed by"),
    (BS + "listen = 127.0.0.1:1", "line 4: 'listen' is already set on line 1"),
    (BS + "config = other.conf", "can only be given as a flag"),
    (BS + "[rounds] period = 1ms", "line 4: a [heading] has a line to itself"),
    (BS + "[period = 1ms]", "line 4: a [heading] has a line to itself"),
    (BS + "precoder zf", "line 4: expected 'name = value'"),
    (BS + "covariance = " + "x" * 200, "line 4: it is over 199 bytes"),
    (BS + "output = 'a #1.jsonl'", "line 4: its quote does not end"),
    (BS.encode() + BS.encode("utf-16"), "UTF-16"),
    ("", "--listen HOST:PORT is required"),
    (BS + "output = absent/a.jsonl", "cannot create files in absent"),
    (BS + "output = udp://127.0.0.1:1?raw", "pick a user"),
    (BS + "http = 9200", "HOST:PORT"),
    (BS.replace("users", "absent"), "absent.keys: cannot read"),
])
def test_a_bad_file_is_named_with_its_line(lab, text, words):
    assert words in check("ntcq-bs", text)


def test_check_touches_no_port_and_no_file(lab):
    bs = lab.bs()
    write("precious", "beams.jsonl")
    os.mkfifo("fifo")
    before = sorted([*os.listdir(), "test.conf"])
    check("ntcq-bs", BS, "--listen", bs.address, "-o", "beams.jsonl", status=0)
    for source in f"udp://{bs.address}", f"zmq+tcp://{bs.address}?pull", "fifo":
        ue = f"bs = {bs.address}\nkey = 1.key\ninput = {source}\nantennas = 8\n"
        assert "needs --conjugate" in check("ntcq-ue", ue)
        ue += "conjugate = no\n"
        check("ntcq-ue", ue, status=0)
        assert "--array 3x3x1 has 9" in check("ntcq-ue", ue + "array = 3x3")
    assert sorted(os.listdir()) == before and "0 datagrams accepted" in bs.stop()


@pytest.mark.parametrize("daemon, flags", [("bs", ("--keys", "users.keys")),
                                           ("ue", ("--key", "1.key"))])
def test_the_examples_are_sound(lab, daemon, flags):
    log = check(f"ntcq-{daemon}", (ROOT / f"deploy/examples/{daemon}.conf").read_text(), *flags,
                status=0)
    assert "warning" not in log


@pytest.mark.parametrize("mode, warns", [(0o600, False), (0o640, True), (0o604, True)])
def test_a_key_file_that_others_can_read_gets_a_warning(lab, mode, warns):
    os.chmod("users.keys", mode)
    assert ("others can read the keys in users.keys" in check("ntcq-bs", BS, status=0)) == warns


def test_a_key_in_the_wrong_place_is_neither_taken_nor_logged(lab):
    line = lab.keys[1].strip()
    key = line.split()[1]
    ue = "--bs", "127.0.0.1:1", "--input", save(iid(1, 4))
    logs = [run("ntcq-ue", *ue, *words, status=2).stderr for words in (
        ("--key", line), ("--key", key), (f"--key={key}",), ("--key", *line.split()),
        ("--key", "fL3kQ9zT/aB7cD1eG5hJ8mN2pR4sV6wX0yZ+iUoKtWE"),
        ("--config", "1.key"), ("--config", write(f"key = {line}")))]
    assert not any(key[10:30] in log or "cD1eG5" in log for log in logs)


def test_json_logs_keep_a_users_text_as_text(lab):
    name = os.fsdecode(b'a"\\\n\xff\xed\xa0\x80 \xc3\xa9.keys')
    entry = json.loads(check("ntcq-bs", BS + "log-format = json", "--keys", name))
    assert entry["level"] == "error"
    assert entry["message"].startswith('a"\\????? é.keys: cannot read')
    age = np.datetime64("now") - np.datetime64(entry["time"].rstrip("Z"))
    assert abs(age) < np.timedelta64(1, "h")


@pytest.mark.parametrize("text, flags", [("", ()), (BS + "lisen = 1", ()), (BS, ("--lisen",))])
def test_a_fault_in_the_options_is_logged_as_json_too(text, flags):
    assert json.loads(check("ntcq-bs", text, *flags, "--log-format", "json"))["level"] == "error"


def test_levels_leave_out_what_is_below_them(lab):
    os.chmod("users.keys", 0o644)
    lines = [check("ntcq-bs", BS, "--log-level", level, status=0).count("\n")
             for level in ("info", "warning", "error")]
    assert lines == [2, 1, 0]


def test_both_daemons_tell_systemd_when_they_are_ready_and_stopping(lab):
    name = f"ntcq-test-{os.getpid()}"
    environment = {**os.environ, "NOTIFY_SOCKET": "@" + name}
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("\0" + name)
        systemd.settimeout(PATIENCE)
        bs = lab.bs(env=environment)
        assert systemd.recv(100) == b"READY=1"
        ue = lab.ue(bs.address, 1, "udp://127.0.0.1:0", "--antennas", 8, env=environment)
        assert systemd.recv(100) == b"READY=1"
        for daemon in ue, bs:
            daemon.stop()
            assert systemd.recv(100) == b"STOPPING=1"
