"""Released programs and these ones understand each other, over the link and through files.

An encoder may choose other bits than the released one did. Both decoders must make the same beams
of whatever it chose, as long as it has no prior.
"""
import pathlib
import re
import signal

import numpy as np
import pytest

from channels import gains, gauss_markov, iid, one_path, random_phases, save
from programs import BIN, all_weights, round_trip, run
from reference_client import MAX_DATAGRAM

pytestmark = pytest.mark.release

BLANK = "--prior", "none"
MATRIX = "--covariance", "R.npy"
CASES = {  # frames x subbands x antennas, and the encoder's options
    "memoryless": ((200, 1, 32), "--mode memoryless"),
    "differential": ((200, 1, 32), "--mode differential"),
    "adaptive": ((300, 1, 32), "--mode adaptive"),
    "adaptive-planar": ((200, 1, 32), "--budget 45 --array 2x8x2"),
    "adaptive-large": ((60, 1, 128), "--bits 1"),
    "trained": ((200, 1, 32), "--mode differential --codebook trained --bits 4"),
    "refresh": ((200, 1, 32), "--bits 1 --refresh-bits 3 --start tailbiting"),
    "covariance": ((200, 1, 32), "--mode differential --covariance R.npy"),
    "subbands": ((100, 5, 12), "--mode adaptive"),
    "split-differential": ((30, 256, 32), "--mode differential"),
    "split-adaptive": ((16, 128, 64), "--mode adaptive"),
}


@pytest.fixture(params=["released-encoder", "released-decoder"])
def ends(request, release):
    """The folders of the programs that encode, and of those that decode."""
    return (release.bin, BIN) if request.param == "released-encoder" else (BIN, release.bin)


class Case:
    """A trace and a matrix in the current folder, and the options of the two ends."""

    def __init__(self, name):
        (frames, subbands, antennas), options = CASES[name]
        self.is_split = name.startswith("split")
        self.encoding = options.split()
        self.decoding = MATRIX if "R.npy" in options else ()
        self.trace = gauss_markov(frames, subbands * antennas).reshape(frames, subbands, antennas)
        save(self.trace)
        save(0.5 ** abs(np.subtract.outer(range(antennas), range(antennas))), "R.npy")

    def options(self, folder):
        return *self.encoding, *BLANK * (folder == BIN)

    def encode(self, folder):
        run(folder / "ntcq", "encode", "-i", "trace.npy", "-o", "trace.ntcq", *self.options(folder))

    def decode(self, folder):
        beams = run(folder / "ntcq", "decode", "-i", "trace.ntcq", "-o", "-", *self.decoding).stdout
        return np.frombuffer(beams, "<c8").reshape(self.trace.shape)


@pytest.fixture(params=CASES)
def case(request):
    return Case(request.param)


def through_a_lossy_link(lab, ends, case, *pacing):
    """The base station's lines, once it is known that the last frame came and nothing misfit."""
    bs = lab.bs(*case.decoding, folder=ends[1])
    link = lab.link(bs.address, "--loss", "20%", "--delay", "1ms")
    lab.ue(link.address, 1, "trace.npy", *case.options(ends[0]), *pacing, folder=ends[0]).wait()

    assert int(re.findall(r"(\d+) lost", link.stop())[0]) > 0
    assert set(re.findall(r"(\d+) mismatches", bs.stop())) == {"0"}
    assert bs.beams[-1]["frame"] == len(case.trace) - 1
    assert all((line["bits"] > 8 * MAX_DATAGRAM) == case.is_split for line in bs.beams)
    return bs.beams


def test_both_decoders_make_the_same_beams_of_a_file(ends, case):
    case.encode(ends[0])
    beams = case.decode(ends[1])
    assert np.array_equal(beams, case.decode(ends[0]))
    assert gains(case.trace, beams).mean() > 0.65


@pytest.mark.parametrize("effort", ["fast", "normal", "best"])
@pytest.mark.parametrize("trace, options", [
    pytest.param(gauss_markov(150, 32), "--bits 2", id="slow"),
    pytest.param(random_phases(150, 32), "--bits 2", id="constant-magnitude"),
    pytest.param(iid(150, 2), "--bits 2", id="two-antennas"),
    *(pytest.param(one_path(150, 16), f"--budget {budget}", id=f"one-path-{budget}")
      for budget in (2, 6, 8, 12, 16)),
    *(pytest.param(one_path(30, 13 * 32).reshape(30, 13, 32) + iid(30, 13 * 32).reshape(30, 13, 32),
                   f"--array 2x8x2 --budget {budget}", id=f"subbands-{budget}")
      for budget in (16, 31, 111)),
])
def test_the_released_decoder_reads_a_file_of_each_effort(release, trace, options, effort):
    ours = round_trip(save(trace), *options.split(), "--effort", effort, *BLANK)
    run(release.bin / "ntcq", "decode", "-i", "round-trip.ntcq", "-o", "released.npy")
    assert np.array_equal(np.load("released.npy"), ours)


