"""Takes .ntcq files apart, and runs their reports through a build of replay.c."""
import collections
import subprocess

import numpy as np

from programs import PATIENCE, ROOT

VECTORS = ROOT / "tests" / "vectors"
MIXTURE = VECTORS / "mixture.npy"
SCALAR = 1
ADAPTIVE = 2
FIELDS = ("antennas subbands bits mode budget rows polarizations states start refresh_bits "
          "weight_bits phase_bits layers forecasts prior fft_order").split()

Archive = collections.namedtuple("Archive", "settings reports trailer")


def covariance_option(name):
    """What `ntcq decode` needs for the stored file of this name."""
    if "mixture" in name:
        return "--covariance", MIXTURE
    return ("--covariance", VECTORS / "R.npy") if "spatial" in name else ()


def stored_covariances(settings):
    if not settings.HasField("covariance"):
        return np.empty(0)
    return np.load(MIXTURE) if settings.mode == ADAPTIVE else np.load(VECTORS / "R.npy")[None]


def replay(program, job, settings, data, bit_count=0, search=(16, 1, SCALAR)):
    covariances = stored_covariances(settings).astype("<c8")
    arguments = [job, bit_count, repr(settings.eta), *(+getattr(settings, name) for name in FIELDS),
                 *search, len(covariances)]
    return subprocess.run([*program, *map(str, arguments)], input=covariances.tobytes() + data,
                          check=True, stdout=subprocess.PIPE, timeout=PATIENCE).stdout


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
