"""Estimates from a FIFO, UDP and ZeroMQ."""
import os
import pathlib
import re
import signal
import struct

import numpy as np
import pytest
import zmq

from channels import gains, iid, save
from producers import FRAME_SIZE, OPTIONS, TRACE, bound, cut, send
from programs import all_weights, free_port, round_trip, run, shared_beams

EVERY_FRAME = "--interval", 0


@pytest.fixture(scope="module")
def expected():
    return shared_beams(TRACE, *OPTIONS)


def numbered(payloads, first=1):
    return [struct.pack("<Q", number) + payload for number, payload in enumerate(payloads, first)]


def through_udp(lab, datagrams, word=""):
    """The frame numbers, the beams and the UE's log."""
    bs = lab.bs()
    ue = lab.ue(bs.address, 1, f"udp://127.0.0.1:0{word}", *OPTIONS, *EVERY_FRAME)
    send(ue, [b"", *datagrams, b"", b""])
    log = ue.wait()
    bs.stop()
    return [line["frame"] for line in bs.beams], all_weights(bs.beams), log


@pytest.mark.parametrize("size", [FRAME_SIZE, 3 * FRAME_SIZE, 61, 1000])
def test_frames_may_be_split_or_merged_over_udp(lab, expected, size):
    _, beams, log = through_udp(lab, cut(size))
    assert np.array_equal(beams, expected)
    assert ("not whole frames" in log) == (size % FRAME_SIZE != 0)


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("size", [40, FRAME_SIZE, 160, 2 * FRAME_SIZE])
def test_a_lost_datagram_costs_only_the_frames_that_it_touched(lab, expected, size, first):
    lost = {3, 5, 17, 18}
    datagrams = numbered(cut(size), first)
    arriving = [datagram for index, datagram in enumerate(datagrams) if index not in lost]
    arriving[8:8] = datagrams[5], arriving[7]  # one too late, and one twice
    frames, beams, log = through_udp(lab, arriving, "?seq")

    touched = {byte // FRAME_SIZE for index in lost
               for byte in range(index * size, (index + 1) * size)}
    assert frames == sorted(set(range(60)) - touched)
    assert np.array_equal(beams, expected[frames]) and f"{len(touched)} were lost" in log


def test_a_late_start_and_a_restart_of_the_sender_keep_frames_in_step(lab, expected):
    datagrams = numbered(cut(160))
    _, beams, log = through_udp(lab, datagrams[4:11] + datagrams[:8], "?seq")
    assert np.array_equal(beams, expected[[*range(7, 18), *range(5, 13)]])
    assert "as if the sender counted from 1" in log


def test_a_stray_datagram_is_no_restart_and_a_short_last_one_no_fault(lab, expected):
    datagrams = numbered(cut(1000))
    frames, beams, log = through_udp(lab, [*datagrams[:3], datagrams[0], *datagrams[3::2]], "?seq")
    assert frames == [*range(41), *range(53, 60)] and np.array_equal(beams, expected[frames])
    assert "late, doubled or foreign" in log


@pytest.mark.parametrize("word, datagrams, status, words", [
    ("", numbered(cut(96)), 2, "add ?seq"),
    ("?seq", cut(96), 2, "drop ?seq"),
    ("?seq", [struct.pack("<QQ", 1, 112) + cut(96)[0]], 2, "a size after its number"),
    ("?seq", [b"\1\0\0\0\0\0\0\0" + cut(40)[0], b"\3\0\0\0\0\0\0\0" + cut(48)[0]], 1, "sizes vary"),
])
def test_datagrams_that_would_be_misread_are_refused(lab, word, datagrams, status, words):
    bs = lab.bs()
    ue = lab.ue(bs.address, 1, f"udp://127.0.0.1:0{word}", *OPTIONS)
    send(ue, datagrams)
    assert words in ue.wait(status)
    bs.stop()
    assert not bs.beams


