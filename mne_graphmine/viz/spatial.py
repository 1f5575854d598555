"""Figures of the sensor embedding, the graph Fourier filter and mode ranking."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._runtime import display_unit
from ..spatial import (
    GraphFourierFilter,
    ModeRanking,
    SensorEmbedding,
    describe_held_out,
)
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
_MAPS_PER_ROW = 3
_NOTE_SIZE = 9  # points
_MODE_LABEL = "Mode (smoothest first)"
_SNR_LABEL = "SNR (power ratio)"


def _position_colors(positions: np.ndarray) -> np.ndarray:
    """Give left, midline and right their own hues, darker toward the back."""
    x, y = positions.T
    frontness = (y - y.min()) / (np.ptp(y) or 1.0)  # from 0 to 1
    shades = 0.9 - 0.6 * frontness
    hues = np.select([x < -0.1, x > 0.1], ["Oranges", "Blues"], "Greens")
    return np.array(
        [colormaps[hue](shade) for hue, shade in zip(hues, shades, strict=True)]
    )


def _best_modes(values: np.ndarray, chosen: np.ndarray) -> list[int]:
    """Return the few chosen modes of the highest values, from the highest on."""
    return [mode for mode in np.argsort(-values) if chosen[mode]][:_MOST_MODES]


def _draw_butterfly(
    ax: Axes, times: np.ndarray, curves: np.ndarray, colors: np.ndarray
) -> None:
    ax.set_prop_cycle(color=colors)
    ax.plot(times * 1e3, curves.T, linewidth=0.8)
    time_axis(ax, times)


def _draw_modes(
    ax: Axes,
    positions: np.ndarray,
    modes: np.ndarray,
    titles: dict[int, str],
    if_empty: str,
) -> None:
    """Draw a head for each mode that has a title."""
    if not titles:
        say(ax, if_empty)
        return
    n_rows = math.ceil(len(titles) / _MAPS_PER_ROW)
    n_columns = min(len(titles), _MAPS_PER_ROW)
    grid = inset_grid(ax, n_rows, n_columns).ravel()
    for inset in grid:
        inset.set_axis_off()
    for inset, (mode, title) in zip(grid, titles.items(), strict=False):
        limit = np.abs(modes[:, mode]).max()
        draw_topomap(inset, positions, modes[:, mode], "RdBu_r", (-limit, limit))
        inset.set_title(title, fontsize="small")


def _draw_mode_bars(
    ax: Axes, values: np.ndarray, chosen: np.ndarray, label: str, other_label: str
) -> None:
    """Draw a bar for each mode, in blue if it is chosen."""
    if chosen.any():
        ax.bar(np.flatnonzero(chosen), values[chosen], color=BLUE, label=label)
    if not chosen.all():
        ax.bar(np.flatnonzero(~chosen), values[~chosen], color=GREY, label=other_label)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_xlabel(_MODE_LABEL)


def _draw_response_space(ax: Axes, result: SensorEmbedding, colors: np.ndarray) -> None:
    """Draw the embedded sensors, and name the outermost in each direction."""
    factor, unit = display_unit(result.ch_type)
    points = result.embedding * factor
    draw_edges(ax, points, result.edges, colors="0.7")
    ax.scatter(points[:, 0], points[:, 1], s=40, c=colors, zorder=4)
    for sensor in np.union1d(points.argmin(axis=0), points.argmax(axis=0)):
        ax.annotate(
            plain(result.ch_names[sensor]),
            points[sensor],
            xytext=(0, 6),
            textcoords="offset points",
            ha="center",
            zorder=5,
        )
    ax.margins(0.12)
    ax.set(
        title="The same array in response space",
        xlabel=f"ISOMAP axis 1 ({unit})",
        ylabel=f"ISOMAP axis 2 ({unit})",
    )
    ax.set_aspect("equal", adjustable="datalim")


def plot_embedding(result: SensorEmbedding, axes: Any, show: bool) -> Figure:
    """Draw the array on the head and in response space, with its curves."""
    figure, (head, butterfly, plane, snr) = get_axes(axes, (2, 2), (4.8, 3.6))
    colors = _position_colors(result.positions)
    factor, unit = display_unit(result.ch_type)

    draw_sensors(head, result.positions, len(colors), s=40, c=colors)
    draw_edges(head, result.positions, result.edges, colors="0.7")
    head.set_title("Sensors and their neighbours")
    _draw_butterfly(butterfly, result.times, result.average * factor, colors)
    butterfly.set(title="Average", ylabel=f"Amplitude ({unit})")
    _draw_response_space(plane, result, colors)
    if result.snr is None:
        say(snr, "SNR needs trials or a baseline")
    else:
        _draw_butterfly(snr, result.times, result.snr, colors)
        snr.set(title=f"SNR, from {result.params['noise_from']}", ylabel=_SNR_LABEL)
    return finish(figure, show)


def _draw_mode_averages(ax: Axes, fitted: GraphFourierFilter, modes: list[int]) -> None:
    factor, unit = display_unit(fitted.ch_type_)
    for mode, color in zip(modes, CYCLE, strict=False):
        course = fitted.modes_[:, mode] @ fitted.average_ * factor
        ax.plot(fitted.times_ * 1e3, course, color=color, linewidth=1, label=str(mode))
    ax.set(title="Averages of the best modes", ylabel=f"Coefficient ({unit})")
    time_axis(ax, fitted.times_)
    if modes:
        legend_below(ax, _MOST_MODES, columnspacing=1)


def _title_with_note(ax: Axes, title: str, *findings: str) -> None:
    """Set a title, and below it in small type what held-out trials showed."""
    lines = ["On held-out trials, with 95% intervals:", *findings]
    ax.annotate(
        "\n".join(lines),
        (0.5, 1),
        xycoords="axes fraction",
        xytext=(0, 4),
        textcoords="offset points",
        ha="center",
        va="bottom",
        fontsize=_NOTE_SIZE,
    )
    ax.set_title(title, pad=8 + 1.3 * _NOTE_SIZE * len(lines))


def plot_filter(fitted: GraphFourierFilter, axes: Any, show: bool) -> Figure:
    """Draw the choice of modes, and the response before and after."""
    figure, panels = get_axes(axes, (3, 2), (5.2, 3.5))
    bars, maps, courses, average, before, after = panels
    colors = _position_colors(fitted.positions_)
    factor, unit = display_unit(fitted.ch_type_)

    _draw_mode_bars(
        bars, fitted.snr_, fitted.kept_, "Kept (gain 1)", "Dropped (gain 0)"
    )
    bars.set(title="SNR of each mode's average", ylabel=_SNR_LABEL)
    legend_below(bars)

    best = _best_modes(fitted.snr_, fitted.kept_)
    titles = {mode: f"Mode {mode}" for mode in best}
    _draw_modes(maps, fitted.positions_, fitted.modes_, titles, "No mode is kept")
    _draw_mode_averages(courses, fitted, best)

    filtered = fitted.matrix_ @ fitted.average_
    _draw_butterfly(average, fitted.times_, filtered * factor, colors)
    average.set_ylabel(f"Amplitude ({unit})")

    snr_limits = (-1, 1.05 * max(fitted.snr_profiles_.max(), 1))
    for ax, profile in zip((before, after), fitted.snr_profiles_, strict=True):
        _draw_butterfly(ax, fitted.times_, profile, colors)
        ax.set(ylabel=_SNR_LABEL, ylim=snr_limits)
    before.set_title("SNR before")

    # These two panels show the fitted trials, which flatter the filter.
    findings = describe_held_out(fitted)
    _title_with_note(average, "Filtered average", findings.error_ratio, findings.signal)
    _title_with_note(after, "SNR after, on the fitted trials", findings.gain)
    return finish(figure, show)


def plot_ranking(ranking: ModeRanking, axes: Any, show: bool) -> Figure:
    """Draw the modes' scores, and the separable ones on the head."""
    figure, (bars, maps) = get_axes(axes, (1, 2), (5.0, 3.9))
    separable = ranking.separable
    _draw_mode_bars(bars, ranking.scores, separable, "Separable", "Not separable")
    best_sensor = plain(ranking.ch_names[ranking.sensor_scores.argmax()])
    bars.axhline(
        ranking.sensor_scores.max(),
        color=RED,
        linestyle=":",
        label=f"Best sensor ({best_sensor})",
    )
    if ranking.p_values is None:
        label = f"Score of {ranking.threshold:g}"
    else:
        label = f"Family-wise p = {ranking.params['alpha']:g}"
    bars.axhline(ranking.threshold, color="k", linewidth=0.8, label=label)
    bars.set(title="Separability of the two conditions", ylabel="WW-score")
    legend_below(bars)

    best = _best_modes(ranking.scores, separable)
    titles = {mode: f"Mode {mode}: {ranking.scores[mode]:.1f}" for mode in best}
    _draw_modes(maps, ranking.positions, ranking.modes, titles, "No mode is separable")
    return finish(figure, show)
