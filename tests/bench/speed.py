"""The adaptive mode's CPU time, beside the released version's.

One program loads either version's libntcq, and both are built with CMake's Release flags and no
hardening. The two run in alternation. A time is a frame's mean, in the fastest of the rounds,
since other work on a shared host only ever adds to it.
"""
import argparse
import collections
import functools
import os
import pathlib
import subprocess

import numpy as np
from rig import Rig, command, ntcq

from programs import ROOT
from releases import FIRST_RELEASE, Release

KERNELS = {"avx2": 2, "avx512": 3, "neon": 4, "scalar": 1}  # as in ntcq.h, like the efforts
EFFORTS = {"fast": 1, "normal": 0, "best": 2}
MAX_SUBBANDS = 4096

Shape = collections.namedtuple("Shape", "subbands array budget group rx", defaults=(1, 4))
Result = collections.namedtuple("Result", "seconds mean_j bits fingerprint")

LINE = Shape(1, (1, 64, 1), 128)
SCENE = Shape(13, (2, 8, 2), 250, group=4)
WIDE = Shape(273, (2, 8, 4), 4000)
FRAMES = {LINE: 400, SCENE: 100, WIDE: 8}

LINE_CHANNELS = {
    "i.i.d.": ("--model", "iid"),
    "Gauss-Markov": ("--model", "gauss-markov", "--eta", 0.9881),
    "multipath 3 km/h": ("--model", "multipath", "--speed", "3km/h"),
    "multipath 60 km/h": ("--model", "multipath", "--speed", "60km/h"),
}
USERS = {
    "CDL-C 3 km/h": ("--speed", "3km/h", "--turn", 10),
    "CDL-C 60 km/h": ("--speed", "60km/h", "--turn", 10),
    "CDL-C new users": ("--new-users",),
}
USUAL_USER = "--speed", "30km/h", "--turn", 10
SETTLING = 70  # frames, until the predictor's filters have their full length

SUBBAND_HZ = 720e3  # in the standard scene
BITS_PER_WEIGHT = 0.6
DEADLINES = {0.5e-3: 100, 5e-3: 20, 20e-3: 6}  # seconds, and the frames that are timed for each
TOLERANCE = 0.05  # of the largest frame's subbands


def antennas_of(shape):
    return int(np.prod(shape.array))


def quietly(*words):
    subprocess.run(list(map(str, words)), stdout=subprocess.DEVNULL, check=True)


def build_ours():
    """The codec alone gets no hardening flags, and so has the release's."""
    build = ROOT / "build-speed"
    quietly("cmake", "-S", ROOT, "-B", build, "-DNTCQ_CODEC_ONLY=ON")
    quietly("cmake", "--build", build, "--parallel", len(os.sched_getaffinity(0)))
    return build / "common/codec/libntcq.so"


def build_lapack_path(release):
    """bench_speed has already loaded the LAPACK that the release's programs would."""
    path = pathlib.Path("lapack-path.so").absolute()
    quietly("cc", "-shared", "-o", path, "-Wl,--undefined=dominant_find",
            release.bin.parent / "common/libntcq_algebra.a", "-llapacke", "-lm")
    return path


def kernels_here():
    """AVX2, and the fastest that this CPU runs."""
    ntcq("gen", "--model", "iid", "--antennas", 2, "--frames", 1, "-o", "probe.npy")

    def runs(name):
        return subprocess.run(command("ntcq", "eval", "-i", "probe.npy", "--kernel", name),
                              capture_output=True).returncode == 0

    return [name for name in ("avx2", "avx512", "neon") if runs(name)] or ["scalar"]


