"""The documents are enough: a client written from them alone works with the real programs."""
import hashlib
import itertools
import math
import pathlib
import socket

import numpy as np
import pytest

from channels import gains, gauss_markov, iid, save
from programs import HTTP, PATIENCE, ntcq, round_trip, weights
from reference_client import (
    HELLO, MAX_DATAGRAM, REPORT, STATUS, WELCOME, Client, Handshake, parse_key)
from reference_codec import Codec, fingerprint, unpack

TRACE = gauss_markov(24, Codec.antennas)


@pytest.fixture
def new_client(wire, lab):
    """Makes clients for user 1 that have sent nothing yet."""
    clients = []

    def make(bs, codec=Codec(), run=1):
        clients.append(Client(wire, bs.host_and_port, lab.keys[1], codec, run))
        return clients[-1]
    yield make
    for client in clients:
        client.socket.close()


@pytest.fixture
def bs(lab):
    return lab.bs("--output", "beams-{ue}.npy", "--expire", f"{PATIENCE}s")


@pytest.fixture
def client(bs, new_client):
    return go_live(new_client(bs))


def go_live(client, **hello):
    assert not client.connect(client.hello(**hello).SerializeToString()).HasField("refusal")
    assert says(client.status()) == {"fresh": True}
    return client


def says(ack):
    """What an Ack holds besides its counter and delay."""
    flags = {name: True for name in ("gap", "fresh", "closed", "replaced") if getattr(ack, name)}
    return {"latest": ack.latest, **flags} if ack.HasField("latest") else flags


def answer(client, coded, repeats=(), **overrides):
    client.send(coded, repeats, **overrides)
    return says(client.ack())


def deliver(client, chain):
    for coded in chain:
        client.send(coded)
    assert says(client.status()) == {"latest": chain[-1].report.frame}


def assert_all_beams_are(bs, expected):
    """Stops the base station, and compares all that it put out, bit for bit."""
    bs.stop()
    assert [(beam["ue"], beam["frame"], weights(beam).tobytes()) for beam in bs.beams] == [
        (1, coded.report.frame, coded.beam.tobytes()) for coded in expected]


# Reports and acknowledgements

@pytest.mark.parametrize("mode", ["memoryless", "differential"])
@pytest.mark.parametrize("start", ["free", "zero"])
@pytest.mark.parametrize("bits", [1, 2, 3])
def test_standalone_reports_give_the_clients_beams(bs, new_client, bits, start, mode):
    client = go_live(new_client(bs, Codec(bits=bits, mode=mode, start=start)))
    trace, chain = iid(8, Codec.antennas), []
    for frame, estimate in enumerate(trace):
        chain.append(client.code(frame, estimate, chain[-1] if chain else None, alone=True))
    deliver(client, chain)
    assert_all_beams_are(bs, chain)
    rate_distortion_bound = 1 - 2 ** -bits
    assert gains(trace, [weights(beam) for beam in bs.beams]).mean() > 0.8 * rate_distortion_bound


@pytest.mark.parametrize("bits", [1, 2, 3])
def test_corrections_give_the_clients_beams_and_raise_the_gain(bs, new_client, bits):
    client = go_live(new_client(bs, Codec(bits=bits)))
    chain = client.chain(TRACE)
    deliver(client, chain)
    assert_all_beams_are(bs, chain)
    j = gains(TRACE, [weights(beam) for beam in bs.beams])
    assert j[8:].mean() > max(j[0], 0.9)


def test_a_json_line_describes_its_report(bs, client):
    chain = client.chain(TRACE[:3])
    datagrams = [client.send(coded, chain[:k]) for k, coded in enumerate(chain)]
    for line, coded, datagram in zip(bs.wait_for_beams(1, 3), chain, datagrams):
        assert np.float32(line["norm"]) == coded.report.norm
        assert line["j"] == coded.report.gain / 10000
        assert (line["bits"], line["bytes"]) == (coded.bit_count, len(datagram))


