"""The package gives the command's beams, and survives whatever it is given."""
import concurrent.futures
import copy
import importlib.metadata
import locale
import pickle
import signal
import subprocess
import threading

import numpy as np
import pytest

import ntcq

WIDE = ntcq.estimate(ntcq.cdl("c", 90, array="2x2x2", rx=2, subbands=12, speed_kmh=20), snr_db=15)
NARROW = WIDE[:, 0, 0]
AXES = {2: "frame,antenna", 3: "frame,subband,antenna", 4: "frame,subband,rx,antenna"}
MATRIX = NARROW.T @ NARROW.conj() + np.eye(8)
SHAPE = {"antennas": 8, "subbands": 12, "rx": 2}
SMOOTH = ntcq.cdl("b", 40, array="2x4x2", rx=2, speed_kmh=1)
PREDICTING = {"group": 4, "layers": 2, "budget": 80, "ahead": 2, "array": "2x2x2"}


def with_holes():
    channel = WIDE[:, :, 0].copy()
    channel[0], channel[7], channel[9, 3], channel[20, :, 1] = 0, 0, np.nan, np.inf
    return channel


@pytest.mark.parametrize("channel, options", [
    (NARROW, {}),
    (NARROW, {"bits": 1.5, "effort": "best", "every": 3}),
    (NARROW, {"eta": 0.9, "refresh_bits": 3, "every": 2, "start": "zero"}),
    (NARROW, {"mode": "memoryless", "codebook": "trained", "states": 16, "bits": 4, "scales": 2}),
    (NARROW, {"covariance": MATRIX, "weight_bits": 2, "phase_bits": 4, "phases": 8}),
    (with_holes(), {"budget": 70, "subcarriers": "1-10", "conjugate": True}),
    (with_holes(), {"group": 5, "ahead": "10ms", "interval": "4ms", "kernel": "scalar"}),
    (WIDE, {"group": 12}),
    (WIDE, {"group": 12, "layers": 2, "mode": "differential"}),
    (WIDE, PREDICTING),
], ids=range(10))
def test_round_trip_gives_the_commands_beams_bit_for_bit(command, channel, options):
    command("encode", input=channel, axes=AXES[channel.ndim], output="h.ntcq", **options)
    command("decode", input="h.ntcq", output="f.npy", strengths="s.npy",
            **{name: options[name] for name in options if name == "covariance"})
    result = ntcq.round_trip(channel, **options)
    assert result.beams.shape == np.load("f.npy").shape
    assert result.beams.tobytes() == np.load("f.npy").tobytes()
    assert np.array_equal(result.strengths, np.load("s.npy"))


def test_so_does_a_mixture(command):
    users = ntcq.cdl("a", 200, array="2x2x2", subbands=4, new_users=True)[:, :, 0]
    command("covariance", input=users, mixture=3, budget=20, output="mixture.npy")
    command("encode", input=users, budget=20, covariance="mixture.npy", output="h.ntcq")
    command("decode", input="h.ntcq", covariance="mixture.npy", output="f.npy")
    beams = ntcq.round_trip(users, budget=20, covariance=np.load("mixture.npy")).beams
    assert np.array_equal(beams, np.load("f.npy"))
    assert not np.array_equal(beams, ntcq.round_trip(users, budget=20).beams)


def with_junk(channel):
    """Noise in three bins at each edge."""
    spoilt = channel.copy()
    edges = [0, 1, 2, -3, -2, -1]
    spoilt[:, edges] = ntcq.estimate(channel, snr_db=-30)[:, edges]
    return spoilt


def test_the_version_is_the_packages():
    assert ntcq.__version__ == importlib.metadata.version("ntcq")


def test_beams_point_at_the_channel_in_the_bits_that_were_asked_for():
    result = ntcq.round_trip(NARROW, bits=4)
    gains = abs((NARROW.conj() * result.beams).sum(-1)) ** 2 / (abs(NARROW) ** 2).sum(-1)
    assert gains.mean() > 0.9 and (result.bits == 32).all()
    assert np.array_equal(ntcq.round_trip(NARROW[0], bits=4).beams, result.beams[0])


@pytest.mark.parametrize("change", [
    np.asfortranarray, np.complex128, np.clongdouble, np.ndarray.tolist,
    lambda array: array.astype(">c8"), lambda array: np.repeat(array, 2, -1)[..., ::2],
    lambda array: np.frombuffer(b"x" + array.tobytes(), "c8", offset=1).reshape(array.shape)])
