"""Unused subcarriers are found, left out, and cost next to nothing."""
import numpy as np
import pytest

from channels import gains, iid, save, wideband
from programs import (
    QUICK_CODEC, assert_reads_as, evaluate, inspection, ntcq, refusal, round_trip, warnings_of)

WIDE = wideband(24, 64, 8)
UNUSED = [0, 1, 2, 3, 32, 61, 62, 63]
IN_USE = "--subcarriers", "4-31,33-60"
NOISE = iid(24 * 8, 8, 5).reshape(24, 8, 8)


def guarded(junk, trace=WIDE, bins=UNUSED):
    trace = trace.copy()
    trace[:, bins] = junk
    return trace


@pytest.mark.parametrize("junk", [30 * NOISE[0], NOISE[0], NOISE, 0.01 * NOISE, 32767 + 32767j],
                         ids=["loud", "fixed", "noise", "faint", "saturated"])
def test_junk_draws_a_warning_with_the_bins_to_keep(junk):
    path = save(guarded(junk))
    assert " ".join(IN_USE) in warnings_of(path, "--group", 16)
    assert inspection(path)["unused_subcarriers"] == UNUSED
    assert not warnings_of(path, *IN_USE)
    assert_reads_as(path, guarded(0), *IN_USE)


def test_a_list_that_leaves_junk_in_draws_it_too_unless_it_names_every_bin():
    path = save(guarded(NOISE))
    assert "--subcarriers 5-31,33-60" in warnings_of(path, "--subcarriers", "5-62")
    assert not warnings_of(path, "--subcarriers", "0-63")


def test_guards_in_the_middle_as_an_fft_leaves_them():
    path = save(np.fft.ifftshift(guarded(NOISE), 1))
    assert "--subcarriers 1-28,36-63" in warnings_of(path)


def test_junk_among_subcarriers_that_are_far_apart_shows_by_its_power():
    rough = iid(24 * 64, 8).reshape(WIDE.shape)
    assert not warnings_of(save(rough))
    assert " ".join(IN_USE) in warnings_of(save(guarded(0.02 * NOISE, rough)))


def test_a_stream_is_surveyed_as_it_comes():
    options = "--antennas", 8, "--subbands", 64
    samples = np.complex64(guarded(NOISE)).tobytes()
    assert " ".join(IN_USE) in warnings_of("-", *options, stdin=samples)
    assert not warnings_of("-", *options, *IN_USE, stdin=samples)


@pytest.mark.parametrize("junk", [np.nan, np.inf, 0])
def test_bins_of_nan_or_inf_are_unused_ones(junk):
    assert_reads_as(save(guarded(junk)), guarded(0))
    assert not warnings_of("trace.npy")
    assert inspection("trace.npy")["unused_subcarriers"] == UNUSED


def test_one_nan_costs_one_bin_of_one_frame():
    trace, meant = WIDE.copy(), WIDE.copy()
    trace[3, 7, 2], meant[3, 7] = np.nan, 0
    assert_reads_as(save(trace), meant)


@pytest.mark.parametrize("budget", [100, 400])
def test_unused_bins_cost_next_to_no_bits(budget):
    def distortion(trace, used):
        beams = round_trip(save(trace), "--budget", budget)
        return 1 - gains(trace[:, used], beams[:, used]).mean()

    trace = np.concatenate([wideband(1, 64, 8, seed) for seed in range(60)])
    used = np.r_[8:32, 33:56]
    assert distortion(guarded(0, trace, np.setdiff1d(range(64), used)), used) \
        < 1.15 * distortion(trace, used)


@pytest.mark.parametrize("text, words", [
    ("4-64", "has 64 subcarriers, counted from 0"), ("9-4", "expected"), ("4:31", "expected"),
    ("", "expected"), ("4,", "expected"), ("1-" + "9" * 30, "counted from 0")])
def test_a_bad_list_is_refused(text, words):
    assert words in refusal(save(WIDE), f"--subcarriers={text}")


@pytest.mark.parametrize("trace, options, cause", [
    (np.zeros((5, 8), complex), (), "all zero"),
    (np.where(np.arange(8) == 3, np.nan, WIDE), (), "NaN or Inf in every subcarrier"),
    (guarded(0), ("--subcarriers", "0-3"), "all zero in the bins of --subcarriers"),
], ids=range(3))
def test_a_run_in_which_every_frame_is_skipped_fails_with_its_cause(lab, trace, options, cause):
    logs = [refusal(save(trace), *options),
            ntcq("eval", "-i", "trace.npy", "--json", *options, status=2).stderr,
            lab.ue(lab.bs().address, 1, "trace.npy", "--interval", 0, *options).wait(2)]
    for log in logs:
        assert "every frame was skipped" in log and cause in log


def test_so_does_a_pipe_of_such_frames_and_a_run_that_reports_only_those():
    assert "all zero" in refusal("-", "--antennas", 8, stdin=bytes(640))
    trace = iid(10, 8)
    trace[::2] = 0
    assert "every frame to report" in refusal(save(trace), "--every", 2)


def test_a_measured_wifi_trace_needs_only_its_axes(shared_data):
    path = shared_data / "channels" / "ubilocate_256x4x4.npy"
    assert evaluate(path, "--axes", "frame,subband,rx,antenna", *QUICK_CODEC)["skipped"] == 0
    found = inspection(path)
    assert found["unused_subcarriers"] == [*range(6), 127, 128, 129, *range(251, 256)]
    assert found["options"] == ["--axes", "frame,subband,rx,antenna",
                                "--subcarriers", "6-126,130-250"]
