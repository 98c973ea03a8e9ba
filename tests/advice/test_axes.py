"""Axes are named, cut and judged by the data, and every suggestion leads to the right beams."""
import itertools
import re

import numpy as np
import pytest
import scipy.io

from channels import gauss_markov, iid, one_path, parts_of, save, wideband
from programs import (
    QUICK_CODEC, assert_reads_as, inspection, ntcq, quick_round_trip, refusal, warnings_in,
    warnings_of)

WIDE = wideband(24, 64, 8)
NARROW = gauss_markov(40, 8)


def suggested_axes(text):
    return re.findall(r"--axes ([a-z,]+[a-z])", text)


def in_sionnas_order(trace):
    return trace.transpose(0, 2, 1)[:, None, None, None, :, None, :]


@pytest.mark.parametrize("subcarriers", [12, 32, 64, 100])
def test_subcarriers_in_the_antennas_place_draw_a_warning_with_the_right_order(subcarriers):
    trace = wideband(48, subcarriers, 8)
    path = save(in_sionnas_order(trace))
    assert suggested_axes(warnings_of(path)) == ["frame,antenna,subband"]
    assert inspection(path)["reading"]["antennas"] == subcarriers  # as the release read it
    for options in ("--axes", "frame,antenna,subband"), ("--antennas", 8):
        assert_reads_as(path, trace, *options)
        assert not warnings_of(path, *options)


def test_a_random_phase_and_timing_in_each_frame_do_not_hide_it():
    turns = np.random.default_rng(1).uniform(-1, 1, (2, 200, 1, 1))
    trace = wideband(200, 30, 3) * np.exp(3j * turns[0] + 0.3j * turns[1] * np.arange(30)[:, None])
    assert not warnings_of(save(trace))
    assert suggested_axes(warnings_of(save(trace.transpose(0, 2, 1)))) == ["frame,antenna,subband"]


def test_nor_does_junk_in_the_guard_bands():
    trace = wideband(40, 64, 4)
    trace[:, np.r_[:6, 32, 59:64]] = 30 * iid(40 * 12, 4).reshape(40, 12, 4)
    assert suggested_axes(warnings_of(save(trace.transpose(0, 2, 1)))) == ["frame,antenna,subband"]


def test_a_row_that_holds_one_antenna_after_another_draws_a_warning():
    lengths = "--subbands", 64, "--antennas", 8
    assert not warnings_of(save(WIDE.reshape(24, -1)), *lengths)
    path = save(WIDE.transpose(0, 2, 1).reshape(24, -1))
    assert_reads_as(path, WIDE, *lengths, "--axes", *suggested_axes(warnings_of(path, *lengths)))


def test_one_snapshot_with_its_antennas_first():
    snapshot = wideband(1, 100, 64)
    log = warnings_of(save(snapshot[0].T))
    assert "64 antennas" in log and "--axes antenna,subband if the 100 are subcarriers" in log
    assert_reads_as("trace.npy", snapshot, "--axes", "antenna,subband")


def test_matlabs_order_is_named():
    trace = wideband(50, 16, 8)
    scipy.io.savemat("trace.mat", {"H": trace.T})
    assert suggested_axes(warnings_of("trace.mat"))[0] == "antenna,subband,frame"


@pytest.mark.parametrize("options", [
    "--model multipath --frames 20 --subbands 273 --antennas 64",
    "--model multipath --frames 1 --subbands 13 --antennas 32",
    "--model multipath --frames 300 --antennas 64 --speed 100km/h --line-of-sight 0.9",
    "--model cdl-a --frames 40 --array 2x8x2 --new-users --snr 10",
    "--model cdl-d --frames 40 --array 2x8x2 --phase-jitter --timing-jitter",
    "--model iid --frames 10 --antennas 256",
    "--model gauss-markov --frames 20 --antennas 100",
])
def test_a_sound_trace_draws_no_warning(options):
    ntcq("gen", *options.split(), "-o", "trace.npy")
    assert not warnings_of("trace.npy")


