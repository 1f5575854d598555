"""Figures of the sensor embedding, the graph Fourier filter and mode ranking."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._inputs import display_unit
from ..spatial import SEPARABLE, GraphFourierFilter, ModeRanking, SensorEmbedding
from ._figure import (
    BLUE,
    CYCLE,
    GREY,
    RED,
    finish,
    get_axes,
    legend_below,
    plain,
    say,
    time_axis,
)
from ._head import draw_edges, draw_sensors, draw_topomap, inset_grid

_MOST_MODES = 6
_MODE_LABEL = "Mode (smoothest first)"


def _position_colors(positions: np.ndarray) -> np.ndarray:
    """Give left, midline and right their own hues, darker toward the back."""
    x, y = positions.T
    depth = 0.9 - 0.6 * (y - y.min()) / (np.ptp(y) or 1.0)
    sides = np.select([x < -0.1, x > 0.1], ["Oranges", "Blues"], "Greens")
    return np.array([colormaps[side](d) for side, d in zip(sides, depth, strict=True)])


def _draw_butterfly(
    ax: Axes, times: np.ndarray, curves: np.ndarray, colors: np.ndarray, **labels: str
) -> None:
    ax.set_prop_cycle(color=colors)
    ax.plot(times * 1e3, curves.T, linewidth=0.8)
    ax.set(**labels)
    time_axis(ax, times)


def _draw_modes(
    ax: Axes,
    positions: np.ndarray,
    modes: np.ndarray,
    titles: dict[int, str],
    none: str,
) -> None:
    if not titles:
        say(ax, none)
        return
    grid = inset_grid(ax, -(-len(titles) // 3), min(len(titles), 3)).ravel()
    for inset in grid:
        inset.set_axis_off()
    for inset, (mode, title) in zip(grid, titles.items(), strict=False):
        limit = np.abs(modes[:, mode]).max()
        draw_topomap(inset, positions, modes[:, mode], "RdBu_r", (-limit, limit))
        inset.set_title(title, fontsize="small")


def _draw_mode_bars(
    ax: Axes, values: np.ndarray, chosen: np.ndarray, labels: tuple
) -> None:
    for members, color, label in zip(
        (chosen, ~chosen), (BLUE, GREY), labels, strict=True
    ):
        if members.any():
            ax.bar(np.flatnonzero(members), values[members], color=color, label=label)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_xlabel(_MODE_LABEL)


def plot_embedding(result: SensorEmbedding, axes: Any, show: bool) -> Figure:
    """Draw the array on the head and in response space, with its curves."""
    figure, (head, butterfly, plane, snr) = get_axes(axes, (2, 2), (4.8, 3.6))
    colors, (factor, unit) = (
        _position_colors(result.positions),
        display_unit(result.ch_type),
    )
    draw_sensors(head, result.positions, len(colors), s=40, c=colors)
    draw_edges(head, result.positions, result.edges, colors="0.7")
    head.set_title("Sensors and their neighbours")
    labels = {"title": "Average", "ylabel": f"Amplitude ({unit})"}
    _draw_butterfly(butterfly, result.times, result.average * factor, colors, **labels)
    if result.snr is None:
        say(snr, "SNR needs trials or a baseline")
    else:
        labels = {
            "title": f"SNR, from {result.params['noise_from']}",
            "ylabel": "SNR (power ratio)",
        }
        _draw_butterfly(snr, result.times, result.snr, colors, **labels)
    xy = result.embedding * factor
    draw_edges(plane, xy, result.edges, colors="0.7")
    plane.scatter(*xy.T, 40, colors, zorder=4)
    for tip in {*xy.argmin(axis=0), *xy.argmax(axis=0)}:
        name = plain(result.ch_names[tip])
        plane.annotate(
            name, xy[tip], (0, 6), textcoords="offset points", ha="center", zorder=5
        )
    plane.margins(0.12)
    plane.set(
        title="The same array in response space",
        xlabel=f"ISOMAP axis 1 ({unit})",
        ylabel=f"ISOMAP axis 2 ({unit})",
    )
    plane.set_aspect("equal", adjustable="datalim")
    return finish(figure, show)


def plot_filter(fitted: GraphFourierFilter, axes: Any, show: bool) -> Figure:
    """Draw the choice of modes, and the response before and after."""
    figure, (bars, maps, courses, average, *profiles) = get_axes(
        axes, (3, 2), (4.9, 3.3)
    )
    times, (factor, unit) = fitted.times_, display_unit(fitted.ch_type_)
    _draw_mode_bars(
        bars, fitted.snr_, fitted.kept_, ("Kept (gain 1)", "Dropped (gain 0)")
    )
    bars.set(title="SNR of each mode's average", ylabel="SNR (power ratio)")
    legend_below(bars)
    best = [
        mode for mode in np.argsort(-fitted.snr_)[:_MOST_MODES] if fitted.kept_[mode]
    ]
    titles = {mode: f"Mode {mode}" for mode in best}
    _draw_modes(maps, fitted.positions_, fitted.modes_, titles, "No mode is kept")
    for mode, color in zip(best, CYCLE, strict=False):
        course = fitted.modes_[:, mode] @ fitted.average_ * factor
        courses.plot(times * 1e3, course, color=color, linewidth=1, label=str(mode))
    courses.set(title="Averages of the best modes", ylabel=f"Coefficient ({unit})")
    time_axis(courses, times)
    if best:
        legend_below(courses, _MOST_MODES, columnspacing=1)
    colors, filtered = (
        _position_colors(fitted.positions_),
        fitted.matrix_ @ fitted.average_,
    )
    labels = {"title": "Filtered average", "ylabel": f"Amplitude ({unit})"}
    _draw_butterfly(average, times, filtered * factor, colors, **labels)
    names = ("SNR before", "SNR after, on the fitted trials")
    for ax, profile, title in zip(profiles, fitted.snr_profiles_, names, strict=True):
        _draw_butterfly(
            ax, times, profile, colors, title=title, ylabel="SNR (power ratio)"
        )
        ax.set_ylim(-1, 1.05 * max(fitted.snr_profiles_.max(), 1))
    return finish(figure, show)


def plot_ranking(ranking: ModeRanking, axes: Any, show: bool) -> Figure:
    """Draw the modes' scores, and the separable ones on the head."""
    figure, (bars, maps) = get_axes(axes, (1, 2), (5.0, 3.9))
    separable = ranking.scores > SEPARABLE
    _draw_mode_bars(bars, ranking.scores, separable, ("Separable", "Not separable"))
    sensor = plain(ranking.ch_names[ranking.sensor_scores.argmax()])
    bars.axhline(
        ranking.sensor_scores.max(),
        color=RED,
        linestyle=":",
        label=f"Best sensor ({sensor})",
    )
    bars.axhline(SEPARABLE, color="k", linewidth=0.8, label=f"Score of {SEPARABLE:g}")
    bars.set(title="Separability of the two conditions", ylabel="WW-score")
    legend_below(bars)
    best = [
        mode for mode in np.argsort(-ranking.scores)[:_MOST_MODES] if separable[mode]
    ]
    titles = {mode: f"Mode {mode}: {ranking.scores[mode]:.1f}" for mode in best}
    _draw_modes(maps, ranking.positions, ranking.modes, titles, "No mode is separable")
    return finish(figure, show)
