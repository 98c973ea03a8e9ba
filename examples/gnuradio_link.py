r"""A GNU Radio flowgraph that feeds ntcq-ue with a channel, and reads the beams from ntcq-bs.

Make a key with `ntcq keygen --id 1 > ue1.key`. The channel here is for y = h^H f. With your own
receiver's estimates, you will most likely need --conjugate in place of --conjugate=no.

Over ZeroMQ:
    ntcq-bs --listen 127.0.0.1:5200 --keys ue1.key -o 'zmq+tcp://127.0.0.1:5302?raw,ue=1' &
    ntcq-ue --bs 127.0.0.1:5200 --key ue1.key --antennas 32 --conjugate=no \
        -i zmq+tcp://127.0.0.1:5301 &
    python3 gnuradio_link.py zmq 5301 5302

Over UDP:
    ntcq-bs --listen 127.0.0.1:5200 --keys ue1.key -o 'udp://127.0.0.1:5302?raw,ue=1' &
    ntcq-ue --bs 127.0.0.1:5200 --key ue1.key --antennas 32 --conjugate=no \
        -i 'udp://127.0.0.1:5301?seq' &
    python3 gnuradio_link.py udp 5301 5302
"""
import sys
import time
from typing import Any

import numpy as np
from gnuradio import blocks, gr, network, zeromq

HOST = "127.0.0.1"
ANTENNAS = 32
FRAME_BYTES = ANTENNAS * gr.sizeof_gr_complex
FRAMES_PER_SECOND = 500
BEAMS = 200
SEQUENCE_HEADER, NO_HEADER = 1, 0
SEQUENCE_BYTES = 8


def over_zeromq(estimate_port: int, beam_port: int) -> tuple[list[Any], Any]:
    """Whole frames as vectors, so that a subscriber which joins late still begins at a frame."""
    return ([blocks.stream_to_vector(gr.sizeof_gr_complex, ANTENNAS),
             zeromq.pub_sink(gr.sizeof_gr_complex, ANTENNAS, f"tcp://{HOST}:{estimate_port}")],
            zeromq.sub_source(gr.sizeof_gr_complex, 1, f"tcp://{HOST}:{beam_port}"))


def over_udp(estimate_port: int, beam_port: int) -> tuple[list[Any], Any]:
    """No vectors, which GNU Radio 3.10's UDP sink garbles. The header keeps frames in step.

    The sink sends only full packets, so each must hold just one frame. At the default of 1,472
    bytes, a frame would wait for the next five, and its beam would be stale.
    """
    return ([network.udp_sink(gr.sizeof_gr_complex, 1, HOST, estimate_port, SEQUENCE_HEADER,
                              SEQUENCE_BYTES + FRAME_BYTES, False)],
            network.udp_source(gr.sizeof_gr_complex, 1, beam_port, NO_HEADER, FRAME_BYTES,
                               False, False, False))


def main(transport: str, estimate_port: str, beam_port: str) -> None:
    # In place of your channel estimator: one channel, over and over.
    channel = np.random.default_rng(1).standard_normal(2 * ANTENNAS).view(complex)
    estimator = blocks.vector_source_c(channel.tolist(), True)
    throttle = blocks.throttle(gr.sizeof_gr_complex, FRAMES_PER_SECOND * ANTENNAS)
    throttle.set_max_noutput_items(ANTENNAS)

    join = {"zmq": over_zeromq, "udp": over_udp}[transport]
    to_ue, from_bs = join(int(estimate_port), int(beam_port))
    received = blocks.vector_sink_c()

    graph = gr.top_block()
    graph.connect(estimator, throttle, *to_ue)
    graph.connect(from_bs, received)
    graph.start()
    while len(received.data()) < BEAMS * ANTENNAS:
        time.sleep(0.05)
    graph.stop()
    graph.wait()

    beams = np.array(received.data()[:BEAMS * ANTENNAS]).reshape(BEAMS, ANTENNAS)
    gains = abs(beams @ channel.conj()) ** 2 / np.linalg.norm(channel) ** 2
    print(f"{BEAMS} beams, mean J {gains.mean():.3f}")


if __name__ == "__main__":
    if len(sys.argv) != 4 or sys.argv[1] not in ("zmq", "udp"):
        sys.exit(__doc__)
    main(*sys.argv[1:])