class Bench:
    def __init__(self, rounds, length):
        release = Release(FIRST_RELEASE)
        self.rounds, self.length = rounds, length
        self.ours = build_ours()
        self.released = release.bin.parent / "common/codec/libntcq.so"
        self.lapack_path = build_lapack_path(release)
        self.kernels = kernels_here()
        self.kernel = self.kernels[0]

    def each_kernel(self, title):
        for self.kernel in self.kernels:
            print(f"\n{title}, with the {self.kernel} kernel")
            yield

    def frames(self, count):
        return max(2, round(count * self.length))

    def job(self, shape, stages, source, output="/dev/null", *, is_released=False, effort="normal",
            combination=0, untimed=0):
        """A function that runs bench_speed once."""
        arguments = (self.released if is_released else self.ours, self.lapack_path, source, output,
                     shape.subbands, shape.group, shape.rx, *shape.array, shape.budget,
                     KERNELS[self.kernel], EFFORTS[effort], combination, untimed, *stages.split())
        return lambda: Result(*Rig.numbers_from("speed", *arguments)[0])

    def alternate(self, jobs, most_rounds=None):
        """Each job's result, with the least of its times."""
        count = min(self.rounds, most_rounds or self.rounds)
        rounds = [{name: job() for name, job in jobs.items()} for _ in range(count)]
        return {name: rounds[0][name]._replace(
            seconds=min(one[name].seconds for one in rounds)) for name in jobs}

    @staticmethod
    def matrices(shape, frames, *options):
        ntcq("gen", "--model", "cdl-c", "--array", "x".join(map(str, shape.array)), "--rx",
             shape.rx, "--subbands", shape.subbands * shape.group, "--carrier", "3.5GHz", "--snr",
             10, "--frames", frames, "-o", "matrices.cf32", *options)
        return "matrices.cf32"

    def eigenvectors(self, shape, frames, *options):
        self.job(shape, "reduce", self.matrices(shape, frames, *options), "vectors.cf32")()
        return "vectors.cf32"

    def traces(self, shape):
        """Each channel's name and file, which lasts until the next is made."""
        frames = self.frames(FRAMES[shape])
        for name, options in (LINE_CHANNELS if shape == LINE else USERS).items():
            if shape == LINE:
                ntcq("gen", *options, "--antennas", 64, "--frames", frames, "-o", "vectors.cf32")
                yield name, "vectors.cf32"
            else:
                yield name, self.eigenvectors(shape, frames, *options)


def timed(result, released=None):
    """Milliseconds, and how many times as fast as the release that is."""
    text = f"{1e3 * result.seconds:8.4f}"
    return f"{text} {released.seconds / result.seconds:5.2f}x" if released else text


def codec_row(bench, shape, trace):
    """Both versions decode this version's normal reports."""
    results = bench.alternate({
        "released": bench.job(shape, "encode", trace, is_released=True),
        **{effort: bench.job(shape, "encode", trace, effort, effort=effort) for effort in EFFORTS},
        "released decode": bench.job(shape, "decode", "normal", is_released=True),
        "decode": bench.job(shape, "decode", "normal"),
    })
    released, released_decode = results["released"], results["released decode"]
    assert (results["normal"].fingerprint == results["decode"].fingerprint
            == released_decode.fingerprint), "the versions decode the same reports differently"
    return " | ".join([
        f"{timed(released)} {released.mean_j:.4f}",
        *(f"{timed(results[name], released)} {results[name].mean_j:.4f}" for name in EFFORTS),
        f"{timed(released_decode)} {timed(results['decode'], released_decode)}"])


def codec(bench):
    for _ in bench.each_kernel("Encode and decode: ms, times as fast as the release, and mean J"):
        for shape in FRAMES:
            title = f"{shape.subbands} x {antennas_of(shape)}, {shape.budget} bits"
            print(f"{title:20} | released encode | " + "".join(f"{name:22} | " for name in EFFORTS)
                  + "decode: released, ours")
            for name, trace in bench.traces(shape):
                print(f"  {name:18} | {codec_row(bench, shape, trace)}")


def reduce(bench):
    print("\nFrom the standard scene's matrices to layers, in ms; it takes no kernel")
    trace = bench.matrices(SCENE, bench.frames(300), *USUAL_USER)
    results = bench.alternate({name: bench.job(SCENE, name, trace, name)
                               for name in ("lapack", "reduce")})
    agreement = mean_j(SCENE, "lapack", "reduce")
    print(f"  released {timed(results['lapack'])}, ours "
          f"{timed(results['reduce'], results['lapack'])}, with J between them {agreement:.6f}")


def ue(bench):
    """The release has no predictor. Ours is timed once it has settled."""
    for _ in bench.each_kernel("The UE's work on a frame of the standard scene: ms, and as a share "
                               "of the release's"):
        print(f"{'':20} | released | " + " | ".join(f"{name:13}" for name in EFFORTS).rstrip())
        for name, options in USERS.items():
            trace = bench.matrices(SCENE, SETTLING + bench.frames(50), *options)
            released, *ours = bench.alternate({
                "released": bench.job(SCENE, "lapack encode", trace, is_released=True,
                                      untimed=SETTLING),
                **{effort: bench.job(SCENE, "reduce predict encode", trace, effort=effort,
                                     untimed=SETTLING) for effort in EFFORTS},
            }, most_rounds=3).values()
            print(f"  {name:18} | {timed(released)} | " + " | ".join(
                f"{timed(one)} {one.seconds / released.seconds:4.2f}" for one in ours))


