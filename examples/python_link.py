"""Sends ntcq-ue a fading wideband channel over UDP, and reads each beam back from ntcq-bs.

With the keys of the README's first link, in the current folder:

    protoc -I ../proto --python_out=. beam.proto
    ntcq-bs --listen 127.0.0.1:5200 --keys users.keys -o udp://127.0.0.1:5302 &
    ntcq-ue --bs 127.0.0.1:5200 --key ue1.key --subbands 4 --antennas 16 -i udp://127.0.0.1:5301 &
    python3 python_link.py 5301 5302
"""
import socket
import sys

import numpy as np
from beam_pb2 import Beam

HOST = "127.0.0.1"
FRAMES, SUBBANDS, ANTENNAS = 200, 4, 16
ETA = 0.9881


def main(estimate_port: str, beam_port: str) -> None:
    noise = np.random.default_rng(1).standard_normal((FRAMES, SUBBANDS, 2 * ANTENNAS))
    channel = noise.view(complex)
    for k in range(1, FRAMES):
        channel[k] = ETA * channel[k - 1] + np.sqrt(1 - ETA ** 2) * channel[k]

    gains = []
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind((HOST, int(beam_port)))
        udp.settimeout(10)
        for estimate in channel:
            udp.sendto(estimate.astype("<c8").tobytes(), (HOST, int(estimate_port)))

            beam = Beam.FromString(udp.recv(65536))
            weights = (np.array(beam.re) + 1j * np.array(beam.im)).reshape(-1, beam.antennas)
            directions = estimate / np.linalg.norm(estimate, axis=1, keepdims=True)
            gains.append(abs(np.sum(directions.conj() * weights, axis=1)) ** 2)
        udp.sendto(b"", (HOST, int(estimate_port)))  # ends the UE's input
    print(f"{len(gains)} beams, mean J {np.mean(gains):.3f}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
