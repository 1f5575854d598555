"""
First steps
===========

From :mne:`Epochs` to a re-referenced, selected average, its peak and a report.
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
# both in one call. From Epochs, the peak comes with bootstrap intervals.
kept = selection.apply(epochs)
peak = gm.measure_peak(kept, "Pz", tmin=0.25, tmax=0.6, polarity="pos", rng=0)
figure = peak.plot()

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
