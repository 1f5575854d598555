"""
First steps
===========

From :mne:`Epochs` to a re-referenced, selected average, its measures and a report.
"""

# %%
# The sample is one person's 80 visual targets (Makeig et al. 1999). Every step takes an
# MNE object and returns a new one.
import tempfile
from pathlib import Path

import mne_graphmine as gm

epochs = gm.set_rest_reference(gm.datasets.load_visual_attention())

# %%
# ``mine_trials`` decides which trials to keep, within each event type. Here it uses the
# paper's setting, hubs of degree 4 or more.
selection = gm.mine_trials(epochs, "Pz", min_degree=4, tmin=0)
figure = selection.plot(condition="target/position1")
print(selection)

# %%
# The decision can be applied, and ``drop_log`` keeps the reason. ``select_trials`` does
# both in one call. From Epochs, the peak comes with 95% intervals. Noise enlarges a
# peak, so that of its amplitude reaches further down than up.
kept = selection.apply(epochs)
peak = gm.measure_peak(kept, "Pz", tmin=0.25, tmax=0.6, polarity="pos", rng=0)
figure = peak.plot()

# %%
# For statistics, name the components beforehand and measure every subject; here there
# is one. The mean amplitude does not depend on the number of trials, and ``sme`` is its
# standard error.
components = {"N2": (["PO7", "PO8"], 0.22, 0.34, "neg"), "P3": ("Pz", 0.3, 0.6, "pos")}
measures = gm.measure_erps({"sample": epochs}, ["position1", "position2"], components)
figure = measures.plot()
print(measures.to_data_frame().to_string())

# %%
# Any result can be saved, or added to an :mne:`Report`.
report = gm.make_report(epochs, "Pz", tmin=0.25, tmax=0.6, polarity="pos", rng=0)
gm.add_to_report(report, peak, title="P3 of the hubs")
with tempfile.TemporaryDirectory() as folder:
    report.save(Path(folder) / "report.html", open_browser=False)
    selection.save(Path(folder) / "selection.h5")
    print(gm.read_result(Path(folder) / "selection.h5"))

# %%
# Before you publish a selected average, see :doc:`03_does_selection_help`.
