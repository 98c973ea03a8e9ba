"""ntcq.precode() against NumPy's batched solve on one core, and the time of a whole schedule."""
import os
import timeit

os.environ["OPENBLAS_NUM_THREADS"] = "1"
import numpy as np  # noqa: E402

from package import import_package  # noqa: E402
from rig import Rig  # noqa: E402

SIZES = (16, 13, 64), (8, 13, 32), (32, 13, 32), (64, 52, 256), (16, 1, 64), (4, 4, 8)
CELLS = (8, 1), (32, 1), (16, 2), (32, 2), (128, 1)
ROUNDS = 200


def microseconds(*jobs):
    """The least of several tries, in turn."""
    return 1e5 * np.min([[timeit.timeit(job, number=10) for job in jobs] for _ in range(15)], 0)


def by_numpy(rows, shift):
    """It gets the layout that suits it: subband, stream, antenna."""
    weights = np.linalg.solve(rows @ rows.conj().swapaxes(1, 2) + shift, rows)
    return weights / np.linalg.norm(weights, axis=-1, keepdims=True)


def time_weights(ntcq):
    print(f"precode  layers subbands antennas   ntcq us  NumPy us  ratio, NumPy {np.__version__}")
    for layers, subbands, antennas in SIZES:
        parts = np.random.default_rng(1).standard_normal((layers, subbands, 2 * antennas), "f4")
        beams = parts.view("c8") / np.linalg.norm(parts, axis=-1, keepdims=True)
        rows, shift = beams.swapaxes(0, 1).copy(), np.eye(layers, dtype="f4") * layers / antennas
        assert np.allclose(ntcq.precode(beams, precoder="rzf", snr=0).weights.swapaxes(0, 1),
                           by_numpy(rows, shift), atol=1e-5)
        own, other = microseconds(lambda: ntcq.precode(beams, precoder="rzf", snr=0),
                                  lambda: by_numpy(rows, shift))
        print(f"{layers:15} {subbands:8} {antennas:8} {own:9.0f} {other:9.0f} {other / own:6.1f}")


def time_schedules(ntcq):
    print("\nmmse and fair, 13 x 32: users layers  streams  median us  99th percentile")
    for users, layers in CELLS:
        options = dict(layers=layers, group=2)
        channels = [ntcq.cdl("c", ROUNDS, rx=2, subbands=26, speed_kmh=10, seed=user)
                    * 10 ** (0.5 - 1.5 * user / users) for user in range(users)]
        beams = [ntcq.round_trip(h, budget=111 * layers, **options).beams for h in channels]
        power, miss = np.stack([ntcq.quality(h, f, **options) for h, f in zip(channels, beams)], 2)
        last, times = None, []
        for step in zip(np.stack(beams, 1), power, miss):
            began = timeit.default_timer()
            last = ntcq.precode(*step, rx=2, precoder="mmse", schedule="fair", last=last)
            times.append(1e6 * (timeit.default_timer() - began))
        print(f"{users:29} {layers:6} {last.rank.sum():8} {np.median(times):10.0f} "
              f"{np.percentile(times, 99):16.0f}")


def main():
    with Rig():
        ntcq = import_package()
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
        time_weights(ntcq)
        time_schedules(ntcq)


if __name__ == "__main__":
    main()
