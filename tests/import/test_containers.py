"""Files that hold named arrays read to their writers' own values, or are refused for the reason."""
import pathlib
import shutil
import struct
import subprocess
import zipfile

import h5py
import hdf5storage
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from channels import gauss_markov, parts_of, save, wideband
from containers import cells_of, compound, mat_73
from programs import assert_reads_as, command, inspection, refusal, warnings_of

NARROW = gauss_markov(40, 8)
WIDE = wideband(24, 12, 8)
WHOLE = np.round(NARROW * 30)


def write_mat_5(**variables):
    scipy.io.savemat("trace.mat", variables)
    return "trace.mat"


def write_mat_7(**variables):
    scipy.io.savemat("trace.mat", variables, do_compression=True)
    return "trace.mat"


def write_mat_73(**variables):
    hdf5storage.savemat("trace.mat", variables, truncate_existing=True)
    return "trace.mat"


def write_npz(**variables):
    np.savez("trace.npz", **variables)
    return "trace.npz"


def write_packed_npz(**variables):
    np.savez_compressed("trace.npz", **variables)
    return "trace.npz"


def write_hdf5(**variables):
    with h5py.File("trace.h5", "w") as file:
        file.update(variables)
    return "trace.h5"


MAT_WRITERS = [write_mat_5, write_mat_7, write_mat_73]
every_mat = pytest.mark.parametrize("write", MAT_WRITERS)
every_container = pytest.mark.parametrize(
    "write", [*MAT_WRITERS, write_npz, write_packed_npz, write_hdf5])


@every_container
def test_the_only_complex_array_is_taken_and_any_other_by_its_name(write):
    path = write(rssi=np.ones(40), gain=np.complex64(1j), H=WIDE)
    assert_reads_as(path, WIDE)
    assert not warnings_of(path)

    path = write(G=np.asfortranarray(np.complex128(NARROW)), H=WIDE)
    assert "'G' (complex, 40 x 8)" in refusal(path) and "'H' (complex" in refusal(path)
    assert "no array 'X'; it has" in refusal(path, "--variable", "X")
    assert_reads_as(path, NARROW, "--variable", "G")


@every_container
def test_parts_in_two_variables(write):
    path = write(H_im=WIDE.imag.copy(), H_re=WIDE.real.copy(), t=np.arange(24.))
    assert "pass --variable H_re,H_im" in refusal(path)
    assert_reads_as(path, WIDE, "--variable", "H_re,H_im")
    assert "one shape, type" in refusal(path, "--variable", "H_re,t")
    assert "one shape, type" in refusal(path, "--variable", "H_re,H_re")


@pytest.mark.parametrize("write, kind", [
    *((write, kind) for write in MAT_WRITERS for kind in ("i1", "i2", "i4", "i8")),
    *((write, kind) for write in (write_npz, write_hdf5, lambda H: save(H))
      for kind in ("i1", "<i4", ">i4", "<f2", ">f2"))])
def test_parts_of_each_type(write, kind):
    path = write(H=parts_of(WHOLE).astype(kind))
    assert_reads_as(path, WHOLE, "--axes", "frame,antenna,iq")


@pytest.mark.parametrize("parts, name", [({"H_re": WIDE.real, "H_im": WIDE.imag}, "H_re,H_im"),
                                         ({"csi": parts_of(WIDE)}, "csi")])
def test_pilots_beside_a_channel_in_parts_draw_a_warning(parts, name):
    path = write_npz(pilots=NARROW[0], **parts)
    assert f"pass --variable {name}\n" in warnings_of(path)
    assert_reads_as(path, WIDE, *inspection(path)["options"])


def test_parts_in_the_wrong_order_draw_a_warning():
    path = write_npz(Hr=WIDE.real, Hi=WIDE.imag)
    assert "real part first" in warnings_of(path, "--variable", "Hi,Hr")


def test_records_of_two_parts_in_numpys_files():
    assert_reads_as(save(compound(WIDE)), WIDE)
    assert_reads_as(write_npz(H=compound(WHOLE, ("I", "Q"), "<i2")), WHOLE)


