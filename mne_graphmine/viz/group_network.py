"""Figures of a piecewise group network."""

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
_NAMED_LINKS = 24
_STATUS = {"stable": GREY, "lost": RED, "gained": GREEN}


def _plot_empty(axes: Any) -> Figure:
    figure, (ax,) = get_axes(axes, panel=(6.0, 1.5))
    say(ax, _EMPTY)
    return figure


def _mark_windows(ax: Axes, network: GroupNetwork) -> None:
    for edge in np.unique(network.windows):
        ax.axvline(edge * 1e3, color="0.8", linewidth=0.6, zorder=0)
    time_axis(ax, network.times)


def _draw_erp(ax: Axes, network: GroupNetwork) -> None:
    if network.erp is None:
        courses = [sample.mean(axis=(0, 1, 3)) for sample in network.samples]
        for label, course, color in zip(
            network.labels, courses, (RED, BLUE), strict=False
        ):
            ax.stairs(
                course,
                np.unique(network.windows) * 1e3,
                baseline=None,
                color=color,
                label=plain(label),
            )
        ax.set_ylabel(f"Mean {plain(network.params['method'])}")
    else:
        factor, unit = display_unit(str(network.ch_type))
        contrast = network.erp[0] - network.erp[1:].sum(axis=0)
        channel = np.abs(contrast).max(axis=1).argmax()
        for label, erp, color in zip(
            network.labels, network.erp, (RED, BLUE), strict=False
        ):
            ax.plot(
                network.times * 1e3, erp[channel] * factor, color, label=plain(label)
            )
        ax.set_ylabel(f"{plain(network.ch_names[channel])} ({unit})")
    _mark_windows(ax, network)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)


def _plot_links(network: GroupNetwork, axes: Any) -> Figure:
    figure, (top, ax) = get_axes(axes, (2, 1), (8.0, 3.2), height_ratios=(1, 2))
    _draw_erp(top, network)
    band, i, j = np.nonzero(np.triu(network.mask.any(axis=1)))
    if not len(band):
        say(ax, _EMPTY)
        return figure
    values = np.where(network.mask, network.effect, np.nan)[band, :, i, j]
    limit = np.nanmax(np.abs(values)) or 1.0
    edges = np.r_[network.windows[:, 0], network.windows[-1, 1]] * 1e3
    rows = np.arange(len(band) + 1) - 0.5
    mesh = ax.pcolormesh(edges, rows, values, cmap="RdBu_r", vmin=-limit, vmax=limit)
    bands, names = np.array(list(network.bands)), np.array(network.ch_names)
    if len(band) <= _NAMED_LINKS:
        labels = zip(bands[band], names[i], names[j], strict=True)
        ax.set_yticks(
            rows[1:] - 0.5,
            [plain(f"{b} {x}–{y}") for b, x, y in labels],
            fontsize="small",
        )
    else:
        present, first, counts = np.unique(band, return_index=True, return_counts=True)
        sizes = zip(bands[present], counts, strict=True)
        ax.set_yticks(first + counts / 2 - 0.5, [plain(f"{b} ({n})") for b, n in sizes])
        ax.hlines(first[1:] - 0.5, edges[0], edges[-1], color="k", linewidth=0.8)
    ax.set(ylabel="Link", ylim=(rows[-1], rows[0]))
    _mark_windows(ax, network)
    supervised = network.params["rule"]["rule"] == "supervised"
    what = " − ".join(network.labels) if supervised else network.labels[0]
    figure.colorbar(mesh, ax=ax, label=plain(f"{network.params['method']}, {what}"))
    return figure


def _plot_topomaps(network: GroupNetwork, axes: Any) -> Figure:
    """Draw the bands and windows that have links."""
    bands = np.flatnonzero(network.mask.any(axis=(1, 2, 3)))
    windows = np.flatnonzero(network.mask.any(axis=(0, 2, 3)))
    if not len(bands):
        return _plot_empty(axes)
    width = max(1.7, 4.5 / len(windows))
    figure, panels = get_axes(axes, (len(bands), len(windows)), (width, 2.1))
    degree = network.mask.sum(axis=-1)
    xy = places(network.positions, len(network.ch_names))
    for ax, (row, column) in zip(
        panels, np.ndindex(len(bands), len(windows)), strict=True
    ):
        cell = bands[row], windows[column]
        image = draw_topomap(
            ax, network.positions, degree[cell], "Oranges", (0, max(degree.max(), 3))
        )
        edges = np.argwhere(np.triu(network.mask[cell]))
        draw_edges(
            ax, xy, edges, colors="k", alpha=min(1, 15 / max(len(edges), 1)) ** 0.7
        )
        start, stop = network.windows[cell[1]] * 1e3
        band = plain(list(network.bands)[cell[0]])
        ax.set_title(f"{band}\n{start:.0f} to {stop:.0f} ms", fontsize="medium")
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
        label = None if number else "Change points"
        ax.axvline(edge * 1e3, color=RED, linestyle="--", linewidth=1, label=label)
    ax.set(
        title=plain(" against ".join(network.labels)),
        ylabel="Cross-validated accuracy (%)",
    )
    time_axis(ax, network.times)
    legend_below(ax, 3)
    return figure


def _plot_strength(network: GroupNetwork, axes: Any) -> Figure:
    bands = np.flatnonzero(network.mask.any(axis=(1, 2, 3)))
    if not len(bands):
        return _plot_empty(axes)
    figure, panels = get_axes(axes, (len(bands), 1), (7.0, 2.6))
    for ax, index in zip(panels, bands, strict=True):
        linked = network.mask[index].any(axis=(0, 1))
        ax.set_title(plain(list(network.bands)[index]))
        for label, strength, color in zip(
            network.labels, network.node_strength, (RED, BLUE), strict=False
        ):
            own = strength[index, linked]
            ax.plot(network.times * 1e3, own.T, color=color, linewidth=0.5, alpha=0.35)
            ax.plot(
                network.times * 1e3,
                own.mean(axis=0),
                color,
                linewidth=2,
                label=plain(label),
            )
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
    rank = np.argsort(
        np.argsort(np.arctan2(-xy[:, 0].round(3), xy[:, 1]), kind="stable")
    )
    ends = [np.array([names.index(n) for n in links[f"channel_{k}"]]) for k in (1, 2)]
    plot_connectivity_circle(
        1.0 + links.status.map(list(_STATUS).index).to_numpy(dtype=float),
        [plain(name) for name in names],
        indices=tuple(ends),
        node_angles=270 + 360 * (rank + 0.5) / len(names),
        node_colors=["0.75"],
        node_edgecolor="w",
        facecolor="w",
        textcolor="k",
        colormap=ListedColormap(list(_STATUS.values())),
        vmin=0.5,
        vmax=3.5,
        colorbar=False,
        fontsize_names=8 if len(names) < 70 else 5,
        interactive=False,
        ax=ax,
        show=False,
    )


def _plot_connectogram(network: GroupNetwork, n_left_out: int, axes: Any) -> Figure:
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
        [Line2D([], [], color=color) for color in _STATUS.values()],
        list(_STATUS),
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
    kinds = {
        "links": _plot_links,
        "topomaps": _plot_topomaps,
        "accuracy": _plot_accuracy,
        "strength": _plot_strength,
        "connectogram": lambda *_: _plot_connectogram(network, n_left_out, axes),
    }
    check_option("kind", kind, kinds)
    return finish(kinds[kind](network, axes), show)
