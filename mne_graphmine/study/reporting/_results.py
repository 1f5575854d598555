"""The text of a study's results, and what the recorded reference would change."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._runtime import p_number, recorded_warnings, with_brackets
from . import _apa as apa

if TYPE_CHECKING:
    from .. import Study

_REFERENCE_NAMES = {"rest": "REST", "average": "the average reference"}
_HEADINGS = [
    "Analysis",
    "Term",
    "Size",
    "p",
    "Size as recorded",
    "p as recorded",
    "Conclusion",
]


def reference_name(study: "Study") -> str:
    """Name the reference that the study applied."""
    return _REFERENCE_NAMES.get(study.params["reference"], "the named reference")


def _size(study: "Study", row: Any, size: float) -> str:
    if study.components is None or not row.component:
        return ""
    return with_brackets(
        size, np.nan, np.nan, *study.components.display_unit(row.component)
    )


def reference_table(study: "Study") -> pd.DataFrame:
    """Return each test as text, in the study's reference and as recorded."""
    rows = [
        [
            row.component or "Search (smallest p)",
            row.term,
            _size(study, row, row.difference),
            p_number(row.p_value),
            _size(study, row, row.difference_recorded),
            p_number(row.p_value_recorded),
            "differs" if row.differs else "same",
        ]
        for row in study.reference_check.itertuples()
    ]
    return pd.DataFrame(rows, columns=_HEADINGS)


def reference_sentences(study: "Study", *, only_differing: bool) -> list[str]:
    """Word each test in both references."""

    def test(row: Any, size: float, p_value: float) -> str:
        return ", ".join(filter(None, [_size(study, row, size), apa.p_value(p_value)]))

    return [
        f"{row.component or 'The search'} ({row.term.replace(':', ' × ')}) has "
        f"{test(row, row.difference, row.p_value)} with {reference_name(study)}, and "
        f"{test(row, row.difference_recorded, row.p_value_recorded)} as recorded."
        for row in study.reference_check.itertuples()
        if (row.differs or not only_differing)
        and np.isfinite(row.p_value + row.p_value_recorded)
    ]


def _follow_ups(study: "Study") -> Iterator[str]:
    """Compare the levels of each interaction or many-levelled factor that was found."""
    measures, tests = study.components, study.component_tests
    if measures is None or measures.design is None or tests.empty:
        return
    for row in tests[tests.p_value <= study.params["alpha"]].itertuples():
        has_covariate = set(row.term.split(":")) & set(measures.design.covariates)
        if has_covariate or (row.df_1 == 1 and ":" not in row.term):
            continue
        with recorded_warnings(silent=True):  # the analysis of variance has given them
            pairs = measures.pairwise(row.term)
        unit = measures.display_unit(row.component)
        for pair in pairs[pairs.component == row.component].itertuples():
            size = with_brackets(
                pair.difference, pair.low, pair.high, *unit, ", 95% CI"
            )
            yield (
                f"{row.component}, {pair.contrast}{f' at {pair.at}' * bool(pair.at)}: "
                f"{size}, {apa.statistic('t', pair.t, pair.df)}, Holm-corrected "
                f"{apa.p_value(pair.p_holm)}."
            )


def describe_results(study: "Study") -> str:
    """Return a line for each test, in paragraphs by their kind."""
    evaluations = study.bna_evaluation, study.group_evaluation
    others = [f"Classification of {e.summary()}." for e in evaluations if e is not None]
    others += [
        n.summary() for n in (study.network, study.group_network) if n is not None
    ]
    as_recorded = reference_sentences(study, only_differing=False)
    paragraphs = [study.findings, list(_follow_ups(study)), as_recorded, others]
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)
