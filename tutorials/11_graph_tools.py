"""
What stands out in one recording?
=================================

Explore one subject's response as a graph: of its sensors, of its trials, and of its
changing phase locking.

The data are 80 visual targets (Makeig et al. 1999), and the methods those of the
tutorial by Laskaris, Adamos and Bezerianos.
"""

# %%
# Which sensors respond alike?
# ----------------------------
import mne_graphmine as gm

epochs = gm.datasets.load_visual_attention()
figure = gm.embed_sensors(epochs, tmax=0.6).plot()

# %%
# A sensor has one colour in all panels. At the top left it is at its place on the head.
# Below, the same net is redrawn by :term:`ISOMAP`, so that sensors with like waveforms
# lie close. Look for tips: Fpz, above the eyes, is unlike all its neighbours. On the
# right are each sensor's average and its signal-to-noise ratio (:term:`SNR`).
#
# Which trials are odd?
# ---------------------
figure = gm.order_trials(epochs, "Pz", tmin=0, tmax=0.7).plot()

# %%
# On the left, each dot is a trial, in the shortest tree that joins them all. Bright
# dots are typical, and the three least typical are numbered. The middle panel shows
# those and the three most typical. On the right, like trials are in neighbouring rows.
#
# Would a spatial filter help?
# ----------------------------
# The graph Fourier filter splits each map into :term:`modes <graph mode>`, from smooth
# to fine, and keeps those that carry a response.
fitted = gm.GraphFourierFilter(tmin=0.25, tmax=0.6, rng=0).fit(epochs)
figure = fitted.plot()

# %%
# The top row has each mode's SNR and the maps of the best. Below are their time courses
# and the filtered average, and then the sensors' SNR before and after. Judge by the
# held-out intervals in the titles: the average is truer only if the squared-error ratio
# is under 1. Here nearly every mode carries the response, and there is nothing to gain.
#
# When does the network change?
# -----------------------------
# The network is the phase-locking value (:term:`PLV`) of each pair of sensors, at each
# time. It is tested against surrogates in which every trial is shifted in time.
dynamics = gm.mine_network_dynamics(epochs, band="alpha", rng=0)
print(dynamics.summary())
figure = dynamics.plot()

# %%
# The curve is the largest change of any link from the baseline. A peak above the dashed
# line is an event, corrected for all times and links. The heads show the network at the
# event and in the baseline, the links that changed, and the most tightly knit sensors.
# With ``other=``, two conditions are compared instead.
#
# What to report
# --------------
# The maps of sensors and trials describe, and test nothing. For the filter, give the
# window, the modes kept and the held-out intervals. For an event, give the band, the
# baseline, the number of surrogates, its time and its p-value.
#
# What can go wrong
# -----------------
# - **Reading distances in the tree.** Only those along its edges are true.
# - **Taking PLV for communication.** One source reaches many sensors, so an evoked
#   response or a change of power moves PLV too. :doc:`06_group_wpli` resists that.
# - **Trying every band.** Each has its own 5% of false alarms; divide ``alpha``.
#
# :doc:`../methods/graph_tools` and :doc:`../methods/dynamics` have the methods.
