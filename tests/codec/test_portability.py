"""The same bits from every compiler, optimization level, architecture and kernel."""
import itertools
import os
import platform
import subprocess

import numpy as np
import pytest

from archives import (SCALAR, VECTORS, covariance_option, open_archive, replay, replay_archive,
                      reported_frames)
from channels import gauss_markov, iid, save
from programs import BIN, PATIENCE, ROOT, command, in_full_run, ntcq

pytestmark = pytest.mark.portability

AVX2, NEON = 2, 4


def build_replay(folder, architecture, compiler, level):
    """The command that runs replay.c on the codec alone, built this way."""
    target = f"{architecture}-linux-gnu"
    program = f"{target}-gcc" if compiler == "gcc" else "clang"
    flags = [] if compiler == "gcc" else [f"--target={target}"]
    for step in (
        ["cmake", "-S", ROOT, "-B", folder, "-DNTCQ_CODEC_ONLY=ON", "-DNTCQ_WERROR=ON",
         "-DCMAKE_SYSTEM_NAME=Linux", f"-DCMAKE_SYSTEM_PROCESSOR={architecture}",
         f"-DCMAKE_C_COMPILER={program}", f"-DCMAKE_C_FLAGS={' '.join(flags)}",
         f"-DCMAKE_C_FLAGS_RELEASE={level}"],
        ["cmake", "--build", folder, "--target", "ntcq", "--parallel", str(os.cpu_count())],
        [program, *flags, "-static", "-I", ROOT / "common/codec/include",
         ROOT / "tests/codec/replay.c", folder / "common/codec/libntcq.a", "-lm",
         "-o", folder / "replay"],
    ):
        subprocess.run(step, check=True)
    emulator = [] if architecture == platform.machine() else [f"qemu-{architecture}"]
    return [*emulator, folder / "replay"]


def check_vectors(program, wire):
    """test_vectors.py holds the beams of `ntcq decode` to their committed hashes."""
    paths = sorted(VECTORS.glob("*.ntcq"))
    assert paths
    for path in paths:
        archive = open_archive(path, wire)
        ntcq("decode", "-i", path, "-o", "beams.npy", *covariance_option(path.name))
        expected = np.load("beams.npy")[reported_frames(archive.trailer)].tobytes()
        assert replay_archive(program, archive) == (expected, archive.trailer.fingerprint), path


def searches(wire):
    """Seeded settings, and frames that bring ties and the largest metrics too."""
    random = np.random.default_rng(1)
    shapes = [(8, bits) for bits in (1, 2, 3)] * 8 + [
        *itertools.product((16, 64, 256), range(1, 7)), *((0, bits) for bits in (1, 2, 5))]
    for states, bits in shapes:
        antennas = random.choice([2, 7, 20, 64, 255] if states == 8 else [3, 16])
        settings = wire.Settings(antennas=antennas, bits=bits, mode=2, start=0, eta=0.9881)
        if states:
            settings.states, settings.mode = states, random.integers(2)
            settings.start = random.integers(4 if states <= 16 else 3)
        fading = gauss_markov(3, antennas)
        frames = [*fading, np.ones(antennas), np.eye(antennas)[1], fading[0].real]
        phases, scales = random.integers(1, [20 if states == 8 else 4, 4 if states else 2])
        yield settings, np.array(frames, "<c8").tobytes(), (phases, scales)
    for mode in range(3):
        settings = wire.Settings(antennas=6, subbands=2, layers=3, bits=2, mode=mode, start=0,
                                 eta=0.9881)
        yield settings, gauss_markov(4, 36).tobytes(), (16, 1)


def predict(program, wire):
    """The targets for three rays, in frames that each have a phase of their own."""
    random = np.random.default_rng(1)
    turns = np.tensordot(np.indices((40, 10, 6)), random.uniform(-0.2, 0.2, (3, 3)), (0, 0))
    frames = np.exp(2j * np.pi * (turns + random.random((40, 1, 1, 1)))).sum(-1)
    frames += 0.1 * iid(40, 60).reshape(frames.shape)
    targets = replay(program, "predict", wire.Settings(antennas=6, subbands=10, eta=1.5),
                     frames.astype("<c8").tobytes())
    assert len(targets) == 8 * frames.size
    return targets


@pytest.mark.parametrize("architecture, compiler, level", [
    ("x86_64", "clang", "-O0"),
    ("aarch64", "gcc", "-O3 -march=armv8.3-a"),  # this and the next have fused complex products
    *(pytest.param(*build, marks=in_full_run) for build in [
        ("x86_64", "gcc", "-O3 -march=haswell"),
        ("x86_64", "gcc", "-O0"), ("x86_64", "gcc", "-O3"), ("x86_64", "clang", "-O3"),
        *itertools.product(["aarch64"], ["gcc", "clang"], ["-O0", "-O3"])]),
])
def test_every_build_decodes_the_vectors_and_encodes_and_predicts_alike(
        tmp_path, wire, architecture, compiler, level):
    program = build_replay(tmp_path / "build", architecture, compiler, level)
    check_vectors(program, wire)
    for settings, frames, search in searches(wire):
        plain, fast = (replay(program, "encode", settings, frames, search=(*search, kernel))
                       for kernel in (SCALAR, NEON if architecture == "aarch64" else AVX2))
        assert plain and fast == plain, settings
    assert predict(program, wire) == predict([BIN.parent / "tests" / "replay"], wire)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the programs are not built for x86-64")
@pytest.mark.parametrize("cpu, lacks", [("qemu64", "avx2"), ("Haswell", "avx512")])
@pytest.mark.parametrize("mode", ["memoryless", "differential", "adaptive"])
def test_the_programs_run_on_an_older_cpu(cpu, lacks, mode):
    """qemu64 has nothing after SSE3."""
    def emulate(*arguments):
        return subprocess.run(["qemu-x86_64", "-cpu", cpu, *command("ntcq", *arguments)],
                              capture_output=True, timeout=PATIENCE)

    trace = save(iid(20, 32))
    for arguments in (("encode", "-i", trace, "-o", "-", "--mode", mode),
                      ("eval", "-i", trace, "--loss", "10%", "--json", "--mode", mode)):
        assert emulate(*arguments).stdout == ntcq(*arguments).stdout
    refused = emulate("eval", "-i", trace, "--kernel", lacks)
    assert refused.returncode == 2 and b"this CPU" in refused.stderr
