"""
Effects, STEPs and BNA
======================

Find where and when two conditions differ, classify people's averages, and place one
person against a norm.
"""

# %%
# Twenty simulated people give equally many trials of both conditions. Targets have a
# larger P3 at 350 ms, and a slightly larger N1.
import numpy as np

import mne_graphmine as gm

cohort = gm.simulation.simulate_cohort(
    20, n_standard=100, n_target=100, noise=6e-6, rng=0
)
conditions = ["target", "standard"]

# %%
# ``find_effects`` needs no channel or window. Each effect has its own p-value,
# corrected for the whole search. A row of the figure shows its map, both conditions at
# its peak channel, their difference, and each person's score.
effects = gm.find_effects(cohort, conditions, rng=0)
print(*effects.sentences(), sep="\n")
figure = effects.plot()

# %%
# The scores are in volts, and ready for other software.
effects.scores(wide=True).head()

# %%
# Can one average be assigned to its condition? Cross-validation by person finds the
# group's STEPs anew in each fold. BNA is worth its trouble only where it beats the
# plain waveforms, and the pre-stimulus noise should be near chance.
evokeds = [epochs[name].average() for epochs in cohort.values() for name in conditions]
y, subjects = conditions * len(cohort), np.repeat(list(cohort), 2)
figure = gm.cross_validate_bna(evokeds, y, subjects, rng=0).plot()

# %%
# A model of 19 people's targets is a norm for the last person. Low percentiles are
# unusual, and the z-scores say in what way.
*group, newcomer = evokeds[::2]
norm = gm.BNA(templates="effects").fit(group)
score = gm.score_recording(newcomer, norm)
print(score.summary())
figure = score.plot()

# %%
# The published method instead parcellates each person's average, and clusters the STEPs
# that most people have. It needs responses as large as these.
figure = gm.parcellate_evoked(newcomer).plot()
clusters = gm.BNA().fit(group)
figure = clusters.plot()
clusters.to_data_frame()[["name", "coverage", "chance"]]
