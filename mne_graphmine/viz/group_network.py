"""Figures of a piecewise group network."""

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

from .._inputs import display_unit
from .._runtime import check_option
from ..connectivity import GroupNetwork
from ._figure import (
    BLUE,
    CYCLE,
    GREEN,
    GREY,
    RED,
    finish,
    get_axes,
    legend_below,
    plain,
    say,
    time_axis,
)
from ._head import draw_edges, draw_topomap, places

_EMPTY = "No link survives: the network is empty"
_MOST_NAMED_LINKS = 24
_LABEL_COLORS = (RED, BLUE)
_STATUS_COLORS = {"stable": GREY, "lost": RED, "gained": GREEN}


def _plot_empty(axes: Any) -> Figure:
    figure, (ax,) = get_axes(axes, panel=(6.0, 1.5))
    say(ax, _EMPTY)
    return figure


def _mark_windows(ax: Axes, network: GroupNetwork) -> None:
    for edge in np.unique(network.windows):
        ax.axvline(edge * 1e3, color="0.8", linewidth=0.6, zorder=0)
    time_axis(ax, network.times)


def _bands_with_links(network: GroupNetwork) -> np.ndarray:
    return np.flatnonzero(network.mask.any(axis=(1, 2, 3)))


def _draw_mean_connectivity(ax: Axes, network: GroupNetwork) -> None:
    edges = np.unique(network.windows) * 1e3
    for index, label in enumerate(network.labels):
        by_window = network.samples[index].mean(axis=(0, 1, 3))
        color = _LABEL_COLORS[index]
        ax.stairs(by_window, edges, baseline=None, color=color, label=plain(label))
    ax.set_ylabel(f"Mean {plain(network.params['method'])}")


def _draw_erp(ax: Axes, network: GroupNetwork, erp: np.ndarray) -> None:
    """Draw the channel at which the labels differ most, or a lone one is largest."""
    contrast = erp[0] - erp[1] if len(erp) == 2 else erp[0]
    channel = np.abs(contrast).max(axis=1).argmax()
    factor, unit = display_unit(str(network.ch_type))
    for index, label in enumerate(network.labels):
        waveform = erp[index, channel] * factor
        ax.plot(network.times * 1e3, waveform, _LABEL_COLORS[index], label=plain(label))
    ax.set_ylabel(f"{plain(network.ch_names[channel])} ({unit})")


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
    figure, (top, ax) = get_axes(axes, (2, 1), (8.0, 3.2), height_ratios=(1, 2))
    if network.erp is None:
        _draw_mean_connectivity(top, network)
    else:
        _draw_erp(top, network, network.erp)
    _mark_windows(top, network)
    top.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)

    # A row for each pair that a band has in any window: (band, channel, channel)
    links = np.argwhere(np.triu(network.mask.any(axis=1)))
    if len(links) == 0:
        say(ax, _EMPTY)
        return figure
    band, first, second = links.T
    # (row, window), blank where the pair is no link
    effects = np.where(network.mask, network.effect, np.nan)[band, :, first, second]
    limit = np.nanmax(np.abs(effects)) or 1.0
    time_edges = np.unique(network.windows) * 1e3
    row_edges = np.arange(len(links) + 1) - 0.5
    mesh = ax.pcolormesh(
        time_edges, row_edges, effects, cmap="RdBu_r", vmin=-limit, vmax=limit
    )
    _label_link_rows(ax, network, links)
    ax.set(ylabel="Link", ylim=(row_edges[-1], row_edges[0]))
    _mark_windows(ax, network)

    supervised = network.params["rule"]["rule"] == "supervised"
    what = " − ".join(network.labels) if supervised else network.labels[0]
    figure.colorbar(mesh, ax=ax, label=plain(f"{network.params['method']}, {what}"))
    return figure


