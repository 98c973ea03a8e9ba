"""Whole jobs of the programs, each beside an earlier release in alternating runs."""
import resource
import statistics
import subprocess
import sys

from rig import (BIN, FIRST_RELEASE, STANDARD, Release, Rig, command, count_in, cpu_seconds, ntcq,
                 unread_sink)

ROUNDS = 5
USUAL = "2x8x2", 52, 4, 111  # the array, the subcarriers, their group and the bits
LARGE = "2x16x4", 272, 16, 400


def children_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def make_trace(shape, frame_count):
    """Returns the options that read and code it."""
    array, subcarriers, group, budget = shape
    ntcq("gen", "--model", "cdl-c", "--array", array, "--rx", 4, "--subbands", subcarriers,
         "--carrier", "3.5GHz", "--speed", "10km/h", "--turn", 10, "--snr", 10,
         "--frames", frame_count, "-o", "trace.npy")
    return ("-i", "trace.npy", "--axes", "frame,subband,rx,antenna", "--array", array,
            "--group", group, "--budget", budget, "--ahead", 2)


def microseconds_each(count, *words):
    began = children_seconds()
    subprocess.run(command(*words), check=True, capture_output=True)
    return 1e6 * (children_seconds() - began) / count


def compare(title, job, earlier, better=lambda ours, theirs: theirs / ours):
    rounds = [(job(BIN), job(earlier.bin)) for _ in range(ROUNDS)]
    ours, theirs = map(statistics.median, zip(*rounds))
    print(f"{title:52} {ours:9.1f} {theirs:9.1f} {better(ours, theirs):6.2f}")


def encoding(_):
    for shape, count in (USUAL, 2000), (LARGE, 300):
        with Rig():
            options = make_trace(shape, count)
            compare(f"ntcq encode, {shape[1]} x 4 x {shape[0]}, us a frame",
                    lambda folder: microseconds_each(count, folder / "ntcq", "encode", *options,
                                                     "-o", "out.ntcq"), Release())


def ue(sink, count=600):
    """In real time, and so with its live share, and caches that cool between frames."""
    with Rig() as rig:
        options = *make_trace(USUAL, count), "--bs", rig.base_station(sink).address
        compare("ntcq-ue, 52 x 4 x 2x8x2 at 200 Hz, us a frame",
                lambda folder: microseconds_each(count, folder / "ntcq-ue", "--key", "1.key",
                                                 *options), Release())


def serve(folder, sink, users, *options):
    """The base station's CPU seconds and its beams, under its own version's load."""
    with Rig(users) as rig:
        bs = rig.base_station(sink, folder=folder)
        subprocess.run(command(folder / "ntcq", "load", "--bs", bs.address, "--keys", "users.keys",
                               *options), check=True, capture_output=True)
        return cpu_seconds(bs), count_in(bs.stop(), r"summary: (\d+) beams")


def base_station(sink):
    def job(folder):
        seconds, beams = serve(folder, sink, 30, *STANDARD, "--duration", "3s")
        return 1e6 * seconds / beams
    compare("ntcq-bs, 30 users of 13 x 32, us a report", job, Release())


def crowd(sink):
    options = "--mode", "differential", "--interval", "100ms", "--duration", "6s"
    compare("10,000 differential users at 10 Hz, 1000s of beams",
            lambda folder: serve(folder, sink, 10000, *options)[1] / 1e3, Release(FIRST_RELEASE),
            lambda ours, theirs: ours / theirs)


def main(names):
    print(f"{'jobs':52} {'now':>9} {'earlier':>9} {'ratio':>6}")
    with unread_sink() as sink:
        for job in encoding, ue, base_station, crowd:
            if job.__name__ in names or not names:
                job(sink)


if __name__ == "__main__":
    main(sys.argv[1:])
