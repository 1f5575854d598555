"""A group's effects in words."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._runtime import (
    display_unit,
    hertz,
    milliseconds,
    number,
    p_number,
    p_phrase,
    with_interval,
)
from ..cohort import Term, marginal_means
from ..signals import Layout
from ..stats import POWER

if TYPE_CHECKING:
    from ._result import Effects

_RIVALS = {
    "eyes": "the eyes (it lies near them)",
    "eog": "the eyes (the EOG shows it too)",
    "power": "power",
    "evoked": "the evoked response",
    "mixing": "zero-lag mixing",
}


def _unit(effects: "Effects", term: Term) -> tuple[float, str]:
    factor, unit = effects.layout.unit
    return factor, f"{unit} per unit" if term.covariate else unit


def _term_words(effects: "Effects", term: Term) -> str:
    words = effects.asked.words(term)
    return words if effects.study_design is None else f"{term.name} ({words})"


def _place(row: pd.Series, layout: Layout) -> str:
    """Word where and when an effect peaks, and how far it reaches."""
    where = f"{'around' if layout.nodes.sensors else 'at'} {row.channel}"
    if layout.links is not None:
        where = f"between {row.channel} and {row.channel_2}"
        where += f" (positive if {row.channel} leads)" * layout.is_signed_coupling
    peak, extent = [], []
    if layout.bands is not None:
        where += f" in {row.band} ({hertz(row.fmin, row.fmax)})"
    elif layout.freqs is not None:
        peak.append(f"{row.frequency:.3g} Hz")
        extent += [f"{row.fmin:.3g} to {row.fmax:.3g} Hz"] * bool(row.fmin < row.fmax)
    if layout.span is None:
        peak.append(milliseconds(row.latency))
        extent.append(milliseconds(row.onset, row.offset))
    where += f" at {' and '.join(peak)}" if peak else ""
    return f"{where}, from about {' and '.join(extent)}" if extent else where


def cautions(row: pd.Series, factor: float) -> str:
    """Word what else an effect could be."""
    parts = []
    if np.isfinite(row.get("p_power", np.nan)):
        parts.append(
            f"power at its ends differs by {row.power_1:+.2f} and {row.power_2:+.2f} "
            f"dB ({p_phrase(row.p_power)})"
        )
    if np.isfinite(row.get("amplitude_induced", np.nan)):
        size = row.amplitude_induced * factor
        parts.append(f"without the evoked response it is {size:+.2g}")
    flags = str(row.get("flag", "")).split("; ")
    if "eog" in flags:  # the stronger reason
        flags = [flag for flag in flags if flag != "eyes"]
    if rivals := [words for flag, words in _RIVALS.items() if flag in flags]:
        parts.append(f"it may be due to {' or '.join(rivals)}")
    if "unchecked" in flags:
        parts.append(
            "power and the evoked response could not be checked without trials"
        )
    return "".join(f"; {part}" for part in parts)


def _finding(effects: "Effects", index: int) -> str:
    """Word an effect's size, place and test."""
    row, term = effects.table.iloc[index], effects.term_of(index)
    factor, unit = _unit(effects, term)
    place, doubts = _place(row, effects.layout), cautions(row, factor)
    test = f"{row.effect_size:.2f}, corrected {p_phrase(row.p_value)}"
    if term.df == 1:
        size = with_interval(row.amplitude, row.low, row.high, factor, unit)
        return f"{size} {place}; {term.model.effect_size_name} = {test}{doubts}"
    scores = effects.held_out_scores[:, :, [index]] * factor
    means = ", ".join(
        f"{'/'.join(each.levels.values())} {number(each.mean.item())}"
        for each in marginal_means(
            effects.asked.applied, scores, term.factors, term.covariate
        )
    )
    return (
        f"a difference {place}; partial η² = {test}; the means there, which describe "
        f"and do not test, are {means} {unit}{doubts}"
    )


def effect_sentence(effects: "Effects", index: int) -> str:
    """Word an effect, with its term if there is a design."""
    if effects.study_design is None:
        return _finding(effects, index)
    return f"{_term_words(effects, effects.term_of(index))}: {_finding(effects, index)}"


def detectable_words(effects: "Effects", place: int = 0) -> str:
    """Say how large an effect of one term could have been found; empty if unknown."""
    if effects.terms is None:
        return ""
    row, term = effects.terms.iloc[place], effects.asked.terms[place]
    if np.isinf(row.detectable):
        return "no effect of any size could have passed"
    factor, unit = _unit(effects, term)
    what = "an effect of" if term.df == 1 else "one level that differs by"
    return (
        f"there was {POWER:.0%} power for {what} about "
        f"{number(row.detectable * factor)} {unit} after smoothing, or "
        f"{number(row.detectable_anywhere * factor)} where the noise is largest"
    )


def _term_summary(effects: "Effects", place: int) -> str:
    term = effects.asked.terms[place]
    rows = [row for row in effects.table.index if effects.term_of(row) is term]
    if len(rows) == 1:
        return f"1 effect, {_finding(effects, rows[0])}"
    if rows:
        return f"{len(rows)} effects; the clearest is {_finding(effects, rows[0])}"
    params = effects.params
    smallest_p = (
        effects.smallest_p if effects.terms is None else effects.terms.smallest_p[place]
    )
    nothing = (
        f"empty, no effect from {milliseconds(params['tmin'], params['tmax'])} at "
        f"alpha {params['alpha']:g} (the smallest corrected p is "
        f"{p_number(smallest_p)})"
    )
    return "; ".join(filter(None, [nothing, detectable_words(effects, place)]))


def term_summaries(effects: "Effects") -> list[str]:
    """Count each term's effects, and describe the clearest."""
    return [
        f"{_term_words(effects, term)}: {_term_summary(effects, place)}"
        for place, term in enumerate(effects.asked.terms)
    ]


def signal_words(layout: Layout) -> str:
    """Name any signal but the evoked response, to follow the number of subjects."""
    if layout.quantity == "evoked":
        return ""
    name = "power" if layout.quantity == "power" else display_unit(layout.quantity)[1]
    name = layout.quantity if name == "AU" else name
    if layout.baseline is None:
        return f", in {name}"
    return f", in {name} relative to {milliseconds(*layout.baseline)}"


def summary_opening(effects: "Effects") -> str:
    """Count the subjects of a design, and say for what alpha holds."""
    opening = f"{len(effects.subjects)} subjects{signal_words(effects.layout)}"
    if len(effects.asked.terms) == 1:
        return opening
    scope = "all terms together" if effects.params["correct_terms"] else "each term"
    return f"{opening}; alpha holds for {scope}"


def summarise(effects: "Effects") -> str:
    """Describe every term, in one line."""
    if effects.study_design is None:
        opening = f"{effects.question}, {summary_opening(effects)}"
        return f"{opening}: {_term_summary(effects, 0)}"
    return ". ".join([summary_opening(effects), *term_summaries(effects)])
