"""
Does trial selection help my data?
==================================

A higher SNR in the trials that were chosen for it proves nothing. Held-out trials do.
"""

# %%
# ``validate_selection`` runs each method on half of the trials, and compares its
# average with the plain average of the other half. It gives that squared error over the
# one for keeping all trials, so under 1 is better.
import mne_graphmine as gm

epochs = gm.datasets.load_visual_attention()
validation = gm.validate_selection(epochs, rng=0)
figure = validation.plot()
print(validation.verdict)

# %%
# This recording is fairly clean, so there is nothing to gain, and the published hubs
# cost as much as dropping trials at random. Now give a fifth of simulated trials five
# times the noise.
simulated = gm.simulation.simulate_oddball(0, 120, artifact_fraction=0.2, rng=0)
validation = gm.validate_selection(simulated.epochs, rng=0)
figure = validation.plot()
print(validation.verdict)

# %%
# The core drops the noisy trials, and the weighted average gives them little weight.
core = gm.mine_trials(simulated.epochs, method="core")
print(core)
print("Artefacts kept:", simulated.epochs.metadata.artifact[core.mask].sum())
print("Effective trials when weighted:", gm.robust_average(simulated.epochs).nave)
