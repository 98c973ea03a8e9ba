"""The base station's CPU time for a report, beside a loop that only decrypts and acknowledges."""
import statistics
import time

from rig import Rig, count_in, cpu_seconds, free_port, helper, unread_sink

ROUNDS = 5
SETTLING, SECONDS = 0.7, 1.5
LOADS = (("differential", 10), ("differential", 100), ("differential", 500), ("adaptive", 100))


def time_per_report(rig, daemon, mode, users, is_floor=False):
    """Over the middle of a run, which has no handshakes. Only reports that gave a beam count, and
    it also returns the share of the frames that got one."""
    load = rig.start("ntcq", "load", "--bs", daemon.address, "--keys", "users.keys", "--json",
                     "--mode", mode, "--users", users, "--duration", f"{SECONDS + SETTLING}s")
    time.sleep(SETTLING)
    began, used = time.monotonic(), cpu_seconds(daemon)
    time.sleep(SECONDS)
    share = (cpu_seconds(daemon) - used) / (time.monotonic() - began)
    load.wait()
    result = load.beams[0]
    if is_floor:
        daemon.process.kill()
        return 1e6 * share / result["reports_per_s"], 1
    beams = count_in(daemon.stop(), r"summary: (\d+) beams")
    return (1e6 * share / result["reports_per_s"] * result["reports"] / beams,
            beams / (result["reports"] + result["withheld"]))


def main():
    print("CPU a report  users  floor us  ratio:   none    udp   .npy  .jsonl  least served")
    with unread_sink() as udp:
        sinks = (f"{udp}?ue=0", udp, "beams-{ue}.npy", "beams.jsonl")  # there is no user 0
        for mode, users in LOADS:
            rounds = []
            for _ in range(ROUNDS):
                with Rig(users) as rig:
                    floor, _ = time_per_report(
                        rig, rig.start(helper("floor"), free_port(), "users.keys"), mode, users,
                        is_floor=True)
                    times, served = zip(*(time_per_report(rig, rig.base_station(sink), mode, users)
                                          for sink in sinks))
                rounds.append([floor, min(served), *(each / floor for each in times)])
            floor, served, *ratios = map(statistics.median, zip(*rounds))
            print(f"{mode:13} {users:5} {floor:9.1f} {'':7}",
                  *(f"{ratio:6.2f}" for ratio in ratios), f"{served:13.3f}")


if __name__ == "__main__":
    main()
