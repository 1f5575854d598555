"""A group's effects: maps, waveforms with their intervals, and each subject's score."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._runtime import display_unit, milliseconds, p_number, p_phrase
from ..cohort import AppliedDesign, Term
from ..effects import Effects, detectable_words
from ._cells import draw_scores, draw_waveforms, interval_words, level_style
from ._figure import GREY, finish, get_axes, legend_below, plain, time_axis
from ._head import draw_topomap
from ._waveforms import draw_band
from .words import step_words

_MOST_EFFECTS = 8
_LONG_NAME = 24  # characters; a longer contrast does not fit beside an axis


def _units(effects: Effects, term: Term) -> tuple[float, str, str]:
    """Return the display factor, the unit of the data, and that of the effect."""
    factor, unit = display_unit(effects.sensors.ch_type)
    return factor, unit, f"{unit} per unit" if term.covariate else unit


def _contrast_name(effects: Effects) -> str:
    is_short = effects.weights and len(effects.contrast) <= _LONG_NAME
    return plain(effects.contrast) if is_short else "Contrast"


def _halves(design: AppliedDesign, covariate: str) -> AppliedDesign:
    """Make the subjects above and below a covariate's median two groups, to draw."""
    ranks = design.table[covariate].rank(method="first")
    levels = [f"higher {covariate}", f"lower {covariate}"]
    halves = np.where(ranks > len(ranks) // 2, *levels)
    table = design.table[[]].assign(**{covariate: halves})
    return AppliedDesign(design.within, design.cells, {covariate: levels}, table)


def _frame_waveforms(ax: Axes, effects: Effects, index: int) -> None:
    row = effects.table.iloc[index]
    ax.axhline(0, color="0.6", linewidth=0.8)
    ax.axvspan(row.onset * 1e3, row.offset * 1e3, color="0.92", zorder=0)
    ax.axvline(row.latency * 1e3, color="0.4", linewidth=0.8, linestyle="--")
    time_axis(ax, effects.times)


def _draw_map(ax: Axes, effects: Effects, index: int) -> None:
    row, sensors = effects.table.iloc[index], effects.sensors
    term = effects.term_of(index)
    factor, _, unit = _units(effects, term)
    sample = np.abs(effects.times - row.latency).argmin()
    values = effects.effect_of(term)[:, sample] * factor
    limit = np.abs(values).max()
    colours = ("RdBu_r", (-limit, limit)) if term.df == 1 else ("Reds", (0, limit))
    image = draw_topomap(ax, sensors.positions, values, *colours)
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
    label = f"{'Effect' if term.df == 1 else 'RMS difference'} ({unit})"
    ax.figure.colorbar(image, cax=bar, orientation="horizontal", label=label)
    title = step_words(row["name"])
    if effects.study_design is not None:
        title = f"{term.name}\n{title}"
    ax.set_title(plain(title), fontsize=11)


def _draw_conditions(ax: Axes, effects: Effects, index: int) -> None:
    """Draw each level of the effect's term, and each half of its covariate."""
    term, design = effects.term_of(index), effects.asked.applied
    factor, unit, _ = _units(effects, term)
    factors = term.factors
    if term.covariate:
        design, factors = _halves(design, term.covariate), (term.covariate, *factors)
    waveforms = effects.waveforms[:, :, index] * factor  # (subject, condition, time)
    draw_waveforms(ax, effects.times, waveforms, design, factors)
    _frame_waveforms(ax, effects, index)
    ax.set_ylabel(f"Amplitude ({unit})")
    channel = plain(effects.table.channel[index])
    ax.set_title(f"At {channel}; {interval_words(design, factors)}", fontsize=10)
    legend_below(ax, 2 if len(factors) > 1 else 3)


def _draw_difference(ax: Axes, effects: Effects, index: int) -> None:
    term = effects.term_of(index)
    factor, _, unit = _units(effects, term)
    waveforms = effects.waveforms[:, :, index] * factor
    if term.df == 1:
        effect, margin = term.model.interval(term.contrasts(waveforms)[:, 0])
    else:
        effect, margin = term.effect(waveforms), np.full(len(effects.times), np.nan)
    draw_band(ax, effects.times, effect, margin, "k")
    _frame_waveforms(ax, effects, index)
    ax.set_ylabel(f"{'Effect' if term.df == 1 else 'RMS difference'} ({unit})")
    p_value = effects.table.p_value[index]
    ax.set_title(f"Effect there; corrected {p_phrase(p_value)}", fontsize=10)


def _draw_slopes(ax: Axes, effects: Effects, term: Term, scores: np.ndarray) -> None:
    """Draw the contrast, or else each level, against the covariate, with its slope."""
    design = effects.asked.applied
    covariate = design.table[term.covariate].to_numpy()
    ends = np.array([covariate.min(), covariate.max()])
    lines: list[tuple[dict[str, Any], Term]] = [({"color": GREY}, term)]
    if term.df > 1:
        lines = [
            (level_style(design, levels), design.mean_at(levels, term.covariate))
            for levels in design.combinations(term.factors)
        ]
    for style, line in lines:
        values = line.contrasts(scores)[:, 0]
        ax.scatter(covariate, values, s=10, color=style["color"], alpha=0.7)
        slope = line.model.estimate(values).difference
        ax.plot(ends, values.mean() + slope * (ends - covariate.mean()), **style)
    ax.set_xlabel(plain(term.covariate if effects.study_design else "Covariate"))


def _draw_scores(ax: Axes, effects: Effects, index: int) -> None:
    term, row = effects.term_of(index), effects.table.iloc[index]
    factor, unit, effect_unit = _units(effects, term)
    scores = effects.held_out_scores[:, :, index] * factor  # (subject, condition)
    label = "Score"
    if term.covariate:
        _draw_slopes(ax, effects, term, scores)
        label = _contrast_name(effects) if term.factors and term.df == 1 else label
    else:
        draw_scores(ax, scores, effects.asked.applied, term.factors)
    ax.set_ylabel(f"{label} ({unit})")
    amplitude, low, high = row[["amplitude", "low", "high"]] * factor
    title = f"{amplitude:+.2g} {effect_unit} ({low:.2g} to {high:.2g})"
    ax.set_title(
        title if term.df == 1 else f"Partial η² = {row.effect_size:.2f}", fontsize=10
    )


def _plot_nothing_found(effects: Effects, axes: Any, show: bool) -> Figure:
    terms = effects.asked.terms
    figure, panels = get_axes(axes, (len(terms), 1), (8.5, 3.6))
    start, stop = effects.params["tmin"], effects.params["tmax"]
    for place, (ax, term) in enumerate(zip(panels, terms, strict=True)):
        factor, _, unit = _units(effects, term)
        waveforms = effects.effect_of(term).T * factor
        ax.plot(effects.times * 1e3, waveforms, GREY, linewidth=0.6)
        ax.axvspan(start * 1e3, stop * 1e3, color="0.92", zorder=0)
        time_axis(ax, effects.times)
        ax.set_ylabel(f"Effect at each channel ({unit})")
        smallest_p = (
            effects.smallest_p
            if effects.terms is None
            else effects.terms.smallest_p[place]
        )
        verdict = [
            f"No effect from {milliseconds(start, stop)} (shaded)",
            f"the smallest corrected p is {p_number(smallest_p)}",
            detectable_words(effects, place),
        ]
        words = textwrap.fill("; ".join(filter(None, verdict)), 95)
        ax.set_title(f"{plain(term.name)}\n{words}", fontsize=10)
    return finish(figure, show)


def _clearest(effects: Effects) -> list[str]:
    """Choose the effects to show: every term's clearest, before any term's second."""
    table = effects.table
    ranks = table.groupby("term").cumcount() if "term" in table else table.index
    chosen = np.argsort(np.asarray(ranks), kind="stable")[:_MOST_EFFECTS]
    return list(table.name[np.sort(chosen)])


def plot_effects(
    effects: Effects, names: str | list[str] | None, axes: Any, show: bool
) -> Figure:
    """Draw a row of four panels for each effect."""
    if names is None:
        names = _clearest(effects)
    elif isinstance(names, str):
        names = [names]
    if not names:
        return _plot_nothing_found(effects, axes, show)
    indices = [effects.index_of(name) for name in names]
    figure, panels = get_axes(
        axes, (len(names), 4), (3.3, 3.1), width_ratios=(0.8, 1.25, 1.15, 0.9)
    )
    drawers = (_draw_map, _draw_conditions, _draw_difference, _draw_scores)
    for row, index in enumerate(indices):
        for column, draw in enumerate(drawers):
            draw(panels[4 * row + column], effects, index)
    if axes is None:
        figure.set_figheight(figure.get_figheight() + 0.6)
        question = "" if effects.study_design else f"{plain(effects.question)}: "
        figure.suptitle(
            f"{question}{len(names)} of {len(effects.table)} effects, "
            f"{len(effects.subjects)} subjects\nIntervals are pointwise. The star and "
            "dashed line mark the tested peak; dots and shading, its STEP.",
            fontsize=11,
        )
    return finish(figure, show)
