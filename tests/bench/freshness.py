"""How old the beams are when the base station is busy, and how it shares its time."""
import itertools
import pathlib
import re
import select
import signal
import socket
import statistics
import time

import numpy as np

from rig import (
    BIN, FIRST_RELEASE, STANDARD, Release, Rig, free_port, load_schemas, ntcq, unread_sink)

RELEASED = Release(FIRST_RELEASE).bin
HTTP = "--http", "127.0.0.1:0"
WIDE = "--subbands", 273, "--antennas", 64, "--budget", 4000
HUGE = "--subbands", 1024, "--antennas", 64
FRAMES, PACE = 800, 0.005
SECONDS = 10


def share_keys(name, ids):
    lines = pathlib.Path("users.keys").read_text().splitlines(True)
    pathlib.Path(name).touch(0o600)
    pathlib.Path(name).write_text("".join(lines[ue - 1] for ue in ids))


def start_crowd(rig, bs, ids, *options, folder=BIN):
    name = f"from-{ids[0]}.keys"
    share_keys(name, ids)
    crowd = rig.start(folder / "ntcq", "load", "--bs", bs.address, "--keys", name, "--json",
                      "--duration", "10min", *options)
    while not set(ids) <= set(map(int, re.findall(r"ue (\d+) connected", bs.text))):
        assert crowd.process.poll() is None, crowd.text
        time.sleep(0.1)
    return crowd


def time_small_user(rig, bs, consumer):
    """The milliseconds from each estimate to its beam, for the beams that came."""
    beam, port = load_schemas().Beam, free_port()
    ntcq("gen", "--model", "gauss-markov", "--antennas", 64, "--frames", FRAMES, "-o", "small.npy")
    frames = np.load("small.npy").astype("<c8")
    rig.ue(bs.address, 1, f"udp://127.0.0.1:{port}", "--antennas", 64).wait_for_log("connected")
    sent, ages, began = [], [], time.monotonic()
    while (now := time.monotonic()) < began + FRAMES * PACE + 5:
        due = began + len(sent) * PACE
        if len(sent) < FRAMES and now >= due:
            consumer.sendto(frames[len(sent)].tobytes(), ("127.0.0.1", port))
            sent.append(now)
        elif select.select([consumer], [], [], due - now if len(sent) < FRAMES else 0.1)[0]:
            ages.append(time.monotonic() - sent[beam.FromString(consumer.recv(65536)).frame])
    return 1e3 * np.array(ages)


def small_user():
    print("a user of 64 antennas, beside   station   beams of 800   median ms   90% ms   worst ms")
    for (name, count, options), folder in itertools.product(
            [("60 of 13 x 32", 60, STANDARD), ("300 of 13 x 32", 300, STANDARD),
             ("1,024 x 64 every 400 ms", 1, (*HUGE, "--interval", "400ms"))], [RELEASED, BIN]):
        with Rig(1 + count) as rig, socket.socket(type=socket.SOCK_DGRAM) as consumer:
            consumer.bind(("127.0.0.1", 0))
            bs = rig.base_station(f"udp://127.0.0.1:{consumer.getsockname()[1]}?ue=1",
                                  folder=folder)
            start_crowd(rig, bs, range(2, 2 + count), *options)
            ages = time_small_user(rig, bs, consumer)
        print(f"{name:31} {'0.1.0' if folder == RELEASED else 'this':9} {len(ages):12} "
              f"{np.median(ages):11.2f} {np.quantile(ages, 0.9):8.2f} {ages.max():10.1f}")


def serve_for_a_while(bs):
    """Each user's beams a second, and the share of all beams that were under 100 ms old."""
    def count():
        page = bs.get("/metrics")
        ages = dict(re.findall(r'one_way_latency_seconds_bucket\{le="(.*)"\} (\d+)', page))
        beams = re.findall(r"^ntcq_bs_user_reports_total\{.*\} (\d+)", page, re.MULTILINE)
        return time.monotonic(), np.int64([ages["0.1"], ages["+Inf"], *beams])

    began, before = count()
    time.sleep(SECONDS)
    ended, after = count()
    fresh, total, *beams = after - before
    return np.array(beams) / (ended - began), fresh / total


def serve(shape, new_count, released_count, *options, interval="5ms"):
    with Rig(new_count + released_count) as rig, unread_sink() as sink:
        bs = rig.base_station(sink, *HTTP, *options)
        ids = range(1, 1 + new_count + released_count)
        for folder, share in (RELEASED, ids[new_count:]), (BIN, ids[:new_count]):
            if share:
                start_crowd(rig, bs, share, *shape, "--interval", interval, folder=folder)
        result = serve_for_a_while(bs)
        assert not re.search(r"[1-9]\d* mismatches", bs.stop(signal.SIGTERM))
        return result


def overload():
    print("\nframes     load   users   of them 0.1.0   beams a second   under 100 ms   "
          "least / median")
    for name, shape, guess, interval in (("13 x 32", STANDARD, 150, 0.005),
                                         ("273 x 64", WIDE, 20, 0.02)):
        options = {"interval": f"{interval}s"}
        capacity = serve(shape, 0, guess, "--threads", 1, **options)[0].sum()
        for load, released_share in itertools.product([2, 10], [0, 0.5, 1]):
            count = round(load * capacity * interval)
            released = round(released_share * count)
            beams, fresh = serve(shape, count - released, released, "--threads", 1, **options)
            print(f"{name:9} {load:4}x {count:7} {released:15} {beams.sum():16.0f} {fresh:14.2%} "
                  f"{beams.min() / np.median(beams):16.2f}")


def threads():
    print("\nframes     beams a second: 1 thread   2 threads   ratio")
    for name, shape, count in ("13 x 32", STANDARD, 200), ("273 x 64", WIDE, 8):
        rounds = [[serve(shape, count, 0, "--threads", threads)[0].sum() for threads in (1, 2)]
                  for _ in range(3)]
        one, two = np.median(rounds, axis=0)
        print(f"{name:9} {one:25.0f} {two:11.0f} "
              f"{statistics.median(two / one for one, two in rounds):7.2f}")


if __name__ == "__main__":
    small_user()
    overload()
    threads()
