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
# by its held-out gain, and by how much of the response passes.
fitted = gm.GraphFourierFilter(tmin=0.25, tmax=0.6, rng=0).fit(epochs)
print(fitted)
figure = fitted.plot()

# %%
# Does any mode tell the two target positions apart?
ranking = gm.rank_graph_modes(epochs["position1"], epochs["position2"], tmax=0.3)
print(ranking)
figure = ranking.plot()

# %%
# The network's profile always has peaks, so by default only those well above its noise
# count. ``min_ratio=0`` shows the highest whatever their height, as the paper does.
plv = gm.compute_dynamic_plv(epochs, 4, 8)
print(gm.mine_network_dynamics(plv))
figure = gm.mine_network_dynamics(plv, min_ratio=0, max_events=3).plot()

# %%
# The metrics of ``gm.graph`` turn a container into a time course.
efficiency = gm.graph.global_efficiency(plv)
print(f"Global efficiency is highest at {plv.times[efficiency.argmax()]:.2f} s")
