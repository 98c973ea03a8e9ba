"""Runs the real programs, and waits on what they do."""
import contextlib
import functools
import json
import os
import pathlib
import re
import resource
import signal
import socket
import subprocess
import tempfile
import threading
import time
import urllib.request

import numpy as np
import pytest

ROOT = pathlib.Path(__file__).resolve().parents[2]
BIN = pathlib.Path(os.environ.get("NTCQ_BIN", ROOT / "build" / "bin")).absolute()
PATIENCE = 60  # seconds; only a failing test waits this long
in_full_run = pytest.mark.skipif("NTCQ_FULL" not in os.environ, reason="NTCQ_FULL is not set")
HTTP = "--http", "127.0.0.1:0"
# For tests that are not about the codec. It takes a small share of the adaptive mode's time, and a
# misread frame still changes the beams from there on.
QUICK_CODEC = "--mode", "differential", "--bits", 3


def command(program, *arguments):
    """The program is a name in this build, or the whole path of another build's."""
    return [str(BIN / program), *map(str, arguments)]


def run(program, *arguments, status=0, stdin=b"", **options):
    """Runs to the end and checks the exit status. The log comes back as text."""
    result = subprocess.run(command(program, *arguments), input=stdin, capture_output=True,
                            timeout=PATIENCE, **options)
    result.stderr = result.stderr.decode()
    assert result.returncode == status, result.stderr
    return result


def ntcq(*arguments, **options):
    return run("ntcq", *arguments, **options)


def json_from(program, *arguments):
    return json.loads(run(program, *arguments).stdout)


def evaluate(path, *options):
    return json_from("ntcq", "eval", "-i", path, "--json", *options)


@functools.lru_cache(maxsize=8)
def _decode(stored, matrix):
    """Takes the files' contents, so that forms of one trace that encode alike are decoded once."""
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        (folder / "in.ntcq").write_bytes(stored)
        if matrix:
            (folder / "R.npy").write_bytes(matrix)
        ntcq("decode", "-i", "in.ntcq", "-o", "beams.npy",
             *(("--covariance", "R.npy") if matrix else ()), cwd=folder)
        return np.load(folder / "beams.npy")


def round_trip(path, *options, covariance=None):
    """The beams of `ntcq encode` and then `ntcq decode`. It leaves round-trip.ntcq behind."""
    ntcq("encode", "-i", path, "-o", "round-trip.ntcq", *options,
         *(("--covariance", covariance) if covariance else ()))
    matrix = pathlib.Path(covariance).read_bytes() if covariance else None
    return _decode(pathlib.Path("round-trip.ntcq").read_bytes(), matrix).copy()


def quick_round_trip(path, *options):
    return round_trip(path, *QUICK_CODEC, *options)


def shared_beams(trace, *options):
    """An array's round trip, for a fixture that outlasts one test: read-only, and with no files."""
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        np.save("trace.npy", trace)
        beams = round_trip("trace.npy", *options)
    beams.flags.writeable = False
    return beams


def warnings_of(path, *options, **more):
    """The lines of warning that `ntcq encode` gives, as one text."""
    log = ntcq("encode", "-i", path, "-o", "warned.ntcq", *QUICK_CODEC, *options, **more).stderr
    return warnings_in(log)


def warnings_in(log):
    return "".join(line for line in log.splitlines(True) if ": warning: " in line)


def inspection(path, *options):
    return json_from("ntcq", "inspect", "-i", path, "--json", *options)


def assert_reads_as(path, values, *options):
    """The file gives just the beams and the norms that the plain array does."""
    np.save("plain.npy", np.ascontiguousarray(values, np.complex64))
    plain = "plain.npy", "--axes", {2: "frame,antenna", 3: "frame,subband,antenna"}[values.ndim]
    assert np.array_equal(quick_round_trip(path, *options), quick_round_trip(*plain))
    assert evaluate(path, *options, *QUICK_CODEC) == evaluate(*plain, *QUICK_CODEC)


def refusal(path, *options, stdin=b""):
    log = ntcq("encode", "-i", path, "-o", "out.ntcq", *options, stdin=stdin, status=2).stderr
    assert not [name for name in os.listdir() if name.startswith("out.ntcq")]
    return log


def weights(beam):
    """A JSON line's weights."""
    return np.float32(beam["re"]) + np.complex64(1j) * np.float32(beam["im"])


def all_weights(beams):
    return np.array([weights(beam) for beam in beams])


def fetch(url, method="GET"):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(urllib.request.Request(url, method=method), timeout=PATIENCE) as answer:
        return answer.read().decode()