@pytest.mark.parametrize("source, words", [
    ("udp://127.0.0.1", "HOST:PORT"), ("udp://127.0.0.1:0?pull", "it takes seq"),
    ("zmq+tcp://127.0.0.1:1?seq", "it takes pull"), ("tcp://127.0.0.1:1", "zmq+tcp://HOST:PORT")])
def test_a_bad_address_is_named(lab, source, words):
    assert words in lab.ue("127.0.0.1:9", 1, source, *OPTIONS).wait(2)


@pytest.mark.parametrize("size", [FRAME_SIZE, 61, 1000])
@pytest.mark.parametrize("form", ["push", "pub", "topic"])
def test_frames_may_be_split_or_merged_over_zeromq(lab, zeromq, expected, form, size):
    producer, source = bound(zeromq, zmq.PUSH if form == "push" else zmq.XPUB)
    bs = lab.bs()
    ue = lab.ue(bs.address, 1, source + "?pull" * (form == "push"), *OPTIONS, *EVERY_FRAME)
    if form != "push":
        assert producer.recv() == b"\1"  # it has subscribed
    for message in cut(size):
        producer.send_multipart([b"h"] * (form == "topic") + [message])
    producer.send(b"")
    assert ("not whole frames" in ue.wait()) == (size != FRAME_SIZE)
    assert np.array_equal(all_weights(bs.wait_for_beams(1, 60)), expected)


def through(lab, zeromq, form, messages, word=""):
    """As through_udp()."""
    if form in ("udp", "seq"):
        words = ",".join(filter(None, ["seq" * (form == "seq"), word]))
        return through_udp(lab, numbered(messages) if form == "seq" else messages,
                           words and "?" + words)
    producer, source = bound(zeromq, zmq.PUSH)
    bs = lab.bs()
    ue = lab.ue(bs.address, 1, source + "?pull" + (word and "," + word), *OPTIONS, *EVERY_FRAME)
    for message in *messages, b"":
        producer.send_multipart([message[:40], message[40:]] if form == "parts" and message
                                else [message])
    log = ue.wait()
    bs.stop()
    return [line["frame"] for line in bs.beams], all_weights(bs.beams), log


FORMS = "udp", "seq", "push", "parts"


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("packed, sizes", [
    (1, {9: 40}), (1, {9: 100}), (1, {9: 200}), (1, {0: 40}), (1, {1: 95, 59: 8}),
    (1, {9: 48, 11: 48, 13: 48}), (1, {9: 60, 10: 60, 11: 130}), (3, {5: 250, 9: 300})])
