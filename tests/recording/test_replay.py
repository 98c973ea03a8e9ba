"""ntcq-bs --record, ntcq replay, and ntcq inspect on a recording."""
import base64
import hashlib
import json
import pathlib
import signal
import socket
import subprocess

import numpy as np
import pytest

from archives import VECTORS
from channels import gauss_markov, save, wideband
from programs import (PATIENCE, QUICK_CODEC, Lab, all_weights, command, fill_disk_at_10_kb,
                      inspection, ntcq, run)
from radio import Radio
from recordings import HEAD, framed, messages_in

RECORD = "--record", "run.rec"
LOSSY = "--delay", "4ms", "--jitter", "3ms", "--loss", "20%", "--duplicate", "5%"


def content_of(name):
    return pathlib.Path(name).read_bytes()


def replayed(*options, path="run.rec", **more):
    lines = ntcq("replay", "-i", path, "-o", "-", *options, **more).stdout.splitlines()
    return [*map(json.loads, lines)]


def assert_replay_gives_the_same_files():
    ntcq("replay", "-i", "run.rec", "-o", "again.jsonl", "-o", "again-{ue}.npy")
    files = [*pathlib.Path().glob("live*")]
    assert len(files) > 2
    for path in files:
        assert path.read_bytes() == content_of(path.name.replace("live", "again")), path


def start_users(lab, address, traces, *options):
    return [lab.ue(address, ue, save(trace, f"{ue}.npy"), *options)
            for ue, trace in enumerate(traces, 1)]


def base_station(lab, *options, **more):
    return lab.start("ntcq-bs", "--listen", "127.0.0.1:0", "--keys", "users.keys", *RECORD,
                     *options, **more)


@pytest.fixture
def cell():
    lab = Lab(8)
    yield lab
    lab.close()


@pytest.mark.parametrize("options", [
    "--tick 1ms --precoder mmse --schedule fair", "--tick 2ms", "--precoder zf --max-age 12ms",
    "--precoder mmse --schedule most --period 2ms", ""])
def test_a_replay_of_a_lossy_cell_gives_the_same_bytes(cell, options):
    """Two users have another shape, and one of the others starts twice."""
    bs = base_station(cell, "-o", "live.jsonl", "-o", "live-{ue}.npy", *options.split())
    address = cell.link(bs.address, *LOSSY).address
    codec = "--budget", 100, "--ahead", "auto", "--forecasts", "auto"
    traces = [wideband(60 + 10 * ue, 3, 16 if ue < 6 else 8, seed=ue) for ue in range(8)]
    for ue in start_users(cell, address, traces, *codec):
        ue.wait()
    cell.ue(address, 1, "2.npy", *QUICK_CODEC).wait()
    bs.stop()
    assert_replay_gives_the_same_files()


def test_rounds_on_other_threads_are_replayed_too(lab):
    bs = base_station(lab, "-o", "live.jsonl", "-o", "live-{ue}.npy", "--precoder", "rzf")
    traces = [wideband(10 + 3 * ue, 200, 16, seed=ue) for ue in range(3)]
    for ue in start_users(lab, bs.address, traces, *QUICK_CODEC):
        ue.wait()
    bs.stop()
    assert_replay_gives_the_same_files()


def test_a_radios_ticks_are_replayed(lab, wire):
    with Radio(wire) as radio:
        bs = radio.start_base_station(lab, *RECORD, "-o", "live.jsonl", "-o", "live-{ue}.npy", "-o",
                                      "live-t{ue}.npy?time")
        radio.start_ue(lab, bs.address, "--antennas", 8, "--ahead", 1, "--forecasts", 2)
        for frame, estimate in enumerate(gauss_markov(50, 8)):
            radio.feed(frame * 10 ** 6, estimate)
            while not radio.ask(frame * 10 ** 6 + 700):
                pass
    bs.stop()
    ntcq("replay", "-i", "run.rec", "-o", "again-t{ue}.npy?time")
    assert_replay_gives_the_same_files()


