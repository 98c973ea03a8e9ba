"""`latency_us` when one end's wall clock steps, as at its first time sync."""
import os
import pathlib
import subprocess

import pytest

from channels import iid
from programs import PATIENCE, QUICK_CODEC, ROOT

STEP = 600  # seconds; far more than any true latency


@pytest.fixture(scope="module")
def stepped(tmp_path_factory):
    """The environment of a program whose clock is as wrong as set_clock_error() says."""
    library = tmp_path_factory.mktemp("clock") / "stepped_clock.so"
    subprocess.run(["gcc", "-shared", "-fPIC", "-o", library,
                    ROOT / "tests/daemons/stepped_clock.c"], check=True)
    options = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    return {**os.environ, "LD_PRELOAD": str(library), "ASAN_OPTIONS": options}


def set_clock_error(seconds):
    pathlib.Path("clock-step").touch()
    os.truncate("clock-step", 1000 + seconds)


def is_near(beam, seconds):
    return -1 < beam["latency_us"] / 1e6 - seconds < PATIENCE


@pytest.mark.parametrize("error", [-STEP, STEP])
@pytest.mark.parametrize("end", ["ue", "bs"])
def test_the_first_frame_after_a_step_has_its_true_latency(lab, stepped, end, error):
    set_clock_error(error)
    bs = lab.bs(env=stepped if end == "bs" else None)
    ue = lab.ue(bs.address, 1, "-", "--antennas", 8, *QUICK_CODEC,
                env=stepped if end == "ue" else None)
    ue.feed(iid(1, 8))
    assert is_near(bs.wait_for_beams(1, 1)[0], error if end == "bs" else -error)
    set_clock_error(0)
    ue.feed(iid(1, 8))
    assert is_near(bs.wait_for_beams(1, 2)[1], 0)


def test_the_load_generator_follows_a_step(lab, stepped):
    set_clock_error(-STEP)
    bs = lab.bs()
    lab.start("ntcq", "load", "--bs", bs.address, "--keys", "users.keys", "--antennas", 8,
              *QUICK_CODEC, "--interval", "50ms", "--duration", "60s", env=stepped)
    assert is_near(bs.wait_for_beams(4, 1)[0], STEP)
    set_clock_error(0)
    bs.wait_until(lambda: {beam["ue"] for beam in bs.beams if is_near(beam, 0)} == {1, 2, 3, 4})
