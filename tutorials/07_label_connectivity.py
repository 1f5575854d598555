"""
Which brain regions are coupled differently?
============================================

Test connectivity between the labels of a source estimate, and see what leakage between
them does to it. This builds on :doc:`06_group_wpli`.
"""

# %%
# From source estimates to Epochs
# -------------------------------
# For each subject, apply the inverse to single trials and extract a time course for
# each :term:`label`. Phase needs signed signals, so keep the orientation normal to the
# cortex. :func:`~mne_graphmine.make_label_epochs` turns the result into Epochs with a
# channel for each label, which you can save as usual:
#
# .. code-block:: python
#
#    estimates = mne.minimum_norm.apply_inverse_epochs(
#        epochs, inverse, lambda2=1.0, pick_ori="normal", return_generator=True
#    )
#    time_courses = mne.extract_label_time_course(
#        estimates, labels, inverse["src"], mode="mean_flip", return_generator=True
#    )
#    label_epochs = gm.make_label_epochs(time_courses, labels, epochs=epochs)
#
# That needs each subject's anatomy, which the public data lack. So here we simulate the
# time courses of six labels. In target trials, the left frontal and the right parietal
# one are coupled in the alpha band from 300 to 450 ms. As after any inverse, each label
# also picks up some of its neighbours' activity.
import mne
import numpy as np

import mne_graphmine as gm

regions = ["frontal", "central", "parietal"]
labels = [f"{region}-{side}" for side in ("lh", "rh") for region in regions]
coupling = gm.simulation.Coupling(links=(("frontal-lh", "parietal-rh"),), strength=0.6)
# (label, label): 30% leaks between neighbours within a hemisphere.
leakage = np.kron(np.eye(2), [[1, 0.3, 0], [0.3, 1, 0.3], [0, 0.3, 1]])

sfreq, tmin, n_trials = 128, -0.25, 50
times = tmin + np.arange(sfreq) / sfreq
info = mne.create_info(labels, sfreq)
rng = np.random.default_rng(0)
subjects = []
for _ in range(14):
    activity = rng.normal(size=(2 * n_trials, len(labels), len(times)))
    activity[:n_trials] += gm.simulation.coupled_bursts(
        coupling, info, times, n_trials, rng=rng
    )
    label_epochs = gm.make_label_epochs(
        leakage @ activity,
        labels,
        sfreq=sfreq,
        tmin=tmin,
        conditions=["target"] * n_trials + ["standard"] * n_trials,
    )
    subjects.append(label_epochs)

# %%
# Test each link
# --------------
# From here on, the calls are those for sensors.
conditions = ["target", "standard"]
network = gm.compute_group_network(subjects, conditions, bands=["alpha"], tmin=0, rng=0)
figure = network.plot()

# %%
# On top is each condition's mean :term:`wPLI` over all pairs. Below, each row is a link
# that passed, coloured by its difference. The planted one is the darker. The other is a
# *ghost* (Palva et al. 2018): the parietal activity leaked into its central neighbour,
# which now looks coupled too. wPLI ignores the leakage between those two, but cannot
# remove its ghosts.
#
# Test a region that you named in advance
# ---------------------------------------
# A label's :term:`strength` is the mean of its links to all others.
courses = gm.compute_network_courses(
    subjects, conditions, bands=["alpha"], nodes=["frontal-lh"], tmin=0, rng=0
)
figure = courses.plot("difference")

# %%
# Each panel is target minus standard, for the whole network or for our label. The band
# is a 95% interval that holds for all panels and times at once, so the conditions
# differ wherever it leaves zero.
#
# What to report
# --------------
# The head model, inverse method and orientation, the atlas and how its labels were
# summarised, and all that :doc:`06_group_wpli` lists.
#
# What can go wrong
# -----------------
# - **Counting ghosts as findings.** Read a bundle of neighbouring links as one, located
#   no more finely than the bundle is wide.
# - **Magnitudes.** A free orientation gives signals without a sign, whose phase means
#   nothing. A warning says so.
# - **A measure that counts zero lag,** such as :term:`PLV` or :term:`PPC`. Leakage
#   alone then links all neighbours.
# - **A fine atlas.** Its labels are mostly leakage, and add to the correction.