def test_a_damaged_type_or_attribute_crashes_no_program():
    with mat_73("whole.mat") as file:
        file["H"] = compound(NARROW[:2].T)
        file["H"].attrs["MATLAB_class"] = np.bytes_("single")
    whole = pathlib.Path("whole.mat").read_bytes()
    places = [*range(whole.index(b"imag"), whole.index(b"imag") + 12),
              *range(whole.index(b"MATLAB_class") - 8, whole.index(b"MATLAB_class"))]
    for place in places:
        pathlib.Path("bad.mat").write_bytes(whole[:place] + b"\x7f" + whole[place + 1:])
        assert subprocess.run(command("ntcq", "eval", "-i", "bad.mat"),
                              capture_output=True).returncode in (0, 2)


def test_every_finite_float16():
    halves = np.arange(1 << 16, dtype="u2").view("f2")
    parts = np.random.default_rng(1).permutation(halves[np.isfinite(halves)]).reshape(-1, 4, 2)
    meant = parts.astype("f4").view("c8")[..., 0]
    assert_reads_as(save(parts), meant, "--axes", "frame,antenna,iq")


@every_mat
def test_structs_and_cells(write):
    path = write(data={"fs": 1e6, "name": "roof", "inner": {"channel": NARROW}})
    assert_reads_as(path, NARROW)
    assert_reads_as(path, NARROW, "--variable", "data.inner.channel")
    assert "it has 'data.inner.channel' (complex, 40 x 8)" in refusal(path, "--variable", "data")

    assert_reads_as(write(csi=cells_of(WIDE)), WIDE, "--variable", "csi")
    assert_reads_as(write(log=cells_of([{"csi": frame, "rssi": 1.} for frame in WIDE])), WIDE)
    records = np.array([(frame, 1.) for frame in WIDE], [("H", object), ("t", object)])
    assert_reads_as(write(runs=records), WIDE, "--variable", "runs.H")
    assert_reads_as("trace.mat", WIDE[1], "--variable", "runs(2).H", "--axes", "frame,antenna")


@every_mat
def test_cells_keep_their_own_axes_and_an_empty_one_is_a_skipped_frame(write):
    vectors = [WIDE[frame, subband] for subband in range(12) for frame in range(24)]
    assert_reads_as(write(csi=cells_of(vectors, (24, 12))), WIDE)

    frames = [frame if i not in (0, 5, 23) else np.empty((0, 0)) for i, frame in enumerate(WIDE)]
    meant = WIDE.copy()
    meant[[0, 5, 23]] = 0
    assert_reads_as(write(csi=cells_of(frames)), meant)


@every_mat
def test_unlike_cells_are_picked_by_their_index(write):
    path = write(runs=cells_of([WIDE, NARROW]))
    assert "as in runs{2}" in refusal(path)
    assert_reads_as(path, NARROW, "--variable", "runs{2}")


@every_mat
def test_an_array_at_the_top_is_still_taken_beside_those_in_structs(write):
    path = write(H=NARROW, old={"H": WIDE})
    assert "reading 'H', and not the 1 complex array inside" in warnings_of(path)
    assert_reads_as(path, NARROW)


def test_a_sparse_array_is_listed_and_not_passed_over():
    path = write_mat_5(H=scipy.sparse.csc_matrix(np.complex128(NARROW)), pilots=NARROW[:5])
    assert "'H' (sparse, 40 x 8), 'pilots' (complex, 5 x 8)" in refusal(path)
    assert "save it as a full array" in refusal(path, "--variable", "H")

    with mat_73(path) as file:
        file["pilots"], file["H/data"] = compound(NARROW.T), compound(NARROW[0])
        file["H"].attrs["MATLAB_sparse"] = 40
    assert "'H' (sparse)" in refusal(path)


@pytest.mark.parametrize("rows", [32, 48])
def test_a_mat_file_whose_shape_is_not_its_size_is_refused(rows):
    path = pathlib.Path(write_mat_5(H=NARROW, after=np.ones(999)))
    shapes = struct.pack("<ii", 40, 8), struct.pack("<ii", rows, 8)
    path.write_bytes(path.read_bytes().replace(*shapes))
    assert "damaged" in refusal(path)


@pytest.mark.parametrize("names", [("r", "i"), ("re", "im"), ("real", "imag"), ("I", "Q"),
                                   ("Real", "Imaginary")])
