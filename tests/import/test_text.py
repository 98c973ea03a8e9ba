"""Tables of numbers in text: each way to write them gives the same beams, or a named error."""
import pathlib

import numpy as np
import pytest

from channels import gauss_markov
from programs import ntcq, refusal, round_trip, shared_beams, warnings_of

TRACE = np.complex128(gauss_markov(5, 3))
TRACE[2, 1] = 0


def table(cell="{0!r}{1:+}i", separator=",", rows=TRACE):
    return "".join(separator.join(cell.format(z.real, z.imag) for z in row.tolist()) + "\n"
                   for row in rows)


def indexed(text):
    return "".join(f"{number},{line}\n" for number, line in enumerate(text.splitlines()))


def spaced(text):
    return text.replace("|+", " + ").replace("|-", " - ")


def picked(text, *columns):
    return "".join(",".join(line.split(",")[i] for i in columns) + "\n"
                   for line in text.splitlines())


def noted(text, *notes):
    """With a last column, whose cells are empty once the notes run out."""
    return "".join(f"{line},{note}\n" for line, note in zip(text.splitlines(), [*notes, *[""] * 9]))


def write(text, encoding="utf-8", name="trace.csv"):
    pathlib.Path(name).write_bytes(text.encode(encoding))
    return name


PLAIN = table()
PARTS = table("{0!r},{1!r}")
HALVES = "".join(",".join(map(str, [*row.real, *row.imag])) + "\n" for row in TRACE)
FORMS = {
    "MATLAB": PLAIN,
    "NumPy": table(" ({0:.18e}{1:+.18e}j)", " "),
    "old NumPy": table(" ({0!r}+{1!r}j)", " "),
    "Octave": "# name: H\n# type: complex matrix\n" + table(" ({0!r},{1!r})", "") + "\n\n",
    "spaced, between commas": spaced(table("{0!r}|{1:+}i", ", ")),
    "spaced, between spaces": spaced(table("   {0!r}|{1:+}i", "")),
    "tabs": table(separator="\t"),
    "decimal commas": table(separator=";").replace(".", ","),
    "decimal commas between spaces": table(separator=" ").replace(".", ","),
    "decimal commas in quotes": table('"{0!r}{1:+}i"').replace(".", ","),
    "CRLF": PLAIN.replace("\n", "\r\n"),
    "CR, and none at the end": PLAIN.replace("\n", "\r").rstrip(),
    "typographic minus": PLAIN.replace("-", "\u2212"),
    "titles and gaps": "sep=,\nRun 3, café\n,,\n% rover\na,b,c\n" + PLAIN.replace("\n", ",\n,,\n"),
    "pandas": ",0,1,2\n" + indexed(table("({0!r}{1:+}j)")),
    "pandas without its index": "0,1,2\n" + PLAIN,
    "named parts": "h0_re,h0_im,h1_re,h1_im,h2_re,h2_im\n" + PARTS,
    "named parts with an index": "frame,I0,Q0,I1,Q1,I2,Q2\n" + indexed(PARTS),
    "parts named in a comment": "# re,im,re,im,re,im\n" + PARTS,
    "a title with numbers": "Run 3 of 2024\n" + PLAIN,
    "a time named in a comment": "# time,a,b,c\n" + indexed(PLAIN),
    "named halves": "real 1,real 2,real 3,imag 1,imag 2,imag 3\n" + HALVES,
    "antennas in another order": picked("ant0,ant1,ant2\n" + PLAIN, 2, 0, 1),
    "antennas in the alphabet's order": picked("Rx 2,Rx 9,Rx 10\n" + PLAIN, 2, 0, 1),
    "units under antennas": picked("ant0,ant1,ant2\nV,V,V\n" + PLAIN, 2, 0, 1),
    "units under parts": "re0,im0,re1,im1,re2,im2\n-,-,-,-,-,-\n" + PARTS,
    "antennas named in a comment": "# " + picked("ant0,ant1,ant2\n" + PLAIN, 1, 2, 0),
    "a row in a comment": "# 3.0e+00,1.0e+00,2.0e+00\n" + PLAIN,
    "parts in another order": picked("re0,im0,re1,im1,re2,im2\n" + PARTS, 5, 2, 1, 3, 4, 0),
    "imaginary parts first": picked("re,im,re,im,re,im\n" + PARTS, 1, 0, 3, 2, 5, 4),
    "parts as pandas renames them": "re,im,re.1,im.1,re.2,im.2\n" + PARTS,
    "parts by letter": picked("a_re,a_im,b_re,b_im,c_re,c_im\n" + PARTS, 0, 2, 4, 5, 1, 3),
    "parts as r and i": picked("h0_r,h0_i,h1_r,h1_i,h2_r,h2_i\n" + PARTS, 1, 3, 5, 0, 2, 4),
    "parts in camel case": picked("hRe0,hIm0,hRe1,hIm1,hRe2,hIm2\n" + PARTS, 1, 3, 5, 0, 2, 4),
    "an index named i": "i,re0,im0,re1,im1,re2,im2\n" + indexed(PARTS),
    "a note with a hash": picked(noted("a,b,c\n" + PLAIN, "note", "run # 2"), 3, 0, 1, 2),
    "notes": noted("a,b,c\n" + PLAIN, "notes", "door open", '"moved, 2 m"', "", "7"),
    "notes that begin empty": noted("ant0,ant1,ant2\n" + PLAIN, "why", "", "", "rain"),
    "notes beside numbered names": noted("0,1,2\n" + PLAIN, "comment", "ok"),
    "notes among parts": picked(noted("re0,im0,re1,im1,re2,im2\n" + PARTS, "site", "roof"),
                                0, 1, 6, 2, 3, 4, 5),
    "a date as the index": "time,a,b,c\n" + "".join(f"2024-05-01 12:00:00,{line}\n"
                                                    for line in PLAIN.splitlines()),
}


