"""What the benchmarks of the real programs share."""
import contextlib
import json
import os
import pathlib
import re
import socket
import subprocess
import sys
import tempfile
import time

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1] / "support"))
from programs import BIN, Lab, command, free_port, ntcq  # noqa: E402
from releases import FIRST_RELEASE, Release  # noqa: E402
from schemas import load_schemas  # noqa: E402

__all__ = ["BIN", "FIRST_RELEASE", "STANDARD", "Release", "Rig", "command", "count_in",
           "cpu_seconds", "free_port", "helper", "load_schemas", "memory_kib", "ntcq",
           "unread_sink"]

STANDARD = "--subbands", 13, "--antennas", 32, "--budget", 250


def helper(name):
    return BIN.parent / "tests" / f"bench_{name}"


def cpu_seconds(daemon):
    """The clock of a process's CPU time has an id that Linux derives from the process's."""
    return time.clock_gettime(~daemon.process.pid << 3 | 2)


def count_in(text, pattern):
    return int(re.search(pattern, text)[1])


def memory_kib(daemon, field="VmRSS"):
    status = pathlib.Path(f"/proc/{daemon.process.pid}/status").read_text()
    return count_in(status, field + r":\s*(\d+)")


@contextlib.contextmanager
def unread_sink():
    """The URL of a UDP port that takes beams, and wakes no consumer."""
    with socket.socket(type=socket.SOCK_DGRAM) as consumer:
        consumer.bind(("127.0.0.1", 0))
        yield f"udp://127.0.0.1:{consumer.getsockname()[1]}"


class Rig(Lab):
    """A lab in a folder of its own, for a `with` block."""

    def __init__(self, user_count=4):
        self._folder = tempfile.TemporaryDirectory()
        os.chdir(self._folder.name)
        super().__init__(user_count)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()
        os.chdir("/")
        self._folder.cleanup()

    def base_station(self, sink, *options, folder=BIN, **more):
        bs = self.start(folder / "ntcq-bs", "--listen", "127.0.0.1:0", "--keys", "users.keys",
                        "--output", sink, *options, **more)
        assert bs.address
        return bs

    @staticmethod
    def load(address, *options):
        return json.loads(subprocess.run(
            command("ntcq", "load", "--bs", address, "--keys", "users.keys", "--json", *options),
            stdout=subprocess.PIPE, check=True).stdout)

    @staticmethod
    def numbers_from(name, *arguments):
        """A helper's output, line by line."""
        result = subprocess.run(command(helper(name), *arguments), capture_output=True, text=True)
        assert result.returncode == 0, result.stderr
        return [[float(word) for word in line.split()] for line in result.stdout.splitlines()]
