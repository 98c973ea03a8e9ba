"""Fixtures. Every test runs in a folder of its own."""
import importlib
import sys
import types

import pytest
import zmq

from namespaces import joined_hosts
from programs import PATIENCE, ROOT, Lab
from releases import Release
from schemas import load_schemas


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def lab():
    lab = Lab()
    yield lab
    lab.close()


@pytest.fixture
def hosts():
    yield from joined_hosts()


@pytest.fixture
def shared_data():
    """Other people's traces, which are not part of the project."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("../shared/data is absent")
    return folder


@pytest.fixture(scope="session")
def oracle():
    """Independent NumPy models of the standards, which are not part of the project."""
    folder = ROOT.parent / "shared" / "reference"
    if not folder.is_dir():
        pytest.skip("../shared/reference is absent")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        patch.setattr(sys, "dont_write_bytecode", True)
        return types.SimpleNamespace(**{name: importlib.import_module(name)
                                        for name in ("nr", "nr_doppler", "scene", "cell")})


@pytest.fixture(scope="session")
def release():
    return Release()


@pytest.fixture(scope="session")
def wire():
    """The message classes of proto/, by name."""
    return load_schemas()


@pytest.fixture
def zeromq():
    """A context whose sockets give up in the end."""
    context = zmq.Context()
    context.linger = 0
    context.rcvtimeo = context.sndtimeo = 1000 * PATIENCE
    yield context
    context.destroy()
