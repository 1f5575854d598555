"""
Is a component later in one condition?
======================================

Test the peak, onset or area latency of a group's component, with an interval in ms.
"""

# %%
# The data
# --------
# Thirty-two adults heard standard and novel sounds (Scharf et al. 2022). A window for
# latency must hold the whole component in every condition, so it is wider than one for
# amplitude.
import pandas as pd

import mne_graphmine as gm

subjects = gm.datasets.load_novelty_oddball()
components = {"N1": (["Fz", "Cz"], 0.06, 0.16, "neg")}
measures = gm.measure_erps(subjects, ["novel", "standard"], components)
figure = measures.plot()

# %%
# The test
# --------
# A subject's own latency may be missing, as the first warning says, or lie on a ripple
# of noise. So the test measures grand averages that each leave one subject out (the
# jackknife). These are smooth, so the trial counts of the second warning matter little.
names = ["onset_latency", "peak_latency", "fractional_area_latency"]
tests = pd.concat({name: measures.compare(measure=name) for name in names})
tests.droplevel(1)[["estimate", "t", "df", "p_value"]].round(4)

# %%
# The N1 to novel sounds is 2 to 5 ms later. The area, which uses the whole waveform,
# shows that clearly, and the peak does not. In a :doc:`design <13_factorial_design>`,
# use ``measures.anova("peak_latency")``.
#
# What to report
# --------------
# The channels, window and measure, that the test was the jackknife (Miller et al.
# 1998), and the difference with its interval, t and p.
#
# What can go wrong
# -----------------
# - **Trying all three measures,** as we did. Choose one beforehand.
# - **A window that cuts the component** shrinks the difference in area latency.
# - **An overlapping component.** Novel sounds add a P3a to the P2, whose "latency" then
#   moves by over 40 ms though the P2 itself may not.
#
# :doc:`../methods/designs` has the method.
