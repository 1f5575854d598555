"""All that a study found, with each field of a search as one finding."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._runtime import hertz, milliseconds, with_brackets
from ...effects import Effects, cautions, detectable_words, fields_of
from . import _apa as apa
from ._component_findings import anova_findings, t_test_findings
from ._finding import Finding, term_words

if TYPE_CHECKING:
    from .. import Study

# The fields of a study that hold a search, and the signal's name.
SEARCHES = {
    **dict.fromkeys(("effects", "group_effects", "interaction_effects"), "Search"),
    "power": "Power",
    "itc": "Phase locking",
    "wpli": "Coupling",
}
_RIVALS = {
    "eyes": "eyes",
    "eog": "eyes",
    "power": "power",
    "evoked": "evoked",
    "mixing": "mixing",
}


def group_words(name: str) -> str:
    """Write a group's name, with "group" before one that starts with a digit."""
    return f"group {name}" if name[:1].isdigit() else name


def _places(rows: pd.DataFrame) -> str:
    ends = rows.filter(["channel", "channel_2"]).to_numpy()
    return ", ".join(dict.fromkeys("–".join(each) for each in ends))


def _time(row: pd.Series) -> str:
    """Write an effect's latency, with any frequency."""
    parts = [] if np.isnan(row.latency) else [milliseconds(row.latency)]
    if "channel_2" in row:
        parts.append(f"{row.band} ({hertz(row.fmin, row.fmax)})")
    elif "frequency" in row:
        parts.append(f"{row.frequency:.3g} Hz")
    return ", ".join(parts)


def _doubts(row: pd.Series) -> list[str]:
    """Return what weakens an effect, other than its flags."""
    doubts = {
        "it precedes the event": row.latency < 0,
        "only its peak is clear, and not its size": row.low * row.high <= 0,
    }
    return [words for words, holds in doubts.items() if holds]


def _field_finding(effects: Effects, rows: list[int], **fields: Any) -> Finding:
    """Word one field: its clearest effect, with the peaks of both its poles."""
    table, term = effects.table.iloc[rows], effects.term_of(rows[0])
    row, (factor, unit) = table.iloc[0], effects.layout.unit
    is_same = table.polarity == row.polarity
    place, opposite = _places(table[is_same]), _places(table[~is_same])
    values = (
        row.amplitude,
        row.low,
        row.high,
        factor,
        unit + " per unit" * bool(term.covariate),
    )
    size_name = term.model.effect_size_name if term.df == 1 else apa.ETA
    test = apa.effect_size(size_name, row.effect_size)

    flags = row.get("flag", "").split("; ")
    rivals = dict.fromkeys(word for flag, word in _RIVALS.items() if flag in flags)
    doubts = _doubts(row)
    is_near_eyes = any("eyes" in each.get("flag", "") for _, each in table.iterrows())
    if is_near_eyes and "eyes" not in rivals:
        doubts.append("another of its peaks is near the eyes")

    extent = (
        "" if np.isnan(row.onset) else f" (about {milliseconds(row.onset, row.offset)})"
    )
    size = f"{with_brackets(*values, ', 95% CI')}, " if term.df == 1 else ""
    clauses = [
        f"{fields['analysis']}, {fields['contrast']}: a peak at {_places(table[:1])}, "
        f"{_time(row)}{extent}, {size}{test}, n = {len(effects.subjects)}, "
        f"corrected {apa.p_value(row.p_value)}",
        f"its other pole was at {opposite}" * bool(opposite),
        *doubts,
    ]
    notes = [f"could be: {', '.join(rivals)}"] * bool(rivals) + doubts
    return Finding(
        place=f"{place}; reversed at {opposite}" if opposite else place,
        time=_time(row),
        size=with_brackets(*values) if term.df == 1 else "",
        test=test,
        p_value=row.p_value,
        note="; ".join(notes),
        is_clear=True,
        sentence=f"{'; '.join(filter(None, clauses))}{cautions(row, factor)}.",
        row=rows[0],
        **fields,
    )


def _empty_search(effects: Effects, place: int, **fields: Any) -> Finding:
    terms, params = effects.terms, effects.params
    smallest = effects.smallest_p if terms is None else terms.smallest_p[place]
    clauses = [
        f"{fields['analysis']}, {fields['contrast']}: no effect was found from "
        f"{milliseconds(params['tmin'], params['tmax'])}, smallest corrected "
        f"{apa.p_value(smallest)}",
        detectable_words(effects, place),
    ]
    sentence = f"{'; '.join(filter(None, clauses))}."
    return Finding(
        p_value=smallest,
        note="nothing found",
        is_clear=False,
        sentence=sentence,
        **fields,
    )


def _search_findings(name: str, effects: Effects) -> Iterator[Finding]:
    fields = fields_of(effects)
    for place, term in enumerate(effects.asked.terms):
        contrast = effects.asked.words(term)
        if effects.study_design is not None:
            contrast = term_words(term.name, contrast)
        if effects.asked.tests_level(term) and effects.layout.baseline is not None:
            contrast = f"{', '.join(effects.conditions)} against the baseline"
        shared = {
            "analysis": SEARCHES[name],
            "search": name,
            "term": term.name,
            "contrast": contrast,
        }
        own = [rows for rows in fields if effects.term_of(rows[0]) is term]
        yield from (_field_finding(effects, rows, **shared) for rows in own)
        if not own:
            yield _empty_search(effects, place, **shared)


def list_findings(study: "Study") -> list[Finding]:
    """Return every test of the components, and then of each search."""
    findings: list[Finding] = []
    if study.components is not None and len(study.component_tests):
        word = t_test_findings if study.components.design is None else anova_findings
        findings += word(study.components, study.component_tests, study.params["alpha"])
    for name in SEARCHES:
        if (effects := getattr(study, name)) is not None:
            findings += _search_findings(name, effects)
    return findings
