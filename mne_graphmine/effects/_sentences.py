"""A group's effects in words."""

from typing import TYPE_CHECKING

import numpy as np

from .._runtime import (
    display_unit,
    milliseconds,
    number,
    p_number,
    p_phrase,
    with_interval,
)
from ..cohort import Term, marginal_means
from ..stats import POWER

if TYPE_CHECKING:
    from ._result import Effects


def _unit(effects: "Effects", term: Term) -> tuple[float, str]:
    factor, unit = display_unit(effects.sensors.ch_type)
    return factor, f"{unit} per unit" if term.covariate else unit


def _term_words(effects: "Effects", term: Term) -> str:
    words = effects.asked.words(term)
    return words if effects.study_design is None else f"{term.name} ({words})"


def _finding(effects: "Effects", index: int) -> str:
    """Word an effect's size, place and test."""
    row, term = effects.table.iloc[index], effects.term_of(index)
    factor, unit = _unit(effects, term)
    place = (
        f"around {row.channel} at {milliseconds(row.latency)}, from about "
        f"{milliseconds(row.onset, row.offset)}"
    )
    test = f"{row.effect_size:.2f}, corrected {p_phrase(row.p_value)}"
    if term.df == 1:
        size = with_interval(row.amplitude, row.low, row.high, factor, unit)
        return f"{size} {place}; {term.model.effect_size_name} = {test}"
    scores = effects.held_out_scores[:, :, [index]] * factor
    means = ", ".join(
        f"{'/'.join(each.levels.values())} {number(each.mean.item())}"
        for each in marginal_means(
            effects.asked.applied, scores, term.factors, term.covariate
        )
    )
    return (
        f"a difference {place}; partial η² = {test}; the means there, which describe "
        f"and do not test, are {means} {unit}"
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


def summary_opening(effects: "Effects") -> str:
    """Count the subjects of a design, and say for what alpha holds."""
    opening = f"{len(effects.subjects)} subjects"
    if len(effects.asked.terms) == 1:
        return opening
    scope = "all terms together" if effects.params["correct_terms"] else "each term"
    return f"{opening}; alpha holds for {scope}"


def summarise(effects: "Effects") -> str:
    """Describe every term, in one line."""
    if effects.study_design is None:
        opening = f"{effects.question}, {len(effects.subjects)} subjects"
        return f"{opening}: {_term_summary(effects, 0)}"
    return ". ".join([summary_opening(effects), *term_summaries(effects)])
