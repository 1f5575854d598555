"""A group's effects: maps, waveforms with their intervals, and each subject's score."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._runtime import display_unit, p_phrase
from ..effects import Effects
from ..stats import AgainstZero, LinearModel
from ._figure import (
    GREY,
    GROUP_COLORS,
    condition_color,
    finish,
    get_axes,
    plain,
    time_axis,
)
from ._head import draw_topomap
from ._waveforms import draw_band
from .words import step_words

_MOST_EFFECTS = 8
_LONG_NAME = 24  # characters; a longer contrast does not fit beside an axis


def _units(effects: Effects) -> tuple[float, str, str]:
    """Return the display factor, the unit of the data, and that of the effect."""
    factor, unit = display_unit(effects.sensors.ch_type)
    has_covariate = effects.predictor is not None and not effects.group_names
    return factor, unit, f"{unit} per unit" if has_covariate else unit


def _contrast_name(effects: Effects) -> str:
    is_short = len(effects.contrast) <= _LONG_NAME
    return plain(effects.contrast) if is_short else "Contrast"


def _draw_band(
    ax: Axes,
    times: np.ndarray,
    values: np.ndarray,
    model: LinearModel | None,
    **style: Any,
) -> None:
    """Draw the effect in ``(n_subjects, n_times)`` values, or else their mean."""
    model = model or AgainstZero(np.ones(len(values)))
    effect, margin = model.interval(values)
    draw_band(ax, times, effect, margin, linewidth=1.3, **style)


def _frame_waveforms(ax: Axes, effects: Effects, index: int) -> None:
    row = effects.table.iloc[index]
    ax.axhline(0, color="0.6", linewidth=0.8)
    ax.axvspan(row.onset * 1e3, row.offset * 1e3, color="0.92", zorder=0)
    ax.axvline(row.latency * 1e3, color="0.4", linewidth=0.8, linestyle="--")
    time_axis(ax, effects.times)


def _draw_map(ax: Axes, effects: Effects, index: int) -> None:
    row, sensors = effects.table.iloc[index], effects.sensors
    factor, _, unit = _units(effects)
    sample = np.abs(effects.times - row.latency).argmin()
    values = effects.grand_effect[:, sample] * factor
    limit = np.abs(values).max()
    image = draw_topomap(ax, sensors.positions, values, "RdBu_r", (-limit, limit))
    inside = sensors.positions[effects.regions[index, :, sample]]
    ax.scatter(
        inside[:, 0],
        inside[:, 1],
        s=14,
        c="w",
        edgecolors="k",
        linewidths=0.6,
        zorder=5,
    )
    peak = sensors.positions[sensors.names.index(row.channel)]
    ax.scatter(peak[0], peak[1], s=110, c="y", edgecolors="k", marker="*", zorder=6)
    bar = ax.inset_axes((0.15, -0.07, 0.7, 0.05))
    ax.figure.colorbar(
        image, cax=bar, orientation="horizontal", label=f"Effect ({unit})"
    )
    ax.set_title(plain(step_words(row["name"])), fontsize=11)


def _draw_conditions(ax: Axes, effects: Effects, index: int) -> None:
    """Draw each condition; or the contrast in each group, or half of the covariate."""
    factor, unit, _ = _units(effects)
    waveforms = effects.waveforms[:, :, index] * factor  # (subject, condition, time)
    title = f"At {plain(effects.table.channel[index])}"
    if effects.predictor is None:
        lines = dict(zip(effects.weights, waveforms.swapaxes(0, 1), strict=True))
    else:
        contrasts = np.tensordot(list(effects.weights.values()), waveforms, (0, 1))
        if effects.group_names:
            labels, first = effects.group_names, effects.predictor == 1
        else:
            labels = ["Higher covariate", "Lower covariate"]
            ranks = np.argsort(np.argsort(effects.predictor, kind="stable"))
            first = ranks >= len(ranks) // 2
        lines = dict(zip(labels, [contrasts[first], contrasts[~first]], strict=True))
        title = f"{_contrast_name(effects)} at {plain(effects.table.channel[index])}"
    for number, (label, values) in enumerate(lines.items()):
        color = condition_color(number)
        if effects.predictor is not None:
            color = GROUP_COLORS[number]
        _draw_band(ax, effects.times, values, None, color=color, label=plain(label))
    _frame_waveforms(ax, effects, index)
    ax.set_ylabel(f"Amplitude ({unit})")
    ax.set_title(title, fontsize=11)


def _draw_difference(ax: Axes, effects: Effects, index: int) -> None:
    factor, _, unit = _units(effects)
    waveforms = effects.waveforms[:, :, index] * factor
    contrasts = np.tensordot(list(effects.weights.values()), waveforms, (0, 1))
    _draw_band(ax, effects.times, contrasts, effects.design, color="k")
    _frame_waveforms(ax, effects, index)
    ax.set_ylabel(f"Effect ({unit})")
    p_value = effects.table.p_value[index]
    ax.set_title(f"Effect there; corrected {p_phrase(p_value)}", fontsize=11)


def _draw_scores(ax: Axes, effects: Effects, index: int) -> None:
    factor, unit, effect_unit = _units(effects)
    scores = effects.held_out_scores[:, :, index] * factor  # (subject, condition)
    contrasts = scores @ list(effects.weights.values())
    # A fixed spread, so that the figure is the same each time.
    jitter = 0.3 * (np.arange(len(scores)) * 0.618 % 1 - 0.5)
    if effects.predictor is None:
        places = np.arange(scores.shape[1])[:, None] + jitter
        ax.plot(places, scores.T, color="0.8", linewidth=0.6, zorder=1)
        for number, (x, y) in enumerate(zip(places, scores.T, strict=True)):
            ax.scatter(x, y, s=12, color=condition_color(number), zorder=2)
        _label_columns(ax, list(effects.weights), "Condition")
        ax.set_ylabel(f"Score ({unit})")
    else:
        if effects.group_names:
            colors = np.where(effects.predictor == 1, *GROUP_COLORS).tolist()
            ax.scatter(1 - effects.predictor + jitter, contrasts, s=12, c=colors)
            _label_columns(ax, effects.group_names, "Group")
        else:
            ax.scatter(effects.predictor, contrasts, s=12, color=GREY)
            ends = np.array([effects.predictor.min(), effects.predictor.max()])
            line = np.polyfit(effects.predictor, contrasts, 1)
            ax.plot(ends, np.polyval(line, ends), color="k")
            ax.set_xlabel("Covariate")
        ax.set_ylabel(f"{_contrast_name(effects)} ({unit})")
    amplitude, low, high = (
        effects.table.loc[index, ["amplitude", "low", "high"]] * factor
    )
    ax.set_title(
        f"{amplitude:+.2g} {effect_unit} ({low:.2g} to {high:.2g})", fontsize=11
    )


def _label_columns(ax: Axes, labels: list[str], title: str) -> None:
    slanted: dict[str, Any] = (
        {"rotation": 30, "ha": "right"} if len("".join(labels)) > 22 else {}
    )
    ax.set_xticks(range(len(labels)), [plain(label) for label in labels], **slanted)
    ax.set(xlim=(-0.5, len(labels) - 0.5), xlabel=title)


def _plot_nothing_found(effects: Effects, axes: Any, show: bool) -> Figure:
    figure, (ax,) = get_axes(axes, panel=(8.0, 3.8))
    factor, _, unit = _units(effects)
    ax.plot(effects.times * 1e3, effects.grand_effect.T * factor, GREY, linewidth=0.6)
    start, stop = effects.params["tmin"] * 1e3, effects.params["tmax"] * 1e3
    ax.axvspan(start, stop, color="0.92", zorder=0)
    time_axis(ax, effects.times)
    ax.set_ylabel(f"Effect at each channel ({unit})")
    ax.set_title(
        f"{plain(effects.question)}\nNo effect from {start:.0f} to {stop:.0f} ms "
        f"(shaded); the smallest corrected p is {effects.smallest_p:.2g}"
    )
    return finish(figure, show)


def plot_effects(
    effects: Effects, names: str | list[str] | None, axes: Any, show: bool
) -> Figure:
    """Draw a row of four panels for each effect."""
    if names is None:
        names = list(effects.table.name[:_MOST_EFFECTS])
    elif isinstance(names, str):
        names = [names]
    if not names:
        return _plot_nothing_found(effects, axes, show)
    indices = [effects.index_of(name) for name in names]
    figure, panels = get_axes(
        axes, (len(names), 4), (3.2, 2.5), width_ratios=(0.85, 1.2, 1.2, 0.85)
    )
    drawers = (_draw_map, _draw_conditions, _draw_difference, _draw_scores)
    for row, index in enumerate(indices):
        for column, draw in enumerate(drawers):
            draw(panels[4 * row + column], effects, index)
    if axes is not None:
        panels[1].legend(fontsize="small")
        return finish(figure, show)
    figure.set_figheight(figure.get_figheight() + 0.9)
    handles, labels = panels[1].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=4, frameon=False)
    figure.suptitle(
        f"{plain(effects.question)}: {len(names)} of {len(effects.table)} effects, "
        f"{len(effects.subjects)} subjects\nBands are pointwise 95% intervals. "
        "The star and dashed line mark the tested peak; dots and shading, its STEP.",
        fontsize=11,
    )
    return finish(figure, show)