def test_a_replay_gives_every_beam_that_the_released_decoder_gives(lab, release, ends, case):
    lines = through_a_lossy_link(lab, ends, case, "--interval", 0)
    case.encode(ends[0])
    assert np.array_equal(all_weights(lines), case.decode(release.bin).reshape(len(case.trace), -1))


@pytest.mark.parametrize("repeat", [0, 3])
def test_recovery_in_real_time_gives_no_wrong_beam(lab, ends, case, repeat):
    """Here the chain depends on what was lost, so a beam is held to the J that the UE found."""
    lines = through_a_lossy_link(lab, ends, case, "--interval", "2ms", "--repeat", repeat)
    frames = [line["frame"] for line in lines]
    assert frames == sorted(set(frames))
    estimates = case.trace[frames]
    found = gains(estimates, all_weights(lines).reshape(estimates.shape)).mean(1)
    np.testing.assert_allclose(found, [line["j"] for line in lines], atol=1e-4)


@pytest.mark.parametrize("name", ["adaptive-planar", "differential", "split-differential"])
def test_the_released_programs_decode_what_was_predicted(lab, release, name):
    case = Case(name)
    case.encoding += ["--ahead", "2.5"]
    lines = through_a_lossy_link(lab, (BIN, release.bin), case, "--interval", 0)
    case.encode(BIN)
    assert np.array_equal(case.decode(release.bin), case.decode(BIN))
    assert np.array_equal(all_weights(lines), case.decode(BIN).reshape(len(case.trace), -1))


def test_auto_and_the_live_share_work_with_a_released_base_station(lab, release):
    bs = lab.bs(folder=release.bin)
    link = lab.link(bs.address, "--delay", "10ms", "--loss", "10%")
    log = lab.ue(link.address, 1, save(gauss_markov(200, 8)), "--ahead", "auto", *BLANK).wait()
    share, lead = re.search(r"power share (\S+), (\S+) frames ahead", log).groups()
    assert 0.5 < float(share) < 1 and float(lead) > 2.4
    assert " 0 mismatches" in bs.stop() and bs.beams[-1]["frame"] == 199


@pytest.mark.parametrize("options", ["", "--prior none --fft-order",
                                     "--prior none --ahead 2 --every 2 --forecasts 2"])
def test_released_programs_refuse_new_settings(lab, release, options):
    options = save(gauss_markov(20, 16).reshape(20, 2, 8)), *options.split()
    round_trip(*options)
    for log in (run(release.bin / "ntcq", "decode", "-i", "round-trip.ntcq", "-o", "-",
                    status=2).stderr,
                lab.ue(lab.bs(folder=release.bin).address, 1, *options).wait(1)):
        assert "only a newer version of ntcq knows" in log


def test_a_released_base_station_keeps_getting_the_first_budget(lab, release):
    trace, config = gauss_markov(20, 8), pathlib.Path("ue.conf")
    config.write_text("budget = 20")
    bs = lab.bs(folder=release.bin)
    ue = lab.ue(bs.address, 1, "-", "--antennas", 8, "--config", config, *BLANK)
    ue.wait_for_log("connected")
    config.write_text("budget = 40")
    ue.process.send_signal(signal.SIGHUP)
    ue.wait_for_log("older version")
    ue.feed(trace)
    assert {line["bits"] for line in bs.wait_for_beams(1, 20)} == {20}


@pytest.mark.parametrize("layers", [1, 2])
def test_the_standard_scene_loses_nothing_through_the_daemons(lab, release, layers):
    run("ntcq", "gen", "--model", "cdl-c", "--array", "2x8x2", "--rx", 4, "--subbands", 52,
        "--speed", "10km/h", "--turn", 10, "--snr", 10, "--frames", 150, "-o", "scene.npy")
    means = []
    for folder in release.bin, BIN:
        bs = lab.bs(folder=folder)
        lab.ue(bs.address, 1, "scene.npy", "--axes", "frame,subband,rx,antenna", "--group", 4,
               "--array", "2x8x2", "--budget", 111 * layers, "--layers", layers,
               "--interval", 0, folder=folder).wait()
        bs.stop()
        assert len(bs.beams) == 150
        means.append(np.mean([beam["j"] for beam in bs.beams]))
    assert means[1] > means[0] - 0.003
