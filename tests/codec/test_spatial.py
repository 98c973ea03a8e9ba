"""The spatial scheme, its matrices and its channel model."""
import numpy as np
import pytest

from channels import gains, gauss_markov, iid, save
from programs import all_weights, evaluate, ntcq, round_trip, run

MEMORYLESS = ("--mode", "memoryless")


def root_of(matrix):
    values, vectors = np.linalg.eigh(matrix)
    return vectors * np.sqrt(np.maximum(values, 0.01 * values.mean())) @ vectors.conj().T


def random_covariance(antennas, rank, seed=1):
    factor = np.complex128(iid(rank, antennas, seed))
    return factor.T @ factor.conj()


def spatial_model(antennas, eigenvalue, *options):
    ntcq("gen", "--model", "spatial", "--antennas", antennas, "--eigenvalue", eigenvalue,
         "--frames", 20000, "-o", "trace.npy", "--covariance-output", "R.npy", *options)
    return np.load("trace.npy"), np.load("R.npy")


def test_the_model_has_its_eigenvalues_and_its_covariance():
    trace, matrix = spatial_model(10, 7.3)
    np.testing.assert_allclose(np.linalg.eigvalsh(matrix), [0.3] * 9 + [7.3], atol=1e-5)
    np.testing.assert_allclose(trace.T @ trace.conj() / len(trace), matrix, atol=0.05)


def test_the_estimate_is_the_mean_over_unit_norm_frames():
    trace = iid(500, 9) * np.logspace(-20, 20, 500, dtype=np.float32)[:, None]
    unit = np.complex128(trace) / np.linalg.norm(np.complex128(trace), axis=1, keepdims=True)
    spoilt = np.concatenate([trace, np.zeros((1, 9)), np.full((1, 9), np.nan)])
    assert "2 skipped" in ntcq("covariance", "-i", save(spoilt), "-o", "R.npy").stderr
    np.testing.assert_allclose(np.load("R.npy"), unit.T @ unit.conj() / 500, atol=1e-7)
    assert "fewer frames" in ntcq("covariance", "-i", save(trace[:3]), "-o", "R.npy").stderr


@pytest.mark.parametrize("bits, most, plain", [(1, 0.7, 2), (2, 0.45, 1.2), (3, 0.25, 0.5)])
def test_the_scheme_comes_near_unquantized_on_the_papers_model(bits, most, plain):
    spatial_model(20, 18)
    options = ("trace.npy", *MEMORYLESS, "--bits", bits)
    assert evaluate(*options, "--covariance", "R.npy")["loss_db"] < most
    assert evaluate(*options)["loss_db"] > plain


def test_the_scheme_adds_to_the_differential_mode():
    spatial_model(20, 18, "--speed", "10km/h")
    options = ("trace.npy", "--bits", 1, "--eta", 0.87)
    both = evaluate(*options, "--covariance", "R.npy")["mean_j"]
    assert both > evaluate(*options, "--mode", "differential")["mean_j"] + 0.005
    assert both > evaluate(*options, *MEMORYLESS, "--covariance", "R.npy")["mean_j"] + 0.005


@pytest.mark.parametrize("bits, least", [(1, 0.54), (2, 0.73), (3, 0.865)])
def test_a_measured_trace_with_its_own_covariance(shared_data, bits, least):
    path = shared_data / "channels" / "techtile_42.npy"
    ntcq("covariance", "-i", path, "-o", "R.npy")
    beams = round_trip(path, *MEMORYLESS, "--start", "zero", "--bits", bits, covariance="R.npy")
    assert gains(np.load(path), beams).mean() >= least


@pytest.mark.parametrize("antennas, rank", [(2, 1), (16, 64), (64, 5), (100, 100)])
def test_beams_are_numpys_root_times_a_codeword(antennas, rank):
    matrix = random_covariance(antennas, rank)
    root = root_of(matrix)
    trace = iid(50, antennas) @ root.T
    beams = round_trip(save(trace), *MEMORYLESS, covariance=save(matrix, "R.npy"))
    codewords = round_trip(save(trace @ np.linalg.inv(root).T), *MEMORYLESS)
    assert np.mean(gains(codewords @ root.T, beams) > 1 - 1e-8) >= 0.9  # the rest are near ties


def test_a_rank_deficient_matrix_is_regularized_with_a_notice():
    trace = save(iid(5, 16))
    for rank, has_notice in (3, True), (200, False):
        matrix = save(random_covariance(16, rank), "R.npy")
        log = ntcq("eval", "-i", trace, "--covariance", matrix).stderr
        assert ("regularized it by raising 13 of 16" in log) == has_notice == ("R.npy" in log)


