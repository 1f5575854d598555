"""Figures of a piecewise group network."""

import math
from collections.abc import Callable
from functools import partial
from itertools import cycle, product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from mne_connectivity.viz import plot_connectivity_circle

from .._runtime import InputError, check_option, display_unit, milliseconds
from ..connectivity import LABEL_TYPE, GroupNetwork, contrast_of
from ._figure import (
    CYCLE,
    GREY,
    ORANGE,
    SKY,
    finish,
    get_axes,
    legend_below,
    plain,
    say,
    time_axis,
)
from ._head import draw_edges, draw_topomap
from ._links import DEGREE_COLORS, Ring, difference_colormap, label_colors, name_inches

_EMPTY = "No link survives: the network is empty"
_MOST_NAMED_LINKS = 24
_STATUS_COLORS = {"stable": GREY, "lost": ORANGE, "gained": SKY}


def _plot_empty(axes: Any) -> Figure:
    figure, (ax,) = get_axes(axes, panel=(6.0, 1.5))
    say(ax, _EMPTY)
    return figure


def _mark_windows(ax: Axes, network: GroupNetwork) -> None:
    for edge in np.unique(network.windows):
        ax.axvline(edge * 1e3, color="0.8", linewidth=0.6, zorder=0)
    time_axis(ax, network.times)


def _is_supervised(network: GroupNetwork) -> bool:
    return network.params["rule"]["rule"] == "supervised"


def _styles(network: GroupNetwork) -> list[dict[str, Any]]:
    """Return the colour and the legend's entry of each label."""
    contrast = contrast_of(network)
    suffix = f": {contrast.measured_in}" if contrast.measured_in else ""
    return [
        {"color": color, "label": plain(f"{label}{suffix}")}
        for label, color in zip(network.labels, label_colors(contrast), strict=False)
    ]


def _draw_mean_connectivity(ax: Axes, network: GroupNetwork) -> None:
    edges = np.unique(network.windows) * 1e3
    for sample, style in zip(network.samples, _styles(network), strict=True):
        ax.stairs(sample.mean(axis=(0, 1, 3)), edges, baseline=None, **style)
    ax.set_title("Mean over all pairs and bands", fontsize="medium")
    ax.set_ylabel(plain(contrast_of(network).method))


def _draw_erp(ax: Axes, network: GroupNetwork, erp: np.ndarray) -> None:
    """Draw the channel at which the labels differ most, or a lone one is largest."""
    contrast = contrast_of(network)
    if len(erp) == 2:
        sizes = np.abs(erp[0] - erp[1])
        what = "Difference waves" if contrast.is_interaction else "Grand averages"
        reason = "they lie farthest apart"
    else:
        sizes = np.abs(erp[0])
        what, reason = "Grand average", "it is largest"
    channel = sizes.max(axis=1).argmax()
    factor, unit = display_unit(str(network.ch_type))
    for waveform, style in zip(erp[:, channel], _styles(network), strict=True):
        ax.plot(network.times * 1e3, waveform * factor, **style)
    title = f"{what} at {network.ch_names[channel]}, the channel where {reason}"
    ax.set_title(plain(title), fontsize="medium")
    ax.set_ylabel(f"Amplitude ({unit})")


def _draw_context(ax: Axes, network: GroupNetwork, *, with_erp: bool) -> None:
    """Draw the ERPs, or else the mean connectivity, with the windows' edges."""
    # A label's sign is arbitrary in each subject, so its grand average means little.
    if with_erp and network.erp is not None and network.ch_type != LABEL_TYPE:
        _draw_erp(ax, network, network.erp)
    else:
        _draw_mean_connectivity(ax, network)
    _mark_windows(ax, network)
    legend_below(ax)


def _label_link_rows(ax: Axes, network: GroupNetwork, links: np.ndarray) -> None:
    """Name each row of (band, channel, channel) indices, or if many only the bands."""
    band_names = list(network.bands)
    ch_names = network.ch_names
    if len(links) <= _MOST_NAMED_LINKS:
        labels = [
            plain(f"{band_names[band]} {ch_names[first]}–{ch_names[second]}")
            for band, first, second in links
        ]
        ax.set_yticks(np.arange(len(links)), labels, fontsize="small")
        return
    bands, first_rows, counts = np.unique(
        links[:, 0], return_index=True, return_counts=True
    )
    labels = [
        plain(f"{band_names[band]} ({count})")
        for band, count in zip(bands, counts, strict=True)
    ]
    band_tops = first_rows - 0.5
    ax.set_yticks(band_tops + counts / 2, labels)
    start, stop = network.windows[0, 0] * 1e3, network.windows[-1, 1] * 1e3
    ax.hlines(band_tops[1:], start, stop, color="k", linewidth=0.8)


