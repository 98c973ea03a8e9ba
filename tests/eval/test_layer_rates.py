"""Layers in the precoders and in `ntcq eval`, against NumPy."""
import numpy as np
import pytest

from channels import iid, save
from programs import evaluate, ntcq, round_trip, weights
from precoders import FOR_GOOD, precode

AXES = "--axes", "frame,subband,rx,antenna"


def matrices(frames, subcarriers, rx, antennas, seed=1):
    return iid(frames, subcarriers * rx * antennas, seed=seed).reshape(frames, -1, rx, antennas)


def mmse_rates(channel, layers, snr):
    """Each layer's, for one frame's (subband, rx, antenna) and (subband, layer, antenna)."""
    g = np.complex128(channel).conj() @ layers.swapaxes(1, 2)
    count = layers.shape[1]
    errors = np.linalg.inv(np.eye(count) + snr / count * g.conj().swapaxes(1, 2) @ g)
    return -np.log2(np.einsum("sll->sl", errors).real).mean(0)


@pytest.mark.parametrize("precoder, antennas, warning", [
    ("zf", 8, None), ("rzf", 8, None), ("zf", 4, r"more layers \([56]\) than antennas \(4\)")])
def test_weights_of_mixed_ranks_are_numpys(lab, precoder, antennas, warning):
    """The last user asks for 4 layers and has each receive antenna twice, so two are empty."""
    bs = lab.bs("--precoder", precoder, *FOR_GOOD)
    own = []
    for ue, (rank, layers) in enumerate([(1, 1), (3, 3), (2, 4)], 1):
        frame = matrices(1, 2, rank, antennas, ue).repeat(layers // rank, 2)
        own.append(round_trip(save(frame), *AXES, "--layers", layers).reshape(2, layers, -1))
        lab.ue(bs.address, ue, "-", "--subbands", 2, "--rx", layers, "--antennas", antennas,
               "--layers", layers).feed(frame)

    def full_round():
        return [line for line in bs.beams if line["users"] == 3][:3]

    bs.wait_until(lambda: len(full_round()) == 3)
    got = np.concatenate([weights(line).reshape(2, -1, antennas)
                          for line in sorted(full_round(), key=lambda line: line["ue"])], 1)
    assert not got[:, 6:].any()
    regularization = 6 / antennas / 10 if precoder == "rzf" else None
    for subband, beams in enumerate(np.concatenate(own, 1)):
        assert np.allclose(got[subband, :6], precode(beams[:6], regularization), atol=1e-5)
    if warning:
        bs.wait_for_log(warning)


def test_the_share_each_layers_j_and_each_ranks_rate_are_numpys():
    truth = matrices(6, 4, 3, 8)
    np.save("truth.npy", truth)
    path, options = save(truth + matrices(6, 4, 3, 8, 2) / 4), (*AXES, "--group", 2, "--layers", 3)
    beams = round_trip(path, *options)[:-1]
    result = evaluate(path, *options, "--truth", "truth.npy", "--delay-frames", 1)

    rows = truth[1:].reshape(5, 2, 6, 8)
    _, values, vectors = np.linalg.svd(rows)
    delivered = (abs(rows.conj() @ beams.swapaxes(2, 3)) ** 2).sum((2, 3))
    assert result["power_share"] == pytest.approx(
        (delivered / (values[..., :3] ** 2).sum(2)).mean(), 1e-4)
    assert result["layer_j"] == pytest.approx(
        (abs((vectors[:, :, :3].conj() * beams).sum(3)) ** 2).mean((0, 1)), 1e-3)
    truth = truth / np.mean(abs(truth) ** 2) ** 0.5
    for row in result["rate"]:
        assert row["by_rank"] == pytest.approx([
            np.mean([mmse_rates(h, f[:, :rank].repeat(2, 0), 10 ** (row["snr_db"] / 10)).sum()
                     for h, f in zip(truth[1:], beams)]) for rank in (1, 2, 3)], 1e-3)


def test_the_sum_rate_with_layers_is_numpys():
    users = matrices(8, 1, 2, 8).reshape(2, 4, 1, 2, 8)
    options = *AXES, "--layers", 2
    beams = np.concatenate([round_trip(save(user), *options) for user in users], 2)
    scale = np.mean(abs(users) ** 2) ** -0.5
    nulled = np.array([precode(frame[0])[None] for frame in beams])
    for row in evaluate(save(np.concatenate(users)), *options, "--users", 2)["sum_rate"]:
        for name, sent in ("matched", beams), ("zf", nulled):
            rates = [mmse_rates(scale * h, f, 10 ** (row["snr_db"] / 10))[2 * k:2 * k + 2].sum()
                     for k in (0, 1) for h, f in zip(users[k], sent)]
            assert row[name] == pytest.approx(2 * np.mean(rates), 1e-3)


def test_baselines_have_the_same_rank_and_a_missing_layer_takes_no_power():
    path = save(matrices(3, 4, 2, 8).repeat(2, 2))
    result = evaluate(path, *AXES, "--array", "2x4x1", "--layers", 3,
                      "--compare", "--delay", "1ms", "--ahead", 0)
    assert "ranks 1 and 2" in result["baselines_left_out"]["type1"]
    assert result["baselines"]["givens_0"]["bits_per_report"] == 4 * (7 + 6 + 5) * 6
    for method in result, *result["baselines"].values():
        assert 0 < method["power_share"] < 1 and method["layer_j"][2] is None
    _, two, three = result["rate"][-1]["by_rank"]
    assert two == pytest.approx(three)


def test_layers_can_be_swept_and_too_many_are_refused():
    path = save(matrices(70, 1, 4, 4))
    points = evaluate(path, *AXES, "--compare", "--sweep", "layers=1,2")["points"]
    for count, point in enumerate(points, 1):
        assert point["baselines"]["unquantized"]["layer_j"] == pytest.approx([1] * count)
    assert "limit of 256 layers" in ntcq("eval", "-i", path, *AXES, "--layers", 4, "--users", 65,
                                         status=2).stderr


def test_layers_that_the_encoder_reorders_are_scored_in_its_order():
    vectors = np.linalg.qr(matrices(20, 1, 8, 2))[0].swapaxes(2, 3) * np.float32([[1], [1.2]])
    result = evaluate(save(vectors), "--axes", "frame,subband,layer,antenna", "--bits", 6)
    assert min(result["layer_j"]) > 0.9


def test_subbands_of_faint_noise_do_not_raise_the_rank():
    trace = 1e-3 * matrices(5, 4, 2, 8)
    trace[:, :3] = matrices(5, 3, 1, 8)
    beams = round_trip(save(trace), *AXES, "--layers", 2)
    assert beams[:, :, 0].any() and not beams[:, :, 1].any()
