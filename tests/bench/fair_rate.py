"""The fair rate of cells of unequal users, for ntcq and eType II, and the expected SINR's error."""
import concurrent.futures
import json
import subprocess

import numpy as np
from package import import_package
from rig import BIN, Rig

FRAMES, SPEEDS = 600, (3, 10, 3, 30)
CELLS = ("c", 16, 1), ("c", 32, 1), ("a", 16, 1), ("b", 16, 1), ("d", 16, 1), ("c", 8, 2)
WAYS = {"mmse, fair": "--ahead 2 --precoder mmse --schedule fair",
        "mmse, fair, holding": "--precoder mmse --schedule fair",
        "mmse, all": "--ahead 2 --precoder mmse", "rzf, all": "--ahead 2 --precoder rzf"}


def make_cell(ntcq, profile, users):
    """Its strengths are spread evenly over 30 dB."""
    truth = np.stack([ntcq.cdl(profile, FRAMES, rx=2, speed_kmh=SPEEDS[k % len(SPEEDS)],
                               carrier_hz=3.5e9, turn_deg_s=10, seed=k) for k in range(users)])
    estimates = np.stack([ntcq.estimate(h, snr_db=10, seed=k) for k, h in enumerate(truth)])
    sizes = np.random.default_rng(0).permutation(np.logspace(0, -1.5, users, dtype="f4"))
    np.save("truth.npy", (truth.T * sizes).T.copy())
    np.save("estimates.npy", (estimates.T * sizes).T.copy())


def evaluate(users, layers, way):
    line = ("eval -i estimates.npy --truth truth.npy --axes user,frame,subband,rx,antenna "
            f"--array 2x8x2 --users {users} --layers {layers} --budget {(111, 207)[layers - 1]} "
            f"--group 4 --delay-frames 2 --compare etype2_3 --json {way}")
    return json.loads(subprocess.run([BIN / "ntcq", *line.split()], capture_output=True,
                                     check=True).stdout)


def main():
    print("cell  users layers                        ntcq  eType II  streams"
          "   SINR's error: median size, 5%, 95%")
    with Rig(), concurrent.futures.ThreadPoolExecutor(2) as pool:
        ntcq = import_package()
        for profile, users, layers in CELLS:
            make_cell(ntcq, profile, users)
            for name, ours in zip(WAYS, pool.map(lambda way: evaluate(users, layers, way),
                                                 WAYS.values())):
                print(f"CDL-{profile.upper()} {users:5} {layers:6}  {name:20} "
                      f"{ours['fair_rate']:6.1f} {ours['baselines']['etype2_3']['fair_rate']:9.1f} "
                      f"{ours['streams']:8.1f}",
                      "{median_size:29.1f} {p5:+4.1f} {p95:+4.1f}".format(**ours["sinr_error_db"]))


if __name__ == "__main__":
    main()
