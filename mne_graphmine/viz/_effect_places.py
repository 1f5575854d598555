"""Where an effect lies: on the head, among links or contacts, and in frequency."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from ..effects import Effects
from ._figure import GREY, RED, plain, say, time_axis
from ._head import draw_edges, draw_sensors, draw_topomap

_MOST_LINKS = 40  # of an effect's, which are drawn
_MOST_NAMED = 24  # nodes along an axis


def _star_size() -> float:
    return 3 * plt.rcParams["lines.markersize"] ** 2


def effect_label(effects: Effects, index: int) -> str:
    """Name an effect's values, with their unit."""
    term, unit = effects.term_of(index), effects.layout.unit[1]
    unit += " per unit" if term.covariate else ""
    return f"{'Effect' if term.df == 1 else 'RMS difference'} ({unit})"


def quantity_name(quantity: str) -> str:
    """Name what a signal measures."""
    names = {"evoked": "amplitude", "power": "power", "itc": "phase locking"}
    return names.get(quantity, "coupling")


def quantity_label(effects: Effects) -> str:
    """Label an axis of the signal's own values."""
    name = quantity_name(effects.layout.quantity)
    return f"{name.capitalize()} ({effects.layout.unit[1]})"


def _grand_effect(effects: Effects, index: int) -> np.ndarray:
    return effects.effect_of(effects.term_of(index)) * effects.layout.unit[0]


def _colours(effects: Effects, index: int, values: np.ndarray) -> tuple[str, tuple]:
    limit = np.abs(values).max()
    has_sign = effects.term_of(index).df == 1
    return ("RdBu_r", (-limit, limit)) if has_sign else ("Reds", (0, limit))


