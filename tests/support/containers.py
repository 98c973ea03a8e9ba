"""Writes the containers that no library here writes as MATLAB does."""
import contextlib
import pathlib
import struct
import zlib

import h5py
import numpy as np

MAT_HEADER = b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM"


def compound(values, names=("real", "imag"), part="<f4", real_first=True):
    fields = [(name, part) for name in (names if real_first else names[::-1])]
    result = np.empty(values.shape, fields)
    result[names[0]], result[names[1]] = values.real, values.imag
    return result


@contextlib.contextmanager
def mat_73(name):
    """Yields the HDF5 file inside."""
    with h5py.File(name, "w", userblock_size=512) as file:
        yield file
    with open(name, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def element(kind, content):
    return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)


def mat_array(array_class, shape, content, name=b""):
    return element(14, element(6, struct.pack("<II", array_class, 0)) +
                   element(5, struct.pack(f"<{len(shape)}i", *shape)) + element(1, name) + content)


def write_packed_mat(name, variable):
    packed = zlib.compress(variable)
    pathlib.Path(name).write_bytes(MAT_HEADER + struct.pack("<II", 15, len(packed)) + packed)
    return name


def cells_of(arrays, shape=(-1, 1)):
    cells = np.empty(len(arrays), object)
    for i, array in enumerate(arrays):
        cells[i] = array
    return cells.reshape(shape, order="F")
