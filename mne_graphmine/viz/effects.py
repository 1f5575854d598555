"""A group's effects: maps, waveforms with their intervals, and each subject's score."""

import itertools
import textwrap
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._runtime import milliseconds, p_number, p_phrase, with_brackets
from ..cohort import Term
from ..effects import Effects, detectable_words, signal_words
from ._cells import draw_scores, draw_slopes, draw_waveforms, halves, interval_words
from ._effect_places import (
    draw_place,
    draw_spectrum,
    draw_time_frequency,
    effect_label,
    quantity_label,
)
from ._figure import GREY, finish, get_axes, legend_below, plain, time_axis
from ._waveforms import draw_band
from .words import peak_words

_MOST_EFFECTS = 8
_MOST_LINES = 400
_LONG_NAME = 24  # characters; a longer contrast does not fit beside an axis


def _units(effects: Effects, term: Term) -> tuple[float, str, str]:
    """Return the display factor, the unit of the data, and that of the effect."""
    factor, unit = effects.layout.unit
    return factor, unit, f"{unit} per unit" if term.covariate else unit


def _contrast_name(effects: Effects) -> str:
    is_short = effects.weights and len(effects.contrast) <= _LONG_NAME
    return plain(effects.contrast) if is_short else "Contrast"


def _frame_waveforms(ax: Axes, effects: Effects, index: int) -> None:
    row = effects.table.iloc[index]
    low, high = ax.get_ylim()
    if low < 0 < high or not effects.layout.is_magnitude:
        ax.axhline(0, color="0.6", linewidth=0.8)
    ax.axvspan(row.onset * 1e3, row.offset * 1e3, color="0.92", zorder=0)
    ax.axvline(row.latency * 1e3, color="0.4", linewidth=0.8, linestyle="--")
    time_axis(ax, effects.times)


def _draw_map(ax: Axes, effects: Effects, index: int) -> None:
    row, term = effects.table.iloc[index], effects.term_of(index)
    draw_place(ax, effects, index)
    lines = [term.name] * (effects.study_design is not None) + [peak_words(row)]
    if row.get("flag"):
        lines += textwrap.wrap(f"Flagged: {row.flag}", 22)
    title = "\n".join(lines)
    ax.set_title(plain(title), fontsize=11)


def _draw_conditions(ax: Axes, effects: Effects, index: int) -> None:
    """Draw each level of the effect's term, and each half of its covariate."""
    term, design = effects.term_of(index), effects.asked.applied
    factor = effects.layout.unit[0]
    factors = term.factors
    if term.covariate:
        design, factors = halves(design, term.covariate), (term.covariate, *factors)
    waveforms = effects.waveforms[:, :, index] * factor  # (subject, condition, time)
    draw_waveforms(ax, effects.times, waveforms, design, factors)
    _frame_waveforms(ax, effects, index)
    ax.set_ylabel(quantity_label(effects))
    where = "Over its region"
    if effects.layout.freqs is None:
        where = f"At {plain(effects.table.channel[index])}"
    ax.set_title(f"{where}; {interval_words(design, factors)}", fontsize=10)
    legend_below(ax, 2 if len(factors) > 1 else 3)


def _draw_difference(ax: Axes, effects: Effects, index: int) -> None:
    term = effects.term_of(index)
    waveforms = effects.waveforms[:, :, index] * effects.layout.unit[0]
    if term.df == 1:
        effect, margin = term.model.interval(term.contrasts(waveforms)[:, 0])
    else:
        effect, margin = term.effect(waveforms), np.full(len(effects.times), np.nan)
    draw_band(ax, effects.times, effect, margin, "k")
    _frame_waveforms(ax, effects, index)
    ax.set_ylabel(effect_label(effects, index))
    ax.set_title("Effect there", fontsize=10)