def _by_place(effects: Effects, index: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the effect at each place, and which places its region holds."""
    values, region = _grand_effect(effects, index), effects.regions[index]
    if effects.layout.freqs is None:  # at the peak's time
        sample = np.abs(effects.times - effects.table.latency[index]).argmin()
        return values[:, sample], region[:, sample]
    weights = np.abs(effects.templates[index]).sum(axis=0)  # (frequency, time)
    return np.tensordot(values, weights, 2), region[:, weights > 0].any(axis=1)


def colour_bar(ax: Axes, image: Any, label: str) -> None:
    """Put a bar under a head, with so few ticks that they cannot collide."""
    bar = ax.inset_axes((0.08, -0.07, 0.84, 0.05))
    low, high = image.get_clim()
    # The outer ticks are the limits cut to two digits, and so lie far apart.
    step = 10.0 ** (np.floor(np.log10(high)) - 1) if high > 0 else 1.0
    outer = np.floor(high / step) * step
    ticks = [-outer, 0, outer] if low < 0 else [0, outer]
    scale = ax.figure.colorbar(image, cax=bar, orientation="horizontal", label=label)
    scale.set_ticks(ticks, labels=[f"{tick:.3g}".replace("-", "−") for tick in ticks])


def _draw_scalp(ax: Axes, effects: Effects, index: int) -> None:
    values, is_inside = _by_place(effects, index)
    positions = effects.sensors.positions
    # The two gradiometers of one place are shown as their mean.
    places, place_of = np.unique(positions.round(3), axis=0, return_inverse=True)
    means = np.bincount(place_of.ravel(), values) / np.bincount(place_of.ravel())
    image = draw_topomap(ax, places, means, *_colours(effects, index, means))
    marks: dict[str, Any] = {"edgecolors": "k", "linewidths": 0.6, "zorder": 5}
    size = np.clip(600 / len(values), 5, 14) * (_star_size() / 108) ** 2
    x, y = positions[is_inside].T
    ax.scatter(x, y, s=size, c="w", **marks)
    peak = positions[effects.sensors.names.index(effects.table.channel[index])]
    ax.scatter(peak[0], peak[1], s=_star_size(), c="y", marker="*", **marks)
    colour_bar(ax, image, effect_label(effects, index))


def _draw_links(ax: Axes, effects: Effects, index: int) -> None:
    """Draw the links that weigh most, on the head or on a ring."""
    layout, row = effects.layout, effects.table.iloc[index]
    sensors, names = layout.nodes.sensors, layout.nodes.names
    xy, _ = draw_sensors(ax, sensors.positions if sensors else None, len(names))
    weights = np.abs(effects.templates[index]).sum(axis=(1, 2))
    shown = np.argsort(weights)[-_MOST_LINKS:]
    shown = shown[weights[shown] > 0]
    values = _by_place(effects, index)[0][shown]
    cmap, limits = _colours(effects, index, values)
    if layout.is_signed_coupling:  # a sign would only follow the order of the channels
        values, cmap, limits = np.abs(values), "Reds", (0, limits[1])
    widths = 0.4 + 2 * weights[shown] / weights.max()
    edges = np.asarray(layout.links)[shown]
    lines = draw_edges(ax, xy, edges, linewidths=widths, cmap=cmap, array=values)
    lines.set_clim(*limits)
    for name in (row.channel, row.channel_2):
        place = xy[names.index(name)]
        ax.scatter(
            place[0],
            place[1],
            s=_star_size(),
            c="y",
            edgecolors="k",
            marker="*",
            zorder=6,
        )
        box = {"boxstyle": "round,pad=0.1", "fc": "w", "ec": "none", "alpha": 0.8}
        offset: dict[str, Any] = {"xytext": (0, 7), "textcoords": "offset points"}
        ax.annotate(
            plain(name), place, ha="center", size="small", bbox=box, zorder=7, **offset
        )
    colour_bar(ax, lines, effect_label(effects, index))


def _draw_nodes(ax: Axes, effects: Effects, index: int) -> None:
    """Draw the effect at each contact or label, in their order."""
    names = effects.layout.nodes.names
    values, is_inside = _by_place(effects, index)
    ax.barh(range(len(names)), values, color=np.where(is_inside, RED, GREY))
    peak = names.index(effects.table.channel[index])
    named = range(len(names)) if len(names) <= _MOST_NAMED else [peak]
    ax.set_yticks(named, [plain(names[k]) for k in named], fontsize="x-small")
    ax.invert_yaxis()
    ax.set(xlabel=effect_label(effects, index), ylabel="Channel")


def draw_place(ax: Axes, effects: Effects, index: int) -> None:
    """Draw an effect over the signal's places."""
    layout = effects.layout
    if layout.links is not None:
        _draw_links(ax, effects, index)
    elif layout.source is not None:
        count = effects.regions[index].any(axis=1).sum()
        say(ax, f"{count} vertices\nSee them on the brain with\nto_stc(name).plot()")
    elif layout.nodes.sensors:
        _draw_scalp(ax, effects, index)
    else:
        _draw_nodes(ax, effects, index)


def _peak_place(effects: Effects, index: int) -> tuple[int, str]:
    """Return the index and the name of the node or link at an effect's peak."""
    layout, row = effects.layout, effects.table.iloc[index]
    if layout.links is None:
        return layout.nodes.names.index(row.channel), row.channel
    ends = sorted(layout.nodes.names.index(n) for n in (row.channel, row.channel_2))
    name = "-".join(layout.nodes.names[end] for end in ends)
    return int(np.all(layout.links == ends, axis=1).argmax()), name


def _edges(centres: np.ndarray) -> np.ndarray:
    """Return the borders of the cells around some values."""
    if len(centres) == 1:
        return centres + np.array([-0.5, 0.5])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.r_[2 * centres[0] - middles[0], middles, 2 * centres[-1] - middles[-1]]


def draw_time_frequency(ax: Axes, effects: Effects, index: int) -> None:
    """Draw the effect at its peak's channel, with its region outlined."""
    place, name = _peak_place(effects, index)
    values, row = _grand_effect(effects, index)[place], effects.table.iloc[index]
    x, y = _edges(effects.times * 1e3), _edges(np.asarray(effects.layout.freqs))
    cmap, (low, high) = _colours(effects, index, values)
    image = ax.pcolormesh(x, y, values, cmap=cmap, vmin=low, vmax=high, rasterized=True)

    # The outline is each border between a cell inside the region and one outside.
    padded = np.pad(effects.regions[index, place], 1)
    rows, columns = np.nonzero(np.diff(padded[1:-1], axis=1))
    ax.vlines(x[columns], y[rows], y[rows + 1], "k", linewidth=1)
    rows, columns = np.nonzero(np.diff(padded[:, 1:-1], axis=0))
    ax.hlines(y[rows], x[columns], x[columns + 1], "k", linewidth=1)
    ax.scatter(
        row.latency * 1e3, row.frequency, _star_size(), "y", marker="*", edgecolors="k"
    )
    time_axis(ax, effects.times)
    ax.set(ylabel="Frequency (Hz)", ylim=y[[0, -1]])
    ax.set_title(f"At {plain(name)}", fontsize="medium")
    ax.figure.colorbar(image, ax=ax, label=effect_label(effects, index), pad=0.02)


def draw_spectrum(ax: Axes, effects: Effects, index: int) -> None:
    """Draw the effect at its peak's channel or link, at every frequency."""
    place, name = _peak_place(effects, index)
    freqs, values = np.asarray(effects.layout.freqs), _grand_effect(effects, index)
    is_inside = effects.regions[index, place, :, 0]
    ax.axhline(0, color="0.6", linewidth=0.8)
    ax.plot(freqs, values[place, :, 0], "o-", color=GREY, markersize=4)
    ax.plot(freqs[is_inside], values[place, is_inside, 0], "o", color=RED)
    ax.set(xlabel="Frequency (Hz)", ylabel=effect_label(effects, index))
    ax.set_title(f"At {plain(name)}", fontsize="medium")
