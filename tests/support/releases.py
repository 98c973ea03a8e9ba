"""A released version, built from the project's git history."""
import fcntl
import os
import shutil
import subprocess

from programs import ROOT

# The last release, which this version must work with. tests/vectors has the files of earlier ones.
LAST_RELEASE = "27db2b90ebc9d8d42359bffe2fcf974ecf07b224"
FIRST_RELEASE = "bd6874929c01f939342dc42c8bfa6c43030388a2"  # 0.1.0, for benchmarks
TARGETS = "ntcq_command", "ntcq-ue", "ntcq-bs", "ntcq_shared"


class Release:
    """One version's source tree, programs and shared library. It is built on first use."""

    def __init__(self, commit=LAST_RELEASE):
        self.commit = commit
        self.folder = ROOT / "build-release" / self.commit
        self.source = self.folder / "source"
        self.bin = self.folder / "build" / "bin"

        self.folder.parent.mkdir(exist_ok=True)
        with open(self.folder.with_suffix(".lock"), "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)  # pytest's workers all come here at once
            if not (self.folder / "complete").exists():
                self._unpack()
                self._build()
                (self.folder / "complete").touch()

    def _unpack(self):
        archive = subprocess.run(["git", "-C", ROOT, "archive", self.commit], capture_output=True)
        if archive.returncode != 0:
            raise RuntimeError(
                f"git cannot find the released commit {self.commit}. These tests need a clone with "
                "its history; in a shallow one, run 'git fetch --unshallow'. "
                f"git said: {archive.stderr.decode().strip()}")
        shutil.rmtree(self.folder, ignore_errors=True)
        self.source.mkdir(parents=True)
        subprocess.run(["tar", "-x", "-C", self.source], input=archive.stdout, check=True)

    def _build(self):
        build = self.bin.parent
        subprocess.run(["cmake", "-S", self.source, "-B", build, "--log-level=WARNING"], check=True)
        subprocess.run(["cmake", "--build", build, "--parallel", str(len(os.sched_getaffinity(0))),
                        "--target", *TARGETS], check=True)
