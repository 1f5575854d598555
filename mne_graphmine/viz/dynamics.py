"""The profile of a changing network, with its snapshots and modules."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..connectivity import NetworkDynamics
from ..graph import pagerank
from ._figure import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    RED,
    finish,
    get_axes,
    legend_below,
    plain,
    say,
    time_axis,
)
from ._head import draw_edges, draw_sensors, inset_grid

_RANK_COLORS = (RED, GREEN, BLUE, PURPLE, ORANGE)


def _draw_network(
    ax: Axes, dynamics: NetworkDynamics, weights: np.ndarray, ranks: np.ndarray
) -> None:
    sizes = 12 * (ranks * len(ranks)) ** 3
    xy, _ = draw_sensors(
        ax, dynamics.positions, len(ranks), s=sizes.clip(1, 150), c="k"
    )
    edges = np.argwhere(np.triu(weights >= dynamics.params["trim"]))
    draw_edges(ax, xy, edges, colors=BLUE, alpha=min(1, 30 / max(len(edges), 1)) ** 0.6)


def _draw_modules(ax: Axes, dynamics: NetworkDynamics, time: float) -> None:
    xy, _ = draw_sensors(ax, dynamics.positions, len(dynamics.ch_names))
    modules = dynamics.modules[dynamics.modules.time == time]
    for module, color in zip(modules.itertuples(), _RANK_COLORS, strict=False):
        members = np.isin(dynamics.ch_names, module.channels)
        ax.scatter(xy[members, 0], xy[members, 1], s=36, c=color, zorder=5)
    values = ", ".join(f"{value:.2f}" for value in modules.cohesiveness[:3])
    ax.set_title(f"Modules: {values or 'none'}", fontsize="small")


def plot_dynamics(dynamics: NetworkDynamics, axes: Any, show: bool) -> Figure:
    """Draw the profile above a column of heads for each event."""
    events, params = dynamics.event_times, dynamics.params
    size = (max(7.0, 1.9 * len(events)), 4.4 if len(events) else 2.0)
    ratios = (1, 2.8) if len(events) else (6, 1)
    figure, (top, below) = get_axes(axes, (2, 1), size, height_ratios=ratios)
    top.plot(dynamics.times * 1e3, dynamics.profile, color="k")
    top.axhline(dynamics.threshold, color="0.5", linestyle="--", label="Threshold")
    heights = np.interp(events, dynamics.times, dynamics.profile)
    top.plot(events * 1e3, heights, "o", color=RED, label="Events", clip_on=False)
    top.set(
        title=plain(f"{params['method']} against {params['against']}"),
        ylabel="Eigenvector distance",
        ylim=(0, None),
    )
    time_axis(top, dynamics.times)
    legend_below(top)
    if not len(events):
        say(below, "No event stands out from the noise")
        return finish(figure, show)
    heads = inset_grid(below, 3, len(events))
    for index, (snapshot, reference, modules) in enumerate(heads.T):
        _draw_network(
            snapshot, dynamics, dynamics.snapshots[index], dynamics.pagerank[index]
        )
        snapshot.set_title(f"{events[index] * 1e3:.0f} ms", fontsize="medium")
        weights = dynamics.references[index]
        _draw_network(reference, dynamics, weights, pagerank(weights))
        reference.set_title(params["against"].capitalize(), fontsize="small")
        _draw_modules(modules, dynamics, events[index])
    below.text(
        0.5,
        0,
        f"Lines: links of at least {params['trim']:g}. Dots grow with PageRank. "
        "Modules by cohesiveness: orange, green, blue.",
        ha="center",
        va="top",
        fontsize="small",
        transform=below.transAxes,
    )
    return finish(figure, show)
