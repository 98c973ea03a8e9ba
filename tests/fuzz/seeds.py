"""Writes small sound files for the fuzzers to start from, as they would never find one."""
import io
import json
import pathlib
import sys
import tarfile

import numpy as np
import scipy.io
import scipy.sparse

TESTS = pathlib.Path(__file__).parents[1]
sys.path.append(str(TESTS / "support"))
from recordings import messages_in  # noqa: E402

WIDE = np.exp(1j * np.arange(72.) ** 2).reshape(3, 12, 2).astype("c8")
SMALL = WIDE[:, 0]
NO_OPTIONS = b"\x08\0\0"  # source.c takes its options from the first bytes
TWO_ANTENNAS = b"\0\0\0"


def written(write, *arguments, **options):
    file = io.BytesIO()
    write(file, *arguments, **options)
    return NO_OPTIONS + file.getvalue()


def mat_files():
    cells = np.empty(2, object)
    cells[:] = SMALL, SMALL
    structs = np.array([(cells, "a"), (cells, "b")], [("c", object), ("note", object)])
    for variables in ({"H": WIDE}, {"re": SMALL.real, "im": SMALL.imag}, {"s": structs},
                      {"H": np.ones((2, 2, 2), "i1"), "S": scipy.sparse.eye(2, dtype=complex)}):
        for is_packed in False, True:
            yield written(scipy.io.savemat, variables, do_compression=is_packed)


def write_sigmf(file):
    captures = [{"core:sample_start": 5 * i, "core:global_index": 8 * i} for i in range(3)]
    meta = {"global": {"core:datatype": "cf32_le", "core:num_channels": 2,
                       "core:extensions": [{"name": "x", "optional": True}]}, "captures": captures}
    for name, content in (("a.sigmf-data", WIDE.tobytes()[:512]),
                          ("a.sigmf-meta", json.dumps(meta).encode().ljust(512))):
        member = tarfile.TarInfo(name)
        member.size = len(content)
        file.write(member.tobuf() + content)


SEEDS = {
    "mat": mat_files(),
    "npy": [written(np.save, array) for array in (
        WIDE, WIDE.T, WIDE.reshape(3, 2, 2, 6),
        np.array([*enumerate(WIDE[:, :, None])], [("time_ns", "<i8"), ("h", "<c8", (12, 1, 2))]))],
    "recording": [b"\0" + b"".join(bytes([len(m)]) + m for m in messages_in(path.read_bytes()))
                  for path in sorted(TESTS.glob("vectors/*.rec"))],
    "npz": [written(write, H=SMALL, re=SMALL.real, im=SMALL.imag)
            for write in (np.savez, np.savez_compressed)],
    "sigmf": [written(write_sigmf)],
    "raw": [TWO_ANTENNAS + WIDE.tobytes()],
    "text": [NO_OPTIONS + b"time,im1,re0,im0,re1,notes\n0,1,2,3,4,ok\n1,5,6,7,8,\n"],
    "settings": [text.encode(encoding) for encoding in ("utf-8", "utf-16")
                 for text in ("[a]\nbits\xa0= '2' # b\n", f"1 {'A' * 43}= # c\n", "0\n7\n7\n",
                              "0s --rate 9kbit/s\n1s --up-loss=5% jitter 2ms # d\n")],
}

for target, seeds in SEEDS.items():
    folder = pathlib.Path(sys.argv[1], target)
    folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (folder / f"seed-{number}").write_bytes(seed)
