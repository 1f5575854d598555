"""
Single-trial latency
====================

Estimate the P3's latency in every trial, and relate it to reaction time, and compare
two conditions.
"""

# %%
# The estimates go into the metadata. The two target positions look alike, so they share
# a template. With ``picks``, all EEG channels help to find the P3 that Pz shows.
import matplotlib.pyplot as plt
import numpy as np

import mne_graphmine as gm

epochs = gm.datasets.load_visual_attention()
p3 = {"tmin": 0.25, "tmax": 0.65, "polarity": "pos"}
single = gm.estimate_single_trials(epochs, "Pz", picks="eeg", by_event_type=False, **p3)
single.metadata.head()

# %%
# Sorting by an estimate from the same channel draws a ridge even in noise, so this
# image is an illustration, not evidence.
figure = gm.plot_erp_image(single, "Pz")

# %%
# Reaction time is independent evidence.
table = single.metadata
figure, ax = plt.subplots(figsize=(5, 4), layout="constrained")
ax.errorbar(
    table.rt * 1e3, table.latency * 1e3, table.latency_sd * 1e3, fmt="o", ecolor="0.8"
)
ax.set(xlabel="Reaction time (ms)", ylabel="P3 latency ± posterior SD (ms)")
print(f"All channels: r = {table.latency.corr(table.rt):.2f}")
for method in ("whitened", "woody", "mlr", "mlrd"):
    table = gm.estimate_single_trials(
        epochs, "Pz", method=method, by_event_type=False, **p3
    ).metadata
    print(f"Pz alone, {method}: r = {table.latency.corr(table.rt):.2f}")

# %%
# The whitened estimates shrink toward the mean, so their own SD understates the jitter.
# Use the fitted value.
print(f"SD of the estimates: {single.metadata.latency.std() * 1e3:.0f} ms")
print(f"Fitted jitter: {single.metadata.jitter.iloc[0] * 1e3:.0f} ms")

# %%
# Do not test these estimates between conditions: the trials of a template all share its
# error. ``compare_single_trials`` is made for that. Here it asks whether the P3 comes
# later before slow responses than before fast ones.
answered = epochs["rt > 0"]
is_slow = answered.metadata.rt > answered.metadata.rt.median()
answered.events[:, 2] = np.where(is_slow, 1, 2)
answered.event_id = {"slow": 1, "fast": 2}
comparison = gm.compare_single_trials(
    answered, "Pz", ("slow", "fast"), picks="eeg", **p3
)
print(comparison.summary())
figure = comparison.plot()
