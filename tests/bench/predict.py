"""The predictor's time beside the released encoder's on the same scene, and on other frames."""
import resource
import statistics
import subprocess

import numpy as np
from rig import Rig, command, helper, ntcq

from releases import Release

FRAMES, ROUNDS = 1000, 5


def cpu_seconds_of(*arguments):
    def spent():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    subprocess.run(command(*arguments), check=True, capture_output=True)
    return spent() - before


def released_encode(release):
    """Milliseconds for a frame, without the program's start."""
    whole, start = (cpu_seconds_of(release.bin / "ntcq", "encode", "-i", name, "-o", "out.ntcq",
                                   "--array", "2x8x2", "--budget", 250)
                    for name in ("vectors.npy", "one.npy"))
    return 1e3 * (whole - start) / (FRAMES - 1)


def main():
    release = Release("0.1.0")
    with Rig() as rig:
        ntcq("gen", "--model", "cdl-c", "--rx", 4, "--speed", "30km/h", "--turn", 10, "--carrier",
             "3.5GHz", "--snr", 10, "--frames", FRAMES, "-o", "scene.npy")
        vectors = np.linalg.svd(np.load("scene.npy").reshape(FRAMES, 13, 16, 32))[2][:, :, 0]
        np.save("vectors.npy", vectors)
        np.save("one.npy", vectors[:1])
        rounds = [(rig.numbers_from("predict", "scene")[0][3], released_encode(release))
                  for _ in range(ROUNDS)]
    predicting, encoding = map(statistics.median, zip(*rounds))
    print(f"predicting takes {predicting:.3f} ms, and the released encoder {encoding:.3f} ms: "
          f"a ratio of {predicting / encoding:.2f}\n", flush=True)
    subprocess.run([helper("predict")], check=True)


if __name__ == "__main__":
    main()
