"""What one base station holds for a minute, and what one of its threads holds."""
import bisect
import statistics
import time

from rig import STANDARD, Rig, count_in, memory_kib, unread_sink

LOADS = (("differential", 500, "5ms"), ("differential", 10000, "100ms"),
         ("adaptive", 100, "5ms"), ("adaptive", 2000, "100ms"))


def hold(sink, mode, users, interval):
    with Rig(users) as rig:
        bs = rig.base_station(sink)
        result = rig.load(bs.address, "--mode", mode, "--interval", interval, "--duration", "60s")
        peak = memory_kib(bs, "VmHWM")
        lost = result["reports"] + result["withheld"] - count_in(bs.stop(), r"summary: (\d+) beams")
    with Rig(1) as rig:
        empty = memory_kib(rig.base_station(sink))
    print(f"{mode:13} {users:6} {result['reports_per_s']:10.0f} {result['connect_s']:9.2f} "
          f"{lost:6} {result['longest_wait_ms']:16.0f} {(peak - empty) / users:11.1f}")


def scrape(sink):
    with Rig(10000) as rig:
        bs = rig.base_station(sink, "--http", "127.0.0.1:0")
        load = rig.start("ntcq", "load", "--bs", bs.address, "--keys", "users.keys", "--json",
                         "--mode", "differential", "--interval", "100ms", "--duration", "20s")
        times = []
        while load.process.poll() is None:
            time.sleep(1)
            began = time.monotonic()
            size = len(bs.get("/metrics"))
            times.append(time.monotonic() - began)
        load.wait()
        result = load.beams[0]
        lost = result["reports"] + result["withheld"] - count_in(bs.stop(), r"summary: (\d+) beams")
    print(f"scraped each second, 10000 users: {lost} lost, and the longest wait was "
          f"{result['longest_wait_ms']:.0f} ms; a scrape of {size / 1e6:.1f} MB took "
          f"{statistics.median(times[5:]):.2f} s")


def holds(sink, users, *options):
    """Whether one thread gives beams for all but a thousandth of these users' frames."""
    with Rig(users) as rig:
        bs = rig.base_station(sink, "--threads", 1)
        result = rig.load(bs.address, *options, "--duration", "5s")
        beams = count_in(bs.stop(), r"summary: (\d+) beams")
    return beams >= 0.999 * (result["reports"] + result["withheld"])


def users_on_a_core(sink):
    for layers in 1, 2:
        options = *STANDARD, "--layers", layers
        most = bisect.bisect_left(range(1, 256), True,
                                  key=lambda users: not holds(sink, users, *options))
        print(f"one thread holds {most} users of 13 x 32 in 250 bits at 200 Hz, with {layers} "
              f"layer{'s' * (layers > 1)}")


def main():
    print("capacity       users  reports/s  all up s   lost  longest wait ms  KiB a user")
    with unread_sink() as sink:
        for load in LOADS:
            hold(sink, *load)
        scrape(sink)
        users_on_a_core(sink)


if __name__ == "__main__":
    main()
