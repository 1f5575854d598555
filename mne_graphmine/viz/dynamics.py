"""The profile of a changing network, with its snapshots and modules."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._runtime import hertz, milliseconds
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


def _opacity(n_lines: int) -> float:
    """Fade lines beyond 30, so that those under them still show through."""
    crowding = max(n_lines / 30, 1)
    return crowding**-0.6


def _draw_network(
    ax: Axes, dynamics: NetworkDynamics, weights: np.ndarray, ranks: np.ndarray
) -> None:
    n_channels = len(ranks)
    # PageRanks differ little, so their ratio to the mean is cubed to be seen.
    relative_ranks = ranks * n_channels
    sizes = np.clip(12 * relative_ranks**3, 1, 150)
    xy, _ = draw_sensors(ax, dynamics.positions, n_channels, s=sizes, c="k")

    edges = np.argwhere(np.triu(weights >= dynamics.params["trim"]))
    draw_edges(ax, xy, edges, colors=BLUE, alpha=_opacity(len(edges)))


def _tests_links(dynamics: NetworkDynamics) -> bool:
    return dynamics.params.get("distance") == "link"


def _draw_changes(ax: Axes, dynamics: NetworkDynamics, event: int) -> None:
    """Draw the links whose own change passes the threshold."""
    xy, _ = draw_sensors(ax, dynamics.positions, len(dynamics.ch_names))
    changes = np.triu(dynamics.snapshots[event] - dynamics.references[event])
    higher = np.argwhere(changes > dynamics.threshold)
    lower = np.argwhere(changes < -dynamics.threshold)
    opacity = _opacity(len(higher) + len(lower))
    draw_edges(ax, xy, higher, colors=RED, linewidths=1.2, alpha=opacity)
    draw_edges(ax, xy, lower, colors=PURPLE, linewidths=1.2, alpha=opacity)
    ax.set_title(f"{len(higher)} higher, {len(lower)} lower", fontsize="small")


def _draw_modules(ax: Axes, dynamics: NetworkDynamics, time: float) -> None:
    xy, _ = draw_sensors(ax, dynamics.positions, len(dynamics.ch_names))
    modules = dynamics.modules[dynamics.modules.time == time]
    for module, color in zip(modules.itertuples(), _RANK_COLORS, strict=False):
        members = np.isin(dynamics.ch_names, module.channels)
        ax.scatter(xy[members, 0], xy[members, 1], s=36, c=color, zorder=5)
    values = ", ".join(f"{value:.2f}" for value in modules.cohesiveness[:3])
    ax.set_title(f"Modules: {values or 'none'}", fontsize="small")


def _draw_profile(ax: Axes, dynamics: NetworkDynamics) -> None:
    params = dynamics.params
    events = dynamics.event_times
    ax.plot(dynamics.times * 1e3, dynamics.profile, color="k")
    name = params["method"]
    threshold_label = "Threshold of the screen"
    if dynamics.p_values is not None:
        name = f"{hertz(*params['edges'])} PLV"
        threshold_label = f"p = {params['alpha']:g}, corrected"
    ax.axhline(dynamics.threshold, color="0.5", linestyle="--", label=threshold_label)
    heights = np.interp(events, dynamics.times, dynamics.profile)
    ax.plot(events * 1e3, heights, "o", color=RED, label="Events", clip_on=False)
    ax.set(
        title=plain(f"{name} against {params['against']}"),
        ylabel="Largest change of PLV"
        if _tests_links(dynamics)
        else "Eigenvector distance",
        ylim=(0, None),
    )
    time_axis(ax, dynamics.times)
    legend_below(ax)


def _count_head_rows(dynamics: NetworkDynamics) -> int:
    return 4 if _tests_links(dynamics) else 3


def _draw_events(ax: Axes, dynamics: NetworkDynamics) -> None:
    """Draw a column of heads for each event: network, reference, changes, modules."""
    params = dynamics.params
    heads = inset_grid(ax, _count_head_rows(dynamics), len(dynamics.event_times))
    for index, time in enumerate(dynamics.event_times):
        snapshot_ax, reference_ax, modules_ax = heads[[0, 1, -1], index]
        snapshot = dynamics.snapshots[index]
        _draw_network(snapshot_ax, dynamics, snapshot, dynamics.pagerank[index])
        snapshot_ax.set_title(milliseconds(time), fontsize="medium")

        reference = dynamics.references[index]
        _draw_network(reference_ax, dynamics, reference, pagerank(reference))
        reference_ax.set_title(params["against"].capitalize(), fontsize="small")

        if _tests_links(dynamics):
            _draw_changes(heads[2, index], dynamics, index)
        _draw_modules(modules_ax, dynamics, time)

    caption = (
        f"Blue lines: links of at least {params['trim']:g}. Dots grow with PageRank.\n"
    )
    if _tests_links(dynamics):
        caption += "Links that pass the threshold: orange if higher, pink if lower.\n"
    caption += "Modules by cohesiveness: orange, green, blue."
    ax.text(
        0.5,
        0,
        caption,
        ha="center",
        va="top",
        fontsize="small",
        transform=ax.transAxes,
    )


def plot_dynamics(dynamics: NetworkDynamics, axes: Any, show: bool) -> Figure:
    """Draw the profile above a column of heads for each event."""
    n_events = len(dynamics.event_times)
    if n_events:
        # Two panels of this mean height hold the profile and the rows of heads.
        n_rows = _count_head_rows(dynamics)
        panel_size = (max(7.0, 1.9 * n_events), 1.4 + n_rows)
        ratios = (1.0, 0.93 * n_rows)
    else:
        panel_size = (7.0, 2.0)
        ratios = (6.0, 1.0)
    figure, (top, below) = get_axes(axes, (2, 1), panel_size, height_ratios=ratios)
    _draw_profile(top, dynamics)
    if n_events:
        _draw_events(below, dynamics)
    else:
        say(below, "No event stands out from the noise")
    return finish(figure, show)
