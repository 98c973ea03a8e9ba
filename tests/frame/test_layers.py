"""Layers, from the sources through the link to the sinks."""
import json
import re
import socket

import numpy as np
import pytest
import zmq

from channels import gains, gauss_markov, iid, save
from programs import (HTTP, PATIENCE, QUICK_CODEC, all_weights, eventually, ntcq, quick_round_trip,
                      refusal, round_trip, run, weights)

RX = "--axes", "frame,subband,rx,antenna"
OWN = "--axes", "frame,subband,layer,antenna"
FINE = "--bits", 6


def matrices(frames, subbands, antennas, sizes=(1, 0.7, 0.5, 0.3)):
    """frames x subbands x rx x antennas, with a size for each receive antenna."""
    trace = gauss_markov(frames, subbands * len(sizes) * antennas)
    return trace.reshape(frames, subbands, len(sizes), antennas) * np.float32(sizes)[:, None]


def orthogonal(trace, sizes):
    """Each subband's first eigenvectors, at these norms."""
    return np.linalg.svd(trace)[2][..., :len(sizes), :] * np.float32(sizes)[:, None]


def power_share(trace, beams):
    best = np.sum(np.linalg.svd(trace, compute_uv=False)[..., :beams.shape[-2]] ** 2, -1)
    return np.mean(np.sum(abs(trace.conj() @ beams.swapaxes(-1, -2)) ** 2, (-1, -2)) / best)


def last_strengths():
    """Those of the last round trip."""
    ntcq("decode", "-i", "round-trip.ntcq", "-o", "-", "--strengths", "strengths.npy")
    return np.load("strengths.npy")


TRACE = matrices(20, 3, 8)


@pytest.mark.parametrize("subbands", [1, 3])
def test_the_layers_span_the_strongest_eigenvectors(subbands):
    trace = TRACE[:, :subbands]
    beams = round_trip(save(trace), *RX, "--layers", 2, *FINE)
    assert beams.shape == (20, subbands, 2, 8)
    assert 0.99 < power_share(trace, beams) < 1.0001


@pytest.mark.parametrize("options", [(), ("--layers", 3), ("--layers", 2, "--group", 2)])
def test_raw_files_and_pipes_take_their_receive_antennas_from_rx(options):
    expected = quick_round_trip(save(TRACE), *RX, "--rx", 4, *options)
    raw = "--antennas", 8, "--subbands", 3, "--rx", 4, *options
    TRACE.tofile("trace.cf32")
    assert np.array_equal(quick_round_trip("trace.cf32", *raw), expected)
    piped = ntcq("encode", "-i", "-", "-o", "-", *QUICK_CODEC, *raw, stdin=TRACE.tobytes()).stdout
    assert ntcq("decode", "-i", "-", "-o", "-", stdin=piped).stdout == expected.tobytes()


def test_gen_says_how_to_read_its_raw_output():
    model = "gen", "--model", "cdl-a", "--antennas", 8, "--subbands", 3, "--rx", 2, "--frames", 4
    hint = re.search(r"read it with (.*)", ntcq(*model, "-o", "h.cf32").stderr)[1].split()
    ntcq(*model, "-o", "h.npy")
    assert np.array_equal(quick_round_trip("h.cf32", *hint, "--layers", 2),
                          quick_round_trip("h.npy", *RX, "--layers", 2))


@pytest.mark.parametrize("sizes", [(1, 1, 1), (2, 1, 0.5)])
def test_a_layer_axis_keeps_its_vectors_with_their_order_and_norms(sizes):
    layers = orthogonal(TRACE, sizes)
    beams = round_trip(save(layers), *OWN, *FINE)
    assert gains(layers, beams).mean((0, 1)).min() > 0.98
    shares = np.square(sizes) / np.sum(np.square(sizes))
    np.testing.assert_allclose(last_strengths(), np.tile(shares, (20, 1)), rtol=0.15)


@pytest.mark.parametrize("count", [1, 2])
def test_fewer_layers_than_the_axis_are_its_first(count):
    layers = orthogonal(TRACE, (1, 1, 1, 1))
    expected = quick_round_trip(save(layers[:, :, :count]), *OWN)
    turned = save(layers.transpose(2, 3, 0, 1)), "--axes", "layer,antenna,frame,subband"
    assert np.array_equal(quick_round_trip(*turned, "--layers", count), expected)


@pytest.mark.parametrize("options", [("--group", 3), ("--ahead", 1)])
def test_given_layers_are_grouped_and_predicted_as_receive_antennas_are(options):
    path = save(orthogonal(TRACE, (2, 1)))
    assert np.array_equal(quick_round_trip(path, *OWN, *options),
                          quick_round_trip(path, *RX, "--layers", 2, *options))


