"""Makes those of the recipes' files that tests/vectors lacks, and notes their beams' hashes.

Usage: PYTHONPATH=tests/support NTCQ_BIN=BUILD/bin make_vectors.py TREE

TREE is the source of the release whose format is to be pinned, and BUILD is its build.
A file is what that release encodes, or else has reports that reach
states that no encoder would: seeded noise, or those of starve.c. The release decodes them all.
"""
import hashlib
import os
import pathlib
import subprocess
import sys
import tempfile

import numpy as np

from archives import MIXTURE, VECTORS, Archive, covariance_option, replay_archive
from channels import few_sites, gauss_markov, iid, save
from programs import BIN, ROOT, ntcq
from schemas import load_schemas


def rays(frames, antennas, subbands=1, speed="10km/h", clusters=4):
    ntcq("gen", "--model", "multipath", "--frames", frames, "--antennas", antennas,
         "--subbands", subbands, "--speed", speed, "--clusters", clusters, "-o", "rays.npy")
    return np.load("rays.npy")


def one_antenna(frames, antennas):
    """Then the variances of all the others fade away."""
    return np.eye(antennas, dtype=np.complex64)[[1] * frames]


def guard_bands():
    trace = rays(60, 2, 12, speed="0.1km/h")
    trace[:, 1::3] = 0
    return trace


def dft_beams(frames, antennas):
    """Each is at right angles to the last, but for rounding."""
    return np.fft.fft(np.eye(antennas))[np.random.default_rng(1).integers(antennas, size=frames)]


def dense_or_sparse(frames, antennas):
    powers = np.random.default_rng(1).choice([0, 8], (frames, 1))
    return iid(frames, antennas) * abs(iid(frames, antennas, 2)) ** powers


# A trace, and the options to encode it with.
ENCODED = {
    "32": (lambda: rays(60, 32),),
    "64": (lambda: rays(40, 64),),
    "96": (lambda: rays(24, 96),),
    "97": (lambda: rays(24, 97),),
    "6-bits": (lambda: gauss_markov(80, 16), "--bits", 6),
    "16-bits": (lambda: rays(80, 4, clusters=1), "--budget", 64),
    "budget-2": (lambda: rays(300, 2), "--budget", 2),
    "budget-4": (lambda: rays(300, 4), "--budget", 4),
    "budget-11": (lambda: rays(300, 8), "--budget", 11),
    "blocks": (lambda: rays(300, 2, 70), "--budget", 100),
    "full-block": (lambda: rays(3, 32, 32), "--budget", 400),
    "still": (lambda: np.vstack([iid(20, 6), one_antenna(1200, 6), iid(30, 6)]), "--budget", 24),
    "one-of-1024": (lambda: np.vstack([one_antenna(2, 1024), iid(2, 1024)]), "--budget", 64),
    "guard-bands": (guard_bands, "--budget", 288),
    "dft-beams": (lambda: dft_beams(30, 60).repeat(2, 0), "--budget", 24),
    "uneven-3": (lambda: dense_or_sparse(1000, 3), "--budget", 40),
    "uneven-16": (lambda: dense_or_sparse(500, 16), "--budget", 32),
}


def ranks(frames, subbands, antennas):
    """Four layers whose strengths vary widely from frame to frame."""
    levels = np.random.default_rng(1).uniform(0, 1, (frames, 1, 4, 1)) ** 3
    return gauss_markov(frames, subbands * 4 * antennas).reshape(
        frames, subbands, 4, antennas) * 10 ** (-2.5 * levels)


RX = "--axes", "frame,subband,rx,antenna"
LAYERED = {
    "4": (lambda: ranks(200, 3, 6), *RX, "--layers", 4, "--budget", 90),
    "few-bits": (lambda: ranks(200, 1, 4), *RX, "--layers", 4, "--budget", 22),
    "most-bits": (lambda: ranks(40, 1, 4), *RX, "--layers", 2, "--budget", 128),
    "blocks": (lambda: ranks(20, 40, 4), *RX, "--layers", 3, "--budget", 200),
    "differential": (lambda: ranks(300, 2, 4), *RX, "--layers", 4, "--mode", "differential",
                     "--bits", 1),
    "alike": (lambda: iid(30, 128).reshape(30, 1, 16, 8), *RX, "--layers", 4, "--bits", 6),
    "crowded": (lambda: iid(400, 64).reshape(400, 4, 4, 4), *RX, "--layers", 4, "--budget", 36),
    "memoryless": (lambda: ranks(20, 1, 8), *RX, "--layers", 2, "--mode", "memoryless"),
}

