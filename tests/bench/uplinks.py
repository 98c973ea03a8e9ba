"""How closely and cheaply `ntcq link` keeps to a trace, and the share on thin and measured uplinks.

The measured one is ../shared/data/uplinks/lte_30s.up, or the file that NTCQ_UPLINK names.
"""
import os
import pathlib
import select
import socket
import struct
import time

import numpy as np
from rig import Rig, cpu_seconds, free_port, helper, load_schemas

from programs import ROOT, evaluate  # rig has put it on the path
from radio import SCENE, Radio, drive, weights_of
from shares import power_share

MEASURED = pathlib.Path(os.environ.get("NTCQ_UPLINK",
                                       ROOT / "../shared/data/uplinks/lte_30s.up")).absolute()
CODEC = "--group", 4, "--array", "2x8x2", "--budget", 111
FRAME_NS, LEADS = 5 * 10 ** 6, ("auto", 1, 1.5, 2, 3)
SO_TIMESTAMPNS = 35


def arrivals_through(rig, start_relay, period, count):
    """Sends a datagram in each period. Returns the kernel's times of arrival, and the CPU time."""
    with socket.socket(type=socket.SOCK_DGRAM) as end:
        end.bind(("127.0.0.1", 0))
        end.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
        relay = start_relay(end.getsockname()[1])
        address, before, began, times = relay.host_and_port, cpu_seconds(relay), time.time(), []
        for number in range(count + 1):
            while (left := began + number * period + 0.2 * (number == count) - time.time()) > 0:
                if select.select([end], [], [], left)[0]:
                    seconds, nanoseconds = struct.unpack("qq", end.recvmsg(999, 99)[1][0][2])
                    times.append(seconds - began + nanoseconds / 1e9)
            end.sendto(bytes(200), address)
        assert len(times) == count
        return np.array(times), (cpu_seconds(relay) - before) / count


def time_the_emulator():
    print("uplinks  a datagram each  a grant each  late by, 99% ms  CPU us  relay's  ratio")
    for period_ms, grant_ms in (5, 20), (5, 3), (0.2, 20), (0.2, 1):
        period, count = period_ms / 1e3, int(5000 / period_ms)
        with Rig() as rig:
            pathlib.Path("grants").write_text(f"{grant_ms}\n" * int(1 + grant_ms / period_ms / 4))
            times, ours = arrivals_through(rig, lambda port: rig.link(
                f"127.0.0.1:{port}", "--up-trace", "grants"), period, count)
            _, bare = arrivals_through(
                rig, lambda port: rig.start(helper("relay"), free_port(), port), period, count)
        offsets = (1e3 * (times - times[0]) + grant_ms / 2) % grant_ms
        print(f"{period_ms:21} ms {grant_ms:10} ms",
              f"{np.quantile(offsets, 0.99) - offsets.min():16.3f}",
              f"{1e6 * ours:7.1f} {1e6 * bare:8.1f} {ours / bare:6.2f}")


def play(radio, targets, estimates):
    """A tick goes with each frame. Returns each user's weights in each, with zeros for none."""
    weights, began = np.zeros((len(targets), len(estimates), 13, 32), "c8"), time.monotonic()
    for frame, estimate in enumerate(estimates):
        radio.tick(frame * FRAME_NS)
        for radio.estimates_to in targets:
            radio.feed(frame * FRAME_NS, estimate)
        while (left := began + (frame + 1) * FRAME_NS / 1e9 - time.monotonic()) > 0:
            if select.select([radio.socket], [], [], left)[0]:
                beam = radio.parse(radio.socket.recv(65536))
                if beam.users:
                    weights[beam.ue - 1, beam.slot_ns // FRAME_NS] = weights_of(beam)
    return weights


def compare(wire, title, frames, speed, leads, *network):
    """Each lead is a user with an emulator of its own. A beam is held for as long as need be."""
    with Rig(len(leads)) as rig, Radio(wire) as radio:
        estimates, truth = drive(frames, f"{speed}km/h", slots=1)
        bs, targets = radio.start_base_station(rig, "--max-age", "10s"), []
        for ue, lead in enumerate(leads, 1):
            radio.start_ue(rig, rig.link(bs.address, *network).address, *SCENE, *CODEC, "--ahead",
                           lead, ue=ue)
            targets.append(radio.estimates_to)
        live = [power_share(beams, truth) for beams in play(radio, targets, estimates)]
        simulated = [evaluate("estimates.npy", "--truth", "truth.npy", "--axes",
                              "frame,subband,rx,antenna", *CODEC, *network, "--ahead", lead)
                     ["power_share"] for lead in leads]
    for name, shares in ("daemons", live), ("eval", simulated):
        print(f"{title:24} {speed:2} km/h  {name:8}", *(f"{share:6.3f}" for share in shares))


def main():
    wire = load_schemas()
    time_the_emulator()
    print(f"\n{'power share, with --ahead':42}", *(f"{lead:>6}" for lead in LEADS))
    for frames in 600, 2000:
        compare(wire, f"60 kbit/s, {frames} frames", frames, 3, LEADS[:1], "--delay", "5ms",
                "--up-rate", "60kbit/s")
    for speed in (3, 10) if MEASURED.exists() else ():
        compare(wire, MEASURED.name, 6000, speed, LEADS, "--delay", "2ms", "--up-trace", MEASURED)


if __name__ == "__main__":
    main()
