"""The message classes of proto/."""
import importlib
import subprocess
import sys
import tempfile
import types

from programs import ROOT


def load_schemas():
    """By name."""
    sources = sorted((ROOT / "proto").glob("*.proto"))
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["protoc", "-I", ROOT / "proto", f"--python_out={folder}", *sources],
                       check=True)
        sys.path.insert(0, folder)
        modules = [importlib.import_module(f"{source.stem}_pb2") for source in sources]
        sys.path.remove(folder)
    return types.SimpleNamespace(**{name: getattr(module, name) for module in modules
                                    for name in module.DESCRIPTOR.message_types_by_name})
