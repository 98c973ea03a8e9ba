"""Files of the released formats, which every later version must decode to the same beams."""
import hashlib

from archives import VECTORS, covariance_option
from programs import ntcq


def test_stored_files_decode_to_the_same_bits():
    sums = [line.split() for line in (VECTORS / "beams.sha256").read_text().splitlines()]
    assert {name for _, name in sums} == {path.name for path in VECTORS.glob("*.ntcq")} != set()
    for expected, name in sums:
        beams = ntcq("decode", "-i", VECTORS / name, "-o", "-", *covariance_option(name)).stdout
        assert hashlib.sha256(beams).hexdigest() == expected, name
