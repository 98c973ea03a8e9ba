"""Takes .ntcq files apart, and runs their reports through a build of replay.c."""
import collections
import subprocess

import numpy as np

from programs import PATIENCE, ROOT

VECTORS = ROOT / "tests" / "vectors"
SCALAR = 1
FIELDS = ("antennas subbands bits mode budget rows polarizations states start refresh_bits "
          "weight_bits phase_bits layers").split()

Archive = collections.namedtuple("Archive", "settings reports trailer")


def replay(program, job, settings, data, bit_count=0, search=(16, 1, SCALAR)):
    has_covariance = settings.HasField("covariance")
    matrix = np.load(VECTORS / "R.npy").astype("<c8").tobytes() if has_covariance else b""
    arguments = [job, bit_count, repr(settings.eta), *(getattr(settings, name) for name in FIELDS),
                 *search, int(has_covariance)]
    return subprocess.run([*program, *map(str, arguments)], input=matrix + data, check=True,
                          stdout=subprocess.PIPE, timeout=PATIENCE).stdout


def open_archive(path, wire):
    data = path.read_bytes()
    trailer_at = len(data) - 20 - int.from_bytes(data[-20:-16], "big")
    return Archive(wire.Settings.FromString(data[6:6 + data[5]]), data[6 + data[5]:trailer_at],
                   wire.Trailer.FromString(data[trailer_at:-20]))


def reported_frames(trailer):
    frames = list(range(0, trailer.frame_count, trailer.every))
    place = 0
    for reported, skipped in zip(trailer.skips[::2], trailer.skips[1::2]):
        place += reported
        del frames[place:place + skipped]
    return frames


def replay_archive(program, archive):
    """The bytes of its beams, and the last fingerprint."""
    output = replay(program, "decode", archive.settings, archive.reports, archive.trailer.bit_count)
    return output[:-4], int.from_bytes(output[-4:], "little")
