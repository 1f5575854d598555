"""
Which sensors are coupled differently, and when?
================================================

Search for phase coupling that differs between two conditions, and find out what else it
could be.

The measure is the weighted phase lag index (:term:`wPLI`): how consistently one signal
leads another across trials, from 0 to 1. It ignores coupling without a lag, which one
source seen by two sensors would give.
"""

# %%
# The data
# --------
# These are the uncleaned trials of :doc:`12_power`: 40 subjects imagine clenching the
# left or the right fist, after a cue on that side of the screen.
import mne_graphmine as gm

subjects = gm.datasets.load_motor_imagery(range(1, 41))
for epochs in subjects.values():
    epochs.set_eeg_reference("average")
hands = ["left", "right"]
options = {"tmin": 0, "tmax": 1, "rng": 0}  # the seed draws equally many trials

# %%
# Search
# ------
# With 22 trials, plain wPLI is mostly noise. Its signed form averages across subjects
# whose lags agree, and so finds more. Choose one of them before you look.
signal = gm.signals.Connectivity(signed=True)
effects = gm.find_effects(subjects, hands, signal=signal, **options)
print(effects.sentences()[0])
figure = effects.plot(names=effects.table.name[0])

# %%
# The effect is clear, but it is not coupling between brain areas. Its links end beside
# the eyes, it peaks when the subjects look toward the cue, and power at its ends
# changes too. Every coupling effect comes with these checks:
columns = ["channel", "channel_2", "band", "latency", "power_1", "power_2", "flag"]
effects.table[columns].round(2)

# %%
# The published test
# ------------------
# Padilla-Buritica et al. (2020) test each link in each window, and hold the false
# discovery rate (:term:`FDR`) over all of them. In a study of this size that seldom
# finds anything.
network = gm.compute_group_network(subjects, hands, bands=["theta", "alpha"], **options)
print(network.summary())

# %%
# The whole network
# -----------------
# Two summaries of all links need far less correction: their mean (:term:`strength`),
# and the :term:`global efficiency`. With a ``baseline``, one condition is tested alone.
# Black bars mark the times that differ, corrected for all times, bands and measures.
courses = gm.compute_network_courses(
    subjects,
    "left",
    bands=["theta", "alpha"],
    baseline=(-1.1, -0.3),
    decim=4,
    **options,
)
print(courses.summary())
figure = courses.plot()

# %%
# What to report
# --------------
# The measure, the bands in Hz, the reference, the trials used and the seed of their
# draw, and each effect's sentence with its checks. An empty result is a result: report
# it, with the size that could have been found.
#
# What can go wrong
# -----------------
# - **Unequal trial counts.** The wPLI of noise is higher with fewer trials. Epochs are
#   matched for you; connectivity that you computed yourself is not.
# - **Reading the sign as a direction.** It changes with the reference.
# - **Reading sensors as brain areas.** For those, see :doc:`07_label_connectivity`.
#
# :doc:`../methods/signals` and :doc:`../methods/group_network` have the methods.
