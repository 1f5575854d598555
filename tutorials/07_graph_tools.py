"""
Graph tools for one recording
=============================

Look at a response as a graph: of its sensors, its trials and its changing network.
"""

# %%
# Sensors with like responses end up near each other, and those that stand out form
# tips.
import mne_graphmine as gm

epochs = gm.datasets.load_visual_attention()
figure = gm.embed_sensors(epochs, tmax=0.6).plot()

# %%
# The trials' spanning tree shows a core and outliers. Its ``order`` can be passed to
# ``epochs.plot_image``.
figure = gm.order_trials(epochs, "Pz", tmin=0, tmax=0.7).plot()

# %%
# The graph Fourier filter keeps the spatial modes with a time-locked response. Judge it
# by its held-out intervals: the average is truer only if the squared error falls.
fitted = gm.GraphFourierFilter(tmin=0.25, tmax=0.6, rng=0).fit(epochs)
print(fitted)
figure = fitted.plot()

# %%
# Does any mode tell the two target positions apart?
ranking = gm.rank_graph_modes(epochs["position1"], epochs["position2"], tmax=0.3)
print(ranking)
figure = ranking.plot()

# %%
# Does the network change after the target? Its distance from the baseline is tested
# against surrogates, in which each trial is shifted in time. The p-values cover all
# times and links of the band.
dynamics = gm.mine_network_dynamics(epochs, band="alpha", rng=0)
print(dynamics)
figure = dynamics.plot()

# %%
# Two conditions are compared by dealing their trials out anew. The two target positions
# give much the same network.
first, second = epochs["position1"], epochs["position2"]
print(gm.mine_network_dynamics(first, other=second, band="alpha", rng=0))

# %%
# The network itself is a container of mne-connectivity, which the metrics of
# ``gm.graph`` turn into a time course.
plv = gm.compute_dynamic_plv(epochs, 8, 14)
efficiency = gm.graph.global_efficiency(plv)
print(f"Global efficiency is highest at {plv.times[efficiency.argmax()]:.2f} s")
