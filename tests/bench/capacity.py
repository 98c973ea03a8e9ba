"""What one base station holds for a minute, and what it does past that."""
import socket
import statistics
import time

from rig import Rig, count_in, memory_kib

LOADS = (("differential", 500, "5ms"), ("differential", 10000, "100ms"),
         ("adaptive", 100, "5ms"), ("adaptive", 2000, "100ms"))


def hold(sink, mode, users, interval):
    with Rig(users) as rig:
        bs = rig.base_station(sink)
        result = rig.load(bs.address, "--mode", mode, "--interval", interval, "--duration", "60s")
        peak = memory_kib(bs, "VmHWM")
        lost = result["reports"] - count_in(bs.stop(), r"summary: (\d+) beams")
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
        lost = load.beams[0]["reports"] - count_in(bs.stop(), r"summary: (\d+) beams")
    print(f"scraped each second, 10000 users: {lost} lost, and the longest wait was "
          f"{load.beams[0]['longest_wait_ms']:.0f} ms; a scrape of {size / 1e6:.1f} MB took "
          f"{statistics.median(times[5:]):.2f} s")


def overload(sink):
    """The adaptive mode costs enough to swamp a core from one generator."""
    with Rig(500) as rig:
        bs = rig.base_station(sink)
        heavy = rig.load(bs.address, "--duration", "10s")
        light = rig.load(bs.address, "--duration", "5s", "--users", 50)
        log = bs.stop()
    beams = count_in(log, r"summary: (\d+) beams") - light["reports"]
    shed = count_in(log, r"(\d+) shed unread")
    print(f"overload: of {heavy['reports']} adaptive reports from 500 users, {beams} gave beams "
          f"and {shed} datagrams were shed; the round trip was {heavy['round_trip_ms']:.0f} ms\n"
          f"right after: 50 users needed {light['repairs']} repairs, and the round trip was "
          f"{light['round_trip_ms']:.1f} ms")


def main():
    print("capacity       users  reports/s  all up s   lost  longest wait ms  KiB a user")
    with socket.socket(type=socket.SOCK_DGRAM) as consumer:
        consumer.bind(("127.0.0.1", 0))
        sink = f"udp://127.0.0.1:{consumer.getsockname()[1]}"
        for load in LOADS:
            hold(sink, *load)
        scrape(sink)
        overload(sink)


if __name__ == "__main__":
    main()
