"""
Does a component's latency change from trial to trial?
======================================================

Estimate the P3's latency in every trial, relate it to reaction time, and compare two
sets of trials.
"""

# %%
# Estimate
# --------
# One subject pressed a button to 80 visual targets (Makeig et al. 1999). We give a
# window that holds the P3 in most trials. With ``picks="eeg"``, all channels help to
# find the deflection that Pz shows. The two target positions evoke the same P3, so we
# let them share one template.
import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

import mne_graphmine as gm

epochs = gm.datasets.load_visual_attention()
p3 = {"tmin": 0.25, "tmax": 0.65, "polarity": "pos"}
single = gm.estimate_single_trials(epochs, "Pz", picks="eeg", by_event_type=False, **p3)
single.metadata[["rt", "latency", "latency_sd", "amplitude"]].head(3)

# %%
# The estimates are in the metadata, in seconds and volts. In the image, each row is a
# trial, colour is voltage, and the line is the latency by which the rows are sorted.
# Sorting draws such a ridge even in noise, so the image illustrates and proves nothing.
figure = gm.plot_erp_image(single, "Pz")

# %%
# Relate it to behaviour
# ----------------------
# Reaction time played no part in the estimates, so it is real evidence. Each dot is a
# trial, and its bar is the estimate's uncertainty.
answered = single["rt > 0"]
trials = answered.metadata[["rt", "latency", "latency_sd"]] * 1e3
figure, ax = plt.subplots(figsize=(5, 4), layout="constrained")
ax.errorbar(trials.rt, trials.latency, trials.latency_sd, fmt="o", ecolor="0.8")
ax.set(xlabel="Reaction time (ms)", ylabel="P3 latency ± SD (ms)")

test = stats.pearsonr(trials.rt, trials.latency)
low, high = test.confidence_interval()
print(f"r = {test.statistic:.2f} ({low:.2f} to {high:.2f}) in {len(trials)} trials")
print(f"Jitter: {single.metadata.jitter.iloc[0] * 1e3:.0f} ms")

# %%
# Compare two conditions
# ----------------------
# Is the P3 later before slow responses than before fast ones? A t test on the estimates
# would be wrong, as the trials of a template all share its error.
# :func:`~mne_graphmine.compare_single_trials` fits both conditions at once instead.
is_slow = trials.rt > trials.rt.median()
answered.events[:, 2] = np.where(is_slow, 1, 2)
answered.event_id = {"slow": 1, "fast": 2}
comparison = gm.compare_single_trials(
    answered, "Pz", ["slow", "fast"], picks="eeg", rng=0, **p3
)
figure = comparison.plot()

# %%
# On the left are the two averages. A dot is the trials' mean peak, and its bar is their
# :term:`jitter`. The other panels give slow minus fast with 95% intervals. Only that of
# latency excludes zero.
#
# What to report
# --------------
# The estimator (here the default, ``"whitened"``), the channels, window and polarity,
# the trials, and each difference with its interval. These tests are of one subject. For
# a group, take one number from each subject, such as the latency difference, and test
# those.
#
# What can go wrong
# -----------------
# - **Aligning noise makes a peak.** Heed the warning that the average has no response.
# - **Estimates shrink toward their mean.** Their SD is too small, so quote ``jitter``.
#   The slope on reaction time is too shallow for the same reason.
# - **Overlapping components** in the window are taken for one.
#
# :doc:`../methods/single_trials` has this estimator, Woody's filter and multiple linear
# regression (:term:`MLR`).
