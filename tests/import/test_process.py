"""Only ntcq-import links the libraries for files, and its failure is a message."""
import pathlib
import re
import shutil
import subprocess

import numpy as np
import pytest
import scipy.io

from channels import iid, save
from programs import BIN, QUICK_CODEC, all_weights, quick_round_trip, run

TRACE = iid(10, 8)


@pytest.mark.parametrize("program", ["ntcq-ue", "ntcq-bs", "ntcq", "ntcq-import"])
def test_no_other_program_loads_a_library_for_files(program):
    found = set(re.findall("hdf5|matio|archive", subprocess.check_output(["ldd", BIN / program],
                                                                         text=True)))
    assert found == ({"hdf5", "matio", "archive"} if program == "ntcq-import" else set())


def test_the_ue_reads_a_container(lab):
    scipy.io.savemat("trace.mat", {"H": TRACE})
    bs = lab.bs()
    lab.ue(bs.address, 1, "trace.mat", *QUICK_CODEC, "--interval", 0).wait()
    assert np.array_equal(all_weights(bs.wait_for_beams(1, 10)), quick_round_trip(save(TRACE)))


@pytest.mark.parametrize("script, status, words", [
    (None, 1, "cannot be started"), ("exit 2", 1, "another version"),
    ("kill -SEGV $$", 2, "damaged"), ("kill -XCPU $$", 2, "limit of time"),
    ("kill -KILL $$", 1, "was stopped")])
def test_an_importer_that_is_missing_or_dies_is_named(script, status, words):
    program = pathlib.Path(shutil.copy(BIN / "ntcq", ".")).absolute()
    if script:
        pathlib.Path("ntcq-import").write_text(f"#!/bin/sh\nulimit -c 0\n{script}\n")
        pathlib.Path("ntcq-import").chmod(0o755)
    scipy.io.savemat("trace.mat", {"H": TRACE})
    assert words in run(program, "encode", "-i", "trace.mat", "-o", "a.ntcq", status=status).stderr
    assert not pathlib.Path("a.ntcq").exists()
    run(program, "encode", "-i", save(TRACE), "-o", "a.ntcq")
