"""
Group wPLI, and the trial-count trap
====================================

Find a brief burst of coupling in a group, without finding what is not there.
"""

# %%
# In 17 simulated people, five pairs of electrodes are coupled in the alpha band from
# 300 to 450 ms after targets. There are four times as many standards.
import warnings

import mne_graphmine as gm

coupling = gm.simulation.Coupling(strength=0.7)
cohort = gm.simulation.simulate_cohort(
    17, n_target=75, n_standard=300, channels=19, coupling=coupling, rng=0
)
options = {"conditions": ["target", "standard"], "bands": ["alpha"], "rng": 0}

# %%
# First, the trap. The wPLI of noise falls with the number of trials, so the rare
# condition has the higher value in every link.
with warnings.catch_warnings(record=True) as caught:
    trap = gm.compute_group_network(cohort, match_trials=False, **options)
print(caught[0].message)
print(f"{trap.density.mean():.0%} of all pairs and windows are links")

# %%
# By default, equally many trials are drawn from both conditions.
network = gm.compute_group_network(cohort, **options)
print("Planted:", coupling.links)
figure = network.plot()

# %%
figure = network.plot("topomaps")

# %%
# A link that is lost when two people are left out is fragile.
figure = network.plot("connectogram", n_left_out=2)

# %%
# The window length can be tuned. The p-values pay for the search.
figure = gm.compute_group_network(cohort, windows="tuned", **options).plot("tuning")

# %%
# The windows can also follow the decoding accuracy of the two conditions.
figure = gm.compute_group_network(cohort, windows="decoding", **options).plot(
    "accuracy"
)

# %%
# One person's connectivity comes in mne-connectivity's container.
gm.compute_phase_connectivity(cohort["sim-01"]["target"], range(8, 15), bands=["alpha"])
