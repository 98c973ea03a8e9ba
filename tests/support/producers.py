"""A trace, and ways to send it to a live UE."""
import socket

from channels import iid

TRACE = iid(60, 12)
FRAME_SIZE = 96
OPTIONS = "--antennas", 12, "--mode", "memoryless"


def cut(size):
    data = TRACE.tobytes()
    return [data[first:first + size] for first in range(0, len(data), size)]


def send(ue, datagrams):
    port = int(ue.wait_for_log(r"taking estimates on udp://\S+:(\d+)")[1])
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        for datagram in datagrams:
            udp.sendto(datagram, ("127.0.0.1", port))
    return port


def bound(context, kind):
    producer = context.socket(kind)
    return producer, f"zmq+tcp://127.0.0.1:{producer.bind_to_random_port('tcp://127.0.0.1')}"
