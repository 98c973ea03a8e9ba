"""ntcq_precode() against NumPy's singular value decomposition, on beams hard to keep apart."""
import ctypes

import numpy as np
import pytest

from channels import iid
from programs import BIN

REGULARIZATIONS = 0, 1e-7, 0.01, 1e4
ZF, RZF = 1, 2


class Policy(ctypes.Structure):
    _fields_ = ("weighting", ctypes.c_int), ("schedule", ctypes.c_int), ("snr_db", ctypes.c_double)


@pytest.fixture(scope="module")
def library():
    """It needs only libc and libm."""
    path = BIN.parent / "common/codec/libntcq.so"
    if b"__asan_init" in path.read_bytes() or b"__tsan_init" in path.read_bytes():
        pytest.skip("Python cannot load a library with a sanitizer")
    return ctypes.CDLL(str(path))


def unit(vectors):
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


def by_numpy(beams):
    """The rank, and the weights for each regularization."""
    beams = np.where(np.isfinite(beams).all(1, keepdims=True), np.complex128(beams), 0)
    u, s, vh = np.linalg.svd(unit(beams).T, full_matrices=False)
    kept, is_sent = s > 1e-3 * s[0], beams.any(1, keepdims=True)
    return kept.sum(), is_sent.sum(), [
        is_sent * unit((u * (s * (kept | (a > 1e-3)) / np.maximum(s ** 2 + a, 1e-300)) @ vh).T)
        for a in REGULARIZATIONS]


def check(library, *cases):
    """Gives each case to the same precoder, and returns their ranks."""
    precoder, antennas, ranks = ctypes.c_void_p(), cases[0].shape[1], []
    assert library.ntcq_precoder_create(antennas, 1, max(map(len, cases)),
                                        ctypes.byref(precoder)) == 0
    for case in cases:
        beams = np.ascontiguousarray(case, np.complex64)
        rank, count, expected = by_numpy(beams)
        weights, users = np.empty_like(beams), np.zeros((len(beams), 13), np.uint64)
        users[:, :3] = [(f.ctypes.data, w.ctypes.data, 1) for f, w in zip(beams, weights)]
        for shift, wanted in zip(REGULARIZATIONS, expected):
            policy = Policy(RZF, 0, 10 * np.log10(max(count, 1) / antennas / shift)) \
                if shift else Policy(ZF)
            assert library.ntcq_precode(precoder, ctypes.byref(policy), users.ctypes,
                                        ctypes.c_size_t(len(users))) == 0
            assert abs(weights - wanted).max() < 1e-3
        ranks.append(rank)
    library.ntcq_precoder_destroy(precoder)
    return ranks


def with_values(values, beam_count, antenna_count):
    """Beams of one norm, whose singular values are in these proportions."""
    left = np.linalg.qr(np.complex128(iid(antenna_count, len(values))))[0]
    return np.fft.fft(np.eye(beam_count))[:, :len(values)] * values @ left.T


@pytest.mark.parametrize("antennas", [2, 3, 4, 5, 8, 13, 32, 33])
def test_any_number_of_beams_may_follow_any_other(library, antennas):
    counts = 40, 1, 7, 2, 33, 3, 16, 4, 32, 5, 9
    check(library, *(iid(count, antennas, seed=count) for count in counts))


@pytest.mark.parametrize("antennas", [2, 32, 255, 256, 1024])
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
    beams = iid(6, 7) * np.float32([1e-36, 1e37, 0, 1, 1, 1])[:, None]
    beams[3, 1], beams[4, 6] = np.nan, np.inf
    assert check(library, beams, np.zeros((3, 7)), iid(5, 7)) == [3, 0, 5]