def test_a_matrix_may_be_real_and_in_any_width_or_order():
    real = 0.8 ** abs(np.subtract.outer(range(8), range(8)))
    trace = save(iid(20, 8))
    beams = round_trip(trace, covariance=save(real, "R.npy"))
    assert not np.array_equal(beams, round_trip(trace, "--mode", "differential"))
    for dtype in ">f4", "<c8", ">c16":
        save(real.astype(dtype), "R.npy")
        assert np.array_equal(round_trip(trace, covariance="R.npy"), beams)

    matrix = random_covariance(8, 20)
    beams = round_trip(trace, covariance=save(matrix, "R.npy"))
    assert np.array_equal(round_trip(trace, covariance=save(np.asfortranarray(matrix), "R.npy")),
                          beams)


@pytest.mark.parametrize("matrix, words", [
    (np.triu(np.ones((8, 8))), "not Hermitian"),
    (np.eye(8) * (1 + 0.1j), "not Hermitian"),
    (np.full((8, 8), np.inf), "NaN or Inf"),
    (np.diag([1.0] * 7 + [-0.5]), "indefinite"),
    (np.zeros((8, 8)), "zero"),
    (np.eye(9), "9 x 9, and the input has 8 antennas"),
    (np.ones((8, 9)), "antennas x antennas"),
    (np.eye(8, dtype=bool), "signed integers"),
])
def test_a_bad_matrix_is_refused(matrix, words):
    save(matrix, "R.npy")
    log = ntcq("eval", "-i", save(iid(2, 8)), "--covariance", "R.npy", status=2).stderr
    assert "R.npy" in log and words in log


def test_decoding_needs_the_same_matrix():
    ntcq("encode", "-i", save(iid(2, 8)), "-o", "x.ntcq", "--covariance", save(np.eye(8), "R.npy"))
    decode = ("decode", "-i", "x.ntcq", "-o", "beams.npy")
    assert "is an input" in ntcq(*decode[:4], "R.npy", "--covariance", "R.npy", status=2).stderr
    assert "has none" in ntcq(*decode, status=2).stderr
    assert "differ" in ntcq(*decode, "--covariance", save(2 * np.eye(8), "R.npy"), status=2).stderr


def test_one_matrix_serves_all_users_that_want_it(lab):
    trace = save(gauss_markov(200, 16))
    matrix = save(random_covariance(16, 30), "R.npy")
    bs = lab.bs("--covariance", matrix)
    link = lab.link(bs.address, "--loss", "20%")
    for ue, options in (1, ("--covariance", matrix)), (2, ()):
        lab.ue(link.address, ue, trace, "--interval", 0, *options).wait()
    bs.stop()
    assert np.array_equal(all_weights(bs.beams_of(1)), round_trip(trace, covariance=matrix))
    assert np.array_equal(all_weights(bs.beams_of(2)), round_trip(trace))

    over_link = evaluate(trace, "--covariance", matrix, "--delay", 0)
    assert over_link["mean_j"] == evaluate(trace, "--covariance", matrix)["mean_j"]


def test_each_user_may_have_its_own_and_a_mismatch_is_refused_in_both_logs(lab):
    trace = save(gauss_markov(20, 16))
    for ue in 1, 2:
        save(random_covariance(16, 30, seed=ue), f"R-{ue}.npy")
    bs = lab.bs("--covariance", "R-{ue}.npy")

    for ue, words in (2, "mixtures differ"), (3, "the decoder has none"):
        assert words in lab.ue(bs.address, ue, trace, "--covariance", "R-1.npy").wait(status=1)
        bs.wait_for_log(f"refused ue {ue} .*{words}")

    for ue in 1, 2:
        lab.ue(bs.address, ue, trace, "--covariance", f"R-{ue}.npy", "--interval", 0).wait()
        assert np.array_equal(all_weights(bs.wait_for_beams(ue, 20)),
                              round_trip(trace, covariance=f"R-{ue}.npy"))


def test_the_base_station_refuses_a_bad_matrix_at_its_start(lab):
    log = run("ntcq-bs", "--listen", "127.0.0.1:0", "--keys", "users.keys", "-o", "-",
              "--covariance", save(-np.eye(4), "R.npy"), status=2).stderr
    assert "R.npy" in log and "indefinite" in log
