"""Reads a capture of the Intel 5300 CSI Tool with csiread, and sets ntcq beside 802.11's feedback.

The card's three receive antennas stand for the array, as the channel is reciprocal.

    pip install . csiread
    python3 examples/wifi_capture.py capture.dat
"""
import sys

import csiread
import numpy as np
from numpy.typing import NDArray

import ntcq


def without_phase_steps(channel: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """The card turns each antenna by its own multiple of 90 degrees, anew in each packet.

    Left in, those steps would spoil any beam by the next packet. They are found against the
    strongest antenna, which also cancels the packet's timing error.
    """
    strongest = abs(channel).sum((0, 1)).argmax()
    relative = channel * channel[:, :, strongest, None].conj()
    change = (relative[1:] * relative[:-1].conj()).sum(1)
    steps = np.round(np.angle(change) / (np.pi / 2)).cumsum(0)
    return np.concatenate([channel[:1], channel[1:] * np.exp(-0.5j * np.pi * steps)[:, None]])


def main(path: str) -> None:
    capture = csiread.Intel(path, nrxnum=3, ntxnum=3, if_report=False)
    capture.read()
    # (packet, subcarrier, antenna), for y = h^T f
    channel = without_phase_steps(capture.get_scaled_csi()[:, :, :, 0])

    results = {"802.11": ntcq.baseline("givens_0", channel, conjugate=True),
               "ntcq": ntcq.round_trip(channel, conjugate=True, budget=90)}
    for name, result in results.items():
        share = ntcq.power_share(result.beams, channel, conjugate=True, delay_frames=1)
        print(f"{name}: {result.bits.mean():.0f} bits give {share:.1%} on the next packet")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
