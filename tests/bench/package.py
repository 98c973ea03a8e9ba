"""A batch through the Python package, against the C library's own time on the same frames."""
import shutil
import statistics
import subprocess
import sys
import time

import numpy as np

from rig import BIN, Rig
from rig import ntcq as run_ntcq

FRAMES = {"memoryless": 500000, "differential": 500000, "adaptive": 10000}
ROUNDS = 11


def import_package():
    """From the current folder, into which it is put together from this build."""
    subprocess.run(["cmake", "--build", BIN.parent, "--target", "ntcq_native"], check=True,
                   stdout=subprocess.DEVNULL)
    shutil.copytree(BIN.parents[1] / "python/ntcq", "ntcq")
    shutil.copy(BIN.parent / "python/libntcq_native.so", "ntcq")
    sys.path.insert(0, ".")
    return __import__("ntcq")


def seconds_of(job):
    began = time.monotonic()
    job()
    return time.monotonic() - began


def main():
    print("package        encode   round_trip, against encode and decode")
    with Rig() as rig:
        ntcq = import_package()
        for number, (mode, frames) in enumerate(FRAMES.items()):
            run_ntcq("gen", "--model", "gauss-markov", "--antennas", 64, "--frames", frames,
                     "-o", "h.npy")
            trace, ratios = np.load("h.npy"), []
            for _ in range(ROUNDS):
                (encoding, decoding), = rig.numbers_from("codec", "h.npy", number)
                ratios.append((
                    seconds_of(lambda: ntcq.Encoder(64, mode=mode).encode(trace)) / encoding,
                    seconds_of(lambda: ntcq.round_trip(trace, mode=mode)) / (encoding + decoding)))
            print(f"{mode:12}", *(f"{statistics.median(own):8.2f}" for own in zip(*ratios)))


if __name__ == "__main__":
    main()
