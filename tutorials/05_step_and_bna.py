"""
STEP and BNA
============

Reduce averages to events in space and time, find those that a group shares, and
classify by them.
"""

# %%
# Twenty simulated people give equally many trials of both conditions, so that the noise
# level cannot tell the averages apart.
import numpy as np

import mne_graphmine as gm

cohort = gm.simulation.simulate_cohort(
    20, n_standard=100, n_target=100, noise=6e-6, rng=0
)
conditions = ["standard", "target"]
evokeds = [epochs[name].average() for epochs in cohort.values() for name in conditions]
y, subjects = conditions * len(cohort), np.repeat(list(cohort), 2)

parcellation = gm.parcellate_evoked(evokeds[1])
figure = parcellation.plot()

# %%
# ``BNA`` builds one reference network for each class. Parcellating once saves doing it
# in every fit. The last person is held back.
X = gm.BNA().parcellate(evokeds)
model = gm.BNA().fit(X[:-2], y[:-2])
figure = model.plot(label="target")
model.to_data_frame()[["label", "name", "coverage", "chance"]]

# %%
# The person held back can be placed in the group.
figure = gm.score_recording(X[-1], model, label="target").plot()

# %%
# Cross-validation by subject rebuilds the networks in each fold.
# ``make_bna_classifier`` gives the same pipeline for scikit-learn's own tools.
evaluation = gm.cross_validate_bna(X, y, subjects, rng=0)
figure = evaluation.plot()

# %%
# Always compare with a plain peak. Here the conditions differ in one amplitude, so the
# peak does at least as well.
peaks = {"P3": ("Pz", 0.25, 0.45, "pos")}
gm.compare_bna_with_peaks(X, y, subjects, peaks=peaks, rng=0).separation
