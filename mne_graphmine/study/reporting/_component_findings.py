"""The tests of a study's named components, as findings."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..._runtime import counted, milliseconds, recorded_warnings, with_brackets
from ...effects import ERPMeasures
from . import _apa as apa
from ._finding import Finding, term_words

_TERMS = {
    "conditions": "condition",
    "groups": "group",
    "interaction": "group:condition",
}


def _finding(
    measures: ERPMeasures,
    row: Any,
    size: Any,
    further: list[str],
    per: str = "",
    **fields: Any,
) -> Finding:
    """Complete a finding; ``further`` follows the p-value in its sentence."""
    settings = measures.components[row.component]
    place = ", ".join(settings["channels"])
    time = milliseconds(settings["tmin"], settings["tmax"], exact=True)
    factor, unit = measures.display_unit(row.component)
    values, has_size = (
        (size.difference, size.low, size.high, factor, unit + per),
        np.isfinite(size.low),
    )
    parts = [with_brackets(*values, ", 95% CI") if has_size else "", fields["test"]]
    outcome = ", ".join(filter(None, [*parts, apa.p_value(row.p_value), *further]))
    if np.isnan(row.p_value):
        outcome = f"it cannot be tested in {counted(row.n_subjects, 'subject')}"
        fields |= {"test": "", "note": "cannot be tested"}
    return Finding(
        analysis=row.component,
        place=place,
        time=time,
        size=with_brackets(*values) if has_size else "",
        p_value=row.p_value,
        sentence=f"{row.component} ({place}; {time}), {fields['contrast']}: {outcome}.",
        **fields,
    )


def t_test_findings(
    measures: ERPMeasures, tests: pd.DataFrame, alpha: float
) -> Iterator[Finding]:
    """Word the tests of two conditions, and of two groups."""
    has_several = len(measures.components) > 1
    for row in tests.itertuples():
        size = apa.effect_size(
            "dz" if row.test == "conditions" else "d", row.effect_size
        )
        corrected = f"Holm-corrected {apa.p_value(row.p_holm)}" if has_several else ""
        yield _finding(
            measures,
            row,
            row,
            [size, corrected],
            term=_TERMS[row.test],
            contrast=row.contrast + ", over both conditions" * (row.test == "groups"),
            test=apa.statistic("t", row.t, row.df),
            note=corrected,
            is_clear=bool(row.p_holm <= alpha),
        )


def anova_findings(
    measures: ERPMeasures, tests: pd.DataFrame, alpha: float
) -> Iterator[Finding]:
    """Word a design's analysis of variance."""
    design = measures.design
    assert design is not None
    with recorded_warnings(silent=True):  # the analysis of variance has given them
        sizes = measures.term_sizes()
    for row, size in zip(tests.itertuples(), sizes.itertuples(), strict=True):
        robust = f"robust {apa.p_value(row.p_robust)}"
        disagrees = bool((row.p_value <= alpha) != (row.p_robust <= alpha))
        further = [apa.effect_size(apa.ETA, row.partial_eta_squared)]
        if row.epsilon < 1 - 1e-9:
            further.append(f"Greenhouse-Geisser {apa.effect_size('ε', row.epsilon)}")
        yield _finding(
            measures,
            row,
            size,
            [*further, robust * bool(disagrees or design.between or design.covariates)],
            " per unit" * bool(set(design.covariates) & set(row.term.split(":"))),
            term=row.term,
            contrast=term_words(row.term, size.contrast),
            test=apa.statistic(
                "F", row.F, row.df_1 * row.epsilon, row.df_2 * row.epsilon
            ),
            note=robust * disagrees,
            is_clear=bool(row.p_value <= alpha),
        )
