"""Every form of input gives the same beams, and bad input is named."""
import itertools
import json
import pathlib

import h5py
import numpy as np
import pytest
import scipy.io

from channels import gains, gauss_markov, save
from programs import (
    QUICK_CODEC, assert_reads_as, evaluate, ntcq, quick_round_trip, refusal, round_trip,
    shared_beams, warnings_of)

TRACE = gauss_markov(600, 12)  # more than two of the reader's blocks


@pytest.fixture(scope="module")
def expected():
    return shared_beams(TRACE, *QUICK_CODEC)


@pytest.mark.parametrize("dtype", ["<c8", ">c8", "<c16", ">c16"])
@pytest.mark.parametrize("order", "CF")
def test_npy_in_any_width_and_order(expected, dtype, order):
    assert np.array_equal(quick_round_trip(save(np.asarray(TRACE, dtype, order))), expected)
    transposed = save(np.asarray(TRACE.T, dtype, order))
    assert np.array_equal(quick_round_trip(transposed, "--antennas", 12), expected)


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
def test_npy_is_known_by_its_content(expected, version):
    with open("trace.bin", "wb") as file:
        np.lib.format.write_array(file, TRACE, version)
    assert np.array_equal(quick_round_trip("trace.bin"), expected)


def test_one_vector_is_one_frame(expected):
    assert np.array_equal(quick_round_trip(save(TRACE[0])), expected[:1])


def test_raw_samples_from_a_file_or_a_pipe(expected):
    TRACE.tofile("trace.cf32")
    assert np.array_equal(quick_round_trip("trace.cf32", "--antennas", 12), expected)

    packed = ntcq("encode", "-i", "-", "--antennas", 12, "-o", "-", *QUICK_CODEC,
                  stdin=TRACE.tobytes()).stdout
    assert ntcq("decode", "-i", "-", "-o", "-", stdin=packed).stdout == expected.tobytes()


