"""Every form of input gives the same beams, and bad input is named."""
import os
import pathlib

import numpy as np
import pytest

from channels import gauss_markov, save
from programs import evaluate, ntcq, round_trip

TRACE = gauss_markov(600, 12)  # more than two of the reader's blocks


def refusal(path, *options, stdin=b""):
    log = ntcq("encode", "-i", path, "-o", "out.ntcq", *options, stdin=stdin, status=2).stderr
    assert not [name for name in os.listdir() if name.startswith("out.ntcq")]
    return log


@pytest.fixture
def expected():
    return round_trip(save(TRACE, "plain.npy"))


@pytest.mark.parametrize("dtype", ["<c8", ">c8", "<c16", ">c16"])
@pytest.mark.parametrize("order", "CF")
def test_npy_in_any_width_and_order(expected, dtype, order):
    assert np.array_equal(round_trip(save(np.asarray(TRACE, dtype, order))), expected)
    transposed = save(np.asarray(TRACE.T, dtype, order))
    assert np.array_equal(round_trip(transposed, "--antennas", 12), expected)


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
def test_npy_is_known_by_its_content(expected, version):
    with open("trace.bin", "wb") as file:
        np.lib.format.write_array(file, TRACE, version)
    assert np.array_equal(round_trip("trace.bin"), expected)


def test_one_vector_is_one_frame(expected):
    assert np.array_equal(round_trip(save(TRACE[0])), expected[:1])


def test_raw_samples_from_a_file_or_a_pipe(expected):
    TRACE.tofile("trace.cf32")
    assert np.array_equal(round_trip("trace.cf32", "--antennas", 12), expected)

    packed = ntcq("encode", "-i", "-", "--antennas", 12, "-o", "-", stdin=TRACE.tobytes()).stdout
    assert ntcq("decode", "-i", "-", "-o", "-", stdin=packed).stdout == expected.tobytes()


@pytest.mark.parametrize("array, options, words", [
    (TRACE.real, (), "real numbers"),
    (np.zeros(3, [("re", "f4"), ("im", "f4")]), (), "records"),
    (np.array(["a"]), (), "complex64 or complex128"),
    (TRACE.reshape(600, 3, 4), (), "600 x 3 x 4"),
    (TRACE[:0], (), "no frames"),
    (TRACE[:, :1], (), "limits of 2 to 1024"),
    (np.ones((32, 2048), complex), (), "pass --antennas 32"),
    (TRACE, ("--antennas", 7), "no axis has the 7"),
    (TRACE[:12], ("--antennas", 12), "both axes"),
    (np.complex128(TRACE) * 1e60, (), "single precision"),
    (np.complex128(TRACE) * 1e-60, (), "single precision"),
])
def test_an_array_that_is_no_trace_is_refused(array, options, words):
    log = refusal(save(array), *options)
    assert "trace.npy" in log and words in log


@pytest.mark.parametrize("size, words", [(0, "empty"), (3, "truncated"), (60, "truncated"),
                                         (128, "promises 600 frames"), (-1, "data for 599")])
def test_a_truncated_npy_is_refused(size, words):
    path = pathlib.Path(save(TRACE))
    path.write_bytes(path.read_bytes()[:size])
    assert words in refusal(path)


@pytest.mark.parametrize("old, new, words", [
    (b"NUMPY", b"NUMBY", "not a .npy file"),
    (b"'shape'", b"'shade'", "damaged"),
    (b"(600, 12)", b"(-60, 12)", "damaged"),
    (b"(600, 12), }" + b" " * 15, b"(999999999999999999, 12), }", "truncated"),
])
def test_a_damaged_header_is_refused(old, new, words):
    path = pathlib.Path(save(TRACE))
    path.write_bytes(path.read_bytes().replace(old, new))
    assert words in refusal(path)


def test_raw_input_that_does_not_fit_is_refused():
    TRACE.tofile("trace.cf32")
    assert "--antennas" in refusal("trace.cf32")
    assert "truncated" in refusal("trace.cf32", "--antennas", 7)
    assert "after 599 frames" in refusal("-", "--antennas", 12, stdin=TRACE.tobytes()[:-4])
    assert "no frames" in refusal("-", "--antennas", 12)


def test_other_formats_are_not_taken_for_raw_samples():
    pathlib.Path("numbers").write_text("1.5,2.5\n" * 24)
    np.savez("trace.npz", TRACE)
    np.complex128(TRACE).tofile("trace.cf64")
    assert "text" in refusal("numbers", "--antennas", 12)
    assert ".npz" in refusal("trace.npz", "--antennas", 12)
    assert ".cf64" in refusal("trace.cf64", "--antennas", 12)
    assert ".npy" in refusal("-", "--antennas", 2, stdin=pathlib.Path(save(TRACE)).read_bytes())


def test_a_missing_file_and_a_folder_are_named():
    assert "absent.npy: cannot open it: No such file" in refusal("absent.npy")
    assert "directory" in refusal(".")


def test_measured_traces_are_read_whole(shared_data):
    for name in "techtile_42.npy", "lensfd_80.npy", "berlin_los_32.npy":
        path = shared_data / "channels" / name
        figures = evaluate(path)
        assert (figures["frames"], figures["antennas"]) == np.load(path).shape
