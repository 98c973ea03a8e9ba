"""A program that was built with a released libntcq works with this one in its place."""
import os
import subprocess

import numpy as np
import pytest

from channels import gains, gauss_markov
from programs import BIN, PATIENCE, ROOT

pytestmark = pytest.mark.release

MEMORYLESS, DIFFERENTIAL, ADAPTIVE = range(3)
ANTENNAS = 16  # as in library_user.c


def library_beside(programs):
    return programs.parent / "common" / "codec" / "libntcq.so"


def symbols(path, which):
    """libntcq's functions in the dynamic table, each with its version."""
    table = subprocess.check_output(["nm", "--dynamic", which, path], text=True)
    return {word.replace("@@", "@") for word in table.split() if word.startswith("ntcq_")}


@pytest.fixture(scope="module")
def program(release, tmp_path_factory):
    path = tmp_path_factory.mktemp("library") / "library_user"
    subprocess.run(["gcc", "-std=c11", "-I", release.source / "common/codec/include", "-o", path,
                    ROOT / "tests/release/library_user.c", library_beside(release.bin)], check=True)
    return path


def output_with(library, *command, stdin=b""):
    environment = {**os.environ, "LD_LIBRARY_PATH": str(library.parent)}
    return subprocess.check_output(list(map(str, command)), input=stdin, env=environment,
                                   timeout=PATIENCE).decode()


def test_the_program_uses_every_function_and_each_is_still_exported(release, program):
    released = symbols(library_beside(release.bin), "--defined-only")
    assert symbols(program, "--undefined-only") == released != set()
    assert released - symbols(library_beside(BIN), "--defined-only") == set()


def test_the_loader_takes_the_new_library_for_the_released_one(program):
    assert f"=> {library_beside(BIN)}." in output_with(library_beside(BIN), "ldd", program)


@pytest.mark.parametrize("mode, states, subbands, has_covariance", [
    (MEMORYLESS, 8, 1, 0), (MEMORYLESS, 64, 1, 1), (DIFFERENTIAL, 8, 3, 0), (DIFFERENTIAL, 8, 1, 1),
    (DIFFERENTIAL, 256, 1, 0), (ADAPTIVE, 8, 1, 0), (ADAPTIVE, 8, 3, 0)])
def test_each_library_decodes_the_others_reports(release, program, mode, states, subbands,
                                                 has_covariance):
    trace = gauss_markov(200, subbands * ANTENNAS).reshape(200, subbands, ANTENNAS)
    libraries = library_beside(release.bin), library_beside(BIN)

    def rows(library, job, stdin):
        text = output_with(library, program, job, mode, states, subbands, has_covariance,
                           stdin=stdin)
        return [line.split() for line in text.splitlines()]

    for writer in libraries:
        defaults, *encoded = rows(writer, "encode", trace.tobytes())
        reports, _, beams, norms, claimed = zip(*encoded)
        for reader in libraries:
            decoded = rows(reader, "decode", "\n".join(reports).encode())
            assert decoded == [defaults, *(row[:3] for row in encoded)]

        beams = np.frombuffer(bytes.fromhex("".join(beams)), np.complex64).reshape(trace.shape)
        assert gains(trace, beams).mean() > 0.65
        np.testing.assert_allclose(np.float64(claimed), gains(trace, beams).mean(1), atol=1e-5)
        np.testing.assert_allclose(np.float64(norms), np.linalg.norm(trace, axis=(1, 2)), rtol=1e-5)