def test_a_share_is_shown_unless_it_is_nonsense_or_overtaken(lab, new_client):
    bs = lab.bs(*HTTP)
    client = go_live(new_client(bs))

    def shown_after(count, total, recent):
        client.status(scored_frames=count, share_sum=total, recent_share=recent)
        user, = bs.status()["users"]
        return user["scored_frames"], user["power_share_sum"]

    assert shown_after(0, 0, 0) == (None, None)
    for fields in ((10, 7.5, 0.5), (9, 7, 0.5), (20, 21, 0.5), (20, -1, 0.5), (20, math.nan, 0.5),
                   (20, 9, 1.5), (20, 9, math.nan), (20, None, 0.5), (2 ** 60, 9, 0.5)):
        assert shown_after(*fields) == (10, 7.5)


def test_reports_are_acknowledged_unasked_and_acks_count_from_zero(client):
    for coded in client.chain(TRACE[:3]):
        assert answer(client, coded) == {"latest": coded.report.frame}
    acks = [datagram for datagram in client.received if datagram[0] != WELCOME]
    assert [int.from_bytes(ack[4:8], "big") for ack in acks] == [0, 1, 2, 3]


def test_a_repeated_hello_gets_the_same_welcome(bs, new_client):
    client = new_client(bs)
    client.connect()
    welcome = client.received[-1]
    client.socket.send(client.handshake.datagram)
    assert client.receive() == welcome


def test_a_report_no_newer_than_the_last_beam_is_passed_over(bs, client):
    chain = client.chain(TRACE[:3])
    deliver(client, chain)
    for frame in (1, 2):
        assert answer(client, client.code(frame, TRACE[9])) == {"latest": 2}
    assert_all_beams_are(bs, chain)


def test_repeats_fill_a_gap(bs, client):
    chain = client.chain(TRACE[:5])
    deliver(client, chain[:1])
    assert answer(client, chain[3]) == {"latest": 0, "gap": True}
    assert answer(client, chain[4], chain[1:4]) == {"latest": 4}
    assert_all_beams_are(bs, chain)


def test_chaining_on_latest_repairs_a_gap(bs, client):
    chain = client.chain(TRACE[:5])
    deliver(client, chain[:2])
    assert answer(client, chain[4]) == {"latest": 1, "gap": True}
    repair = client.code(5, TRACE[5], after=chain[1])
    assert answer(client, repair) == {"latest": 5}
    assert_all_beams_are(bs, [*chain[:2], repair])


@pytest.mark.parametrize("lossless, verdict", [(False, {"latest": 2}),
                                               (True, {"latest": 0, "gap": True})])
def test_only_a_lossless_run_has_a_gap_before_a_standalone_report(bs, new_client, lossless,
                                                                  verdict):
    client = go_live(new_client(bs), lossless=lossless)
    chain = client.chain(TRACE[:2])
    deliver(client, chain[:1])
    assert answer(client, client.code(2, TRACE[2], after=chain[1], alone=True)) == verdict


def test_a_wrong_fingerprint_gives_no_beam_until_a_fresh_start(bs, client):
    chain = client.chain(TRACE[:3])
    deliver(client, chain[:2])
    verdict = answer(client, chain[2], fingerprint=chain[2].report.fingerprint ^ 1)
    assert verdict == {"latest": 1, "gap": True, "fresh": True}
    fresh = client.code(3, TRACE[3])
    recovered = [fresh, client.code(4, TRACE[4], after=fresh)]
    deliver(client, recovered)
    assert_all_beams_are(bs, chain[:2] + recovered)


def test_a_run_keeps_its_state_in_a_new_session(bs, client):
    chain = client.chain(TRACE[:4])
    deliver(client, chain[:2])
    welcome = client.connect()
    assert (welcome.latest, welcome.fresh) == (1, False)
    deliver(client, chain[2:])
    assert_all_beams_are(bs, chain)


def test_an_old_run_is_told_that_it_was_replaced(bs, client, new_client):
    go_live(new_client(bs, run=2))
    client.send_status()
    assert client.open_ack(client.receive()).replaced