def test_a_message_of_the_wrong_size_costs_only_its_own_frames(lab, zeromq, expected, form, packed,
                                                               sizes):
    messages = [(3 * message)[:sizes.get(index, len(message))]
                for index, message in enumerate(cut(packed * FRAME_SIZE))]
    frames, beams, log = through(lab, zeromq, form, messages)
    assert frames == [frame for frame in range(60) if frame // packed not in sizes]
    assert np.array_equal(beams, expected[frames])
    assert f"{packed * len(sizes)} were lost" in log and "add ?split" in log


def test_two_packed_datagrams_show_that_a_producer_sends_whole_frames(lab, expected):
    messages = cut(2 * FRAME_SIZE)
    messages[2] = messages[2][:40]
    frames, beams, _ = through_udp(lab, messages)
    assert frames == [*range(4), *range(6, 60)] and np.array_equal(beams, expected[frames])


def cut_at(sizes):
    """Messages of these sizes, and then the rest."""
    edges = np.cumsum([0, *sizes]).tolist()
    return [TRACE.tobytes()[first:last] for first, last in zip(edges, [*edges[1:], None])]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("sizes, word", [
    ([96, 96, 40, 56, 96, 100, 92, 192], ""), ([96] * 5 + [61] * 70, ""), ([96] * 5 + [1000], ""),
    ([960, 952, 960, 960, 960], ""), ([96, 96, 40] + [96] * 20, "split")])
def test_a_producer_may_begin_to_split_frames(lab, zeromq, expected, form, sizes, word):
    _, beams, log = through(lab, zeromq, form, cut_at(sizes), word)
    assert np.array_equal(beams, expected) and "0 were lost" in log


def test_frames_are_found_again_after_a_long_run_of_wrong_sizes(lab, expected):
    messages = cut(FRAME_SIZE)
    _, beams, _ = through_udp(lab, messages[:9] + [messages[9][:8]] * 11 + messages[20:])
    assert np.array_equal(beams[-37:], expected[-37:])


def test_a_loss_is_no_harder_to_bear_after_a_short_datagram(lab, expected):
    datagrams = numbered(cut(FRAME_SIZE))
    for short in 9, 20, 31:
        datagrams[short] = datagrams[short][:48]
    del datagrams[40], datagrams[30], datagrams[21]
    frames, beams, _ = through_udp(lab, datagrams, "?seq")
    assert frames == sorted(set(range(60)) - {9, 20, 21, 30, 31, 40})
    assert np.array_equal(beams, expected[frames])


def test_pieces_after_a_loss_are_not_joined_into_a_frame(lab, expected):
    datagrams = numbered(cut_at([96, 96, 40, 56, 40, 56]))
    _, beams, _ = through_udp(lab, datagrams[:2] + datagrams[3:], "?seq")
    assert np.array_equal(beams, expected[[0, 1, *range(4, 60)]])


def test_stream_tags_and_the_wrong_kind_of_socket_are_named(lab, zeromq):
    producer, source = bound(zeromq, zmq.PUSH)
    bs = lab.bs()
    subscriber = lab.ue(bs.address, 2, source, *OPTIONS)
    ue = lab.ue(bs.address, 1, source + "?pull", *OPTIONS)
    producer.send(struct.pack("<HBQQ", 0x5ff0, 1, 0, 0) + TRACE.tobytes())
    assert "Pass Tags" in ue.wait(2)
    subscriber.wait_for_log(r"no frame from .* for PUSH, add \?pull")


def dropped(log):
    return int(re.search(r"(\d+) frames were dropped for newer ones", log)[1])


@pytest.mark.parametrize("options", [("--interval", "50ms"), ("--interval", "50ms", "--every", 7)])
def test_the_newest_frame_wins_and_the_drops_are_counted(lab, options):
    trace = iid(14003, 12)
    every = 7 if "--every" in options else 1
    os.mkfifo("estimates")
    bs = lab.bs("--output", "beams-{ue}.npy")
    ue = lab.ue(bs.address, 1, "estimates", *OPTIONS, *options)
    with open("estimates", "wb") as fifo:
        fifo.write(trace.tobytes())
    log = ue.wait()
    bs.stop()

    frames = [line["frame"] for line in bs.beams]
    assert frames[-1] == 14002 // every * every
    assert len(frames) + dropped(log) == 14002 // every + 1 > 10 * len(frames)
    assert np.array_equal(all_weights(bs.beams), round_trip(save(trace), *OPTIONS)[frames])
    assert len(np.load("beams-1.npy")) == 14003


def test_a_slow_encoder_does_not_work_through_old_frames(lab):
    slow = "--antennas", 1024, "--kernel", "scalar", "--phases", 256, "--start", "tailbiting"
    os.mkfifo("estimates")
    bs = lab.bs()
    ue = lab.ue(bs.address, 1, "estimates", *slow, "--mode", "memoryless")
    ue.wait_for_log("connected")
    pathlib.Path("estimates").write_bytes(iid(7, 1024).tobytes())
    assert dropped(ue.wait()) >= 5
    bs.stop()
    assert bs.beams[-1]["frame"] == 6


def test_a_producer_is_not_held_up_while_the_base_station_is_away(lab):
    trace = iid(20000, 12)  # far more than a FIFO holds
    address = f"127.0.0.1:{free_port()}"
    os.mkfifo("estimates")
    ue = lab.ue(address, 1, "estimates", "--antennas", 12)
    with open("estimates", "wb") as fifo:
        fifo.write(trace.tobytes())
    bs = lab.bs(listen=address)
    assert dropped(ue.wait()) > 19000
    bs.stop()
    assert bs.beams[-1]["frame"] == 19999 and gains(trace[-1], all_weights(bs.beams)[-1]) > 0.6


def test_datagrams_that_overflow_the_socket_are_counted_and_shift_nothing(lab):
    trace = iid(400, 1024)
    data = trace.tobytes() * 8
    datagrams = [data[first:first + 60000] for first in range(0, len(data), 60000)]
    options = "--antennas", 1024, "--mode", "memoryless"
    bs = lab.bs()
    ue = lab.ue(bs.address, 1, "udp://127.0.0.1:0", *options, *EVERY_FRAME)
    ue.wait_for_log("connected")
    ue.process.send_signal(signal.SIGSTOP)
    os.waitpid(ue.process.pid, os.WUNTRACED)
    port = send(ue, datagrams[:400])
    table = pathlib.Path("/proc/net/udp").read_text().splitlines()
    overflow, = (int(line.split()[-1]) for line in table
                 if f"0100007F:{port:04X}" in line.split()[1])
    ue.process.send_signal(signal.SIGCONT)
    bs.wait_for_beams(1, (400 - overflow) * 60000 // 8192)  # so the socket is empty
    send(ue, datagrams[400:401])

    bs.wait_until(lambda: bs.beams[-1]["frame"] > 400 * 60000 // 8192)
    assert "never came" in ue.stop()
    frames = np.array([line["frame"] for line in bs.beams[:]])
    assert np.array_equal(all_weights(bs.beams[:len(frames)]),
                          round_trip(save(trace), *options)[frames % 400])


def test_the_tools_read_a_live_source_too(lab, expected):
    encoder = lab.start("ntcq", "encode", "-i", "udp://127.0.0.1:0?seq", "-o", "x.ntcq", *OPTIONS,
                        "--conjugate=no")
    datagrams = numbered(cut(FRAME_SIZE))
    send(encoder, datagrams[:9] + datagrams[10:] + [b""])
    assert "60 frames, 1 skipped" in encoder.wait()
    lab.start("ntcq", "decode", "-i", "x.ntcq", "-o", "x.npy").wait()
    assert np.array_equal(np.load("x.npy"), expected[[*range(9), 8, *range(10, 60)]])


def test_a_signal_ends_a_live_recording_and_keeps_it(lab):
    encoder = lab.start("ntcq", "encode", "-i", "udp://127.0.0.1:0?seq", "-o", "x.ntcq", *OPTIONS,
                        "--conjugate=no")
    datagrams = numbered(cut(FRAME_SIZE))
    send(encoder, datagrams + datagrams[30:31])
    encoder.wait_for_log("passing over")  # so it has read them all
    assert "60 frames" in encoder.stop(signal.SIGINT) and os.path.exists("x.ntcq")


@pytest.mark.parametrize("source", ["fifo", "udp://127.0.0.1:0", "zmq+tcp://127.0.0.1:{}?pull"])
def test_a_live_input_must_state_its_convention(lab, source):
    os.mkfifo("fifo")
    source = source.format(free_port())
    for words in (("ntcq", "encode", "-o", "x.ntcq"),
                  ("ntcq-ue", "--bs", "127.0.0.1:9", "--key", "1.key")):
        log = run(*words, "-i", source, *OPTIONS, status=2).stderr
        assert "y = h^T f, and needs --conjugate" in log and "--conjugate=no" in log


def test_a_receivers_estimates_give_its_beams_with_conjugate(lab):
    bs = lab.bs()
    ue = lab.start("ntcq-ue", "--bs", bs.address, "--key", "1.key", "-i", "udp://127.0.0.1:0",
                   "--conjugate", *OPTIONS, *EVERY_FRAME)
    send(ue, [*cut(FRAME_SIZE), b""])
    assert "for y = h^T f, in the memoryless mode" in ue.wait()
    assert gains(TRACE.conj(), all_weights(bs.wait_for_beams(1, 60))).mean() > 0.7