def _plot_links(network: GroupNetwork, axes: Any) -> Figure:
    # A row for each pair that a band has in any window: (band, channel, channel)
    links = np.argwhere(np.triu(network.mask.any(axis=1)))
    if len(links) == 0 and axes is None:
        figure, (top,) = get_axes(None, panel=(8.0, 3.6))
        # Not the ERPs: their largest difference would look like the finding.
        _draw_context(top, network, with_erp=False)
        figure.suptitle(_EMPTY)
        return figure

    width = 7.6
    if len(links) <= _MOST_NAMED_LINKS:
        width += 2 * name_inches(network.ch_names, fontsize=8)
    figure, (top, ax) = get_axes(axes, (2, 1), (width, 3.5), height_ratios=(1, 2))
    _draw_context(top, network, with_erp=True)
    if len(links) == 0:
        say(ax, _EMPTY)
        return figure
    band, first, second = links.T
    # (row, window), blank where the pair is no link
    effects = np.where(network.mask, network.effect, np.nan)[band, :, first, second]
    limit = np.nanmax(np.abs(effects)) or 1.0
    time_edges = np.unique(network.windows) * 1e3
    row_edges = np.arange(len(links) + 1) - 0.5
    contrast = contrast_of(network)
    supervised = _is_supervised(network)
    colormap = difference_colormap(contrast) if supervised else "viridis"
    lowest = -limit if supervised else 0
    mesh = ax.pcolormesh(
        time_edges, row_edges, effects, cmap=colormap, vmin=lowest, vmax=limit
    )
    _label_link_rows(ax, network, links)
    ax.set(ylabel="Link", ylim=(row_edges[-1], row_edges[0]))
    _mark_windows(ax, network)

    title = "Links that differ" if supervised else "The strongest links, untested"
    ax.set_title(title, fontsize="medium")
    what = contrast.difference if supervised else network.labels[0]
    figure.colorbar(mesh, ax=ax, label=plain(f"{contrast.quantity}\n{what}"))
    return figure


def _wrapped_axes(
    axes: Any, n_panels: int, most_columns: int, panel: tuple[float, float]
) -> tuple[Figure, list[Any]]:
    """Return the user's axes, or just so many new ones, in even rows."""
    if axes is not None:
        return get_axes(axes, (1, n_panels))
    n_rows = math.ceil(n_panels / most_columns)
    n_columns = math.ceil(n_panels / n_rows)
    width, height = panel
    panel = (max(width, 5.0 / n_columns), height + 0.5 / n_rows)
    figure, panels = get_axes(None, (n_rows, n_columns), panel)
    for unused in panels[n_panels:]:
        unused.remove()
    return figure, panels[:n_panels]


def _cells_to_map(network: GroupNetwork, axes: Any) -> list[tuple[int, int]]:
    """Return the (band, window) cells with links, or the user's grid around them."""
    has_links = np.asarray(network.mask.any(axis=(2, 3)))
    bands = np.flatnonzero(has_links.any(axis=1))
    windows = np.flatnonzero(has_links.any(axis=0))
    grid = list(product(bands.tolist(), windows.tolist()))
    if axes is not None and np.size(axes) == len(grid):
        return grid
    return [cell for cell in grid if has_links[cell]]


