"""What users' scripts rest on stays: keys, configuration files, flags, JSON fields and metrics."""
import pathlib
import re

import numpy as np
import pytest

from channels import gauss_markov, save
from programs import BIN, HTTP, all_weights, eventually, json_from, round_trip, run

pytestmark = pytest.mark.release


def test_released_keys_and_example_files_bring_up_a_link(lab, release):
    keys = run(release.bin / "ntcq", "keygen", "--id", 7, "--count", 2).stdout.splitlines(True)
    pathlib.Path("users.keys").write_bytes(b"".join(keys))
    pathlib.Path("1.key").write_bytes(keys[1])
    examples = release.source / "deploy" / "examples"

    # The flags replace the files' fixed ports and live input.
    bs = lab.bs("--config", examples / "bs.conf", *HTTP)
    lab.ue(bs.address, 1, save(gauss_markov(20, 64)), "--config", examples / "ue.conf", *HTTP,
           "--interval", 0, "--ahead", "off").wait()
    assert np.array_equal(all_weights(bs.wait_for_beams(8, 20)), round_trip("trace.npy"))


@pytest.mark.parametrize("daemon, key", [("bs", ("--keys", "users.keys")),
                                         ("ue", ("--key", "1.key", "--conjugate"))])
def test_released_example_files_are_sound_with_their_optional_lines_too(lab, release, daemon, key):
    """A live input must state its convention, as CHANGELOG.md says."""
    text = (release.source / "deploy" / "examples" / f"{daemon}.conf").read_text()
    full, optional_count = re.subn(r"^# (?=[a-z-]+ = )", "", text, flags=re.M)
    assert optional_count > 0
    for variant in text, full:
        pathlib.Path("example.conf").write_text(variant)
        log = run(f"ntcq-{daemon}", "--config", "example.conf", *key, "--check").stderr
        assert "sound" in log and "warning" not in log


def help_of(release, program, *subcommand):
    return run(release.bin / program, *subcommand, "--help").stdout.decode()


def flags_in(text):
    """Each flag of a help text, and whether it takes a value."""
    flags = {}
    for section in text.split("\n\n"):
        for letter, name, value in re.findall(r"^  (?:(-\w), )?--([\w-]+)( [^\s[])?", section,
                                              re.M):
            ways = ("", "up-", "down-") if "--up-loss" in section and name != "seed" else ("",)
            for flag in filter(None, [letter, *(f"--{way}{name}" for way in ways)]):
                flags[flag] = bool(value)
    return flags


def test_every_released_flag_is_still_accepted(release):
    subcommands = re.findall(r"^  (\w+)  ", help_of(release, "ntcq"), re.M)
    assert {"demo", "load"} < set(subcommands)
    for command in [("ntcq-ue",), ("ntcq-bs",), *(("ntcq", name) for name in subcommands)]:
        flags = flags_in(help_of(release, *command))
        assert {"-h", "--help", "--version"} < set(flags), command
        for flag, takes_value in flags.items():
            if flag in ("-h", "--help", "--version"):
                assert run(*command, flag).stdout, command
                continue
            # The first fault is the one named, and nothing is started.
            log = run(*command, flag, "--no-such-flag", status=2).stderr
            assert (f"{flag} needs a value" if takes_value else "'--no-such-flag'") in log, command


def fields(value, path=""):
    """The path and the JSON type of each value within this one. A null has no type to keep."""
    if isinstance(value, dict):
        return {field for key, item in value.items() for field in fields(item, f"{path}.{key}")}
    if isinstance(value, list):
        return {path}.union(*(fields(item, f"{path}[]") for item in value))
    kind = {bool: "boolean", str: "string", int: "number", float: "number"}.get(type(value))
    return {path, f"{path}: {kind}"} if kind else {path}


def assert_nothing_is_gone(released, new):
    assert released and released - new == set()


@pytest.mark.parametrize("options", ["", "--compare", "--by-frame 5", "--users 2", "--group 2",
                                     "--loss 10%"])
def test_eval_keeps_its_fields(release, options):
    path = save(gauss_markov(20, 4 * 12).reshape(20, 4, 12))
    assert_nothing_is_gone(*(
        fields(json_from(folder / "ntcq", "eval", "-i", path, "--json", *options.split()))
        for folder in (release.bin, BIN)))


def assert_same_values(old, new):
    if isinstance(old, (dict, list)):
        for key in old if isinstance(old, dict) else range(len(old)):
            if str(key).endswith("link_bytes_per_report"):  # each end now tells of its times
                assert 0 <= new[key] - old[key] <= 5
            elif key not in ("rate", "sum_rate"):  # frames now keep their strengths
                assert_same_values(old[key], new[key])
    else:
        assert new == pytest.approx(old, rel=1e-4)


@pytest.mark.parametrize("options", ["--compare --group 3", "--by-frame 5 --delay-frames 2",
                                     "--users 2 --every 3", "--delay 10ms --repeat 0"])
def test_evals_fields_keep_their_meaning(release, options):
    """In a mode whose search is exact, so that no better encoder can move the numbers."""
    trace = gauss_markov(20, 4 * 12).reshape(20, 4, 12)
    trace[[0, 7]] = 0
    assert_same_values(*(json_from(folder / "ntcq", "eval", "-i", save(trace), "--json",
                                   "--mode", "memoryless", *options.split())
                         for folder in (release.bin, BIN)))


def test_load_keeps_its_fields(lab, release):
    assert_nothing_is_gone(*(
        fields(json_from(folder / "ntcq", "load", "--bs", lab.bs().address, "--keys", "users.keys",
                         "--antennas", 4, "--mode", "memoryless", "--duration", "50ms", "--json"))
        for folder in (release.bin, BIN)))


def metrics(text):
    """Each metric's type, and each sample's name with the names of its labels and any reason."""
    samples = re.findall(r"^(\w+)(\{.*\})? ", text, re.M)
    return {*re.findall(r"^# TYPE (.*)", text, re.M),
            *(name + re.sub(r'(?<!reason)="[^"]*"', "", labels) for name, labels in samples)}


def all_that_the_daemons_tell(lab, folder, precoder):
    bs = lab.bs("--precoder", precoder, *HTTP, folder=folder)
    ue = lab.ue(bs.address, 1, save(gauss_markov(12000, 8, eta=0)), "--mode", "memoryless", *HTTP,
                folder=folder)
    told = {f"beam{field}" for field in fields(bs.wait_for_beams(1, 1)[0])}
    for name, daemon in ("bs", bs), ("ue", ue):
        eventually(lambda: any(user["round_trip_seconds"] and user["beam_age_seconds"] is not None
                               for user in daemon.status()["users"]))
        told |= fields(daemon.status("?beam=1"), f"{name} /status")
        told |= metrics(daemon.get("/metrics"))
        told.add(f"{name} /healthz {daemon.get('/healthz')}")
    ue.stop()
    bs.stop()
    return told


@pytest.mark.parametrize("precoder", ["matched", "zf"])
def test_the_daemons_keep_their_beam_lines_status_and_metrics(lab, release, precoder):
    released = all_that_the_daemons_tell(lab, release.bin, precoder)
    assert {"beam.re[]: number", "bs /status.users[].j: number", "ue /status.users[].ue: number",
            "ntcq_bs_user_reports_total{ue}", "ntcq_ue_handling_seconds histogram"} < released
    assert_nothing_is_gone(released, all_that_the_daemons_tell(lab, BIN, precoder))
