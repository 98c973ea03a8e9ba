"""Starts and stops the real programs on loopback, for integration tests."""
from __future__ import annotations

import contextlib
import os
import pathlib
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ._link import BeamReceiver, Feeder, Ticker
from ._options import text_of

Settings = Mapping[str, Any]
PATIENCE = 30  # seconds, for a program to start or to stop
ANY_PORT = "127.0.0.1:0"


class Program:
    """One of a testbed's programs. `process` is its subprocess.Popen."""

    def __init__(self, name: str, words: Sequence[str], folder: pathlib.Path) -> None:
        self.name, self._log = name, tempfile.TemporaryFile(dir=folder, buffering=0)
        self._last_log = ""
        self.process = subprocess.Popen(words, stdin=subprocess.DEVNULL, stderr=self._log)

    @property
    def log(self) -> str:
        """All that it has logged so far. It can also be read after the block."""
        if not self._log.closed:
            size = os.fstat(self._log.fileno()).st_size
            self._last_log = os.pread(self._log.fileno(), size, 0).decode(errors="replace")
        return self._last_log

    def wait_for(self, pattern: str, timeout: float = PATIENCE) -> re.Match[str]:
        """Waits until the log matches this regular expression."""
        deadline = time.monotonic() + timeout
        while True:
            has_ended = self.process.poll() is not None
            if match := re.search(pattern, self.log):
                return match
            if has_ended:
                raise self._failure()
            if time.monotonic() > deadline:
                raise TimeoutError(f"{self.name} did not log {pattern!r}:\n{self.log}")
            time.sleep(0.002)

    def _failure(self) -> RuntimeError:
        return RuntimeError(f"{self.name} ended with status {self.process.returncode}:\n{self.log}")

    def _stop(self, fault: type[BaseException] | None, *_: object) -> None:
        """A signal that ended it earlier is taken for the test's own."""
        self.process.terminate()
        with self._log:
            try:
                self.process.wait(PATIENCE)
            finally:
                self.process.kill()
                failure = self._failure()
        if self.process.returncode > 0 and not fault:
            raise failure


class Testbed:
    """Runs ntcq-bs, `ntcq link` and an ntcq-ue for each user, on free ports, in a `with` block.

    `ue`, `link` and `bs` hold each program's options, with `_` for `-`. Give `ue` as a list if the
    users differ; their ids count from 1. An array stands for a .npy file, and a list for a script's
    or a trace's lines, or else for an option that is repeated.

    A UE whose `input` is left out, or is a udp:// URL, gets a Feeder in `feeders`. Likewise, a
    `tick` of "udp://127.0.0.1:0" gives a `ticker`. Iterating over `beams` ends after `timeout`
    seconds without any. The programs are looked for in the folder `programs`, or else on the PATH.
    """

    __test__ = False  # for pytest, which goes by the name
    beams: BeamReceiver
    ticker: Ticker
    bs: Program
    link: Program

    def __init__(self, ue: Settings | Sequence[Settings], *, users: int = 1,
                 link: Settings | None = None, bs: Settings | None = None, timeout: float = 2,
                 programs: str | os.PathLike[str] | None = None) -> None:
        self._ues = [ue] * users if isinstance(ue, Mapping) else list(ue)
        if not self._ues or users not in (1, len(self._ues)):
            raise ValueError("give the options of one user or more, and as many as `users` says")
        self._link, self._bs = link or {}, bs or {}
        self._timeout, self._programs = timeout, programs
        self.ues: dict[int, Program] = {}
        self.feeders: dict[int, Feeder] = {}

    def __enter__(self) -> Testbed:
        with contextlib.ExitStack() as self._stack:
            self._folder = pathlib.Path(self._stack.enter_context(tempfile.TemporaryDirectory()))
            self._start_all()
            self._stack = self._stack.pop_all()
        return self

    def __exit__(self, *fault: Any) -> None:
        """Stops the programs, and raises RuntimeError with the log of one that has failed."""
        self._stack.__exit__(*fault)

    def _start_all(self) -> None:
        keys = subprocess.check_output(
            [self._find("ntcq"), "keygen", "--id=1", f"--count={len(self._ues)}"], text=True)
        self.beams = self._stack.enter_context(BeamReceiver(f"udp://{ANY_PORT}", self._timeout))
        self.bs = self._start("ntcq-bs", {"listen": ANY_PORT, **self._bs},
                              f"--keys={self._write(keys)}", f"--output={self.beams.url}")
        station = self.bs.wait_for(r"listening on (\S+) ")[1]
        if ticks := re.search(r"taking ticks on (udp://\S+:\d+)", self.bs.log):
            self.ticker = self._stack.enter_context(Ticker(ticks[1]))
        self.link = self._start("ntcq link", {"listen": ANY_PORT, **self._link}, f"--to={station}")
        link = self.link.wait_for(r"listening on (\S+) ")[1]

        users = [{"input": f"udp://{ANY_PORT}?seq", **options} for options in self._ues]
        for ue, (options, key) in enumerate(zip(users, keys.splitlines()), 1):
            self.ues[ue] = self._start("ntcq-ue", options, f"--bs={link}",
                                       f"--key={self._write(key)}")
            self.ues[ue].wait_for("reading ")  # the emulator draws their luck in this order
        for ue, options in enumerate(users, 1):
            self.ues[ue].wait_for("connected to")
            if found := re.search(r"taking estimates on (udp://\S+:\d+)", self.ues[ue].log):
                url = found[1] + "".join(options["input"].partition("?")[1:])
                self.feeders[ue] = self._stack.enter_context(Feeder(url, **{
                    name: int(options.get(name, 1)) for name in ("antennas", "subbands", "rx")}))

    def _find(self, program: str) -> str:
        if path := shutil.which(program, path=self._programs):
            return path
        raise FileNotFoundError(f"{program} is not in {self._programs or 'the PATH'}; install "
                                "ntcq's programs, or name their folder as `programs`")

    def _write(self, content: str | np.ndarray[Any, Any]) -> str:
        """Returns the name of a new file that only this user can read."""
        with tempfile.NamedTemporaryFile(dir=self._folder, delete=False) as file:
            if isinstance(content, str):
                file.write(content.encode())
            else:
                np.save(file, content)
        return file.name

    def _texts(self, name: str, value: Any) -> Iterator[str]:
        if isinstance(value, (list, np.ndarray)) and name.endswith(("script", "trace")):
            yield self._write("".join(f"{line}\n" for line in value))
        elif isinstance(value, np.ndarray):
            yield self._write(value)
        elif isinstance(value, list) and name != "array":
            yield from (text for item in value for text in self._texts(name, item))
        elif isinstance(value, os.PathLike):
            yield os.fspath(value)
        elif value is not None:
            yield text_of(name, value).decode()

    def _start(self, name: str, options: Settings, *own_words: str) -> Program:
        program, *command = name.split()
        words = [f"--{key.replace('_', '-')}={text}" for key, value in options.items()
                 for text in self._texts(key, value)]
        started = Program(name, [self._find(program), *command, *words, *own_words], self._folder)
        self._stack.push(started._stop)
        return started