@pytest.fixture(scope="module")
def expected():
    return shared_beams(TRACE)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_beams(expected, form):
    assert np.array_equal(round_trip(write(FORMS[form])), expected)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_each_encoding_gives_the_same_beams(expected, encoding):
    assert np.array_equal(round_trip(write("Température\n" + PLAIN, encoding)), expected)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf_16_may_have_any_name_and_needs_its_last_byte(expected, encoding):
    long = "\ufeff#" + 3000 * "\U0001f4e1" + "\n" + PLAIN  # whose pairs straddle any chunk
    assert np.array_equal(round_trip(write(long, encoding)), expected)
    assert np.array_equal(round_trip(write("\ufeff" + PLAIN, encoding, name="a.dat")), expected)
    assert np.array_equal(round_trip(write(PLAIN, encoding, name="a.dat")), expected)
    pathlib.Path("cut.csv").write_bytes(long.encode(encoding)[:-1])
    assert "cut off" in refusal("cut.csv")


def test_text_is_known_by_its_look_and_axes_can_be_named(expected):
    assert np.array_equal(round_trip(write("# Süd\n" + PLAIN, name="trace.dat")), expected)
    assert np.array_equal(round_trip(write(table(rows=TRACE.T)), "--antennas", 3), expected)
    assert np.array_equal(round_trip(write(PARTS), "--axes", "frame,antenna,iq"), expected)
    assert np.array_equal(round_trip(write(HALVES), "--axes", "frame,iq,antenna"), expected)
    even = write("".join(HALVES.splitlines(True)[:4]))
    assert np.array_equal(round_trip(even, "--axes", "frame,iq,antenna"), expected[:4])


def test_axes_may_not_contradict_the_header():
    path = write(FORMS["named halves"])
    assert "not agree" in ntcq("eval", "-i", path, "--axes", "frame,antenna,iq", status=2).stderr
    assert "not agree" in ntcq("eval", "-i", path, "--axes", "antenna,iq,frame", status=2).stderr


def test_a_row_of_empty_cells_among_the_numbers_gets_a_warning():
    assert "line 6: a row of empty" in ntcq("eval", "-i", write(PLAIN + ",,\n" + PLAIN)).stderr
    assert not warnings_of(write(PLAIN + ",,\n"))


