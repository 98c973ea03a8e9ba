"""The precoders in NumPy, and the rounds of a real base station."""
import numpy as np

from channels import save
from programs import all_weights, round_trip

FOR_GOOD = "--max-age", "10min"


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def precode(beams, regularization=None):
    """Users x antennas, in and out."""
    f = unit(np.complex128(beams)).T
    if regularization is None:
        return unit(np.linalg.pinv(f.conj().T, 1e-3).T)
    return unit((f @ np.linalg.inv(f.conj().T @ f + regularization * np.eye(len(beams)))).T)


def connect(lab, bs, ue, frame):
    """A user that stays connected after this one frame."""
    user = lab.ue(bs.address, ue, "-", "--subbands", len(frame), "--antennas", frame.shape[1])
    user.feed(frame)
    return user


def round_of(bs, ues):
    """The weights of the first round for just these users, as users x subbands x antennas."""
    def find():
        rounds = {}
        for line in bs.beams:
            rounds.setdefault(line["round"], {})[line["ue"]] = line
        return next((lines for lines in rounds.values() if set(lines) == set(ues)
                     and lines[ues[0]]["users"] == len(ues)), None)
    lines = bs.wait_until(find)
    assert all(line["precoded"] is True for line in lines.values())
    return all_weights([lines[ue] for ue in ues]).reshape(len(ues), lines[ues[0]]["subbands"], -1)


def own_beams(frames):
    return np.array([round_trip(save(frame[None])).reshape(frame.shape) for frame in frames])