def test_a_goodbye_is_answered_with_closed_and_completes_the_file(bs, client):
    chain = client.chain(TRACE[:2])
    deliver(client, chain)
    assert client.status(frame_count=4).closed
    assert client.status(frame_count=4).closed
    bs.stop()
    assert np.array_equal(np.load("beams-1.npy"), [chain[k].beam for k in (0, 1, 1, 1)])


def test_a_udp_sink_gets_only_the_newest_beam_of_a_datagram(lab, wire, new_client):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sink:
        sink.bind(("127.0.0.1", 0))
        sink.settimeout(PATIENCE)
        bs = lab.bs("--output", f"udp://127.0.0.1:{sink.getsockname()[1]}")
        client = go_live(new_client(bs))
        chain = client.chain(TRACE[:5])
        for newest, repeats in (chain[0], []), (chain[3], chain[1:3]), (chain[4], chain[1:4]):
            client.send(newest, repeats)
            beam = wire.Beam.FromString(sink.recv(65536))
            assert (beam.ue, beam.frame, beam.norm) == (1, newest.report.frame, newest.report.norm)
            assert np.array_equal([beam.re, beam.im], [newest.beam.real, newest.beam.imag])
    assert_all_beams_are(bs, chain)


# A user who has a key, and misbehaves

@pytest.fixture
def neighbour(lab, bs):
    """A real UE halfway through its input. Calling it sends the rest, and checks every beam."""
    ue = lab.ue(bs.address, 2, "-", "--antennas", Codec.antennas)
    ue.feed(TRACE[:12])
    bs.wait_for_beams(2, 12)

    def assert_unharmed():
        ue.feed(TRACE[12:])
        ue.wait()
        bs.stop()
        expected = round_trip(save(TRACE))
        assert np.array_equal([weights(beam) for beam in bs.beams_of(2)], expected)
        assert np.array_equal(np.load("beams-2.npy"), expected)
    return assert_unharmed


def assert_refused(welcome, word):
    assert [field.name for field, _ in welcome.ListFields()] == ["refusal"]
    assert word in welcome.refusal


@pytest.mark.parametrize("version", [0, 2, 255])
def test_another_version_is_refused_in_words(bs, new_client, version):
    welcome = new_client(bs).connect(b"a payload that version 1 cannot parse", version)
    assert_refused(welcome, "version")
    assert welcome.refusal in bs.stop()


@pytest.mark.parametrize("field, value, word", [
    ("antennas", 0, "antennas"), ("antennas", 1025, "antennas"), ("antennas", 10 ** 9, "antennas"),
    ("bits", 0, "bits"), ("bits", 9, "bits"), ("eta", math.nan, "eta"), ("eta", 1.5, "eta")])
def test_absurd_settings_are_refused(bs, new_client, neighbour, field, value, word):
    client = new_client(bs)
    hello = client.hello()
    setattr(hello.settings, field, value)
    assert_refused(client.connect(hello.SerializeToString()), word)
    neighbour()


@pytest.mark.parametrize("addition, word",
                         [(b"\x18\x07", "mode"), (b"\x20\x07", "start"),
                          (b"\xf8\x07\x01", "newer")],
                         ids=["mode 7", "start 7", "field 127"])
def test_unknown_settings_are_refused(bs, new_client, neighbour, addition, word):
    client = new_client(bs)
    hello = client.hello()
    hello.settings.MergeFromString(addition)
    assert_refused(client.connect(hello.SerializeToString()), word)
    neighbour()


@pytest.mark.parametrize("spoil", [lambda bits: b"", lambda bits: bits[:-1],
                                   lambda bits: bits + b"\0", lambda bits: bits + bytes(1000)],
                         ids=["empty", "a byte short", "a byte long", "far too long"])
def test_malformed_bits_are_a_mismatch_for_their_sender_alone(bs, client, neighbour, spoil):
    first, second = client.chain(TRACE[:2])
    deliver(client, [first])
    verdict = answer(client, second, bits=spoil(second.report.bits))
    assert verdict == {"latest": 0, "gap": True, "fresh": True}
    neighbour()
    assert [beam["frame"] for beam in bs.beams_of(1)] == [0]


