"""The analysis of variance of one component's scores."""

import numpy as np
import pandas as pd

from ..._runtime import name_list, warn
from ...cohort import INTERCEPT, AppliedDesign, Term
from ...stats import FTest, SignFlips, TTest, holm

_COLUMNS = [
    "term",
    "n_subjects",
    "F",
    "df_1",
    "df_2",
    "epsilon",
    "p_value",
    "p_robust",
    "partial_eta_squared",
    "generalised_eta_squared",
    "p_uncorrected",
    "p_holm",
    "detectable",
]
_ALPHA = 0.05  # of the detectable size, and of the warning
_ROUNDING = 1e-24  # of the scores' sum of squares; less is no spread at all


def _f_test(term: Term, scores: np.ndarray) -> FTest:
    return FTest(term.model, term.contrasts(scores) / np.linalg.norm(term.weights[0]))


def anova_table(
    name: str, design: AppliedDesign, scores: np.ndarray, n_permutations: int, seed: int
) -> pd.DataFrame:
    """Test every term in ``(n_subjects, n_cells)`` scores; without spread, none."""
    flips = SignFlips.all_if_few(
        len(scores), n_permutations, np.random.default_rng(seed)
    )
    # The errors of all terms add up to the cells' residuals.
    all_errors = np.sum(design.term(INTERCEPT).model.residuals(scores) ** 2)
    rows = []
    for term in map(design.term, design.term_names):
        test = _f_test(term, scores)
        df_1, df_2 = test.df
        row = {"term": term.name, "n_subjects": len(scores), "df_1": df_1, "df_2": df_2}
        if test.error_squares > _ROUNDING * np.sum(scores**2):
            patterns = term.patterns / np.linalg.norm(term.weights[0])
            row |= {
                "F": test.f_value,
                "epsilon": test.epsilon,
                "p_value": test.p_value(test.epsilon),
                "p_robust": test.robust_p_value(flips),
                "partial_eta_squared": test.partial_eta_squared,
                # Olejnik & Algina (2003), with every factor taken as manipulated
                "generalised_eta_squared": test.effect_squares
                / (test.effect_squares + all_errors),
                "p_uncorrected": test.p_value(1),
                "detectable": test.detectable(patterns, _ALPHA),
            }
        rows.append(row)
    table = pd.DataFrame(rows, columns=_COLUMNS)
    if design.between:
        _warn_of_disagreement(name, table)
    return table.assign(p_holm=holm(table.p_value))


def _warn_of_disagreement(name: str, table: pd.DataFrame) -> None:
    """Warn where only the test that assumes equal spreads finds an effect."""
    is_found = table.p_value <= _ALPHA
    is_doubted = table.p_robust > np.maximum(_ALPHA, 2 * table.p_value)
    if doubted := list(table.term[is_found & is_doubted]):
        warn(
            f"{name}: the classical test finds {name_list(doubted)}, "
            "and the robust test does not. The first gives too many false alarms if a "
            "small group is the more variable, so report p_robust."
        )


def sizes_table(design: AppliedDesign, scores: np.ndarray) -> pd.DataFrame:
    """Estimate every term in ``(n_subjects, n_cells)`` scores."""
    rows = []
    for term in map(design.term, design.term_names):
        row = {"difference": term.effect(scores[:, :, None]).item()}
        if term.df == 1:
            row = term.model.estimate(term.contrasts(scores)[:, 0])._asdict()
        rows.append({"term": term.name, "contrast": design.words(term)} | row)
    return pd.DataFrame(rows, columns=["term", "contrast", *TTest._fields])
