"""The tests that set the package against the programs skip unless NTCQ_BIN is their folder."""
import os
import pathlib
import subprocess

import numpy as np
import pytest


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def programs():
    if "NTCQ_BIN" not in os.environ:
        pytest.skip("NTCQ_BIN does not name the programs' folder")
    return pathlib.Path(os.environ["NTCQ_BIN"])


@pytest.fixture
def command(programs):
    """Runs `ntcq`, with keywords as its options and arrays as files."""
    def run(*words, **options):
        for name, value in options.items():
            if isinstance(value, np.ndarray):
                np.save(f"{name}.npy", value)
                value = f"{name}.npy"
            words += (f"--{name.replace('_', '-')}={value}",)
        return subprocess.run([programs / "ntcq", *words], check=True, timeout=60,
                              stdout=subprocess.PIPE, text=True).stdout
    return run
