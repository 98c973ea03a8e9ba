r"""Sends ntcq-ue a fading wideband channel over UDP, and reads each beam back from ntcq-bs.

    pip install .
    ntcq keygen --id 1 > ue1.key
    ntcq-bs --listen 127.0.0.1:5200 --keys ue1.key -o udp://127.0.0.1:5302 &
    ntcq-ue --bs 127.0.0.1:5200 --key ue1.key --subbands 4 --antennas 16 --conjugate=no \
        -i udp://127.0.0.1:5301 &
    python3 examples/python_link.py udp://127.0.0.1:5301 udp://127.0.0.1:5302

This channel is for y = h^H f. A real receiver's estimates most likely need --conjugate instead.
"""
import sys

import ntcq


def main(estimate_url: str, beam_url: str) -> None:
    channel = ntcq.cdl("c", frames=200, array="2x8x1", subbands=4)
    weights = []
    with (ntcq.BeamReceiver(beam_url, timeout=10) as beams,
          ntcq.Feeder(estimate_url, antennas=16, subbands=4) as ue):
        for frame in channel:
            ue.send(frame)
            weights.append(next(beams).weights)
        ue.finish()
    print(f"{len(weights)} beams, mean J {ntcq.power_share(weights, channel):.3f}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