def eventually(condition):
    """Returns the condition's first true value. It is for what can only be polled, as over HTTP."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


def free_port():
    """For both TCP and UDP."""
    while True:
        with socket.socket() as tcp, socket.socket(type=socket.SOCK_DGRAM) as udp:
            tcp.bind(("127.0.0.1", 0))
            with contextlib.suppress(OSError):
                udp.bind(tcp.getsockname())
                return tcp.getsockname()[1]


def has_ipv6():
    with contextlib.suppress(OSError), socket.create_server(("::1", 0), family=socket.AF_INET6):
        return True
    return False


def fill_disk_at_10_kb():
    """For preexec_fn: writes past that size then fail, as on a full disk."""
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10000, 10000))


class Daemon:
    """A running program. `log` is its lines on stderr, and `beams` its JSON lines on stdout."""

    def __init__(self, program, *arguments, prefix=(), **options):
        self.log, self.beams = [], []
        self._changed = threading.Condition()
        self._open_streams = 2
        self.process = subprocess.Popen(
            [*prefix, *command(program, *arguments)], stdin=subprocess.PIPE,
            stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options)
        for job in ((self.process.stderr, self.log, bytes.decode),
                    (self.process.stdout, self.beams, json.loads)):
            threading.Thread(target=self._read, args=job, daemon=True).start()

    def _read(self, stream, items, parse):
        with stream:
            for line in stream:
                with self._changed:
                    if line.endswith(b"\n"):  # a killed program may leave half of one
                        items.append(parse(line))
                    self._changed.notify_all()
        with self._changed:
            self._open_streams -= 1
            self._changed.notify_all()

    @property
    def text(self):
        return "".join(self.log)

    def wait_until(self, condition):
        """Returns the condition's first true value, tried after each line of output."""
        with self._changed:
            self._changed.wait_for(lambda: condition() or not self._open_streams, PATIENCE)
            value = condition()
        assert value, self.text
        return value

    def wait_for_log(self, pattern):
        return self.wait_until(lambda: re.search(pattern, self.text))

    def beams_of(self, ue):
        return [beam for beam in self.beams if beam["ue"] == ue]

    def wait_for_beams(self, ue, count):
        self.wait_until(lambda: len(self.beams_of(ue)) >= count)
        return self.beams_of(ue)

    @property
    def address(self):
        return self.wait_for_log(r"listening on (\S+)")[1]

    @property
    def host_and_port(self):
        host, port = self.address.rsplit(":", 1)
        return host.strip("[]"), int(port)

    @property
    def http_address(self):
        return self.wait_for_log(r"serving http://([^/]+)")[1]

    def get(self, path, method="GET"):
        return fetch(f"http://{self.http_address}{path}", method)

    def status(self, query=""):
        return json.loads(self.get("/status" + query))

    def feed(self, frames):
        self.process.stdin.write(np.asarray(frames, "<c8").tobytes())
        self.process.stdin.flush()

    def wait(self, status=0):
        """Closes its input, waits for its end, checks the exit status, and returns the log."""
        self.process.stdin.close()
        self.process.wait(PATIENCE)
        self.wait_until(lambda: not self._open_streams)
        assert self.process.returncode == status, self.text
        return self.text

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        self.process.wait(PATIENCE)
        return self.wait(-signal.SIGKILL if number == signal.SIGKILL else 0)


@functools.cache
def key_lines(user_count):
    return tuple(ntcq("keygen", "--id", 1, "--count", user_count).stdout.decode().splitlines(True))


class Lab:
    """Keys for users from 1 on in the current folder, and the daemons that a test starts."""

    def __init__(self, user_count=4):
        self.daemons = []
        lines = key_lines(user_count)
        self.keys = dict(enumerate(lines[:8], start=1))
        files = {"users.keys": "".join(lines), **{f"{ue}.key": self.keys[ue] for ue in self.keys}}
        for name, text in files.items():
            pathlib.Path(name).touch(0o600)
            pathlib.Path(name).write_text(text)

    def start(self, *arguments, **options):
        self.daemons.append(Daemon(*arguments, **options))
        return self.daemons[-1]

    def bs(self, *arguments, listen="127.0.0.1:0", folder=BIN, **options):
        """A base station that is listening, with JSON Lines on stdout."""
        bs = self.start(folder / "ntcq-bs", "--listen", listen, "--keys", "users.keys",
                        "--output", "-", *arguments, **options)
        assert bs.address
        return bs

    def link(self, to, *arguments, listen="127.0.0.1:0"):
        link = self.start("ntcq", "link", "--listen", listen, "--to", to, *arguments)
        assert link.address
        return link

    def ue(self, address, ue, source, *arguments, folder=BIN, **options):
        """The tests' channels are for y = h^H f, which a live input must be told."""
        is_live = "://" in str(source) or pathlib.Path(source).is_fifo()
        return self.start(folder / "ntcq-ue", "--bs", address, "--key", f"{ue}.key",
                          "--input", source, *["--conjugate=no"] * is_live, *arguments, **options)

    def close(self):
        for daemon in self.daemons:
            daemon.process.kill()
            daemon.process.wait()
        for daemon in self.daemons:
            assert "Sanitizer" not in daemon.text and "runtime error" not in daemon.text