def test_layers_that_the_channel_lacks_are_zeros_with_no_strength():
    beams = round_trip(save(TRACE[:, :, [0, 1, 0, 1]]), *RX, "--layers", 4)
    strengths = last_strengths()
    np.testing.assert_allclose(np.linalg.norm(beams, axis=-1), np.tile([1, 1, 0, 0], (20, 3, 1)),
                               atol=1e-5)
    assert strengths.dtype == np.float32 and np.all((strengths > 0) == [True, True, False, False])


def test_a_group_gives_more_layers_than_receive_antennas_with_a_warning():
    options = save(TRACE[:, :, 0]), "--group", 3, "--layers", 2, *FINE
    assert "cannot receive so many" in ntcq("encode", "-o", "-", "-i", *options).stderr
    assert power_share(TRACE[:, None, :, 0], round_trip(*options)) > 0.99


@pytest.mark.parametrize("options, bit_count", [(("--bits", 2), 2 * 3 * 3 * 8),
                                                (("--budget", 100), 100)])
def test_bits_are_for_each_layer_and_a_budget_is_for_all(options, bit_count):
    log = ntcq("encode", "-i", save(TRACE), "-o", "-", *RX, "--layers", 3, *options).stderr
    assert f" {20 * bit_count} feedback bits" in log


@pytest.mark.parametrize("trace, options, cause", [
    (TRACE[:, :, 0], ("--layers", 2), "1 receive antenna, too few for --layers 2"),
    (TRACE[:, :2, 0], ("--layers", 3, "--group", 4), "too few for --layers 3"),
    (TRACE[:, :, :2], (*RX, "--layers", 3), "2 receive antennas, too few"),
    (TRACE[..., :2], (*RX, "--layers", 3), "2 antennas, which cannot carry 3 layers"),
    (TRACE[..., :2], OWN, "2 antennas, which cannot carry 4 layers"),
    (TRACE[:, :, :2], (*OWN, "--layers", 3), "fewer than the 3 of --layers"),
    (TRACE, ("--axes", "layer,frame,subband,antenna"), "20 layers is over the limit of 4"),
    (TRACE[:, :, :0], OWN, "outside the limits"),
    (TRACE, ("--axes", "frame,rx,layer,antenna"), "both rx and layer"),
    (TRACE, (*RX, "--rx", 2), "no rx axis has the 2 of --rx"),
])
def test_layers_that_cannot_be_had_are_refused(trace, options, cause):
    assert cause in refusal(save(trace), *options)


def test_frames_that_are_too_large_are_refused(lab):
    assert "over the limit of 4194304 entries" in refusal(
        "-", "--antennas", 1024, "--subbands", 4096, "--rx", 2)
    log = run("ntcq-ue", "--bs", "127.0.0.1:9", "--key", "1.key", "--input", "-", "--check",
              "--antennas", 64, "--subbands", 600, "--rx", 2, "--layers", 2, status=2).stderr
    assert "in 2 layers are over the link's limit" in log and "--group 2 or more" in log


@pytest.mark.parametrize("name, cause", [("beams.npy", "the same file"), ("s.txt", "in .npy")])
def test_the_strengths_need_a_file_of_their_own(name, cause):
    quick_round_trip(save(TRACE), *RX)
    assert cause in ntcq("decode", "-i", "round-trip.ntcq", "-o", "beams.npy", "--strengths", name,
                         status=2).stderr


def test_the_covariance_weighs_layers_by_their_strengths():
    ntcq("covariance", "-i", save(TRACE), *RX, "--layers", 4, "-o", "R.npy")
    rows = (TRACE / np.linalg.norm(TRACE, axis=(2, 3), keepdims=True)).reshape(-1, 8)
    np.testing.assert_allclose(np.load("R.npy"), rows.T @ rows.conj() / 60, atol=1e-5)


@pytest.mark.parametrize("shape, codec", [
    ((100, 3, 8), ()), ((100, 1, 8), QUICK_CODEC), ((100, 3, 8), ("--ahead", 1)),
    ((20, 100, 16), QUICK_CODEC)], ids=["adaptive", "differential", "predicted", "split"])
def test_three_layers_pass_the_daemons_under_loss(lab, shape, codec):
    options = save(matrices(*shape)), *RX, "--layers", 3, *codec
    bs = lab.bs("--output", "beams-{ue}.npy")
    link = lab.link(bs.address, "--loss", "10%", "--delay", "1ms")
    lab.ue(link.address, 1, *options, "--interval", 0).wait()
    assert int(re.findall(r"(\d+) lost", link.stop())[0]) > 0
    assert "antennas, 3 layers, " in bs.stop() and " 0 mismatches" in bs.text

    expected = round_trip(*options)
    assert np.array_equal(np.load("beams-1.npy"), expected)
    assert np.array_equal(all_weights(bs.beams), expected.reshape(len(expected), -1))
    assert np.array_equal(np.float32([line["strengths"] for line in bs.beams]), last_strengths())
    assert {(line["subbands"], line["layers"]) for line in bs.beams} == {(shape[1], 3)}