def test_garbage_payloads_give_no_beam_and_harm_nobody(bs, client, neighbour):
    random = np.random.default_rng(1)
    for kind, size in itertools.product((REPORT, STATUS), (0, 1, 2, 9, 60, MAX_DATAGRAM - 24)):
        for _ in range(10):
            client.socket.send(client.seal(kind, random.bytes(size)))
        assert "latest" not in says(client.status())
    neighbour()
    assert not bs.beams_of(1)


@pytest.mark.parametrize("frame, frames_put_out", [
    (2 ** 40, [0, 2 ** 40]), (2 ** 53 - 1, [0, 2 ** 53 - 1]), (2 ** 53, [0]), (2 ** 64 - 1, [0])])
def test_an_absurd_frame_number_adds_no_rows_and_harms_nobody(bs, client, neighbour, frame,
                                                              frames_put_out):
    first = client.code(0, TRACE[0])
    deliver(client, [first])
    client.send(client.code(frame, TRACE[1]))
    assert client.status().latest == frames_put_out[-1]
    neighbour()
    assert [beam["frame"] for beam in bs.beams_of(1)] == frames_put_out
    assert np.array_equal(np.load("beams-1.npy"), [first.beam])


@pytest.mark.parametrize("frame_count", [0, 2 ** 40, 2 ** 53, 2 ** 64 - 1])
def test_an_absurd_goodbye_changes_no_rows_and_harms_nobody(client, neighbour, frame_count):
    chain = client.chain(TRACE[:2])
    deliver(client, chain)
    assert client.status(frame_count=frame_count).closed
    neighbour()
    assert np.array_equal(np.load("beams-1.npy"), [coded.beam for coded in chain])


# Datagrams from somebody without the key

def flips(datagram):
    number = int.from_bytes(datagram, "big")
    return [(number ^ 1 << k).to_bytes(len(datagram), "big") for k in range(8 * len(datagram))]


def truncations(datagram):
    return [datagram[:size] for size in range(len(datagram))]


def hello_under(client, ue, key):
    return Handshake(ue, key, client.hello().SerializeToString()).datagram


def forgeries(lab, client, sent, unsent):
    """By name, datagrams that must fail. `sent` has arrived, and `unsent` is genuine and new."""
    hello = hello_under(client, client.ue, client.key)
    answers = list(client.received)
    return {
        "replayed reports": sent,
        "reflected packets": answers + [bytes([kind]) + datagram[1:] for datagram in answers
                                        for kind in (HELLO, REPORT, STATUS)],
        "flipped reports": flips(unsent),
        "flipped hellos": flips(hello),
        "truncated reports": truncations(unsent),
        "truncated hellos": truncations(hello),
        "a wrong key": [hello_under(client, client.ue, bytes(32))],
        "another user's key": [hello_under(client, client.ue, parse_key(lab.keys[2])[1])],
        "another user's id": [hello_under(client, 2, client.key)],
        "an unknown id": [hello_under(client, 99, client.key)],
    }


def assert_unanswered(client, datagrams):
    """After each batch, small enough for a socket's buffer, a Status gets the first answer."""
    for k in range(0, len(datagrams), 50):
        for datagram in datagrams[k:k + 50]:
            client.socket.send(datagram)
        client.send_status()
        assert client.open_ack(client.receive()).counter == client.counter - 1


def start_chain(client):
    """Three reports, the datagrams of two that have arrived, and that of the third."""
    chain = client.chain(TRACE[:3])
    sent = [client.send(coded) for coded in chain[:2]]
    assert says(client.status()) == {"latest": 1}
    return chain, sent, client.seal_report(chain[2])


@pytest.mark.parametrize("kind", [
    "replayed reports", "reflected packets", "flipped reports", "flipped hellos",
    "truncated reports", "truncated hellos", "a wrong key", "another user's key",
    "another user's id", "an unknown id"])
def test_forgeries_get_no_answer_and_no_beam(lab, bs, client, kind):
    chain, sent, unsent = start_chain(client)
    assert_unanswered(client, forgeries(lab, client, sent, unsent)[kind])
    assert says(client.status()) == {"latest": 1}
    client.socket.send(unsent)
    assert says(client.status()) == {"latest": 2}
    assert_all_beams_are(bs, chain)


