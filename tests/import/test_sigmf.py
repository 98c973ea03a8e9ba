"""SigMF's archives, gaps, checksums and extensions."""
import hashlib
import json
import pathlib
import tarfile
import zipfile

import numpy as np
import pytest

from channels import gauss_markov
from programs import assert_reads_as, refusal, warnings_of

TRACE = gauss_markov(200, 16)
PAIR = "rec.sigmf-meta", "rec.sigmf-data"


def record(samples, captures=(), **fields):
    samples.tofile("rec.sigmf-data")
    fields = {f"core:{key}": value for key, value in {"datatype": "cf32_le", **fields}.items()}
    captures = [{"core:sample_start": start, "core:global_index": index}
                for start, index in captures]
    pathlib.Path(PAIR[0]).write_text(json.dumps({"global": fields, "captures": captures}))
    return PAIR[0]


def pack(name, members=PAIR):
    if name.endswith(".zip"):
        with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
            for member in members:
                archive.write(member, f"rec/{member}")
    else:
        with tarfile.open(name, "w:" + name.partition(".sigmf")[2][1:]) as archive:
            for member in members:
                archive.add(member, f"rec/{member}")
    return name


@pytest.mark.parametrize("name", ["a.sigmf", "a.sigmf.gz", "a.sigmf.xz", "a.sigmf.zip"])
def test_an_archive(name):
    record(TRACE, num_channels=16, sha512=hashlib.sha512(TRACE).hexdigest())
    assert_reads_as(pack(name), TRACE)
    assert_reads_as(pack(name, PAIR[::-1]), TRACE)
    whole = pathlib.Path(name).read_bytes()
    pathlib.Path(name).write_bytes(whole[:len(whole) // 2])
    assert "truncated" in refusal(name)
    assert "no pair" in refusal(pack(name, PAIR[:1]))


def test_an_archive_of_two_recordings_is_refused():
    record(TRACE, num_channels=16)
    assert "several recordings" in refusal(pack("a.sigmf", 2 * PAIR))


@pytest.mark.parametrize("gaps", [[(1600, 5)], [(1603, 16)], [(7, 40), (100, 1), (3195, 2)]])
def test_a_gap_costs_only_the_frames_that_it_touches(gaps):
    is_lost = np.zeros(TRACE.size, bool)
    for start, length in gaps:
        is_lost[start:start + length] = True
    captures = [(int(np.sum(~is_lost[:start])), 5000 + start + length) for start, length in gaps]
    path = record(TRACE.ravel()[~is_lost], [(0, 5000), *captures])
    is_touched = is_lost.reshape(TRACE.shape).any(1, keepdims=True)
    assert_reads_as(path, np.where(is_touched, 0, TRACE), "--antennas", 16)
    assert f"{is_touched.sum()} of its 200 frames" in warnings_of(path, "--antennas", 16)


def test_a_sample_of_several_channels_is_a_whole_vector():
    meant = TRACE.copy()
    meant[50:53] = 0
    path = record(np.delete(TRACE, range(50, 53), 0), [(0, 0), (50, 53)], num_channels=16)
    assert_reads_as(path, meant)


@pytest.mark.parametrize("start", [0, 1000])
def test_captures_count_from_the_offset_or_from_the_files_start(start):
    meant = TRACE.copy()
    meant[50] = 0
    assert_reads_as(record(np.delete(TRACE, 50, 0), [(start, 1000), (start + 50, 1051)],
                           num_channels=16, offset=1000), meant)


@pytest.mark.parametrize("captures, fields, words", [
    ((), {"sha512": hashlib.sha512(b"other").hexdigest()}, "do not match its core:sha512"),
    ((), {"sha512": "abc"}, "128 hexadecimal digits"),
    ((), {"extensions": [{"name": "scrambled", "optional": False}]}, "the extension 'scrambled'"),
    ([(0, 9), (50, 51)], {}, "goes backward"),
    ([(0, 0), (900, 901)], {}, "truncated"),
    ([(0, 0), (50, 2 ** 62)], {}, "over the limit"),
])
def test_what_would_be_misread_is_refused(captures, fields, words):
    assert words in refusal(record(TRACE, captures, num_channels=16, **fields))


def test_an_optional_extension_and_a_capture_with_no_gap_change_nothing():
    path = record(TRACE, [(0, 7), (50, 57)], num_channels=16,
                  extensions=[{"name": "antenna", "optional": True}])
    assert_reads_as(path, TRACE)
    assert not warnings_of(path)


def test_samples_of_another_type_than_stated_draw_the_raw_files_warning():
    path = record(np.complex128(TRACE), num_channels=16)
    assert "does not look like little-endian complex64" in warnings_of(path)
    assert_reads_as(path, TRACE, "--samples", "cf64")


def test_one_byte_has_no_order():
    whole = np.round(30 * TRACE)
    assert_reads_as(record(whole.view("f4").astype("i1"), datatype="ci8", num_channels=16), whole)


def test_a_gzip_archive_must_match_its_checksum():
    pathlib.Path("a.sigmf-meta").write_text(
        '{"global": {"core:datatype": "cf32_le", "core:num_channels": 8}}')
    gauss_markov(40, 8).tofile("a.sigmf-data")
    with tarfile.open("a.sigmf.gz", "w:gz", compresslevel=0) as archive:
        for name in "a.sigmf-meta", "a.sigmf-data":
            archive.add(name)
    packed = bytearray(pathlib.Path("a.sigmf.gz").read_bytes())
    packed[packed.index(pathlib.Path("a.sigmf-data").read_bytes())] ^= 1
    pathlib.Path("a.sigmf.gz").write_bytes(packed)
    assert "damaged" in refusal("a.sigmf.gz")