def _draw_scores(ax: Axes, effects: Effects, index: int) -> None:
    term, row = effects.term_of(index), effects.table.iloc[index]
    factor, unit, effect_unit = _units(effects, term)
    scores = effects.held_out_scores[:, :, index] * factor  # (subject, condition)
    label = "Score"
    if term.covariate:
        draw_slopes(ax, scores, effects.asked.applied, term)
        label = _contrast_name(effects) if term.factors and term.df == 1 else label
    else:
        is_within = not set(term.factors) & set(effects.asked.applied.between)
        if effects.layout.is_magnitude and is_within:  # subjects' levels would hide it
            scores, label = scores - scores.mean(axis=1, keepdims=True), "Centred score"
        draw_scores(ax, scores, effects.asked.applied, term.factors)
    ax.set_ylabel(f"{label} ({unit})")
    title = with_brackets(row.amplitude, row.low, row.high, factor, effect_unit)
    if term.df > 1:
        title = f"Partial η² = {row.effect_size:.2f}"
    ax.set_title(f"{title}\ncorrected {p_phrase(row.p_value)}", fontsize=10)


def _draw_everywhere(ax: Axes, effects: Effects, term: Term) -> None:
    """Draw a term's effect at each channel, or its range over all places."""
    layout, (factor, _, unit) = effects.layout, _units(effects, term)
    values = effects.effect_of(term) * factor
    if layout.span is None:
        x, values = effects.times * 1e3, values.reshape(-1, len(effects.times))
        ax.axvspan(
            *(effects.params[end] * 1e3 for end in ("tmin", "tmax")), color="0.92"
        )
        time_axis(ax, effects.times)
    else:
        x, values = np.asarray(layout.freqs), values[..., 0]
        ax.set_xlabel("Frequency (Hz)")
    if len(values) > _MOST_LINES:
        ax.fill_between(x, values.min(axis=0), values.max(axis=0), color=GREY)
        ax.set_ylabel(f"Range of the effect ({unit})")
    else:
        ax.plot(x, values.T, GREY, linewidth=0.6, marker="." if len(x) == 1 else "")
        ax.set_ylabel(f"Effect at each place ({unit})")


def _plot_nothing_found(effects: Effects, axes: Any, show: bool) -> Figure:
    terms = effects.asked.terms
    figure, panels = get_axes(axes, (len(terms), 1), (8.5, 3.6))
    start, stop = effects.params["tmin"], effects.params["tmax"]
    for place, (ax, term) in enumerate(zip(panels, terms, strict=True)):
        _draw_everywhere(ax, effects, term)
        smallest_p = (
            effects.smallest_p
            if effects.terms is None
            else effects.terms.smallest_p[place]
        )
        verdict = [
            f"No effect from {milliseconds(start, stop)}",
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


def _drawers(effects: Effects) -> dict[Callable[[Axes, Effects, int], None], float]:
    """Return what draws each panel of an effect's row, and the panel's width."""
    layout = effects.layout
    middle = {_draw_conditions: 1.25, _draw_difference: 1.15}
    if layout.span is not None:
        middle = {draw_spectrum: 1.25}
    elif layout.freqs is not None and layout.links is None:
        middle = {draw_time_frequency: 1.25, _draw_conditions: 1.15}
    return {_draw_map: 0.8, **middle, _draw_scores: 0.9}


def plot_effects(
    effects: Effects, names: str | list[str] | None, axes: Any, show: bool
) -> Figure:
    """Draw a row of panels for each effect."""
    if names is None:
        names = _clearest(effects)
    elif isinstance(names, str):
        names = [names]
    if not names:
        return _plot_nothing_found(effects, axes, show)
    indices = [effects.index_of(name) for name in names]
    drawers = _drawers(effects)
    shape, widths = (len(names), len(drawers)), list(drawers.values())
    figure, panels = get_axes(axes, shape, (3.3, 3.1), width_ratios=widths)
    for ax, (index, draw) in zip(
        panels, itertools.product(indices, drawers), strict=True
    ):
        draw(ax, effects, index)
    if axes is None:
        figure.set_figheight(figure.get_figheight() + 0.6)
        question = "" if effects.study_design else f"{plain(effects.question)}: "
        figure.suptitle(
            f"{question}{len(names)} of {len(effects.table)} effects, "
            f"{len(effects.subjects)} subjects{signal_words(effects.layout)}\n"
            "Intervals are pointwise. Stars and dashed lines mark the tested peak; "
            "dots, outlines and shading, its region.",
            fontsize=11,
        )
    return finish(figure, show)
