"""Cell means and pairwise differences of the subjects' values, with intervals."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..stats import TTest, holm
from ._design_checks import level_words
from ._terms import AppliedDesign, Levels, Term


class Mean(NamedTuple):
    """The mean at some levels, and half the width of its 95% intervals."""

    levels: Levels
    n_subjects: int
    values: np.ndarray  # (n_subjects, n_points): everyone's mean of these cells
    mean: np.ndarray  # (n_points,), like the margins
    margin: np.ndarray
    within_margin: np.ndarray | None  # None unless a within factor is among the levels


def marginal_means(
    design: AppliedDesign,
    data: np.ndarray,
    factors: Sequence[str],
    covariate: str | None = None,
) -> list[Mean]:
    """Average ``(n_subjects, n_cells, n_points)`` data at each combination of levels.

    A within-subject interval leaves out each subject's own mean over the cells that
    are compared (Cousineau 2005; Morey 2008).
    """
    n_compared = len(design.combinations(set(factors) & set(design.within)))
    own_means = data.mean(axis=1)
    means = []
    for levels in design.combinations(factors):
        term = design.mean_at(levels, covariate)
        values = term.contrasts(data)[:, 0]
        mean, margin = term.model.interval(values)
        within_margin = None
        if n_compared > 1:
            _, within_margin = term.model.interval(values - own_means)
            within_margin *= np.sqrt(n_compared / (n_compared - 1))
        n_members = int(design.members(levels).sum())
        means.append(Mean(levels, n_members, values, mean, margin, within_margin))
    return means


def means_table(
    design: AppliedDesign, scores: np.ndarray, term: Term | None
) -> pd.DataFrame:
    """Tabulate ``(n_subjects, n_cells)`` scores at a term's levels, or by cell."""
    factors, covariate = list(design.levels), None
    if term is not None:
        factors, covariate = list(term.factors), term.covariate
    rows = []
    for each in marginal_means(design, scores[:, :, None], factors, covariate):
        mean, margin = each.mean.item(), each.margin.item()
        within = np.nan if each.within_margin is None else each.within_margin.item()
        rows.append(
            each.levels
            | {"n_subjects": each.n_subjects, "mean": mean}
            | {"low": mean - margin, "high": mean + margin}
            | {"low_within": mean - within, "high_within": mean + within}
        )
    return pd.DataFrame(rows)


def pairs_table(design: AppliedDesign, scores: np.ndarray, term: Term) -> pd.DataFrame:
    """Test each pair of a term's levels in ``(n_subjects, n_cells)`` scores."""
    rows = [
        [
            term.name,
            factor,
            f"{first} minus {second}",
            level_words(at),
            *pair.model.estimate(pair.contrasts(scores)[:, 0]),
        ]
        for at, factor, first, second, pair in design.pairs(term)
    ]
    table = pd.DataFrame(
        rows, columns=["term", "factor", "contrast", "at", *TTest._fields]
    )
    return table.assign(p_holm=holm(table.p_value.to_numpy(dtype=float)))