@pytest.mark.parametrize("options", [(), ("--precoder", "rzf")])
def test_another_precoder_goes_frame_by_frame_for_users_who_can_wait(lab, options):
    """The run needs no other output, and the users' reports come at any time."""
    bs = base_station(lab, *options)
    traces = [gauss_markov(300, 8, seed=ue) for ue in range(3)]
    for ue in start_users(lab, bs.address, traces, "--interval", 0):
        ue.wait()
    bs.stop()
    if np.ptp([run["start_s"] for run in inspection("run.rec")["runs"]]) > 0.2:
        pytest.skip("the host held a UE up until it was too late to go in step")
    for name in "matched", "zf":
        ntcq("replay", "-i", "run.rec", "--precoder", name, "-o", name + "-{ue}.npy")
    own, nulled = (np.stack([np.load(f"{name}-{ue}.npy") for ue in (1, 2, 3)], 1)
                   for name in ("matched", "zf"))
    heard = abs(own.conj() @ nulled.swapaxes(1, 2))
    assert len(heard) == 300 and (heard * (1 - np.eye(3))).max() < 1e-4 < heard.max((1, 2)).min()


def test_a_run_without_a_precoder_has_what_mmse_needs_and_no_key(lab):
    bs = base_station(lab, "-o", "live.jsonl")
    traces = [wideband(100, 13, 32, seed=ue) * scale for ue, scale in enumerate((1, 0.1))]
    for ue in start_users(lab, bs.address, traces):
        ue.wait()
    bs.stop()
    beams = replayed("--precoder", "mmse", "--period", "10ms", "--snr", 20)
    strong, weak = (np.median([beam["sinr_db"] for beam in beams if beam["ue"] == ue])
                    for ue in (1, 2))
    assert strong > weak + 5
    assert 50 * len(content_of("run.rec")) < len(content_of("live.jsonl"))
    for line in lab.keys.values():
        assert not any(key in content_of("run.rec")
                       for key in (line.split()[1].encode(), base64.b64decode(line.split()[1])))


def test_a_run_that_expires_and_comes_back_stays_in_one_file(lab):
    bs = base_station(lab, "-o", "live.jsonl", "-o", "live-{ue}.npy", "-o", "-", "--expire", "2s")
    ue = lab.ue(bs.address, 1, "-", "--antennas", 8)
    ue.feed(gauss_markov(5, 8))
    bs.wait_for_beams(1, 5)
    ue.process.send_signal(signal.SIGSTOP)
    bs.wait_for_log("expired|silent")
    ue.process.send_signal(signal.SIGCONT)
    ue.feed(gauss_markov(5, 8))
    ue.wait()
    bs.stop()
    assert replayed("-o", "again-{ue}.npy") == bs.beams
    assert content_of("again-1.npy") == content_of("live-1.npy")
    assert [run["frames"] for run in inspection("run.rec")["runs"]] == [10]


def test_a_replay_needs_the_runs_covariance(lab):
    matrix = "--covariance", VECTORS / "R.npy"
    bs = lab.bs(*RECORD, *matrix)
    lab.ue(bs.address, 1, save(gauss_markov(5, len(np.load(matrix[1])))), *matrix).wait()
    bs.stop()
    assert "same --covariance" in ntcq("replay", "-i", "run.rec", "-o", "-", status=2).stderr
    assert replayed(*matrix) == bs.beams


def test_all_that_was_acknowledged_survives_a_kill_and_no_file_is_replaced(lab):
    pathlib.Path("run.rec").write_text("earlier")
    bs = lab.bs(*RECORD)
    lab.ue(bs.address, 1, save(gauss_markov(50, 8)), "--interval", 0).wait()
    assert "is writing to it" in run("ntcq-bs", "--listen", "127.0.0.1:0", "--keys", "users.keys",
                                     *RECORD, status=2).stderr
    beams = bs.wait_for_beams(1, 50)
    bs.stop(signal.SIGKILL)
    assert replayed() == beams and content_of("run.rec.~1~") == b"earlier"
    assert not inspection("run.rec")["is_whole"]
    assert "is an input" in ntcq("replay", "-i", pathlib.Path("run.rec").rename("a.jsonl"), "-o",
                                 "a.jsonl", status=2).stderr


def test_a_full_disk_costs_only_the_rest_of_the_recording(lab):
    bs = lab.bs(*RECORD, preexec_fn=fill_disk_at_10_kb)
    lab.ue(bs.address, 1, save(gauss_markov(300, 8)), "--interval", 0).wait()
    bs.process.terminate()
    assert "lacks the end of the run" in bs.wait(1)
    kept = replayed()
    assert 100 < len(kept) < len(bs.beams) == 300 and kept == bs.beams[:len(kept)]


def test_a_base_station_stops_if_it_has_nothing_left_to_write_to(lab):
    bs = base_station(lab, preexec_fn=fill_disk_at_10_kb)
    lab.ue(bs.address, 1, save(gauss_markov(300, 8)), "--interval", 0)
    assert "cannot record any more" in bs.wait(1)