def test_udp_splits_between_subbands_and_says_nothing_of_a_single_layer(lab, wire):
    with (socket.socket(type=socket.SOCK_DGRAM) as whole,
          socket.socket(type=socket.SOCK_DGRAM) as raw):
        for udp in whole, raw:
            udp.bind(("127.0.0.1", 0))
            udp.settimeout(PATIENCE)
        bs = lab.bs("--output", f"udp://127.0.0.1:{whole.getsockname()[1]}",
                    "--output", f"udp://127.0.0.1:{raw.getsockname()[1]}?raw,ue=1")
        options = save(matrices(1, 50, 64)), *RX, *QUICK_CODEC
        lab.ue(bs.address, 1, *options, "--layers", 3).wait()
        lab.ue(bs.address, 2, *options).wait()
        *parts, single = [wire.Beam.FromString(whole.recv(65536)) for _ in range(3)]
        samples = raw.recv(65536) + raw.recv(65536)

    expected = round_trip(*options, "--layers", 3)
    assert samples == expected.tobytes()
    assert [(part.first_subband, part.layers) for part in parts] == [(0, 3), (41, 3)]
    assert np.array_equal(np.hstack([weights({"re": part.re, "im": part.im}) for part in parts]),
                          expected.ravel())
    assert np.array_equal([part.strengths for part in parts], last_strengths()[[0, 0]])
    assert not single.HasField("layers") and not single.strengths
    assert not {"layers", "strengths"} & set(bs.wait_for_beams(2, 1)[0])


def test_zeromq_publishes_the_layers_of_a_stream(lab, wire, zeromq):
    bs = lab.bs("--output", "zmq+tcp://127.0.0.1:0")
    subscriber = zeromq.socket(zmq.SUB)
    subscriber.subscribe(b"")
    subscriber.connect(bs.wait_for_log(r"publishing beams on zmq\+(\S+)")[1])
    ue = lab.ue(bs.address, 1, "-", "--antennas", 8, "--subbands", 3, "--rx", 4, "--layers", 2)
    eventually(lambda: ue.feed(TRACE[0]) or subscriber.poll(10))

    beam = wire.Beam.FromString(subscriber.recv())
    line = bs.wait_for_beams(1, beam.frame + 1)[beam.frame]
    assert (beam.subbands, beam.layers, beam.antennas) == (3, 2, 8)
    assert np.array_equal(weights({"re": beam.re, "im": beam.im}), weights(line))
    assert np.array_equal(beam.strengths, np.float32(line["strengths"]))


def test_the_metrics_give_the_rank_and_the_strengths(lab):
    bs = lab.bs(*HTTP)
    ue = lab.ue(bs.address, 1, "-", "--antennas", 8, "--subbands", 3, "--rx", 4, "--layers", 3,
                *HTTP)
    ue.feed(TRACE[0][:, [0, 1, 0, 1]])
    line, = bs.wait_for_beams(1, 1)

    status = bs.status("?beam=1")
    user, = status["users"]
    assert (user["layers"], user["rank"], user["layer_4_strength"]) == (3, 2, None)
    assert [user[f"layer_{i}_strength"] for i in (1, 2, 3)] == pytest.approx(line["strengths"])
    assert status["beam"]["layers"] == ue.status()["users"][0]["layers"] == 3
    assert np.array_equal(weights(status["beam"]), weights(line).reshape(3, -1)[1])
    assert 'ntcq_bs_user_rank{ue="1"} 2\n' in bs.get("/metrics")


@pytest.mark.parametrize("reading", [(*RX, "--layers", 2), OWN], ids=["reduced", "given"])
def test_the_live_power_share_sums_over_the_layers(lab, reading):
    """The channel stands still, so it matters little which beam is scored on which frame."""
    frame = iid(3 * 4, 8).reshape(1, 3, 4, 8)
    frame = orthogonal(frame, (2, 1)) if reading == OWN else frame
    options = save(np.repeat(frame, 100, 0)), *reading, "--mode", "memoryless", "--bits", 1
    log = lab.ue(lab.bs().address, 1, *options).wait()
    assert float(re.search(r"power share ([\d.]+)", log)[1]) == pytest.approx(
        power_share(frame, round_trip(*options)), abs=5e-3)


def test_load_plays_users_with_layers(lab):
    bs = lab.bs()
    result = ntcq("load", "--bs", bs.address, "--keys", "users.keys", "--json", "--antennas", 8,
                  "--subbands", 2, "--layers", 3, "--interval", "20ms", "--duration", "0.1s")
    assert bs.stop().count(" 0 mismatches") == 4
    assert json.loads(result.stdout)["reports"] == len(bs.beams) > 0
    assert all(line["layers"] == 3 and min(line["strengths"]) > 0 for line in bs.beams)
