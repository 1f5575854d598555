"""
Should I drop or down-weight noisy trials?
==========================================

Test on your own recording whether any way of choosing trials gives a better average
than keeping them all.
"""

# %%
# A fair test
# -----------
# Trials that were chosen for looking alike always look good. So
# :func:`~mne_graphmine.validate_selection` runs each method on half of the trials, and
# measures how far its average lies from the plain average of the other half. We start
# with one subject's 80 visual targets (Makeig et al. 1999).
import mne_graphmine as gm

epochs = gm.datasets.load_visual_attention()
validation = gm.validate_selection(epochs, rng=0)
print(validation.verdict)
figure = validation.plot()

# %%
# Each row is a method. Its mark is its error over that of keeping all trials, and its
# bar covers 95% of the random splits. Left of the line at 1 is better.
#
# - The :term:`weighted average` and the :term:`core` find nothing to mend in this
#   fairly clean recording, and cost nothing.
# - The :term:`hubs` of degree 4 or more, the rule of Dimitriadis et al. (2018), double
#   the error, as does dropping as many trials at random. Use them only to reproduce
#   that paper.
#
# With artefacts
# --------------
# Now we simulate, so that we know which trials are bad: a fifth of 120 have five times
# the noise.
noisy = gm.simulation.simulate_oddball(0, 120, artifact_fraction=0.2, rng=0).epochs
figure = gm.validate_selection(noisy, rng=0).plot()

# %%
# Both methods now lie well left of the line. The weighted average is an ordinary
# :mne:`Evoked`, whose ``nave`` is the effective number of trials. The core gives you
# :mne:`Epochs`, for analyses that need trials.
evoked = gm.robust_average(noisy)
core = gm.select_trials(noisy, method="core")
print(f"The weighted average is worth {evoked.nave} trials.")
print(f"The core keeps {len(core)}, with {core.metadata.artifact.sum()} artefacts.")

# %%
# One average's peak
# ------------------
# From trials, a peak comes with 95% intervals, drawn as the cross. Noise enlarges a
# peak, so that of the amplitude reaches further toward zero.
peak = gm.measure_peak(core, "Pz", tmin=0.25, tmax=0.5, polarity="pos", rng=0)
figure = peak.plot()

# %%
# What to report
# --------------
# The method, the channels and times that it saw, the trials kept or the effective
# number in each condition, and the held-out error ratio.
#
# What can go wrong
# -----------------
# - **Selecting on what you measure.** Let the method see all good channels and the
#   whole epoch, as here, and not your component's channel and window.
# - **Pooling conditions.** As in MNE, an average holds all event types. Pass
#   ``epochs["target"]``, or ``by_event_type=True`` for one average of each.
# - **A rare, truly large response** is damped like an artefact.
# - **Expecting clean data.** A blink in most trials is no outlier. Remove it first.
#
# :doc:`../methods/selection` has the methods.
