"""A log that nobody reads holds up no program."""
import contextlib
import os
import pty
import socket
import subprocess
import termios

import pytest
import zmq

from channels import iid
from programs import PATIENCE, QUICK_CODEC, Lab, command, eventually, fetch, free_port, run


@pytest.fixture
def start_paused():
    """Starts a program on a terminal whose output is stopped, as by Ctrl-S."""
    screen, terminal = pty.openpty()
    termios.tcflow(terminal, termios.TCOOFF)
    processes = []

    def start(*words):
        processes.append(subprocess.Popen(command(*words), stdout=terminal, stderr=terminal))
        return processes[-1]
    yield start
    for process in processes:
        process.kill()
        process.wait()
    os.close(screen)
    os.close(terminal)


def test_a_paused_terminal_stops_no_frame_from_zeromq(lab, zeromq, start_paused):
    """The frames last for several redrawings of the line of progress."""
    bs = lab.bs()
    producer = zeromq.socket(zmq.PUSH)
    port = producer.bind_to_random_port("tcp://127.0.0.1")
    ue = start_paused("ntcq-ue", "--bs", bs.address, "--key", "1.key", "--antennas", 8, "-i",
                      f"zmq+tcp://127.0.0.1:{port}?pull", "--conjugate", "--interval", "10ms")
    for count, frame in enumerate(iid(80, 8), 1):
        producer.send(frame.tobytes())
        bs.wait_for_beams(1, count)
    producer.send(b"")
    assert ue.wait(PATIENCE) == 0


def test_nor_the_base_station_or_the_emulator(lab, start_paused):
    bs_address, link_address = (f"127.0.0.1:{free_port()}" for _ in range(2))
    programs = [start_paused("ntcq-bs", "--listen", bs_address, "--keys", "users.keys", "-o", "-"),
                start_paused("ntcq", "link", "--listen", link_address, "--to", bs_address)]
    ue = lab.ue(link_address, 1, "-", "--antennas", 8, "--interval", "1ms")
    ue.feed(iid(20, 8))
    assert "summary: 20 frames" in ue.wait()
    for program in programs:
        program.terminate()
        assert program.wait(PATIENCE) == 0


def test_lines_that_find_no_room_are_counted():
    """Each user is logged as it comes and as it goes, which is more than the queue holds."""
    address, http = (f"127.0.0.1:{free_port()}" for _ in range(2))
    with contextlib.closing(Lab(4000)), socket.socket(type=socket.SOCK_DGRAM) as consumer:
        consumer.bind(("127.0.0.1", 0))
        bs = subprocess.Popen(
            command("ntcq-bs", "--listen", address, "--keys", "users.keys", "--http", http,
                    "--log-format", "json", "-o", f"udp://127.0.0.1:{consumer.getsockname()[1]}"),
            stderr=subprocess.PIPE, text=True)
        try:
            run("ntcq", "load", "--bs", address, "--keys", "users.keys", "--interval", "1s",
                "--duration", "1ms", "--antennas", 2, *QUICK_CODEC)
            assert eventually(lambda: fetch(f"http://{http}/healthz")) == "ok\n"
            for _ in range(1000):
                bs.stderr.readline()
        finally:
            bs.terminate()
        log = bs.communicate(timeout=PATIENCE)[1]
    assert "lines of the log, as nothing was reading it" in log and "summary" in log