def _plot_topomaps(network: GroupNetwork, axes: Any) -> Figure:
    """Draw the bands and windows that have links."""
    bands = _bands_with_links(network)
    windows = np.flatnonzero(network.mask.any(axis=(0, 2, 3)))
    if len(bands) == 0:
        return _plot_empty(axes)
    width = max(1.7, 4.5 / len(windows))
    figure, panels = get_axes(axes, (len(bands), len(windows)), (width, 2.1))
    degree = network.mask.sum(axis=-1)  # (band, window, channel)
    limits = (0, max(degree.max(), 3))
    xy = places(network.positions, len(network.ch_names))
    for ax, (band, window) in zip(panels, product(bands, windows), strict=True):
        image = draw_topomap(
            ax, network.positions, degree[band, window], "Oranges", limits
        )
        edges = np.argwhere(np.triu(network.mask[band, window]))
        # Many edges fade, so that the map stays visible under them.
        opacity = (15 / len(edges)) ** 0.7 if len(edges) > 15 else 1.0
        draw_edges(ax, xy, edges, colors="k", alpha=opacity)
        start, stop = network.windows[window] * 1e3
        band_name = plain(list(network.bands)[band])
        ax.set_title(f"{band_name}\n{start:.0f} to {stop:.0f} ms", fontsize="medium")
    ticks = MaxNLocator(5, integer=True)
    figure.colorbar(
        image, ax=panels, label="Links of a channel", ticks=ticks, shrink=0.8
    )
    return figure


def _plot_accuracy(network: GroupNetwork, axes: Any) -> Figure:
    if network.accuracy is None:
        raise ValueError("There is no accuracy. Compute with windows='decoding'.")
    figure, (ax,) = get_axes(axes, panel=(7.0, 3.6))
    times, accuracy = network.accuracy
    ax.plot(times * 1e3, accuracy * 100, color=BLUE, label="Group mean, CSP + LDA")
    ax.axhline(50, color="0.5", linewidth=0.8, label="Chance")
    for number, edge in enumerate(network.windows[1:, 0]):
        label = "Change points" if number == 0 else None
        ax.axvline(edge * 1e3, color=RED, linestyle="--", linewidth=1, label=label)
    ax.set(
        title=plain(" against ".join(network.labels)),
        ylabel="Cross-validated accuracy (%)",
    )
    time_axis(ax, network.times)
    legend_below(ax, 3)
    return figure


def _plot_tuning(network: GroupNetwork, axes: Any) -> Figure:
    tuning = network.tuning
    if tuning is None:
        raise ValueError("There is no tuning curve. Compute with windows='tuned'.")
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
    bands = _bands_with_links(network)
    if len(bands) == 0:
        return _plot_empty(axes)
    figure, panels = get_axes(axes, (len(bands), 1), (7.0, 2.6))
    times = network.times * 1e3
    for ax, band in zip(panels, bands, strict=True):
        has_link = network.mask[band].any(axis=(0, 1))
        ax.set_title(plain(list(network.bands)[band]))
        for index, label in enumerate(network.labels):
            strength = network.node_strength[index, band, has_link]  # (channel, time)
            color = _LABEL_COLORS[index]
            ax.plot(times, strength.T, color=color, linewidth=0.5, alpha=0.35)
            mean = strength.mean(axis=0)
            ax.plot(times, mean, color=color, linewidth=2, label=plain(label))
        ax.set_ylabel(f"Node strength\n(summed {plain(network.params['method'])})")
        _mark_windows(ax, network)
        ax.legend(
            title="Channels, and\ntheir mean",
            loc="center left",
            bbox_to_anchor=(1, 0.5),
            frameon=False,
        )
    return figure


def _draw_circle(ax: Axes, network: GroupNetwork, links: pd.DataFrame) -> None:
    names = network.ch_names
    xy = places(network.positions, len(names))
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
        fontsize_names=8 if len(names) < 70 else 5,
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
    figure, panels = get_axes(axes, shape, (4.6, 4.8), subplot_kw={"polar": True})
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
