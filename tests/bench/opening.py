"""The time to open a compressed container, beside the Python library's that wrote it, and how time
and memory grow with its length."""
import subprocess
import time

import h5py
import numpy as np
import scipy.io

from rig import Rig, command  # first, as it puts the next two on the path
from channels import iid
from containers import compound, mat_73

FRAMES, ANTENNAS = 32000, 64  # 16 MB
ROUNDS = 3


def write_73(name, trace):
    with mat_73(name) as file:
        file.create_dataset("H", data=compound(trace.T), compression="gzip", compression_opts=1)


def read_73(name):
    with h5py.File(name) as file:
        return file["H"][:]


KINDS = {
    "v73.mat": (write_73, read_73),
    "v7.mat": (lambda name, trace: scipy.io.savemat(name, {"H": trace}, do_compression=True),
               scipy.io.loadmat),
    "a.npz": (lambda name, trace: np.savez_compressed(name, H=trace),
              lambda name: np.load(name)["H"]),
}


def fastest(job):
    """Seconds, and the job's result."""
    def timed():
        began = time.monotonic()
        result = job()
        return time.monotonic() - began, result

    return min((timed() for _ in range(ROUNDS)), key=lambda pair: pair[0])


def inspect(name):
    """The peak of memory in MiB."""
    log = subprocess.run(["time", "-f", "%M", *command("ntcq", "inspect", "-i", name)], check=True,
                         capture_output=True, text=True).stderr
    return int(log.split()[-1]) / 1024


def main():
    print("containers   frames   seconds   times its library's   MiB")
    for name, (write, read) in KINDS.items():
        for frames in FRAMES, 10 * FRAMES:
            with Rig():
                write(name, iid(frames, ANTENNAS))
                seconds, peak = fastest(lambda: inspect(name))
                print(f"{name:10} {frames:8} {seconds:9.2f} "
                      f"{seconds / fastest(lambda: read(name))[0]:21.2f} {peak:5.0f}")


if __name__ == "__main__":
    main()