def _plot_topomaps(network: GroupNetwork, axes: Any) -> Figure:
    """Draw each band and window that has links, on the head or on a circle."""
    if not network.mask.any():
        return _plot_empty(axes)
    cells = _cells_to_map(network, axes)
    names = network.ch_names
    if network.positions is None:
        ring = Ring(names)
        side = ring.panel_inches
        figure, panels = _wrapped_axes(axes, len(cells), 3, (side, side + 0.5))
    else:
        figure, panels = _wrapped_axes(axes, len(cells), 6, (1.9, 2.3))
    degree = network.mask.sum(axis=-1)  # (band, window, channel)
    limits = (0, max(degree.max(), 3))
    effect = network.effect
    contrast = contrast_of(network)
    colors = label_colors(contrast)

    for ax, (band, window) in zip(panels, cells, strict=True):
        n_links = degree[band, window]
        edges = np.argwhere(np.triu(network.mask[band, window]))
        # Many edges fade, so that the map stays visible under them.
        opacity = (15 / len(edges)) ** 0.7 if len(edges) > 15 else 1.0
        is_higher = effect[band, window][*edges.T] > 0
        edge_colors = np.where(is_higher, *colors).tolist()
        style = {"colors": edge_colors, "linewidths": 1.3, "alpha": opacity}
        if network.positions is None:
            image = ring.draw_nodes(ax, n_links, limits)
            ring.draw_edges(ax, edges, **style)
        else:
            image = draw_topomap(ax, network.positions, n_links, DEGREE_COLORS, limits)
            draw_edges(ax, network.positions, edges, **style)
        span = milliseconds(*network.windows[window])
        band_name = plain(list(network.bands)[band])
        ax.set_title(f"{band_name}\n{span}", fontsize="medium")

    ticks = MaxNLocator(5, integer=True)
    shrink = min(2.0 / figure.get_figheight(), 0.8)
    figure.colorbar(
        image, ax=panels, label="Number of links", ticks=ticks, shrink=shrink
    )
    if _is_supervised(network):
        lines = [Line2D([], [], color=color) for color in colors]
        entries = [plain(f"Higher in {label}") for label in network.labels]
        if axes is None:
            style = {"ncols": 2, "frameon": False, "title": plain(contrast.quantity)}
            figure.legend(lines, entries, loc="outside lower center", **style)
        else:
            legend_below(panels[-1], 1, handles=lines, labels=entries)
    return figure


def _plot_accuracy(network: GroupNetwork, axes: Any) -> Figure:
    if network.accuracy is None:
        raise InputError("There is no accuracy. Compute with windows='decoding'.")
    figure, (ax,) = get_axes(axes, panel=(7.0, 3.6))
    times, accuracy = network.accuracy
    ax.plot(times * 1e3, accuracy * 100, color="k", label="Group mean, CSP + LDA")
    ax.axhline(50, color="0.5", linewidth=0.8, label="Chance")
    for number, edge in enumerate(network.windows[1:, 0]):
        label = "Change points" if number == 0 else None
        ax.axvline(edge * 1e3, color=ORANGE, linestyle="--", linewidth=1, label=label)
    ax.set(
        title=plain(" against ".join(contrast_of(network).conditions)),
        ylabel="Cross-validated accuracy (%)",
    )
    time_axis(ax, network.times)
    legend_below(ax, 3)
    return figure


def _plot_tuning(network: GroupNetwork, axes: Any) -> Figure:
    tuning = network.tuning
    if tuning is None:
        raise InputError("There is no tuning curve. Compute with windows='tuned'.")
    figure, (ax,) = get_axes(axes, panel=(7.0, 4.0))
    # Open markers of several shapes stay visible where bands coincide, as at p = 1.
    styles = zip(cycle(CYCLE), cycle("osD^v"))
    for band, (color, marker) in zip(network.bands, styles, strict=False):
        curve = tuning[tuning.band == band]
        # A p-value that underflowed to 0 has no place on a logarithmic axis.
        p_values = np.maximum(curve.p_value, 1e-300)
        ax.plot(
            curve.length * 1e3,
            p_values,
            color=color,
            marker=marker,
            markerfacecolor="none",
            label=plain(band),
        )
    alpha = network.params["rule"]["alpha"]
    ax.axhline(alpha, color="0.3", linestyle="--", linewidth=1, label=f"p = {alpha:g}")
    chosen = tuning.length[tuning.chosen].iloc[0] * 1e3
    ax.axvline(
        chosen, color="0.88", linewidth=6, zorder=0, label=f"Chosen: {chosen:g} ms"
    )
    ax.set(
        title=plain(" against ".join(network.labels)),
        xlabel="Window length (ms)",
        xticks=tuning.length.unique() * 1e3,
        ylabel="Lowest p-value, corrected\nfor links and lengths",
        yscale="log",
    )
    # Show at least a decade below alpha, so that a flat curve is read to scale.
    bottom, top = ax.get_ylim()
    ax.set_ylim(min(bottom, alpha / 10), max(top, 1.5))
    legend_below(ax, 6)
    return figure


