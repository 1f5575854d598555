"""
Where and when do my conditions differ?
=======================================

Search all channels and times of a group's averages, and get a p-value for each effect.

Use this when you cannot name the channels and the window before you see the data. If
you can, see :doc:`02_named_component`.
"""

# %%
# The data
# --------
# Thirty-two adults heard a frequent standard sound and occasional novel ones (Scharf et
# al. 2022). Each has a cleaned, baseline-corrected average of both conditions.
#
# For your own study, ``subjects`` can be a folder or a list of files, with each
# subject's averages (``-ave.fif``) or epochs (``-epo.fif``). The conditions are then
# the averages' comments, or the event names.
import mne_graphmine as gm

subjects = gm.datasets.load_novelty_oddball()
for condition, evoked in subjects["sub-01"].items():
    print(f"{condition}: {evoked.nave} trials")

# %%
# The search
# ----------
# :func:`~mne_graphmine.find_effects` maps the first condition minus the second over
# channels and times. Each peak of that map is tested by permutation, and its p-value is
# corrected for the whole map: if the conditions were alike, only 5% of studies would
# list any effect. ``rng`` seeds the permutations, so that the result repeats.
effects = gm.find_effects(subjects, ["novel", "standard"], rng=0)
print(*effects.sentences(), sep="\n")

# %%
# An effect is a peak with the region around it, a spatiotemporal event (:term:`STEP`).
# It is named by its sign, latency and channel. Here are the two clearest.
figure = effects.plot(names=["P312_FC1", "N122_T7"])

# %%
# Read each row from left to right:
#
# 1. **The map** is the difference at the peak's time. The star is the tested peak, and
#    the white dots are the other channels of its STEP.
# 2. **The conditions** at the star, with 95% intervals. The STEP's times are shaded.
# 3. **Their difference.** Its band is not corrected for the search; the p-value is.
# 4. **Each subject's score,** their weighted mean voltage over the STEP. Lines join one
#    subject's conditions. In the top row all slope the same way.
#
# The top row is the P3a, the fronto-central response to novelty. Before it, novel
# sounds are more negative over the temporal lobes.
#
# Tables for the paper
# --------------------
# Results are in volts and seconds, as in MNE, so we convert to µV. ``low`` and ``high``
# are the amplitude's 95% interval, and ``effect_size`` is Cohen's :term:`dz`.
table = effects.to_data_frame().set_index("name")
table[["amplitude", "low", "high"]] *= 1e6
table[["amplitude", "low", "high", "effect_size", "p_value"]].round(3)

# %%
# The scores, in volts, are for questions that played no part in the search, such as a
# link with behaviour. Write either table with ``to_csv``, the figure with
# ``figure.savefig("effects.svg")``, and the whole result with
# ``effects.save("effects.h5")``.
effects.scores().head(4)

# %%
# For several factors, groups or covariates, see :doc:`13_factorial_design`.
#
# What to report
# --------------
# The channels and times searched, the EEG reference, and the number of permutations
# (1,000). For each effect, its sentence above: the peak's channel and latency, the
# amplitude with its interval, dz and the corrected p-value. With 1,000 permutations
# that cannot be under 0.001.
#
# What can go wrong
# -----------------
# - **Reading the borders as findings.** Only the peak is tested, to within about 25 ms
#   and 7 cm. "From about 196 ms" is no test of an onset.
# - **Counting effects as components.** ``N312_M1`` has the P3a's time and the opposite
#   sign, at a mastoid. It is probably the same activity, seen from the other side.
#   Under the average reference or :term:`REST`, such a mirror image can come first.
# - **Testing twice.** A t test of novel against standard on these scores is circular.
# - **Trusting a marginal size.** An effect that barely passes was helped by noise.
# - **Reading no effect as no difference.** Small groups miss weak effects; under 6
#   subjects, nothing can pass.
#
# :doc:`../methods/effects` has the method.
