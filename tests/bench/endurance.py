"""Memory over ten minutes of users that come and go, and the CPU time of idle daemons."""
import itertools
import time

from rig import Rig, cpu_seconds, free_port, memory_kib, ntcq

MINUTES = 10
IDLE_SECONDS = 10
USERS = 1000


def idle():
    with Rig() as rig:
        alone, bs = rig.base_station("-"), rig.base_station("-")
        ue = rig.ue(bs.address, 1, f"udp://127.0.0.1:{free_port()}", "--antennas", 64)
        ue.wait_for_log("connected")
        daemons = {"a base station": alone, "one with a silent user": bs, "that user": ue}
        before = {name: cpu_seconds(daemon) for name, daemon in daemons.items()}
        time.sleep(IDLE_SECONDS)
        for name, daemon in daemons.items():
            share = (cpu_seconds(daemon) - before[name]) / IDLE_SECONDS
            print(f"idle, {name}: {share:.3%} of a core")


def churn(rig, bs):
    """A group of users comes and leaves. Every other one is killed, and expires or is replaced."""
    for mode, users in itertools.cycle([("differential", USERS), ("adaptive", USERS // 10),
                                        ("memoryless", USERS // 2)]):
        options = "--mode", mode, "--users", users, "--interval", "50ms"
        rig.load(bs.address, *options, "--duration", "2s")
        killed = rig.start("ntcq", "load", "--bs", bs.address, "--keys", "group.keys", *options)
        time.sleep(3)
        killed.process.kill()
        yield


def main():
    idle()
    with Rig(USERS + 1) as rig:
        with open("users.keys") as keys, open("group.keys", "w") as group:
            *lines, last = keys
            group.writelines(lines)
        with open("steady.key", "w") as key:
            key.write(last)
        ntcq("gen", "--model", "gauss-markov", "--antennas", 64, "--frames", 13000 * MINUTES,
             "-o", "trace.npy")
        bs = rig.base_station(f"udp://127.0.0.1:{free_port()}", "--expire", "2s")
        ue = rig.ue(bs.address, "steady", "trace.npy")
        began, rounds = time.monotonic(), churn(rig, bs)
        print("minute  ntcq-bs peak KiB  ntcq-ue KiB")
        for minute in range(1, MINUTES + 1):
            while time.monotonic() - began < 60 * minute:
                next(rounds)
            print(f"{minute:6} {memory_kib(bs, 'VmHWM'):17} {memory_kib(ue):12}")


if __name__ == "__main__":
    main()