def _plot_strength(network: GroupNetwork, axes: Any) -> Figure:
    bands = np.flatnonzero(network.mask.any(axis=(1, 2, 3)))
    if len(bands) == 0:
        return _plot_empty(axes)
    figure, panels = get_axes(axes, (len(bands), 1), (8.0, 2.6))
    times = network.times * 1e3
    which = "significant" if _is_supervised(network) else "strongest"
    for ax, band in zip(panels, bands, strict=True):
        has_link = network.mask[band].any(axis=(0, 1))
        name = list(network.bands)[band]
        title = f"{name}: over the {which} links only (equation 8)"
        ax.set_title(plain(title), fontsize="medium")
        for index, style in enumerate(_styles(network)):
            strength = network.node_strength[index, band, has_link]  # (channel, time)
            ax.plot(times, strength.T, color=style["color"], linewidth=0.5, alpha=0.35)
            ax.plot(times, strength.mean(axis=0), linewidth=2, **style)
        ax.set_ylabel(f"Node strength\n(summed {plain(contrast_of(network).method)})")
        _mark_windows(ax, network)
        ax.legend(
            title="Nodes, and\ntheir mean",
            loc="center left",
            bbox_to_anchor=(1, 0.5),
            frameon=False,
        )
    return figure


def _draw_circle(ax: Axes, network: GroupNetwork, links: pd.DataFrame) -> None:
    names = network.ch_names
    ring = Ring(names)
    xy = ring.places if network.positions is None else network.positions
    # Space the channels evenly, in the order in which they lie around the head.
    bearing = np.arctan2(-xy[:, 0].round(3), xy[:, 1])
    place_on_circle = np.argsort(np.argsort(bearing, kind="stable"))
    first_ends = np.array([names.index(name) for name in links.channel_1])
    second_ends = np.array([names.index(name) for name in links.channel_2])
    # The circle colours links by value, so number the statuses 1, 2 and 3.
    statuses = list(_STATUS_COLORS)
    status_codes = np.array([1.0 + statuses.index(status) for status in links.status])
    plot_connectivity_circle(
        status_codes,
        [plain(name) for name in names],
        indices=(first_ends, second_ends),
        node_angles=270 + 360 * (place_on_circle + 0.5) / len(names),
        node_colors=["0.75"],
        node_edgecolor="w",
        facecolor="w",
        textcolor="k",
        colormap=ListedColormap(list(_STATUS_COLORS.values())),
        vmin=0.5,
        vmax=3.5,
        colorbar=False,
        fontsize_names=ring.fontsize,
        # Beyond the nodes at a radius of 10; the names must fit there.
        padding=10 * (ring.reach - 1),
        interactive=False,
        ax=ax,
        show=False,
    )


def _plot_connectogram(network: GroupNetwork, axes: Any, n_left_out: int) -> Figure:
    links = network.stability(n_left_out, max_subsets=50)
    bands = list(links.band.unique())
    if not bands:
        return _plot_empty(axes)
    shape = (2, 2) if len(bands) == 4 else (1, len(bands))
    side = Ring(network.ch_names).panel_inches + 0.6
    figure, panels = get_axes(
        axes, shape, (side, side + 0.8), subplot_kw={"polar": True}
    )
    for ax, band in zip(panels, bands, strict=True):
        _draw_circle(ax, network, links[links.band == band])
        ax.set_title(plain(band))
    panels[-1].legend(
        [Line2D([], [], color=color) for color in _STATUS_COLORS.values()],
        list(_STATUS_COLORS),
        title=f"With {n_left_out} subject(s) left out",
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=3,
        frameon=False,
    )
    return figure


def plot_group_network(
    network: GroupNetwork, kind: str, n_left_out: int, axes: Any, show: bool
) -> Figure:
    """Draw one kind of figure."""
    kinds: dict[str, Callable[[GroupNetwork, Any], Figure]] = {
        "links": _plot_links,
        "topomaps": _plot_topomaps,
        "accuracy": _plot_accuracy,
        "tuning": _plot_tuning,
        "strength": _plot_strength,
        "connectogram": partial(_plot_connectogram, n_left_out=n_left_out),
    }
    check_option("kind", kind, kinds)
    return finish(kinds[kind](network, axes), show)