FORECASTS = {
    "2": (lambda: rays(90, 8, 3), "--forecasts", 2, "--ahead", 2, "--every", 3, "--budget", 61),
    "8": (lambda: rays(90, 4), "--forecasts", 8, "--ahead", 5, "--every", 8, "--budget", 64),
    "auto": (lambda: rays(300, 8, 2), "--forecasts", "auto", "--ahead", 4, "--every", 6,
             "--budget", 200),
    "layers": (lambda: ranks(90, 2, 4), *RX, "--layers", 3, "--forecasts", 3, "--ahead", 2,
               "--every", 3, "--budget", 150),
}

# Antennas, subbands, budget and frames. The layouts lie on the edges between two lengths of block.
NOISE = {
    "layout-1": (2, 33, 300, 2),
    "layout-2": (2, 33, 265, 2),
    "layout-3": (2, 51, 468, 2),
    "layout-4": (41, 25, 200, 2),
    "noise-1": (2, 1, 2, 2000),
    "noise-2": (2, 2, 64, 600),
    "noise-3": (4, 8, 16, 600),
}


def encode(make_trace, *options):
    return ntcq("encode", "-i", save(np.complex64(make_trace())), "-o", "-", *options).stdout


def encode_with_mixture():
    """Strangers, whom the mixture suits, and then one user, whom the mode comes to know."""
    strangers = few_sites(640, 3, 8)
    if not MIXTURE.exists():
        ntcq("covariance", "-i", save(strangers[:600]), "--mixture", 3, "--budget", 30,
             "-o", MIXTURE)
    return encode(lambda: np.vstack([strangers[600:], rays(30, 8, 3), strangers[:10]]),
                  "--budget", 30, "--covariance", MIXTURE)


def noise(antennas, subbands, budget, frames):
    random = np.random.default_rng([antennas, subbands, budget])
    return np.packbits(random.integers(2, size=budget * frames)).tobytes()


def starvation(antennas, subbands, budget, frames):
    subprocess.run(["cmake", "--build", ROOT / "build", "--target", "starve"], check=True)
    return subprocess.check_output(
        [ROOT / "build/bin/starve", *map(str, (antennas, budget, frames))])


def pack(wire, make_reports, antennas, subbands, budget, frames):
    settings = wire.Settings(antennas=antennas, subbands=subbands, budget=budget, bits=2, mode=2,
                             start=0, eta=0.9881)
    archive = Archive(settings, make_reports(antennas, subbands, budget, frames),
                      wire.Trailer(frame_count=frames, bit_count=budget * frames))
    archive.trailer.fingerprint = replay_archive(["./replay"], archive)[1]
    head, tail = settings.SerializeToString(), archive.trailer.SerializeToString()
    data = b"NTCQ" + bytes([1, len(head)]) + head + archive.reports + tail
    data += len(tail).to_bytes(4, "big")
    return data + hashlib.blake2b(data, digest_size=16).digest()


def add(name, make, *recipe):
    path = VECTORS / f"v1-{name}.ntcq"
    if path.exists():
        return
    data = make(*recipe)
    beams = ntcq("decode", "-i", "-", "-o", "-", *covariance_option(name), stdin=data).stdout
    path.write_bytes(data)
    with open(VECTORS / "beams.sha256", "a") as sums:
        print(f"{hashlib.sha256(beams).hexdigest()}  {path.name}", file=sums)


def main(tree):
    wire = load_schemas()
    subprocess.run(["cc", "-I", tree / "common/codec/include", ROOT / "tests/codec/replay.c",
                    BIN.parent / "common/codec/libntcq.a", "-lm", "-o", "replay"], check=True)
    for name, recipe in ENCODED.items():
        add(f"adaptive-{name}", encode, *recipe)
    for name, recipe in LAYERED.items():
        add(f"layers-{name}", encode, *recipe)
    for name, recipe in FORECASTS.items():
        add(f"forecasts-{name}", encode, *recipe)
    for name, recipe in NOISE.items():
        add(f"adaptive-{name}", pack, wire, noise, *recipe)
    add("adaptive-mixture", encode_with_mixture)
    add("adaptive-starved", pack, wire, starvation, 8, 1, 80, 2000)


if __name__ == "__main__":
    released = pathlib.Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main(released)