@pytest.mark.parametrize("part, real_first", [("<f4", True), (">f8", False), ("<i2", False)])
def test_compounds_under_any_usual_names(names, part, real_first):
    assert_reads_as(write_hdf5(csi=compound(WHOLE, names, part, real_first)), WHOLE)
    with mat_73("trace.mat") as file:
        file["H"] = compound(WHOLE.T, names, part, real_first)
    assert_reads_as("trace.mat", WHOLE)


def test_a_compound_of_other_fields_is_not_guessed_at():
    assert "such as r and i" in refusal(write_hdf5(csi=compound(NARROW, ("abs", "angle"))))


@pytest.mark.parametrize("chunks", [None, (7, 5, 3), (2100, 1, 64), (1, 9, 64)])
def test_a_dataset_of_several_slabs_in_a_group_after_a_user_block(chunks):
    trace = np.resize(wideband(97, 9, 64), (2100, 9, 64))
    with h5py.File("trace.dat", "w", userblock_size=1024) as file:
        file.create_dataset("run 1/csi", data=trace, chunks=chunks, fletcher32=bool(chunks))
    assert_reads_as("trace.dat", trace, "--variable", "/run 1/csi")


def test_no_other_file_is_opened():
    write_hdf5(H=NARROW)
    NARROW.tofile("values.bin")
    layout = h5py.VirtualLayout(NARROW.shape, NARROW.dtype)
    layout[:] = h5py.VirtualSource("trace.h5", "H", NARROW.shape)
    with h5py.File("outer.h5", "w") as file:
        file["linked"] = h5py.ExternalLink("trace.h5", "/H")
        file["soft"] = h5py.SoftLink("/linked")
        file.create_dataset("stored", NARROW.shape, "c8",
                            external=[("values.bin", 0, NARROW.nbytes)])
        file.create_virtual_dataset("virtual", layout)
    with h5py.File("outer.h5") as file:
        assert all(np.array_equal(file[name], NARROW) for name in file)
    for name in "linked", "soft", "stored", "virtual":
        assert "not followed" in refusal("outer.h5", "--variable", name)


def test_a_filter_that_is_missing_is_named():
    with h5py.File("trace.h5", "w") as file:
        file.create_dataset("H", data=np.tile(NARROW, (9, 1)), compression="lzf")
    assert "save it with gzip" in refusal("trace.h5")


def test_among_many_arrays_any_can_be_named():
    path = write_npz(**{f"run{i}": NARROW[i % 7:] for i in range(300)})
    assert "over 100 arrays" in refusal(path)
    assert_reads_as(path, NARROW[299 % 7:], "--variable", "run299")


@every_container
def test_a_truncated_container_is_refused(write):
    path = pathlib.Path(write(H=WIDE))
    path.write_bytes(path.read_bytes()[:-3000])
    assert "truncated" in refusal(path)


@pytest.mark.parametrize("write", [write_npz, write_packed_npz])
def test_a_npz_file_must_match_its_checksum(write):
    path = pathlib.Path(write(H=WIDE))
    whole = bytearray(path.read_bytes())
    whole[9000] ^= 1
    path.write_bytes(whole)
    assert "damaged" in refusal(path)


def test_another_zip_file_is_no_npz():
    with zipfile.ZipFile("book.xlsx", "w") as file:
        file.writestr("xl/workbook.xml", "<workbook/>")
    assert "spreadsheet" in refusal("book.xlsx")


def test_names_stay_text():
    path = write_npz(**{"Süd\n\x1b[2J": NARROW, "it's": NARROW.real})
    assert [entry["name"] for entry in inspection(path)["variables"]] == ["Süd??[2J", "it's"]


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
@pytest.mark.parametrize("form", ["-v6", "-v7", "-hdf5", "-float-hdf5"])
def test_what_octave_saves(form):
    write_mat_5(H=np.complex128(WIDE))
    subprocess.run(["octave-cli", "--eval", f"""load trace.mat; s.name = 'Süd'; s.H = H;
        s.mask = true(2); s.f = sparse(eye(3)); save {form} saved.dat s"""], check=True)
    assert_reads_as("saved.dat", WIDE)
