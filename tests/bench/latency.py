"""From an estimate sent to the UE to its beam from the base station, beside two bare relays."""
from rig import Rig, free_port, helper

PACES = ((500, 20000), (5000, 4000))  # the pauses between one path's estimates in us, and how many
MODES = ("differential", "adaptive")


def start_relays(rig):
    ports = [free_port() for _ in range(3)]
    for port, next_port in zip(ports, ports[1:]):
        assert rig.start(helper("relay"), port, next_port).address
    return ports[0], ports[2]


def start_daemons(rig, mode):
    estimates, beams = free_port(), free_port()
    bs = rig.base_station(f"udp://127.0.0.1:{beams}")
    rig.ue(bs.address, 1, f"udp://127.0.0.1:{estimates}", "--antennas", 64,
           "--mode", mode).wait_for_log("connected")
    return estimates, beams


def main():
    print("latency       interval  median us  relays'  ratio   99% us  relays'  ratio")
    for mode in MODES:
        for interval_us, trips in PACES:
            with Rig() as rig:
                paths = (*start_relays(rig), *start_daemons(rig, mode))
                floor, ours = rig.numbers_from("latency", trips, interval_us // 2, 0, *paths)
            print(f"{mode:13} {interval_us / 1e3:5} ms", *(
                f"{time:9.1f} {bare:8.1f} {time / bare:6.2f}" for time, bare in zip(ours, floor)))


if __name__ == "__main__":
    main()
