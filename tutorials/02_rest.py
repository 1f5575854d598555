"""
The REST reference
==================

What re-referencing to infinity changes, and how near the truth it comes.
"""

# %%
# REST needs only electrode positions. On a real P3, the reference decides the
# amplitude.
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
    print(name, gm.measure_peak(evoked, "Pz", polarity="pos"))
ax.set(xlabel="Time (ms)", ylabel="Pz (µV)")
legend = ax.legend()

# %%
# Only a simulation knows the potentials against infinity. This one uses the head that
# REST assumes, which favours it; :doc:`../validation` has a different head.
truth = gm.simulation.simulate_oddball(rng=0).truth["target"]
recorded = truth.copy().set_eeg_reference(["Cz"])
for name, evoked in in_three_references(recorded).items():
    error = np.linalg.norm(evoked.data - truth.data) / np.linalg.norm(truth.data)
    print(f"{name}: {error:.0%} from the truth")

# %%
# With a head model of your own, pass ``forward=``; the result is then that of
# :mne:`set_eeg_reference` with ``"REST"``.
