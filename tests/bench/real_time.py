"""The power share of a radio that runs in real time through `ntcq link`, beside `ntcq eval`'s."""
import select
import signal
import threading
import time

import numpy as np
from rig import Rig, free_port, load_schemas

from radio import CODEC, SCENE, SLOT_NS, SLOTS, Radio, drive, weights_in_eval, weights_of
from shares import power_share

FRAMES, RESTART = 1200, 3000  # the second in slots
START = 7000 * SLOT_NS
PREDICTION = "--ahead", "auto", "--forecasts", "auto"
LINKS = ("5ms", "5ms"), ("15ms", "2ms")


def play(radio, estimates, restart):
    """Returns each slot's weights, with zeros for none."""
    datagrams, began = [], time.monotonic()
    for slot in range(len(estimates) * SLOTS + 50):
        while (left := began + slot * SLOT_NS / 1e9 - time.monotonic()) > 0:
            if select.select([radio.socket], [], [], left)[0]:
                datagrams.append(radio.socket.recv(65536))
        if slot == RESTART:
            threading.Thread(target=restart).start()
        if slot < len(estimates) * SLOTS:
            radio.tick(START + slot * SLOT_NS)
            if slot % SLOTS == 0:
                radio.feed(START + slot * SLOT_NS, estimates[slot // SLOTS])
    beams = [radio.parse(datagram) for datagram in datagrams]
    assert [(beam.slot_ns - START) / SLOT_NS for beam in beams] == [*range(FRAMES * SLOTS)]
    return np.array([weights_of(beam) if beam.users else np.zeros((13, 32)) for beam in beams])


def run(rig, radio, estimates, delays, restarts):
    bs = radio.start_base_station(rig)
    radio.estimates_to = "127.0.0.1", free_port()
    words = (rig.link(bs.address, *delays).address, 1, "udp://%s:%d?time" % radio.estimates_to,
             *SCENE, *CODEC, *PREDICTION)
    ue = rig.ue(*words)
    ue.wait_for_log("connected")

    def restart():
        if restarts:
            ue.stop(signal.SIGKILL)
            rig.ue(*words)

    return play(radio, estimates, restart)


def main():
    wire, settled, after = load_schemas(), slice(RESTART, None, 3), slice(RESTART + 1000, 5000, 3)
    print("real_time     up  down   share  eval's   in the 2nd second after a restart  eval's")
    for speed in 3, 10, 30:
        for up, down in LINKS:
            delays, weights = ("--up-delay", up, "--down-delay", down), []
            for restarts in False, True:
                with Rig() as rig, Radio(wire) as radio:
                    estimates, truth = drive(FRAMES, f"{speed}km/h")
                    weights.append(run(rig, radio, estimates, delays, restarts))
                    expected = weights_in_eval(*PREDICTION, *delays)
            shares = [power_share(beams[rows], truth[rows])
                      for ours, rows in zip(weights, (settled, after))
                      for beams in (ours, expected)]
            print(f"{speed:5} km/h {up:>5} {down:>5}", "{:7.3f} {:7.3f} {:35.3f} {:7.3f}".format(
                *shares))


if __name__ == "__main__":
    main()
