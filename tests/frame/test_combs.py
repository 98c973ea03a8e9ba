"""Ports that are sounded on different subcarriers."""
import numpy as np
import pytest

from channels import gains, save
from programs import ntcq, round_trip

OPTIONS = "--axes", "frame,subband,antenna", "--bits", 5


def channel(samples_late=0):
    ntcq("gen", "--model", "multipath", "--antennas", 8, "--subbands", 48, "--bandwidth", "2MHz",
         "--frames", 5, "-o", "whole.npy")
    return np.load("whole.npy") * np.exp(-2j * np.pi * samples_late * np.arange(48)[:, None] / 48)


@pytest.mark.parametrize("spacing, samples_late, order", [
    (2, 0, ()), (4, 3, ()), (2, 8, ("--fft-order",))])
def test_the_beams_have_all_the_ports(spacing, samples_late, order):
    whole = channel(samples_late)
    combed = whole * (np.arange(48)[:, None] % spacing == np.arange(8) * spacing // 8)
    if order:
        whole, combed = np.fft.ifftshift(whole, 1), np.fft.ifftshift(combed, 1)
    assert gains(whole, round_trip(save(combed), *OPTIONS, *order)).mean() > 0.98


def test_stray_zeros_a_dead_port_and_a_shared_comb_are_left_as_they_are():
    trace = channel()
    trace[:, 1::2] = trace[..., 3] = 0
    assert gains(trace[:, ::2], round_trip(save(trace), *OPTIONS)[:, ::2]).mean() > 0.99
    trace = channel()
    trace[:, 5::3, :4] = 0
    assert gains(trace, round_trip(save(trace), *OPTIONS)).mean() > 0.98