def test_any_complex_type_and_memory_order(change):
    assert np.array_equal(ntcq.round_trip(change(WIDE[:9])).beams, ntcq.round_trip(WIDE[:9]).beams)


@pytest.mark.parametrize("options", [PREDICTING, {"mode": "differential", "every": 2}])
def test_frames_one_by_one_or_in_batches_are_alike(options):
    expected = ntcq.round_trip(WIDE, prior="none", **options)
    encoder, decoder = ntcq.Encoder(**SHAPE, **options), ntcq.Decoder(**SHAPE, **options)
    reports = [encoder.encode(frame) for frame in WIDE[:10]]
    batch = encoder.encode(WIDE[10:])
    assert [report.bits for report in (*reports, *batch)] == list(expected.bits)
    assert len(encoder.encode(WIDE[:0])) == 0

    beams = [decoder.decode(reports[0]), decoder.decode(reports[1].data),
             *decoder.decode(reports[2:]), *decoder.decode(batch[:5]), *decoder.decode(batch[5:])]
    assert np.array_equal(beams, expected.beams)
    assert decoder.fingerprint == encoder.fingerprint
    assert np.array_equal(encoder.beams, beams[-1])
    assert np.array_equal(decoder.strengths, expected.strengths[-1])


def test_a_reset_mends_a_loss_and_keeps_what_the_predictor_has_learned():
    encoder, decoder = ntcq.Encoder(**SHAPE, **PREDICTING), ntcq.Decoder(**SHAPE, **PREDICTING)
    decoder.decode(encoder.encode(WIDE[:80])[:-1])
    assert decoder.fingerprint != encoder.fingerprint
    encoder.reset()
    decoder.reset()
    assert not encoder.beams.any()
    kept = decoder.decode(encoder.encode(WIDE[80:]))
    cold = ntcq.round_trip(WIDE[80:], **PREDICTING).beams
    assert decoder.fingerprint == encoder.fingerprint
    assert (ntcq.power_share(kept, WIDE[80:], group=4, delay_frames=2) >
            ntcq.power_share(cold, WIDE[80:], group=4, delay_frames=2))


def test_a_masked_frame_is_skipped():
    masked = np.ma.array(NARROW[:3])
    masked[1] = np.ma.masked
    reports = ntcq.Encoder(8).encode(masked)
    assert list(reports.bits) == [16, 0, 16] and reports == reports[:] != reports[1:]


