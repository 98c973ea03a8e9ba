"""The codec's share of `ntcq encode` and `ntcq eval`, and their memory on a longer file."""
import statistics
import subprocess
import time

from rig import Rig, command, ntcq

FRAMES = {"memoryless": 1000000, "differential": 1000000, "adaptive": 20000}
ROUNDS = 5


def run(*arguments):
    """Seconds, and the peak of memory in KiB. A child of Python would begin with Python's peak."""
    began = time.monotonic()
    log = subprocess.run(["time", "-f", "%M", *command("ntcq", *arguments)], check=True,
                         capture_output=True, text=True).stderr
    return time.monotonic() - began, int(log.split()[-1])


def main():
    print("files                 frames  in the codec  KiB  KiB on a tenth")
    for number, (mode, frames) in enumerate(FRAMES.items()):
        with Rig() as rig:
            for name, count in ("long.npy", frames), ("short.npy", frames // 10):
                ntcq("gen", "--model", "gauss-markov", "--antennas", 64, "--frames", count,
                     "-o", name)
            for job, steps in (("encode", "-o", "out.ntcq"), 1), (("eval",), 2):
                shares = []
                for _ in range(ROUNDS):
                    seconds, peak = run(*job, "-i", "long.npy", "--mode", mode)
                    shares.append(
                        sum(rig.numbers_from("codec", "long.npy", number)[0][:steps]) / seconds)
                _, short_peak = run(*job, "-i", "short.npy", "--mode", mode)
                print(f"{job[0]:6} {mode:12} {frames:8} {statistics.median(shares):11.0%} "
                      f"{peak:6} {short_peak:8}")


if __name__ == "__main__":
    main()
