"""
Which sensors are coupled differently, and when?
================================================

Go from a folder of epochs to the links whose phase coupling differs between two
conditions, and to a test of the network as a whole.

The measure is the weighted phase lag index (:term:`wPLI`): how consistently one signal
leads another across trials, from 0 to 1. It ignores coupling without a lag, which one
source seen by two sensors would give.
"""

# %%
# The data
# --------
# We simulate, because connectivity needs single trials, which the public group lacks,
# and so that we can check the answer. In 16 subjects, five pairs of electrodes are
# coupled in the alpha band from 300 to 450 ms after targets. The temporary folder
# stands for yours, with one cleaned ``-epo.fif`` file for each subject.
import tempfile
from pathlib import Path

import mne_graphmine as gm

coupling = gm.simulation.Coupling(strength=0.8)
cohort = gm.simulation.simulate_cohort(
    16, n_target=60, n_standard=180, channels=19, coupling=coupling, rng=0
)
scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)
for subject, epochs in cohort.items():
    epochs.save(folder / f"{subject}-epo.fif")

files = sorted(folder.glob("*-epo.fif"))
print("Planted:", coupling.links)

# %%
# Test each link
# --------------
# Each link is tested across subjects in windows of 100 ms, and the false discovery rate
# (:term:`FDR`) is held at 5% over all of them. Name the band beforehand: here alpha is
# 8 to 14 Hz (:doc:`../windows_and_bands`). Equally many trials are drawn from both
# conditions, so pass ``rng`` to get the same draw again.
conditions = ["target", "standard"]
network = gm.compute_group_network(files, conditions, bands=["alpha"], tmin=0, rng=0)
print(network.summary())
figure = network.plot()

# %%
# The grand averages are on top, for orientation. Below, each row is a link that passed,
# and its colour is the difference in wPLI, in the windows where it did. The planted
# pairs stand out from 300 ms. The same links on the head, window by window:
figure = network.plot("topomaps")

# %%
# The table has a row for each link and window. ``mean_1`` and ``mean_2`` are the wPLI
# of the two conditions. Write it with ``to_csv``, and a figure with ``savefig``.
links = network.to_data_frame().sort_values("p_value")
links.drop(columns=["band", "p_uncorrected"]).head(5)

# %%
# Test the whole network
# ----------------------
# With many channels or few trials, often no single link passes, and the table is empty.
# Two summaries of all links need far less correction: their mean (:term:`strength`),
# and the :term:`global efficiency`.
courses = gm.compute_network_courses(files, conditions, bands=["alpha"], tmin=0, rng=0)
print(courses.summary())
figure = courses.plot()

# %%
# The curves are the conditions' means with their standard errors. Black bars mark the
# times at which they differ, corrected for all times, bands and both measures. Noise
# alone gives a wPLI well above 0, so read the difference and not the level. This table
# gives the clearest difference even when nothing is significant. Its interval holds for
# all times at once, and so is wider than that of a t test.
courses.to_data_frame().round(3)

# %%
# Why trials are matched
# ----------------------
# The wPLI of noise is higher with fewer trials. Without matching, the rare condition
# wins nearly everywhere, although only 5 of the 171 pairs are coupled.
trap = gm.compute_group_network(files, conditions, bands=["alpha"], match_trials=False)
print(f"{trap.density.mean():.0%} of all links and windows are 'significant'.")
scratch.cleanup()

# %%
# To compare two groups of subjects, pass ``groups="participants.tsv"``, a table with
# the columns ``participant_id`` and ``group``. With one condition, the groups are
# compared in it; with two, in their difference. Everyone is then cut to the trials of
# the subject who has fewest. The summary says how many, so consider leaving that
# subject out.
#
# What to report
# --------------
# The measure, the bands in Hz, the windows, the reference, the trials used and the seed
# of their draw, the test and its correction, and the tables. An empty network is a
# result: report it, with the whole network's interval.
#
# What can go wrong
# -----------------
# - **Too few or uncleaned trials.** wPLI needs dozens in each condition, and weighs
#   them by their power, so a few artefacts can drown the rest.
# - **Trying settings until a link appears.** Choose beforehand. If you expect many weak
#   links that join up, choose ``correction="nbs"`` (:term:`NBS`).
# - **Reading the windows as a duration.** The wavelets smear a burst by about 100 ms
#   each way, and into the neighbouring bands.
# - **Reading sensors as brain areas.** For those, see :doc:`07_label_connectivity`.
#
# :doc:`../methods/group_network` has the method, and other ways to choose the windows.