def mean_j(shape, path, other_path):
    x, y = (np.fromfile(name, np.complex64).reshape(-1, antennas_of(shape))
            for name in (path, other_path))
    return np.mean(abs((x.conj() * y).sum(1)) ** 2 / (abs(x) ** 2).sum(1) / (abs(y) ** 2).sum(1))


def etype2(bench):
    trace = bench.eigenvectors(SCENE, bench.frames(20), *USUAL_USER)
    combination = min(range(1, 9), key=lambda number: abs(
        bench.job(SCENE, "etype2", trace, combination=number)().bits - SCENE.budget))
    for _ in bench.each_kernel(f"Encoding 13 x 32 by eType II's combination {combination}, and by "
                               "ours at the normal effort"):
        print(f"{'':20} | eType II: ms, bits, J | ours")
        for name, trace in bench.traces(SCENE):
            theirs, ours = bench.alternate({
                "theirs": bench.job(SCENE, "etype2", trace, "beams", combination=combination),
                "ours": bench.job(SCENE, "encode", trace)}).values()
            print(f"  {name:18} | {timed(theirs)} {theirs.bits:5.1f} "
                  f"{mean_j(SCENE, trace, 'beams'):.4f} | "
                  f"{timed(ours)} {ours.bits:5.1f} {ours.mean_j:.4f}")


class Band:
    """One user's eigenvectors on as many subbands as are asked for."""

    def __init__(self, bench, array, frames):
        self.bench, self.array, self.frames = bench, array, frames
        self.vectors = np.empty((frames, 0, 0))

    def seconds(self, work, subbands):
        """The work is an effort, or "decode"."""
        bench = self.bench
        weights = subbands * int(np.prod(self.array))
        shape = Shape(subbands, self.array, round(BITS_PER_WEIGHT * weights))
        if subbands > self.vectors.shape[1]:
            wider = shape._replace(subbands=min(2 * subbands, MAX_SUBBANDS))
            path = bench.eigenvectors(wider, self.frames, *USUAL_USER,
                                      "--bandwidth", wider.subbands * SUBBAND_HZ)
            self.vectors = np.fromfile(path, np.complex64).reshape(self.frames, wider.subbands, -1)
        self.vectors[:, :subbands].tofile("band.cf32")

        if work == "decode":
            bench.job(shape, "encode", "band.cf32", "reports")()
            job = bench.job(shape, "decode", "reports")
        else:
            job = bench.job(shape, "encode", "band.cf32", effort=work)
        return bench.alternate({work: job}, most_rounds=3)[work].seconds


def most_subbands(seconds_of, deadline, guess):
    """The most that were seen to fit. Time is about proportional to them, which gives the next
    count to try."""
    fits, too_many = 0, MAX_SUBBANDS + 1
    while (step := max(1, int(TOLERANCE * fits))) < too_many - fits:
        count = min(max(round(guess), fits + step), too_many - step)
        seconds = seconds_of(count)
        fits, too_many = (count, too_many) if seconds <= deadline else (fits, count)
        guess = count * deadline / seconds
    return fits


def largest(bench):
    works = *EFFORTS, "decode"
    for _ in bench.each_kernel(f"The most subbands whose mean time fits, to {TOLERANCE:.0%}, at "
                               f"{BITS_PER_WEIGHT} bit for each weight"):
        print("antennas      ms" + "".join(f"{work:>8}" for work in works))
        for array in SCENE.array, WIDE.array:
            rates = dict.fromkeys(works, 0.0)  # subbands a second, at the last deadline
            for deadline, frames in DEADLINES.items():
                band = Band(bench, array, bench.frames(frames))
                counts = [most_subbands(functools.partial(band.seconds, work), deadline,
                                        rates[work] * deadline) for work in works]
                rates = {work: count / deadline for work, count in zip(works, counts)}
                print(f"{np.prod(array):8} {1e3 * deadline:7g}"
                      + "".join(f"{count:8}" for count in counts))


PARTS = {part.__name__: part for part in (codec, reduce, ue, etype2, largest)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART",
                        help=f"any of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--rounds", type=int, default=9,
                        help="9 by default; ue and largest take at most 3")
    parser.add_argument("--length", type=float, default=1, help="a factor on each trace's frames")
    arguments = parser.parse_args()
    if not set(arguments.parts) <= set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    with Rig():
        bench = Bench(arguments.rounds, arguments.length)
        for name in arguments.parts or PARTS:
            PARTS[name](bench)


if __name__ == "__main__":
    main()
