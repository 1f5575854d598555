"""
Does a component that I named in advance differ?
================================================

Go from a folder of averages to the table, the test and the figure of a component such
as the N170 or the P3.
"""

# %%
# The data
# --------
# You need a file for each subject: averages (``-ave.fif``) or epochs (``-epo.fif``),
# cleaned, referenced and baseline-corrected. We write the 32 adults of Scharf et al.
# (2022) into a temporary folder, which stands for yours.
import tempfile
from pathlib import Path

import mne

import mne_graphmine as gm

scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)
for subject, averages in gm.datasets.load_novelty_oddball().items():
    mne.write_evokeds(folder / f"{subject}-ave.fif", list(averages.values()))

files = sorted(folder.glob("*-ave.fif"))
print("Conditions:", [evoked.comment for evoked in mne.read_evokeds(files[0])])

# %%
# Measure
# -------
# A component is its channels, its window in seconds and its polarity. Take them from
# earlier studies or your preregistration. For faces you might write
# ``{"N170": ("PO8", 0.11, 0.15, "neg")}``. Several channels are averaged, and the
# ends of the window move to the nearest samples, as in MNE's ``crop``.
conditions = ["novel", "standard"]
components = {
    "N1": (["Fz", "Cz"], 0.08, 0.12, "neg"),
    "P3a": ("Cz", 0.2, 0.35, "pos"),
}
measures = gm.measure_erps(files, conditions, components)

# %%
# Both warnings matter. A few averages never have the component's sign in its window,
# and so have no latency. And the conditions differ in their number of trials, which
# biases peaks and latencies. The mean amplitude suffers from neither, so we test that.
figure = measures.plot()

# %%
# Each row is a component. On the left are the grand averages, with their
# within-subject 95% intervals and the shaded window: check that the window holds the
# deflection. In the middle is each subject's mean amplitude, and lines join one
# subject's conditions. On the right is the time that halves the area in the window, a
# latency that noise moves less than a peak's. If over a quarter of those are missing,
# the peak's is shown instead.
#
# The table has a row for each subject, condition and component, in volts and seconds.
# From epochs it also has each mean amplitude's standard error, the :term:`SME`.
table = measures.to_data_frame()
table[["subject", "condition", "component", "mean_amplitude", "flag"]].head(4)

# %%
# Test
# ----
# ``compare`` gives each component a paired t test of the first condition minus the
# second. ``estimate`` is the difference with its 95% interval, ``effect_size`` is
# Cohen's :term:`dz`, and ``p_holm`` is corrected for the number of components. With
# ``groups="participants.tsv"`` it also tests two groups, and their interaction with the
# conditions. For three or more conditions, see :doc:`13_factorial_design`.
results = measures.compare().set_index("component")
results[["estimate", "t", "df", "effect_size", "p_holm"]]

# %%
# The P3a differs clearly. The N1 does not, and its interval says how large a difference
# the data still allow. Save the table, everyone's measures, and a figure that a drawing
# program can edit.
results.to_csv(folder / "results.csv")
table.to_csv(folder / "measures.csv", index=False)
figure.savefig(folder / "components.svg")
scratch.cleanup()

# %%
# One command gives the same test, with a report (:doc:`03_whole_study`). It would
# re-reference the data, unless told to keep their reference:
#
# .. code-block:: bash
#
#    mne-graphmine study FOLDER --conditions faces cars --out results \
#        --component N170 PO8 0.11 0.15 neg --reference recorded
#
# What to report
# --------------
# The channels and windows, and where they came from; the reference, filter and
# baseline; the trials in each condition; and the row of ``results`` for every component
# that you measured.
#
# What can go wrong
# -----------------
# - **Choosing the window from the difference wave.** The p-value is then far too small
#   (Luck & Gaspelin 2017). Use :doc:`01_find_effects`, which pays for its search.
# - **Comparing peaks of unequal trial counts.** Noise enlarges a peak, so the rare
#   condition wins. Use ``epochs.equalize_event_counts()`` first.
# - **Testing each subject's latency.** Those with a missing value are no random sample.
#   :doc:`14_latencies` uses the grand averages instead.
#
# :doc:`../methods/measures` defines each measure.
