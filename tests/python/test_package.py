"""The Python package installs in each way, and the manual's snippets do what they say."""
import os
import pathlib
import re
import struct
import subprocess
import sys

import numpy as np
import pytest

from channels import wideband
from programs import BIN, ROOT, free_port, in_full_run

pytestmark = pytest.mark.python

EXAMPLES = ROOT / "examples"


def shell(line, folder=".", **environment):
    result = subprocess.run(["bash", "-ec", line], cwd=folder, env={**os.environ, **environment},
                            text=True, capture_output=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def new_environment(folder):
    """Returns a shell within it."""
    shell(f"{sys.executable} -m venv {folder}")
    return lambda line, cwd=".": shell(f". {folder}/bin/activate; {line}", cwd, NTCQ_BIN=str(BIN),
                                       PYTHONDONTWRITEBYTECODE="1")


def blocks(page, language):
    return re.findall(f"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.S | re.M)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """An environment into which the package was installed as the guide says."""
    run = new_environment(tmp_path_factory.mktemp("venv"))
    run(blocks("docs/library.md", "sh")[0], ROOT)
    run("pip install matplotlib")
    return run


@pytest.mark.parametrize("way, numpy", [
    pytest.param(way, numpy, marks=[] if (way, numpy) == ("sdist", "1.26") else in_full_run)
    for way in ("git", "sdist", "wheel") for numpy in ("1.26", "2")])
def test_each_way_to_install_passes_the_packages_tests(way, numpy):
    run = new_environment(pathlib.Path("venv").absolute())
    if way != "git":
        run(f"pip install build; python -m build --{way} --outdir dist '{ROOT}'")
    package = f"git+file://{ROOT}" if way == "git" else "dist/*"
    run(f"pip install pytest 'numpy=={numpy}.*' {package}")
    summary = run(f"python -m pytest -p no:cacheprovider '{ROOT}/python/tests'")
    assert "skipped" not in summary.lower()

    library, = pathlib.Path("venv/lib").rglob("libntcq_native.so")
    assert set(re.findall(r"\[(lib\S+)\]", shell(f"readelf -d {library}"))) <= {
        "libc.so.6", "libm.so.6"}


@pytest.mark.parametrize("page", ["README.md", "docs/library.md"])
def test_the_python_snippets_print_what_their_comments_say(installed, page):
    source = "\n".join(blocks(page, "python"))
    pathlib.Path("snippets.py").write_text(source)
    promised = re.findall(r"^print\(.*# (.*)", source, re.M)
    printed = installed("python snippets.py").splitlines()
    assert len(printed) == len(promised) > 0
    for line, comment in zip(printed, promised):
        assert line == comment or float(line) == pytest.approx(float(comment), abs=0.006)


def test_the_guides_c_program():
    pathlib.Path("user.c").write_text("\n".join(blocks("docs/library.md", "c")))
    shell(f"cmake --install '{BIN.parent}' --prefix prefix")
    folder = next(pathlib.Path("prefix").absolute().rglob("libntcq.so")).parent
    _, commands = blocks("docs/library.md", "sh")
    printed = shell(commands, PKG_CONFIG_PATH=f"{folder}/pkgconfig", LD_LIBRARY_PATH=str(folder))
    assert printed == commands.split("# ")[1]


def test_the_readmes_first_command_runs_the_demo():
    """Its second is the one that runs these tests."""
    first, second = blocks("README.md", "sh")[0].splitlines()
    assert second.startswith("tests/run.sh ")
    assert "The programs are in" in shell(first, ROOT)


def test_the_example_feeds_the_ue_and_reads_the_beams(installed, lab):
    estimates, beams = (f"udp://127.0.0.1:{free_port()}" for _ in range(2))
    ue = lab.ue(lab.bs("--output", beams).address, 1, estimates, "--subbands", 4, "--antennas", 16)
    ue.wait_for_log("connected")
    printed = installed(f"python '{EXAMPLES}/python_link.py' {estimates} {beams}")
    assert float(re.fullmatch(r"200 beams, mean J (\S+)\n", printed)[1]) > 0.98
    assert "200 frames" in ue.wait()


def test_the_example_serves_a_cell_through_the_daemons(installed):
    """A host that is busy only makes the link slower, which the bounds allow for."""
    printed = installed(f"PATH='{BIN}':$PATH python '{EXAMPLES}/ofdm_cell.py' cell.png")
    shares, measured, expected = np.float64(
        re.findall(r"served in (\d+)% .* at (\S+) dB where (\S+) dB", printed)).T
    assert len(shares) == 8 and shares.min() > 10 and measured.mean() > 6
    assert abs(measured - expected).mean() < 2.5 and pathlib.Path("cell.png").exists()


def test_the_example_of_an_integration_test_is_short_and_passes(installed):
    path = EXAMPLES / "test_outage.py"
    assert len(path.read_text().splitlines()) < 25
    assert "1 passed" in installed(
        f"pip install -q pytest; PATH='{BIN}':$PATH pytest -p no:cacheprovider '{path}'")


def test_the_example_plots_a_pca_codec_beside_ntcq(installed):
    printed = installed(f"python '{EXAMPLES}/pca_codec.py' plot.png")
    ours, theirs, pca = (list(map(float, row)) for row in
                         re.findall(r": (\S+) \((\S+) to (\S+)\) in 1[01]\d bits", printed))
    assert ours[1] > theirs[2] and theirs[0] > pca[0] > 0.1 and pca[1] < pca[0] < pca[2]
    assert pathlib.Path("plot.png").exists()


def intel_record(frame):
    """30 subcarriers of 3 antennas, each after 3 idle bits."""
    parts = np.round(frame.view("f4")).astype("i1").view("u1").reshape(30, 6)
    bits = np.pad(np.unpackbits(parts, axis=1, bitorder="little"), [(0, 0), (3, 0)])
    body = np.packbits(bits, bitorder="little").tobytes()
    return struct.pack(">HB", 21 + len(body), 0xbb) + struct.pack(
        "<8x5BbBBHH", 3, 1, 40, 40, 40, -90, 30, 0b100100, len(body), 0x4101) + body


with_examples = pytest.mark.skipif("NTCQ_EXAMPLES" not in os.environ,
                                   reason="NTCQ_EXAMPLES is not set")


@with_examples
def test_the_example_reads_a_wifi_capture(installed):
    trace = wideband(100, 30, 3) * 1j ** np.random.default_rng(1).integers(4, size=(100, 1, 3))
    trace = trace.astype(np.complex64)
    pathlib.Path("a.dat").write_bytes(b"".join(map(intel_record, 100 * trace / abs(trace).max())))
    printed = installed(f"pip install -q csiread; python '{EXAMPLES}/wifi_capture.py' a.dat")
    assert [float(share) > 95 for share in re.findall(r"(\S+)%", printed)] == [True, True]


@with_examples
def test_the_example_closes_the_loop_in_sionna(installed):
    printed = installed("pip install -q 'sionna-no-rt>=2'; "
                        f"python '{EXAMPLES}/sionna_closed_loop.py' loop.png "
                        "--frames 150 --drops 1")
    rates = {line[:24].strip(): [*map(float, line[24:].split())] for line in printed.splitlines()}
    assert rates["ntcq, predicting"][1] > 1.2 * rates["ntcq, holding"][1]
    assert pathlib.Path("loop.png").exists()