def test_nor_do_new_users_on_a_line_array():
    assert not warnings_of(save(one_path(500, 32)))


def test_nor_do_other_peoples_traces(shared_data):
    paths = [path for path in (shared_data / "channels").glob("*.npy") if np.load(path).ndim < 4]
    assert len(paths) >= 5
    for path in paths:
        assert not warnings_of(path), path


@pytest.mark.parametrize("array, meant", [
    (gauss_markov(2048, 32).T, gauss_markov(2048, 32)),
    (iid(2048, 32).T, iid(2048, 32)),
    (parts_of(NARROW), NARROW),
    (parts_of(WIDE, 1), WIDE),
    (parts_of(WIDE.transpose(0, 2, 1), 0), WIDE),
    (np.repeat(WIDE.transpose(0, 2, 1)[:, :, None], 14, 2), WIDE),
], ids=range(6))
def test_the_axes_that_a_refusal_suggests_give_the_right_beams(array, meant):
    assert_reads_as("trace.npy", meant, "--axes", suggested_axes(refusal(save(array)))[0])


@pytest.mark.parametrize("speed", [3, 15, 100])
@pytest.mark.parametrize("frames, name, options", [(100, "h.mat", ()),
                                                   (64, "h.npy", ("--antennas", 32))])
def test_frames_are_found_at_the_end_as_in_matlab(speed, frames, name, options):
    ntcq("gen", "--model", "cdl-c", "--rx", 4, "--frames", frames, "--speed", f"{speed}km/h",
         "-o", "gen.npy")
    channel = np.load("gen.npy").transpose(3, 2, 1, 0).copy()
    np.save("h.npy", channel)
    scipy.io.savemat("h.mat", {"H": channel})
    assert f"antenna,rx,subband,frame ({frames} frames of 32 antennas)" in refusal(name, *options)


@pytest.mark.parametrize("array", [iid(1100, 1200), abs(WIDE), np.ones((3,) * 6, complex)],
                         ids=range(3))
def test_a_refusal_suggests_no_axes_where_none_would_do(array):
    assert not suggested_axes(refusal(save(array)))


@pytest.mark.parametrize("order", "CF")
def test_several_antenna_axes_are_joined_as_numpy_would(order):
    trace = wideband(8, 12, 24)
    panels = trace.reshape(8, 12, 2, 3, 4).transpose(2, 0, 3, 1, 4)
    assert_reads_as(save(np.asarray(panels, order=order)), trace,
                    "--axes", "antenna,frame,antenna,subband,antenna")
    path = save(np.asarray(trace.reshape(8, 12, 2, 3, 4).transpose(0, 2, 3, 4, 1), order=order))
    assert_reads_as(path, trace, "--axes", "frame,antenna,antenna,antenna,subband")


def test_symbols_are_averaged_in_phase_and_empty_ones_left_out():
    trace, axes = WIDE[:4, :12], ("--axes", "frame,antenna,symbol,subband")
    grid = np.repeat(in_sionnas_order(trace), 5, -2)
    assert_reads_as(save(grid), trace, *axes)
    grid[..., 0, :], grid[..., 3, :] = 0, np.nan
    assert_reads_as(save(grid), trace, *axes)

    noise = 0.3 * in_sionnas_order(iid(48, 8).reshape(trace.shape))
    clean = in_sionnas_order(trace)
    pair = np.concatenate([clean + noise, -(clean - noise)], -2)  # whose plain mean is the noise
    beams = ntcq("encode", "-i", save(pair), *axes, "--bits", 6, "-o", "-").stdout
    beams = np.frombuffer(ntcq("decode", "-i", "-", "-o", "-", stdin=beams).stdout, "c8")
    shares = abs((trace.conj() * beams.reshape(trace.shape)).sum(-1)) ** 2
    assert (shares / (abs(trace) ** 2).sum(-1)).mean() > 0.995


