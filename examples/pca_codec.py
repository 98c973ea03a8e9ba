"""Trains a PCA codec, and plots it beside ntcq and eType II. Usage: pca_codec.py PLOT.png"""
import sys

import matplotlib.pyplot as plt
import numpy as np

import ntcq

KEPT, BITS = 14, 4  # coefficients, and bits for each real or imaginary part

# The codec codes a whole frame: 13 subbands of 32 antennas.
training = ntcq.cdl("c", 3000, rx=1, subbands=13, new_users=True, seed=1000).reshape(3000, -1)
basis = np.linalg.svd(training, full_matrices=False)[2][:KEPT]

# 40 other users, each with 40 estimates and 5 slots for each, at 3 km/h.
truth = np.stack([ntcq.cdl("c", 200, rx=1, subbands=13, interval_s=1e-3, seed=seed)
                  for seed in range(40)])
noisy = np.stack([ntcq.estimate(user[::5], snr_db=10, seed=k) for k, user in enumerate(truth)])
parts = (noisy.reshape(40, 40, -1) @ basis.conj().T).view(np.float32)
levels = np.round(parts / abs(parts).max(-1, keepdims=True) * (2 ** (BITS - 1) - 1))
beams = (levels.view(np.complex64) @ basis).reshape(40, 40, 13, 32)

result = ntcq.evaluate(noisy, truth, axes="user,frame,subband,antenna", slots=5, delay_frames=1,
                       array="2x8x2", budget=111, compare="etype2_3",
                       beams=beams, beam_bits=2 * KEPT * BITS)
methods = {"ntcq": result, "eType II": result.baselines["etype2_3"], "PCA": result.baselines["own"]}

_, (means, cdf) = plt.subplots(1, 2, figsize=(9, 4), layout="constrained")
for name, method in methods.items():
    low, high = method.interval_95["power_share"]
    print(f"{name}: {method.power_share:.3f} ({low:.3f} to {high:.3f}) in "
          f"{method.bits_per_report:.0f} bits")
    means.errorbar(name, method.power_share, (high - low) / 2, fmt="o", capsize=4)
    cdf.step(np.sort(method.per_user["power_share"]), np.arange(1, 41) / 40, label=name)
means.set_ylabel("power share, with its 95% interval")
cdf.set(xlabel="a user's power share", ylabel="share of the users")
cdf.legend()
plt.savefig(sys.argv[1])
