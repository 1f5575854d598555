"""
How much does my reference matter?
==================================

Re-reference EEG with the reference electrode standardisation technique (REST), and
compare that with the average reference.

Every EEG voltage is a difference from a reference, which has activity of its own.
:term:`REST` (Yao 2001) uses a head model to estimate the voltages against a point at
infinity, which has none.
"""

# %%
# On a real P3
# ------------
# :func:`~mne_graphmine.set_rest_reference` takes Raw, Epochs or Evoked, returns a copy,
# and needs only electrode positions. This is one subject's response to visual targets
# (Makeig et al. 1999).
import matplotlib.pyplot as plt
import numpy as np

import mne_graphmine as gm


def in_three_references(evoked):
    """Return the evoked as it is, on the average reference, and with REST."""
    return {
        "as recorded": evoked,
        "average": evoked.copy().set_eeg_reference("average"),
        "REST": gm.set_rest_reference(evoked),
    }


evokeds = in_three_references(gm.datasets.load_visual_attention().average())
figure, ax = plt.subplots(figsize=(7, 3.5), layout="constrained")
for name, evoked in evokeds.items():
    ax.plot(evoked.times * 1e3, evoked.get_data("Pz", units="uV")[0], label=name)
ax.set(xlabel="Time (ms)", ylabel="Pz (µV)")
legend = ax.legend(title="Reference")

# %%
# The three lines are the same trials at the same electrode. The P3 peaks at 430 ms in
# each, but at 31, 10 or 13 µV. An amplitude means nothing without its reference.
#
# Which is nearest the truth?
# ---------------------------
# Nobody can record against infinity, so only a simulation can say. This one has the
# head that REST assumes, which favours it; :doc:`../validation/rest` uses another.
truth = gm.simulation.simulate_oddball(rng=0).truth["target"]
recorded = truth.copy().set_eeg_reference(["Cz"])
for name, evoked in in_three_references(recorded).items():
    error = np.linalg.norm(evoked.data - truth.data) / np.linalg.norm(truth.data)
    print(f"{name}: {error:.0%} from the truth")

# %%
# What to report
# --------------
# The recording reference, the number of electrodes, whether their positions were
# measured, and the head model: three concentric spheres, unless you pass ``forward=``.
#
# What can go wrong
# -----------------
# - **Too few electrodes.** REST needs 16 or more, all around the head, and warns
#   otherwise. Keep the recorded reference then.
# - **An unmarked bad channel** spreads into all others. List it in ``info["bads"]``.
# - **Comparing with papers that use another reference.** Use theirs for that.
#
# :doc:`../methods/rest` has the formula.
