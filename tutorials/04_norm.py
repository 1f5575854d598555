"""
Is this subject's response typical?
===================================

Fit a norm to a group, save it, and later score one new subject against it.
"""

# %%
# Fit and save the norm
# ---------------------
# Of the 32 adults of Scharf et al. (2022), 31 make the norm for novel sounds, and the
# last is our new subject. A norm takes one average from each subject. With files, that
# is ``[mne.read_evokeds(file, "novel") for file in files]``.
import tempfile
from pathlib import Path

import mne_graphmine as gm

subjects = gm.datasets.load_novelty_oddball()
*group, newcomer = [averages["novel"] for averages in subjects.values()]

# %%
# The model is Brain Network Activation analysis (:term:`BNA`). With
# ``templates="effects"`` it takes its components from the group's mean, here in the
# first 500 ms, and learns how subjects vary in each. The labels name the norm.
norm = gm.BNA(templates="effects", tmax=0.5).fit(group, ["novel"] * len(group))

scratch = tempfile.TemporaryDirectory()
norm_file = Path(scratch.name) / "novel-norm.h5"
norm.save(norm_file)

# %%
# Score a new subject
# -------------------
# From here on, only the saved file and the subject's average, an :mne:`Evoked` of the
# same condition, are needed.
score = gm.score_recording(newcomer, norm_file)
print(score.summary())
figure = score.plot()

# %%
# On the left, each measure is a z-score: the subject's distance from the group's mean,
# in the group's standard deviations. A component is named by its sign, latency and
# channel. The overall size is the response's root mean square, and its shape is its
# likeness to the group's mean. Right means more positive, so a larger *negative*
# component lies to the left.
#
# Among so many z-scores, one beyond 2 is common. The right panel allows for that. Its
# bars are the most extreme z of each member of the group, measured against the others,
# and the line is our subject's. The ``percentile`` is the share of the group to the
# right of the line, so **low is unusual**. This subject is ordinary.
#
# The components behind the figure are in volts and seconds, on the reference that the
# summary names. An amplitude is a weighted mean, and so less than the peak. Further
# columns hold the group's means, and ``at_limit`` marks a latency with no peak.
score.components[["name", "amplitude", "amplitude_z", "latency", "latency_z"]]

# %%
# What an unusual response looks like
# -----------------------------------
# These data have no patient, so we delay the same subject's response by 50 ms.
delayed = newcomer.copy().shift_time(0.05)
score = gm.score_recording(delayed, norm_file)
print(score.summary())
figure = score.plot()
scratch.cleanup()

# %%
# The latencies near 100 ms stand out, as subjects agree closely in those. Amplitudes
# are read at the subject's own latencies, and change little. Trust the large
# components: the tiny N50 is now matched to noise, and those at 500 ms are only where
# our window cuts off a slow wave, so they keep that latency.
#
# What to report
# --------------
# Who is in the norm and how many, the task, reference and filter, the percentile, and
# the z-scores that stand out, with their values in µV and ms.
#
# What can go wrong
# -----------------
# - **A small norm.** With n subjects the percentile cannot be under 50 / (n + 1), so it
#   takes 10 to put anyone under 5.
# - **Another recording, not another brain.** A different amplifier, filter or trial
#   count also makes a subject unusual. The model matches the reference where it can,
#   and warns of the filter and the count; ``score.notes`` keeps what it found.
# - **The wrong condition** looks abnormal. The summary names the average and the norm.
# - **Scoring a member of the norm.** They shaped it, and look too typical.
# - **Reading it as a diagnosis.** One healthy subject in 20 is under the 5th
#   percentile.
#
# :doc:`../methods/step` has the method, and a note on its patents.
