"""The `with` block that runs the programs."""
import pathlib

import numpy as np
import pytest

import ntcq

SMALL = {"antennas": 8, "conjugate": False}


def test_live_users_get_feeders_and_the_radio_a_ticker(programs):
    frames = ntcq.cdl("c", frames=2, array="2x4x1", subbands=1, rx=1)
    with ntcq.Testbed({**SMALL, "input": "udp://127.0.0.1:0?time", "bits": 4}, users=2,
                      bs={"tick": "udp://127.0.0.1:0", "record": pathlib.Path("run.rec"),
                          "output": ["a.jsonl", "b.jsonl"]},
                      link={"up_trace": [5]}, programs=programs, timeout=60) as testbed:
        for feeder, frame in zip(testbed.feeders.values(), frames):
            feeder.send(frame, time_ns=5)
        testbed.ticker.send(6)
        for slot in testbed.beams.slots():
            if len(slot.beams) == 2:
                break
            testbed.ticker.send(6)
    assert ntcq.power_share([slot.beams[1].weights, slot.beams[2].weights], frames) > 0.9
    assert "summary" in testbed.bs.log and pathlib.Path("run.rec").stat().st_size > 0
    assert pathlib.Path("a.jsonl").read_text() == pathlib.Path("b.jsonl").read_text()
    assert [program.process.returncode
            for program in (testbed.bs, testbed.link, *testbed.ues.values())] == [0] * 4


def test_an_array_is_played_as_a_file(programs):
    channel = ntcq.cdl("c", frames=5, array="2x4x1")
    with ntcq.Testbed([{"input": channel, "interval": 0}], programs=programs,
                      timeout=60) as testbed:
        beams = [next(testbed.beams).weights for _ in channel]
    assert np.array_equal(beams, ntcq.round_trip(channel).beams) and not testbed.feeders


def test_a_program_that_cannot_start_raises_its_log_and_the_others_are_stopped(programs):
    testbed = ntcq.Testbed({**SMALL, "budgett": 5}, programs=programs)
    with pytest.raises(RuntimeError, match="(?s)ntcq-ue ended with status 2.*budgett"), testbed:
        pass
    assert testbed.bs.process.returncode == testbed.link.process.returncode == 0


def test_a_program_that_fails_later_fails_the_block(programs):
    with pytest.raises(RuntimeError, match="no answer"):
        with ntcq.Testbed({**SMALL, "timeout": "2s"}, programs=programs) as testbed:
            testbed.link.process.kill()
            testbed.feeders[1].send(np.ones(8, complex))
            testbed.ues[1].process.wait(60)


def test_missing_programs_are_named():
    with pytest.raises(FileNotFoundError, match="ntcq is not in nowhere"):
        ntcq.Testbed(SMALL, programs="nowhere").__enter__()
