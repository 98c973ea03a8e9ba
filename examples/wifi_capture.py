"""Reads a capture of the Intel 5300 CSI Tool with csiread, and sets ntcq beside 802.11's feedback.

The card's three receive antennas stand for the array, as the channel is reciprocal.

    pip install . csiread
    python3 examples/wifi_capture.py capture.dat
"""
import sys

import csiread

import ntcq


def main(path: str) -> None:
    capture = csiread.Intel(path, nrxnum=3, ntxnum=3, if_report=False)
    capture.read()
    channel = capture.get_scaled_csi()[:, :, :, 0]  # (packet, subcarrier, antenna), for y = h^T f

    results = {"802.11": ntcq.baseline("givens_0", channel, conjugate=True),
               "ntcq": ntcq.round_trip(channel, conjugate=True, budget=90)}
    for name, result in results.items():
        share = ntcq.power_share(result.beams, channel, conjugate=True, delay_frames=1)
        print(f"{name}: {result.bits.mean():.0f} bits give {share:.1%} on the next packet")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