def test_thousands_of_forgeries_add_few_log_lines(lab, bs, client):
    chain, sent, unsent = start_chain(client)
    datagrams = 3 * sum(forgeries(lab, client, sent, unsent).values(), [])
    assert len(datagrams) > 3000
    assert_unanswered(client, datagrams)
    assert_all_beams_are(bs, chain[:2])
    assert "dropped" in bs.text and len(bs.log) < 40


@pytest.mark.parametrize("behind, latest", [(63, 2), (64, 1)])
def test_a_late_packet_counts_only_within_the_window(client, behind, latest):
    _, _, late = start_chain(client)
    client.counter += behind - 1
    client.status()
    client.socket.send(late)
    assert says(client.status()) == {"latest": latest}


def test_a_replayed_session_leaves_the_live_one_working(bs, client, new_client):
    chain, sent, unsent = start_chain(client)
    recording = [client.handshake.datagram, *sent, unsent]
    client.connect()
    client.status()
    replayer = new_client(bs)
    for datagram in [*recording, client.handshake.datagram]:
        replayer.socket.send(datagram)
    assert says(client.status()) == {"latest": 1}
    deliver(client, chain[2:])
    assert_all_beams_are(bs, chain)


# .ntcq files

def split_file(wire, data):
    """The codec, the bits of all reports, and the trailer."""
    body, digest = data[:-16], data[-16:]
    assert body[:5] == b"NTCQ\1" and hashlib.blake2b(body, digest_size=16).digest() == digest
    begin, end = 6 + body[5], len(body) - 4 - int.from_bytes(body[-4:], "big")
    settings, trailer = wire.Settings.FromString(body[6:begin]), wire.Trailer()
    trailer.ParseFromString(body[end:-4])
    assert end - begin == math.ceil(trailer.bit_count / 8)
    codec = Codec(settings.antennas, settings.bits, wire.Settings.Mode.Name(settings.mode).lower(),
                  wire.Settings.Start.Name(settings.start).lower(), settings.eta)
    return codec, unpack(body[begin:end])[:trailer.bit_count], trailer


def frames_with_reports(trailer):
    flags = [k % 2 == 0 for k, count in enumerate(trailer.skips) for _ in range(count)]
    return flags + [True] * (trailer.frame_count - len(flags))


def decode_file(wire, path):
    codec, bits, trailer = split_file(wire, pathlib.Path(path).read_bytes())
    stream, beam, rows = iter(bits), np.zeros(codec.antennas, np.complex64), []
    for has_report in frames_with_reports(trailer):
        beam = codec.decode(stream, beam) if has_report else beam
        rows.append(beam)
    assert not list(stream) and fingerprint(beam) == trailer.fingerprint
    return np.array(rows)


def assert_decoders_agree(wire, trace, *options):
    ntcq("encode", "-i", save(trace), "-o", "trace.ntcq", *options)
    ntcq("decode", "-i", "trace.ntcq", "-o", "beams.npy")
    rows = decode_file(wire, "trace.ntcq")
    assert rows.shape == trace.shape and rows.tobytes() == np.load("beams.npy").tobytes()


@pytest.mark.parametrize("mode", ["memoryless", "differential"])
@pytest.mark.parametrize("start", ["free", "zero"])
@pytest.mark.parametrize("bits", [1, 2, 3])
def test_the_reference_decoder_gives_the_rows_of_ntcq_decode(wire, bits, start, mode):
    trace = np.concatenate([gauss_markov(60, 21, seed=seed) for seed in (1, 2)])
    trace[[0, 1, 30, 119]] = 0
    trace[[31, 70], 5] = np.nan, np.inf
    assert_decoders_agree(wire, trace, "--bits", bits, "--start", start, "--mode", mode)


@pytest.mark.parametrize("antennas, eta", [(2, 0.9881), (1024, 0.9881), (16, 0), (16, 0.5),
                                           (16, 1)])
def test_the_decoders_agree_at_the_limits_of_the_settings(wire, antennas, eta):
    assert_decoders_agree(wire, gauss_markov(20, antennas), "--eta", eta)
