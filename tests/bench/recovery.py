"""Times how soon the real daemons give beams again, from the moment that the peer is back.

64 antennas, 1 bit, a report every 5 ms, and 10 ms and 10% loss each way through `ntcq link`.
The floor is the least that the delay allows.
"""
import signal
import statistics
import time

from rig import Rig, ntcq

ROUNDS = 5
DELAY = 0.01
OUTAGE_START, OUTAGE = 1, 5


def connect(lab, seed, *impairments):
    bs = lab.bs()
    link = lab.link(bs.address, "--delay", f"{DELAY}s", "--loss", "10%", "--seed", seed,
                    *impairments)
    link_began = time.monotonic()
    ue = lab.ue(link.address, 1, "trace.npy", "--bits", 1, "--mode", "differential")
    bs.wait_for_beams(1, 100)
    return bs, link, ue, link_began


def restart_base_station(lab, seed):
    bs, _, _, _ = connect(lab, seed)
    bs.stop(signal.SIGKILL)
    began = time.monotonic()
    lab.bs(listen=bs.address).wait_for_beams(1, 1)
    return time.monotonic() - began


def restart_ue(lab, seed):
    bs, link, ue, _ = connect(lab, seed)
    ue.stop(signal.SIGKILL)
    began = time.monotonic()
    lab.ue(link.address, 1, "trace.npy", "--bits", 1, "--mode", "differential")
    bs.wait_until(lambda: bs.beams[-1]["frame"] < 99)
    return time.monotonic() - began


def outage(lab, seed):
    bs, _, _, link_began = connect(lab, seed, "--outage", f"{OUTAGE_START}s+{OUTAGE}s")
    bs.wait_until(lambda: bs.beams[-1]["frame"] > 200 * OUTAGE)
    return time.monotonic() - (link_began + OUTAGE_START + OUTAGE)


def main():
    print("event                 median ms  worst ms  floor ms")
    for event, one_way_trips in (restart_base_station, 3), (restart_ue, 3), (outage, 1):
        times = []
        for seed in range(ROUNDS):
            with Rig() as lab:
                ntcq("gen", "--model", "gauss-markov", "--antennas", 64, "--frames", 4000,
                     "-o", "trace.npy")
                times.append(1e3 * event(lab, seed))
        print(f"{event.__name__:21} {statistics.median(times):9.0f} {max(times):9.0f} "
              f"{1e3 * DELAY * one_way_trips:9.0f}")


if __name__ == "__main__":
    main()
