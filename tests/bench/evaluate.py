"""ntcq.evaluate() against the same steps in NumPy, on one core, and its growth with the input.

The NumPy models are those of ../shared/reference. Both sides get ntcq's own beams from the library,
in its quickest mode, so that the codec's time hides little.
"""
import os
import sys
import tracemalloc

os.environ["OPENBLAS_NUM_THREADS"] = "1"
import numpy as np  # noqa: E402

from package import import_package, seconds_of  # noqa: E402
from rig import BIN, Rig  # noqa: E402

REFERENCE = BIN.parents[2] / "shared" / "reference"
FRAME = dict(group=4, conjugate=True, mode="memoryless", bits=1)
ROUNDS = 3


def compare(title, ours, theirs):
    own, other = np.min([(seconds_of(ours), seconds_of(theirs)) for _ in range(ROUNDS)], 0)
    print(f"{title:24} {1e3 * own:9.1f} {1e3 * other:9.1f} {other / own:6.1f}")


def time_measures(ntcq, cell, scene, nr):
    estimates, truth = cell.drive(0, 10, frames=100)

    def in_force():
        return ntcq.round_trip(estimates, **FRAME).beams.repeat(5, 0)
    beams = in_force()
    compare("cdl", lambda: ntcq.cdl("c", 250, rx=4), lambda: nr.cdl(0, "C", 250))
    compare("power_share", lambda: ntcq.power_share(beams, truth, group=4, conjugate=True),
            lambda: scene.power_share(beams, truth))
    compare("share in every slot", lambda: ntcq.evaluate(estimates, truth, slots=5, **FRAME),
            lambda: scene.power_share(in_force(), truth))

    estimates, truth = cell.cell(8, frames=50)

    def rates():
        beams = np.stack([ntcq.round_trip(user, **FRAME).beams for user in estimates])
        weights = np.linalg.pinv(beams.transpose(1, 2, 0, 3).conj()).transpose(3, 0, 1, 2)
        return cell.rates(weights, truth), list(map(scene.power_share, beams, truth))
    compare("shares and rates of 8", lambda: ntcq.evaluate(estimates, truth, users=8, **FRAME),
            rates)


def time_baselines(ntcq, cell, scene, nr, doppler):
    estimates, truth = cell.drive(0, 10, frames=48)
    truth = truth[::5]

    def in_numpy(quantize, **options):
        own = ntcq.round_trip(estimates, **FRAME, **options).beams
        beams = quantize(nr.eigenvectors(estimates))[0].reshape(own.shape)
        return scene.power_share(own, truth), scene.power_share(beams, truth)

    def in_fours(vectors):
        return vectors.reshape(-1, 4, *vectors.shape[1:])

    for name, quantize, options in [
        ("type1", nr.type1, {}), ("givens_1", nr.givens, {}),
        *((f"etype2_{k}", lambda v, k=k: nr.etype2(v, combination=k), {}) for k in (1, 3, 6, 8)),
        *((f"etype2_doppler_{k}", lambda v, k=k: doppler.etype2_doppler(in_fours(v), combination=k),
           dict(every=4, ahead=1.5)) for k in (1, 3, 9)),
    ]:
        compare(name, lambda: ntcq.evaluate(estimates, truth, compare=name, array="2x8x2", **FRAME,
                                            **options), lambda: in_numpy(quantize, **options))


def time_growth(ntcq):
    print("\nusers  frames   us a frame   bytes a frame, in NumPy's arrays")
    for users, frames in (20, 100), (200, 100), (20, 1000):
        channel = ntcq.cdl("c", users * frames, rx=1, subbands=13).reshape(users, frames, 13, 1, 32)
        tracemalloc.start()
        seconds = seconds_of(lambda: ntcq.evaluate(channel, budget=111, delay_frames=2, snr=20,
                                                   axes="user,frame,subband,rx,antenna"))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"{users:5} {frames:7} {1e6 * seconds / users / frames:12.1f} "
              f"{peak / users / frames:15.1f}")


def main():
    if not REFERENCE.is_dir():
        sys.exit(f"{REFERENCE} is absent")
    sys.path.append(str(REFERENCE))
    sys.dont_write_bytecode = True
    cell, scene, nr, doppler = map(__import__, ("cell", "scene", "nr", "nr_doppler"))
    with Rig():
        ntcq = import_package()
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
        print(f"evaluate                   ntcq ms  NumPy ms  ratio, with NumPy {np.__version__}")
        time_measures(ntcq, cell, scene, nr)
        time_baselines(ntcq, cell, scene, nr, doppler)
        time_growth(ntcq)


if __name__ == "__main__":
    main()