@pytest.mark.parametrize("call, words", [
    (lambda: ntcq.round_trip(WIDE[:2].swapaxes(2, 3)), "8 receive antennas and 2"),
    (lambda: ntcq.round_trip(WIDE[:2], group=4, layers=3), "cannot take 3 layers"),
    (lambda: ntcq.Encoder(**SHAPE, group=4, layers=3), "cannot take 3 layers"),
    (lambda: ntcq.round_trip(SMOOTH.swapaxes(1, 3)), "read as 52 antennas.* like 16 antennas"),
    (lambda: ntcq.baseline("givens_0", SMOOTH[:, :, 0].swapaxes(1, 2)), "like 16 antennas"),
    (lambda: ntcq.round_trip(NARROW.cumsum(0).T.astype(">c16")), "looks like 8 antennas"),
    (lambda: ntcq.round_trip(with_junk(SMOOTH[:8])), 'pass subcarriers="3-48"'),
    (lambda: ntcq.power_share(SMOOTH[:, :, 0], with_junk(SMOOTH)), "0-2,49-51 look like guard"),
    (lambda: list(map(ntcq.Encoder(16, 52, 2).encode, with_junk(SMOOTH))), "look like guard"),
    (lambda: ntcq.estimate(1e-4 * WIDE, snr_db=10), "mean power of 1"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_likely_mistake_draws_a_warning_at_the_callers_line(call, words):
    with pytest.warns(match=words) as caught:
        call()
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
def test_a_sound_channel_draws_none():
    assert ntcq.round_trip(with_junk(SMOOTH), subcarriers="3-48", group=4).bits.all()
    for profile in "abcde":
        for subbands in 1, 13, 52:
            channel = ntcq.cdl(profile, 40, rx=2, subbands=subbands)
            assert ntcq.round_trip(channel, mode="memoryless").bits.all()


@pytest.mark.parametrize("options", [{"budget": 60}, {"mode": "differential"}])
def test_a_decoder_that_missed_a_report_raises_and_can_catch_up(options):
    reports = ntcq.Encoder(**SHAPE, **options).encode(WIDE[:20])
    decoder = ntcq.Decoder(**SHAPE, **options)
    with pytest.raises(ValueError, match="report 9 cannot be decoded: .* report was missed"):
        decoder.decode([*reports[:9], *reports[10:]])
    for rest in reports[10], reports[10:]:
        with pytest.raises(ValueError, match="report 0 cannot"):
            decoder.decode(rest)
    assert np.array_equal(decoder.decode(reports[9:]),
                          ntcq.round_trip(WIDE[:20], prior="none", **options).beams[9:])


def test_so_does_one_that_lacks_an_argument():
    reports = ntcq.Encoder(16, 52, 2, group=4, budget=80, array="2x4x2").encode(SMOOTH)
    with pytest.raises(ValueError, match="same arguments"):
        ntcq.Decoder(16, 52, 2, group=4, budget=80).decode(reports)


def test_a_locale_with_a_decimal_comma_changes_nothing(monkeypatch, tmp_path):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", tmp_path / "comma"], check=True)
    monkeypatch.setenv("LOCPATH", str(tmp_path))
    expected = ntcq.round_trip(NARROW, bits=1.5, ahead="2.5ms").beams
    own = locale.setlocale(locale.LC_NUMERIC)
    locale.setlocale(locale.LC_NUMERIC, "comma")
    try:
        assert np.array_equal(ntcq.round_trip(NARROW, bits=1.5, ahead="2.5ms").beams, expected)
        assert locale.localeconv()["decimal_point"] == ","
    finally:
        locale.setlocale(locale.LC_NUMERIC, own)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda end: end.copy()])
def test_a_copy_goes_on_by_itself(duplicate):
    encoder, decoder = ntcq.Encoder(**SHAPE, **PREDICTING), ntcq.Decoder(**SHAPE, **PREDICTING)
    decoder.decode(encoder.encode(WIDE[:60]))
    twins = duplicate(encoder), duplicate(decoder)
    reports = encoder.encode(WIDE[60:])
    beams = decoder.decode(reports)
    del encoder, decoder
    assert list(twins[0].encode(WIDE[60:])) == list(reports)
    assert np.array_equal(twins[1].decode(reports), beams)
    with pytest.raises(TypeError, match="not pickled"):
        pickle.dumps(twins[0])


@pytest.mark.parametrize("channel, options, kind, words", [
    (NARROW.real, {}, TypeError, "must be complex"),
    (None, {}, TypeError, "must be complex"),
    (WIDE[None], {}, ValueError, "must be .frame"),
    (NARROW[:0], {}, ValueError, "no frames"),
    (NARROW[:, :1], {}, ValueError, "antennas '1'"),
    (np.ones((2, 4096, 2, 1024), "c8"), {}, ValueError, "entries"),
    (0 * NARROW, {}, ValueError, "every frame was skipped"),
    (1e60 * np.complex128(NARROW), {}, ValueError, "single precision"),
    (1e-60 * np.complex128(NARROW), {}, ValueError, "single precision"),
    (NARROW, {"bit": 2}, TypeError, "no option 'bit'"),
    (NARROW, {"bits": float("nan")}, ValueError, "bits 'nan'"),
    (NARROW, {"bits": [2]}, TypeError, "bits must be a number"),
    (NARROW, {"bits": 2, "budget": 9}, ValueError, "either bits or budget"),
    (NARROW, {"budget": 2 ** 70}, ValueError, "budget"),
    (NARROW, {"mode": "adaptive\0x"}, ValueError, "null"),
    (NARROW, {"refresh_bits": 9}, ValueError, "refresh_bits '9'"),
    (NARROW, {"array": (3, 3)}, ValueError, "has 9 antennas"),
    (NARROW, {"layers": 2}, ValueError, "too few for layers 2"),
    (NARROW, {"ahead": "auto"}, ValueError, "link's delay"),
    (NARROW, {"covariance": np.eye(7)}, ValueError, "for 8 antennas"),
    (NARROW, {"covariance": np.triu(MATRIX)}, ValueError, "not Hermitian"),
    (NARROW, {"covariance": np.ones((2, 9, 9))}, ValueError, "orthonormal"),
    (NARROW, {"covariance": "R.npy"}, TypeError, "array of numbers"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_bad_input_is_named(channel, options, kind, words):
    with pytest.raises(kind, match=words):
        ntcq.round_trip(channel, **options)


@pytest.mark.parametrize("shape", [(), (8,), (12, 8, 2), (5, 2, 12, 8), (192,)])
def test_a_frame_of_another_shape_is_refused(shape):
    with pytest.raises(ValueError, match=r"a frame of \(12, 2, 8\)"):
        ntcq.Encoder(**SHAPE).encode(np.ones(shape, complex))


def test_a_bad_report_is_named_and_changes_nothing():
    options = {"antennas": 8, "mode": "differential", "refresh_bits": 3}
    first, second = ntcq.Encoder(**options).encode(NARROW[[0, 0]])
    decoder = ntcq.Decoder(**options)
    for report, words in ((second, "no earlier beam"), (first.data[:-1], "end inside"),
                          (first.data + b"\0", "at most 4"), (ntcq.Report(b"", 5), "states 5 bits"),
                          (ntcq.Report(first.data, 32), "ends after 28")):
        with pytest.raises(ValueError, match=words):
            decoder.decode(report)
    with pytest.raises(TypeError, match="Report or bytes"):
        decoder.decode([1, 2])
    assert not decoder.beams.any()
    with pytest.raises(ValueError, match="report 2 cannot"):
        decoder.decode([first, second, b"\0"])


def test_any_bits_give_sound_beams():
    noise = np.random.default_rng(1).bytes(5000)
    beams = ntcq.Decoder(**SHAPE, **PREDICTING).decode(
        noise[start:start + 10] for start in range(0, 5000, 10))
    assert np.allclose(np.linalg.norm(beams[:, :, 0], axis=-1), 1)


def test_threads_may_share_an_encoder():
    encoder, alone = ntcq.Encoder(**SHAPE), ntcq.Encoder(**SHAPE)
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        list(pool.map(encoder.encode, [WIDE] * 4))
    alone.encode(np.tile(WIDE, (4, 1, 1, 1)))
    assert encoder.fingerprint == alone.fingerprint


def test_a_long_batch_can_be_interrupted():
    endless = np.broadcast_to(WIDE[0], (10 ** 7, *WIDE.shape[1:]))  # hours of work
    encoder = ntcq.Encoder(**SHAPE, effort="best", budget=40)
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        encoder.encode(endless)
    signal.signal(signal.SIGINT, usual)
    assert encoder.encode(WIDE[0]).bits == 40


@pytest.mark.parametrize("forecasts", [3, "auto"])
def test_forecasts_give_the_rows_of_the_commands(command, forecasts):
    channel = ntcq.cdl("c", frames=120, subbands=4, speed_kmh=20)
    options = {"every": 4, "ahead": 3, "forecasts": forecasts, "budget": 200, "prior": "standard"}
    command("encode", input=channel, output="a.ntcq", **options)
    command("decode", input="a.ntcq", output="a.npy")
    assert np.array_equal(ntcq.round_trip(channel, **options).beams, np.load("a.npy"))

    lengths = channel.shape[-1], *channel.shape[1:-1]
    encoder, decoder = ntcq.Encoder(*lengths, **options), ntcq.Decoder(*lengths, **options)
    assert np.array_equal(decoder.decode(encoder.encode(channel)), np.load("a.npy"))
    assert len(decoder.forecasts) > 1 and np.array_equal(decoder.forecasts, encoder.forecasts)
    assert np.array_equal(decoder.blend(0), decoder.forecasts[0])
    assert np.array_equal(decoder.blend(7 / 8), decoder.beams)
    assert encoder.copy().encode(channel[:9]) == encoder.encode(channel[:9])


def test_a_budget_can_be_set_between_reports():
    channel = np.exp(1j * np.random.default_rng(1).random(32) * 6)[None].repeat(20, 0)
    encoder, decoder = ntcq.Encoder(32, budget=100), ntcq.Decoder(32, budget=100)
    decoder.decode(encoder.encode(channel))
    for budget in 20, 400:
        encoder.budget = budget
        report = encoder.copy().encode(channel[0])
        assert report == encoder.encode(channel[0]) and report.bits == budget
        with pytest.raises(ValueError):
            decoder.decode(report)
        decoder.budget = budget
        assert ntcq.power_share(decoder.decode(report), channel[0]) > 0.999
    with pytest.raises(ValueError, match="from 2 to 512 bits"):
        encoder.budget = -1
    assert encoder.budget == 400 and ntcq.Encoder(32, mode="memoryless").budget is None
