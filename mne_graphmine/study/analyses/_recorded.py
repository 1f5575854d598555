"""The study's tests once more, in the reference that the data came with."""

from typing import Any

import numpy as np
import pandas as pd

from ...effects import Effects, ERPMeasures

Results = dict[str, Any]

_SEARCHES = ("effects", "group_effects", "interaction_effects")
_MUCH_SMALLER = 0.5  # of its size in the other reference
_TERMS = {
    "effects": "conditions",
    "group_effects": "groups",
    "interaction_effects": "interaction",
}


def _component_rows(measures: ERPMeasures, tests: pd.DataFrame) -> list[tuple]:
    """Return each test's component, term, size in SI units and p-value."""
    if measures.design is None:
        columns = ["component", "test", "difference", "p_value"]
        return list(tests[columns].itertuples(index=False))
    sizes = measures.term_sizes()
    return list(
        zip(tests.component, tests.term, sizes.difference, tests.p_value, strict=True)
    )


def _search_rows(field: str, effects: Effects) -> list[tuple]:
    assert effects.terms is not None
    terms = effects.terms.term if effects.study_design else [_TERMS[field]]
    pairs = zip(terms, effects.terms.smallest_p, strict=True)
    return [("", term, np.nan, smallest_p) for term, smallest_p in pairs]


def _tests(results: Results) -> pd.DataFrame:
    rows = []
    if results.get("components") is not None and "component_tests" in results:
        rows += _component_rows(results["components"], results["component_tests"])
    for field in _SEARCHES:
        if results.get(field) is not None:
            rows += _search_rows(field, results[field])
    return pd.DataFrame(rows, columns=["component", "term", "difference", "p_value"])


def compare_references(used: Results, recorded: Results, alpha: float) -> pd.DataFrame:
    """Put each test beside the same as recorded, and mark where conclusions differ."""
    table = _tests(used).merge(
        _tests(recorded), on=["component", "term"], suffixes=("", "_recorded")
    )
    is_found, was_found = table.p_value <= alpha, table.p_value_recorded <= alpha
    ratios = table.difference / table.difference_recorded
    is_resized = (ratios < _MUCH_SMALLER) | (ratios > 1 / _MUCH_SMALLER)
    return table.assign(differs=(is_found != was_found) | (is_found & is_resized))
