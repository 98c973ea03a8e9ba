"""Memory over ten minutes, of users that come and go and of a precoded cell under loss, and the
CPU time of idle daemons."""
import itertools
import os
import time

from rig import STANDARD, Rig, cpu_seconds, free_port, helper, memory_kib, ntcq, unread_sink

MINUTES = 10
IDLE_SECONDS = 10
USERS = 1000
CELL_USERS = 32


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


def coming_and_going():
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


def start_cell(rig, sink, environment):
    bs = rig.base_station(sink, "--precoder", "rzf", "--http", "127.0.0.1:0", env=environment)
    link = rig.link(bs.address, "--loss", "10%")
    rig.start("ntcq", "load", "--bs", link.address, "--keys", "users.keys", *STANDARD,
              "--interval", "20ms", "--duration", f"{MINUTES + 1}min")
    return bs


def precoded_cells():
    """Two at once: one with this host's socket queue, and one with Linux's default."""
    environments = None, {**os.environ, "LD_PRELOAD": str(helper("default_queue"))}
    with Rig(CELL_USERS) as rig, unread_sink() as sink:
        cells = [start_cell(rig, sink, environment) for environment in environments]
        print("minute  ntcq-bs KiB  with the default queue")
        for minute in range(1, MINUTES + 1):
            time.sleep(60)
            print(f"{minute:6} {memory_kib(cells[0]):12} {memory_kib(cells[1]):23}")
        for bs in cells:
            status = bs.status()
            total = {name: sum(user[name] for user in status["users"])
                     for name in ("frames", "reports", "gaps", "mismatches")}
            print(f"{total}, {status['shed_packets']} datagrams and {status['shed_reports']} "
                  f"reports shed, {cpu_seconds(bs) / status['uptime_seconds']:.0%} of a core")


if __name__ == "__main__":
    idle()
    coming_and_going()
    precoded_cells()
