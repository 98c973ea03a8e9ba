"""An integration test: pytest examples/test_outage.py, with ntcq's programs on the PATH."""
import ntcq


def test_the_beams_recover_from_an_outage() -> None:
    channel = ntcq.cdl("c", frames=600, subbands=13)  # 3 s, at 5 ms a frame
    ue = {"input": channel, "array": "2x8x2", "budget": 111}
    link = {"delay": "5ms", "script": ["1.5s --loss 100%", "2s --loss 0"]}
    with ntcq.Testbed(ue, link=link) as testbed:
        beams = {beam.frame: beam.weights for beam in testbed.beams}

    assert len(beams) < 550
    last = [frame for frame in beams if frame >= 500]
    assert len(last) > 50
    assert ntcq.power_share([beams[frame] for frame in last], channel[last]) > 0.9