def test_a_socket_gets_the_weights_at_the_runs_pace(wire):
    path = VECTORS / "v1-ticks.rec"
    with socket.socket(type=socket.SOCK_DGRAM) as radio:
        radio.bind(("127.0.0.1", 0))
        radio.settimeout(PATIENCE)
        with subprocess.Popen(command("ntcq", "replay", "-i", path, "-o",
                                      "udp://%s:%d" % radio.getsockname())):
            first = wire.Beam.FromString(radio.recv(65536))
    assert first.slot_ns == replayed(path=path)[0]["slot_ns"]


@pytest.mark.parametrize("name", ["v1-rounds.rec", "v1-ticks.rec"])
def test_stored_recordings_give_the_same_beams(name):
    """The users' own beams are exact. A precoder's last bits may depend on the CPU."""
    sums = dict(line.split()[::-1] for line in (VECTORS / "runs.sha256").read_text().splitlines())
    own = replayed("--precoder", "matched", "--schedule", "all", path=VECTORS / name)
    keys = "ue", "frame", "time_ns", "slot_ns", "round", "latency_us"
    places = [[beam.get(key) for key in keys] for beam in own + replayed(path=VECTORS / name)]
    digest = hashlib.sha256(json.dumps(places).encode())
    digest.update(all_weights(beam for beam in own if "ue" in beam).tobytes())
    assert digest.hexdigest() == sums[name]


def test_inspect_tells_what_an_independent_reader_finds(wire):
    path = VECTORS / "v1-ticks.rec"
    first, *rest = messages_in(path.read_bytes())
    preamble, entries = wire.Preamble.FromString(first), [*map(wire.Entry.FromString, rest)]
    facts = inspection(path)
    assert (facts["version"], facts["tick_ns"]) == (preamble.version, preamble.tick_ns)
    assert facts["duration_s"] == pytest.approx(sum(entry.after_ns for entry in entries) / 1e9)
    assert facts["ticks"] == sum(entry.HasField("tick") for entry in entries) > 0
    for facts_of_run in facts["runs"]:
        assert facts_of_run["reports"] == sum(
            entry.HasField("decoded") for entry in entries if entry.ue == facts_of_run["ue"]) > 0
    assert "--precoder mmse --schedule fair" in ntcq("inspect", "-i", path).stdout.decode()
    assert "'ntcq replay' reads" in ntcq("eval", "-i", path, status=2).stderr


def test_damage_is_refused_with_its_offset_and_a_cut_is_warned_of():
    content = (VECTORS / "v1-rounds.rec").read_bytes()
    starts = np.cumsum([len(HEAD), *(len(message) + 8 for message in messages_in(content))])
    whole = replayed(path="-", stdin=content)
    for place in np.random.default_rng(1).integers(starts[1], len(content), 25):
        start = starts[starts <= place][-1]
        damaged = content[:place] + bytes([content[place] ^ 4]) + content[place + 1:]
        assert f"byte {start} is unusable" in ntcq("replay", "-i", "-", "-o", "-", stdin=damaged,
                                                   status=2).stderr
        cut = ntcq("replay", "-i", "-", "-o", "-", stdin=content[:place])
        assert f"breaks off at byte {start}," in cut.stderr
        beams = [*map(json.loads, cut.stdout.splitlines())]
        assert all_weights(beams).tobytes() == all_weights(whole[:len(beams)]).tobytes()


@pytest.mark.parametrize("change, words", [
    ("entry.decoded.report.fingerprint ^= 1", "does not decode"),
    ("entry.decoded.place = 9", "out of range"), ("entry.ue = 77", "has no run"),
    ("entry.decoded.report.frame = 2 ** 60", "out of range"), ("entry.after_ns = 2 ** 63", "time"),
    ("entry.ClearField('decoded')", "newer version"), ("entry.start.lossless = True", "not ended")])
def test_an_entry_that_cannot_be_so_is_refused(wire, change, words):
    messages = messages_in((VECTORS / "v1-rounds.rec").read_bytes())
    index, entry = next((index, entry) for index, message in enumerate(messages[1:], 1)
                        if (entry := wire.Entry.FromString(message)).HasField("decoded"))
    exec(change, {"entry": entry})
    messages[index] = entry.SerializeToString()
    assert words in ntcq("replay", "-i", "-", "-o", "-", status=2,
                         stdin=HEAD + b"".join(map(framed, messages))).stderr
