"""precoder.c against NumPy's singular value decomposition, on beams that are hard to keep apart."""
import ctypes
import subprocess

import numpy as np
import pytest

from channels import iid
from precoders import unit
from programs import ROOT

REGULARIZATIONS = 0, 1e-7, 0.01, 1e4


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """It needs only libc and libm."""
    path, common = tmp_path_factory.mktemp("precoder") / "precoder.so", ROOT / "common"
    subprocess.run(["cc", "-std=c11", "-O2", "-Wno-psabi", "-fPIC", "-shared", "-o", path,
                    *(f"-I{common / folder}" for folder in ("", "codec", "codec/include")),
                    common / "precoding/precoder.c", common / "codec/channel/gram.c",
                    "-Wl,--no-undefined", "-lm"], check=True)
    found, pointer, size = ctypes.CDLL(str(path)), ctypes.c_void_p, ctypes.c_size_t
    found.precoder_create.argtypes, found.precoder_create.restype = (size, size), pointer
    found.precoder_load.argtypes, found.precoder_load.restype = (pointer, pointer, size), size
    found.precoder_weights.argtypes = pointer, size, ctypes.c_double, pointer
    found.precoder_destroy.argtypes = pointer,
    return found


def by_numpy(beams):
    """The rank, and the weights as beam x regularization x antenna."""
    beams = np.complex128(beams)
    beams[~(np.isfinite(beams).all(1) & beams.any(1))] = 1
    u, s, vh = np.linalg.svd(unit(beams).T, full_matrices=False)
    kept = s > 1e-3 * s[0]
    return kept.sum(), np.stack([unit((u[:, kept] * (s[kept] / (s[kept] ** 2 + a)) @ vh[kept]).T)
                                 for a in REGULARIZATIONS], 1)


def check(library, *cases):
    """Loads each case into the same precoder, and returns their ranks."""
    precoder = library.precoder_create(cases[0].shape[1], max(map(len, cases)))
    ranks = []
    for case in cases:
        beams = np.ascontiguousarray(case, np.complex64)
        rank, expected = by_numpy(beams)
        rows = np.uintp([beam.ctypes.data for beam in beams])
        assert library.precoder_load(precoder, rows.ctypes.data, len(beams)) == rank
        weights = np.empty(expected.shape, np.complex64)
        for beam, k in np.ndindex(weights.shape[:2]):
            library.precoder_weights(precoder, beam, REGULARIZATIONS[k],
                                     weights[beam, k].ctypes.data)
        assert abs(weights - expected).max() < 2e-7
        ranks.append(rank)
    library.precoder_destroy(precoder)
    return ranks


def with_values(values, beam_count, antenna_count):
    """Beams of one norm, whose singular values are in these proportions."""
    left = np.linalg.qr(np.complex128(iid(antenna_count, len(values))))[0]
    return np.fft.fft(np.eye(beam_count))[:, :len(values)] * values @ left.T


@pytest.mark.parametrize("antennas", [1, 2, 3, 4, 5, 8, 13, 32, 33])
def test_any_number_of_beams_may_follow_any_other(library, antennas):
    counts = 40, 1, 7, 2, 33, 3, 16, 4, 32, 5, 9
    check(library, *(iid(count, antennas, seed=count) for count in counts))


@pytest.mark.parametrize("antennas", [1, 32, 255, 256, 1024])
def test_there_may_be_256_beams(library, antennas):
    beams = iid(256, antennas)
    assert check(library, beams, beams[np.arange(256) % 100])[1] == min(antennas, 100)


@pytest.mark.parametrize("beams, antennas", [(4, 32), (16, 16), (40, 6)])
def test_the_threshold_is_a_thousandth_of_the_largest_singular_value(library, beams, antennas):
    cases = [with_values([1, 0.9, 0.5, least], beams, antennas)
             for least in (1e-2, 1.001e-3, 0.999e-3, 1e-5, 0)]
    assert check(library, *cases) == [4, 4, 3, 3, 3]


@pytest.mark.parametrize("values", [
    np.logspace(0, -8, 24), np.ones(24), np.repeat([1, 2e-3, 5e-4], 8)
], ids=["graded", "equal", "steps"])
def test_singular_values_may_be_graded_or_repeated(library, values):
    check(library, with_values(values, 24, 32), with_values(values, 50, 32))


def test_beams_may_be_equal_or_exactly_orthogonal(library):
    picks = [0, 1, 2], [0, 0], [0, 1, 0, 2, 1], [3] * 20, list(range(8)) * 3
    for beams in np.eye(8), np.fft.fft(np.eye(8)), iid(8, 8):
        assert check(library, *(beams[pick] for pick in picks)) == [3, 1, 3, 1, 8]


def test_a_beam_of_any_scale_or_with_no_direction_gets_finite_weights(library):
    beams = iid(6, 7) * np.float32([1e-42, 1e37, 0, 1, 1, 1])[:, None]
    beams[3, 1], beams[4, 6] = np.nan, np.inf
    assert check(library, beams, np.zeros((3, 7)), iid(5, 7)) == [4, 1, 5]