@pytest.mark.parametrize("array, options, words", [
    (TRACE.real, (), "real numbers"),
    (np.zeros(3, [("im", "f4"), ("re", "f4")]), (), "records"),
    (np.array(["a"]), (), "complex64 or complex128"),
    (TRACE[:0], (), "no frames"),
    (TRACE[:, :1], ("--axes", "frame,antenna"), "limits of 2 to 1024"),
    (TRACE, ("--axes", "frame"), "names 1 axis"),
    (TRACE[:, :2], ("--axes", "antenna,iq"), "needs real numbers"),
    (TRACE, ("--variable", "H"), "does not apply"),
    (np.ones((32, 2048), complex), (), "pass --axes antenna,frame"),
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
    assert "after 0 frames" in refusal("-", "--antennas", 12, stdin=TRACE.tobytes()[:92])
    assert "no frames" in refusal("-", "--antennas", 12)


def test_other_formats_are_not_taken_for_raw_samples():
    np.savez("trace.npz", TRACE)
    assert ".npz" in refusal("-", "--antennas", 2, stdin=pathlib.Path("trace.npz").read_bytes())
    assert "text" in refusal("-", "--antennas", 12, stdin=b"1.5,2.5\n" * 24)
    assert ".npy" in refusal("-", "--antennas", 2, stdin=pathlib.Path(save(TRACE)).read_bytes())


def test_a_missing_file_and_a_folder_are_named():
    assert "absent.npy: cannot open it: No such file" in refusal("absent.npy")
    assert "directory" in refusal(".")


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("axes", list(itertools.permutations(range(3))))
def test_real_and_imaginary_parts_may_lie_along_any_axis(expected, order, axes):
    parts = np.stack([TRACE.real, TRACE.imag], -1).transpose(axes)
    names = ",".join(["frame", "antenna", "iq"][axis] for axis in axes)
    path = save(np.asarray(parts, order=order))
    assert np.array_equal(quick_round_trip(path, "--axes", names), expected)


def test_axes_of_length_1_do_not_count(expected):
    path = save(TRACE.T[None, :, None, :])
    assert np.array_equal(quick_round_trip(path, "--antennas", 12), expected)
    assert np.array_equal(quick_round_trip(path, "--axes", "antenna,frame"), expected)
    assert np.array_equal(quick_round_trip(save(TRACE[0][:, None])), expected[:1])
    square = save(TRACE[:12].T)
    assert np.array_equal(quick_round_trip(square, "--axes", "antenna,frame"), expected[:12])


def test_a_file_that_seems_to_have_antennas_first_gets_a_warning():
    assert "--axes antenna,frame" in warnings_of(save(TRACE.T))
    assert not warnings_of("trace.npy", "--axes", "frame,antenna")


def test_conjugate_gives_the_full_gain_for_a_transposed_model():
    def transposed_gain(*options):
        return gains(TRACE.conj(), round_trip(save(TRACE), *options)).mean()

    assert transposed_gain("--conjugate") > 0.98 > 0.3 > transposed_gain()


WHOLE = np.round(TRACE * 2000)
RAW = {"cf32": WHOLE, "cf64": np.complex128(WHOLE), "ci16": WHOLE.view("f4").astype("<i2"),
       "ci32": WHOLE.view("f4").astype("<i4")}


@pytest.mark.parametrize("kind", RAW)
def test_each_type_of_raw_sample_and_of_sigmf(kind):
    beams = quick_round_trip(save(WHOLE))
    RAW[kind].tofile(f"trace.{kind}")
    assert np.array_equal(quick_round_trip(f"trace.{kind}", "--antennas", 12), beams)
    piped = ntcq("encode", "-i", "-", "--antennas", 12, "--samples", kind, "-o", "-",
                 *QUICK_CODEC, stdin=RAW[kind].tobytes())
    assert piped.stdout == pathlib.Path("round-trip.ntcq").read_bytes()
    assert "warning" not in piped.stderr

    for order, samples in ("le", RAW[kind]), ("be", RAW[kind].byteswap()):
        samples.tofile("rec.sigmf-data")
        write_sigmf({"core:datatype": f"{kind}_{order}", "core:num_channels": 12})
        assert np.array_equal(quick_round_trip("rec.sigmf-meta"), beams)
        write_sigmf({"core:datatype": f"{kind}_{order}"})
        assert np.array_equal(quick_round_trip("rec.sigmf-data", "--antennas", 12), beams)


def write_sigmf(fields):
    pathlib.Path("rec.sigmf-meta").write_text(json.dumps({"global": fields, "captures": []}))


@pytest.mark.parametrize("fields, words", [
    ({"core:datatype": "rf32_le"}, "must be cf32, cf64, cf16"),
    ({}, "missing"),
    ({"core:datatype": "cf32_le"}, "--antennas"),
    ({"core:datatype": "cf32_le", "core:num_channels": 7}, "truncated"),
    ({"core:datatype": "cf32_le", "core:trailing_bytes": 96}, "conforming"),
])
def test_a_sigmf_recording_that_does_not_fit_is_refused(fields, words):
    TRACE.tofile("rec.sigmf-data")
    write_sigmf(fields)
    assert words in refusal("rec.sigmf-meta")


@pytest.mark.parametrize("samples, claimed", [(np.complex128(TRACE), "cf32"), (RAW["ci16"], "cf32"),
                                              (TRACE.byteswap(), "cf32"), (TRACE, "cf64"),
                                              (TRACE, "ci16")])
def test_samples_that_look_like_another_type_get_a_warning(samples, claimed):
    samples.tofile("trace.bin")
    log = ntcq("eval", "-i", "trace.bin", "--antennas", 12, "--samples", claimed,
               *QUICK_CODEC).stderr
    assert "look" in log and "--samples" in log


@pytest.mark.parametrize("compression", [False, True])
def test_mat_files(expected, compression):
    def write(**variables):
        scipy.io.savemat("trace.mat", variables, do_compression=compression)
        return "trace.mat"

    assert np.array_equal(quick_round_trip(write(place=np.ones(3), H=TRACE, note="x")), expected)
    transposed = write(H=np.complex128(TRACE.T))
    assert np.array_equal(quick_round_trip(transposed, "--antennas", 12), expected)
    parts = write(H=np.stack([TRACE.real, TRACE.imag], -1))
    assert np.array_equal(quick_round_trip(parts, "--variable", "H", "--axes", "frame,antenna,iq"),
                          expected)
    assert "--axes frame,antenna,iq" in refusal(parts)

    several = write(G=TRACE[:5], H=TRACE)
    assert "'G' (complex, 5 x 12), 'H' (complex, 600 x 12)" in refusal(several)
    assert "no array 'X'" in refusal(several, "--variable", "X")
    assert np.array_equal(quick_round_trip(several, "--variable", "H"), expected)

    whole = pathlib.Path(write(H=TRACE)).read_bytes()
    pathlib.Path("trace.mat").write_bytes(whole[:-100])
    assert "truncated" in refusal("trace.mat")
    if compression:
        pathlib.Path("trace.mat").write_bytes(whole[:9000] + bytes(2) + whole[9002:])
        assert "damaged" in refusal("trace.mat")


@pytest.mark.parametrize("compression, frames", [(False, 3000), (True, 66000)])
def test_a_mat_file_of_several_chunks(compression, frames):
    # The period divides no chunk, and fits zlib's window, which makes the file quick to write.
    trace = np.resize(gauss_markov(97, 64), (frames, 64))
    scipy.io.savemat("trace.mat", {"H": trace.T}, do_compression=compression)
    options = ("--mode", "memoryless", "--phases", 1, "--bits", 1, "--antennas", 64)
    assert evaluate("trace.mat", *options) == evaluate(save(trace), *options)


def test_a_mat_file_of_version_7_3():
    trace = np.complex128(gauss_markov(3000, 64))
    with h5py.File("trace.mat", "w", userblock_size=512) as file:
        entries = np.ascontiguousarray(trace.T).view([("real", "f8"), ("imag", "f8")])
        variable = file.create_dataset("H", data=entries, compression="gzip")
        variable.attrs["MATLAB_class"] = np.array(b"double", "S7")
    path = pathlib.Path("trace.mat")
    whole = b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + path.read_bytes()[128:]

    path.write_bytes(whole)
    assert evaluate(path, *QUICK_CODEC) == evaluate(save(trace), *QUICK_CODEC)
    path.write_bytes(whole[:900000] + bytes(50) + whole[900050:])
    assert "damaged" in refusal(path, *QUICK_CODEC)
    path.write_bytes(whole[:900000])
    assert "truncated" in refusal(path)


def test_other_peoples_files_are_read_or_refused_for_the_right_reason(shared_data):
    channels, formats = shared_data / "channels", shared_data / "formats"
    for name in "techtile_42.npy", "lensfd_80.npy", "berlin_los_32.npy":
        result = evaluate(channels / name, *QUICK_CODEC)
        assert (result["frames"], result["antennas"]) == np.load(channels / name).shape

    berlin = channels / "berlin_los_32.mat"
    assert_reads_as(berlin, np.load(channels / "berlin_los_32.npy"), "--antennas", 32)
    assert "'H' is 32 x 2048, and 2048 antennas is outside" in refusal(berlin)

    vector, = (value for key, value in scipy.io.loadmat(formats / "complex_v6.mat").items()
               if not key.startswith("__"))
    for version in "6", "7", "73":
        assert_reads_as(formats / f"complex_v{version}.mat", vector)
    text = (formats / "matlab_100x25.csv").read_text().replace("i", "j")
    assert_reads_as(formats / "matlab_100x25.csv", np.loadtxt(text.split(), complex, delimiter=","))
    examples = sorted(formats.glob("example_c64_*.npy"))
    assert len(examples) == 4
    for path in [*examples, channels / "intel5300_30x3.npy"]:
        assert_reads_as(path, np.ascontiguousarray(np.load(path), "<c8"))
    assert "real numbers" in refusal(formats / "example_f64_little_endian_standard.npy")
