"""From a tick to the last of its slot's weights, beside a bare relay that sends as many bytes."""
import pathlib

import numpy as np
from rig import Rig, free_port, helper, load_schemas

from programs import key_lines  # rig has put it on the path
from radio import SLOT_NS, SLOTS, Radio

TRIPS, PAUSE_US = 10000, 250
CASES = ((8, 13, 32, "matched"), (8, 13, 32, "zf"), (1, 1, 64, "matched"), (16, 52, 64, "matched"))


def start_cell(rig, radio, users, subbands, antennas, precoder):
    """Each user then has two forecasts, between which time 0 lies."""
    bs = radio.start_base_station(rig, "--precoder", precoder)
    parts = np.random.default_rng(1).standard_normal((2, users, subbands, antennas))
    for ue, estimate in enumerate(parts[0] + 1j * parts[1], 1):
        pathlib.Path(f"{ue}.key").touch(0o600)
        pathlib.Path(f"{ue}.key").write_text(key_lines(users)[ue - 1])
        radio.start_ue(rig, bs.address, "--subbands", subbands, "--antennas", antennas, "--bits",
                       0.5, "--every", 4, "--ahead", 3, "--forecasts", 2, "--interval", 0, ue=ue)
        for frame in range(-7, -2):
            radio.feed(frame * SLOTS * SLOT_NS, estimate)
    while [beam.frame for beam in radio.ask(0)] != [4] * users:
        pass
    return radio.ask(0)[0].ByteSize()


def main():
    wire = load_schemas()
    print("ticks  users  weights  precoder  median us  relay's  ratio    99% us  relay's  ratio")
    for users, subbands, antennas, precoder in CASES:
        with Rig(users) as rig:
            with Radio(wire) as radio:
                size = start_cell(rig, radio, users, subbands, antennas, precoder)
            relay = free_port(), free_port()
            assert rig.start(helper("relay"), *relay, users, size).address
            floor, ours = rig.numbers_from("latency", TRIPS, PAUSE_US, users, *relay,
                                           radio.ticks_to[1], radio.sink.split(":")[-1])
        print(f"{users:12} {subbands:3} x {antennas}  {precoder:9}", *(
            f"{time:9.1f} {bare:8.1f} {time / bare:6.2f}" for time, bare in zip(ours, floor)))


if __name__ == "__main__":
    main()
