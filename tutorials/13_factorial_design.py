"""
How do I test several factors and groups?
=========================================

Describe the design once, and get its analysis of variance and its search.
"""

# %%
# The data and the groups
# -----------------------
# Forty subjects imagine clenching the left or the right fist (:doc:`12_power`). Is the
# response more lateralised in those with a strong mu rhythm at rest?
#
# Your groups will be a column of ``participants.tsv``. These data have none, so we
# divide the subjects by the share of mu in their spectrum before the cue.
import numpy as np
import pandas as pd

import mne_graphmine as gm

subjects = gm.datasets.load_motor_imagery(range(1, 41))
shares = []
for epochs in subjects.values():
    epochs.set_eeg_reference("average")
    spectrum = epochs.compute_psd(tmax=0, fmin=4, fmax=30, picks=["C3", "C4"])
    shares.append(
        spectrum.get_data(fmin=8, fmax=14).mean() / spectrum.get_data().mean()
    )
groups = np.where(shares > np.median(shares), "strong", "weak")
participants = pd.DataFrame({"subject": list(subjects), "group": groups})

# %%
# The design
# ----------
# The levels are the conditions' names, or their tags such as ``"face/intact"``; other
# names go in ``cells``. A column of numbers, such as age, goes in ``covariates``.
design = gm.Design(
    {"hand": ["left", "right"]}, between="group", participants=participants
)
print(design)

# %%
# The analysis of variance
# ------------------------
# Named sets of channels add the factor ``region``, which makes a 2 × 2 × 2. For an ERP,
# leave out ``band`` and ``signal``, and give a ``polarity``.
mu = {
    "channels": {"C3": ["C3", "CP3"], "C4": ["C4", "CP4"]},
    "window": (0.5, 1.8),
    "band": (8, 14),
}
measures = gm.measure_erps(subjects, design, {"mu": mu}, signal="power")
columns = ["term", "F", "df_1", "df_2", "p_value", "p_robust", "partial_eta_squared"]
measures.anova(rng=0)[columns].round(3)

# %%
# ``hand:region`` is the lateralisation, and ``group:hand:region`` says that the groups
# differ in it. ``p_robust`` does not assume that they are equally variable.
figure = measures.plot()

# %%
# Follow up the interaction. The p-values are corrected for all its 12 comparisons.
pairs = measures.pairwise("group:hand:region")
pairs.loc[pairs.contrast == "left minus right", ["at", "estimate", "p_holm"]]

# %%
# The search
# ----------
# Without named channels, the same design gives each term its own search.
alpha_band = gm.signals.Power(freqs=[8, 10, 12, 14])
effects = gm.find_effects(
    subjects, design, terms="group:hand", signal=alpha_band, rng=0
)
print(*effects.sentences(), sep="\n")
figure = effects.plot()

# %%
# What to report
# --------------
# The factors, the groups' sizes, and every term that you tested, with F, its degrees of
# freedom, the effect size and p; and ``epsilon`` for more than two levels.
#
# What can go wrong
# -----------------
# - **Picking among terms.** Each has an error rate of 5%, and here there are seven. Say
#   beforehand which is yours, or report ``p_holm``.
# - **Unequal groups.** If the small one varies more, ``p_value`` is too small.
# - **Groups made from the same data,** as here. The main effect of ``group`` then
#   partly restates how they were made. A covariate would also lose less than a split.
#
# :doc:`../methods/designs` has the method.