def test_numbers_as_names_may_be_in_the_alphabets_order():
    trace = np.complex128(gauss_markov(5, 12))
    text = ",".join(map(str, range(12))) + "\n" + table(rows=trace)
    path = write(picked(text, *sorted(range(12), key=str)))
    assert np.array_equal(round_trip(path), shared_beams(trace))


def test_a_complex_column_beside_numbered_ones_gets_a_warning():
    assert "'cfo' is not numbered" in warnings_of(write("ant0,ant1,cfo\n" + PLAIN))


def test_named_parts_with_one_sample_in_each_row(expected):
    path = write("re,im\n" + table("{0!r},{1!r}", rows=TRACE.reshape(-1, 1)))
    assert "--axes frame,antenna, and --antennas M" in warnings_of(path)
    for axes in "frame,antenna", "frame,antenna,iq":
        assert np.array_equal(round_trip(path, "--axes", axes, "--antennas", 3), expected)


def test_nan_makes_a_skipped_frame():
    log = ntcq("encode", "-i", write("1+i,NaN+NaNi\n1,-2i\ninf-infj,1\n"), "-o", "x.ntcq").stderr
    assert "3 frames, 2 skipped" in log


@pytest.mark.parametrize("text, words", [
    (PARTS, "5 x 6 real numbers"),
    ("re,im,re,im,re,re\n" + PARTS, "as in re0,im0"),
    ("re0,re1,re2,im0,im1,im3\n" + HALVES, "as in re0,im0"),
    ("mag0,phase0,mag1,phase1,mag2,phase2\n" + PARTS, "as in re0,im0"),
    ("re0,im0,re1,im1\n1,2,3,4\n1,2+3i,3,4\n", "headed as one part"),
    ("a,b,c,notes\n1+i,2+i,3+i,\n1+i,2+i,3+i,4+i\n", "line 3, column 4"),
    ("ant0,ant1,ant2\n1+i,oops,3+i\n", "line 2, column 2"),
    ("".join(f"0.5,{line}\n" for line in PLAIN.splitlines()), "column 1 is real in every row"),
    ("1,2,3\n" + PLAIN, "like a header"),
    ("NA,NA,NA\n" + PLAIN, "line 1, column 1"),
    ("1+2*i,3+4*i,5+6*i\n" + PLAIN, "line 1, column 1"),
    (PLAIN + "#####,1+2i,3+4i\n", "line 6, column 1"),
    (PLAIN + "1e999+1i,1,2\n", "line 6, column 1"),
    (PLAIN + "1+2i,3+4i,5", "seems truncated"),
    (2 * FORMS["Octave"], "several variables"),
    ("# rows: 6\n" + PLAIN, "promises 6 rows"),
    (PLAIN + "1+2i,3+4i\n", "line 6 has 2 values, and the rows above it have 3"),
    (PLAIN + "1+2i,,3+4i\n", "line 6, column 2"),
    (PLAIN + "total,1,2\n", "line 6, column 1: 'total'"),
    ("1+2i,3+4k,5+6i\n" + PLAIN, "line 1, column 2: '3+4k'"),
    (PLAIN + "#N/A,1,2\n", "line 6, column 1: '#N/A'"),
    ("time,b,c\n" + PLAIN, "headed as an index"),
    ("re,im,re,im\n1,(2.5),3,4\n", "line 2, column 2: '(2.5)'"),
    (PLAIN[:-2], "line 5, column 3"),
    ("1.5 -2i 3 +4i\n", "half of the one before it"),
    ("1,234+1i;2.5+1i\n", "both the point and the comma"),
    (indexed(PLAIN), "like an index"),
    ("only words\n", "no row of numbers"),
    ("1" * 2000000, "over the limit"),
], ids=lambda text: text[-25:])
def test_what_is_ambiguous_or_damaged_is_named(text, words):
    log = ntcq("eval", "-i", write(text), status=2).stderr
    assert "trace.csv" in log and words in log