@pytest.mark.parametrize("names", list(itertools.permutations(["iq", "subband", "antenna"])))
def test_a_flat_row_is_cut_by_the_stated_lengths(names):
    order = [{"subband": 1, "antenna": 2, "iq": 3}[name] for name in names]
    scipy.io.savemat("flat.mat", {"HT": parts_of(WIDE).transpose(0, *order).reshape(24, -1)})
    assert_reads_as("flat.mat", WIDE, "--axes", ",".join(["frame", *names]), "--antennas", 8,
                    "--subbands", 64)


def test_a_table_with_one_sample_in_each_row():
    np.savetxt("trace.csv", parts_of(np.complex128(NARROW)).reshape(-1, 2), delimiter=",")
    assert_reads_as("trace.csv", NARROW, "--axes", "frame,antenna,iq", "--antennas", 8)
    assert "--antennas" in refusal("trace.csv", "--axes", "frame,antenna,iq")


def test_a_cut_that_fits_in_two_ways_is_refused():
    path = save(iid(16, 32))
    assert "just one way" in refusal(path, "--axes", "frame,subband,antenna", "--subbands", 4)


def test_parts_with_an_offset_draw_a_warning():
    parts = 0.5 + parts_of(WIDE, 1) / (2.1 * abs(WIDE).max())
    assert "no part is negative" in warnings_of(save(parts), "--axes", "frame,iq,subband,antenna")
    scipy.io.savemat("flat.mat", {"HT": parts.reshape(24, -1)})
    assert "no part is negative" in warnings_of(
        "flat.mat", "--variable", "HT", "--antennas", 8, "--subbands", 64,
        "--axes", "frame,iq,subband,antenna")
    assert not warnings_of(save(parts - 0.5), "--axes", "frame,iq,subband,antenna")


def test_amplitudes_are_named_for_what_they_are():
    levels = 20 * np.log10(abs(NARROW))
    np.savetxt("db.csv", levels, delimiter=",", comments="",
               header=",".join(f"bin {i}" for i in range(8)))
    for options in (), ("--axes", "frame,antenna,iq"):
        assert "amplitudes alone give no beam" in refusal("db.csv", *options)
    assert "amplitudes alone give no beam" in refusal(save(levels))
    assert "amplitudes alone" in warnings_of(save(np.complex64(abs(NARROW))))
    assert "levels in dB" in warnings_of(save(levels - 60), "--axes", "frame,antenna,iq")


def test_streams_in_the_place_of_receive_antennas_draw_a_warning():
    matrices = iid(12 * 16 * 4, 2).reshape(12, 16, 4, 2)
    axes = "--axes", "frame,subband,antenna,rx"
    assert not warnings_of(save(matrices), *axes)
    streams = save(np.linalg.qr(matrices)[0])
    assert suggested_axes(warnings_of(streams, *axes)) == ["frame,subband,antenna,layer"]
    axes = "--axes", "frame,subband,antenna,layer"
    assert not warnings_of(streams, *axes)
    assert quick_round_trip(streams, *axes).shape == (12, 16, 2, 4)


def test_each_program_says_once_how_it_reads(lab):
    line = ("reading trace.npy: 24 frames of 64 subcarriers x 8 antennas, from complex64 "
            "24 x 8 x 64 as frame,antenna,subband, for y = h^H f, in the differential mode\n")
    options = save(WIDE.transpose(0, 2, 1)), "--antennas", 8, *QUICK_CODEC
    logs = [ntcq("encode", "-i", *options, "-o", "x.ntcq").stderr,
            ntcq("eval", "-i", *options, "--sweep", "every=1,2").stderr,
            lab.ue(lab.bs().address, 1, *options, "--interval", 0).wait()]
    assert [log.count(line) for log in logs] == [1, 1, 1]
    assert not warnings_in("".join(logs))
