"""Family-wise tests and intervals for many cells, from the largest permuted t value."""

import math
from dataclasses import dataclass

import numpy as np

from ._permuted_t import PermutedT
from ._resampling import DOUBLE_PRECISION_TIE, null_distribution, permutation_p_values


@dataclass(frozen=True)
class MaxT:
    """The test of each cell; both arrays have the shape of one subject's values."""

    p_values: np.ndarray
    margin: np.ndarray  # the mean difference ± this is the simultaneous interval


def max_t_test(
    a: np.ndarray,
    b: np.ndarray,
    *,
    paired: bool,
    alpha: float,
    n_permutations: int,
    rng: np.random.Generator,
) -> MaxT:
    """Compare two (subject, ...) samples in every cell, two-sided.

    A cell's interval excludes 0 just where its p-value is at most ``alpha``, which
    must be at least ``1 / (1 + n_permutations)``.
    """
    of_data = PermutedT(a, b, "t", paired)
    resamples = of_data.draw(n_permutations, rng)

    # Resampling the data is the test. But a broad, true difference makes its cells
    # move as one, which lowers the maxima, and intervals from them would be too short.
    # The residuals have no such difference. The higher of both serves both purposes.
    of_residuals = PermutedT(a - a.mean(axis=0), b - b.mean(axis=0), "t", paired)
    nulls = [
        null_distribution(t, resamples, t.n_values) for t in (of_data, of_residuals)
    ]
    maxima = np.sort(nulls, axis=1).max(axis=0)

    p_values = permutation_p_values(np.abs(of_data.observed()), maxima)
    critical_t = maxima[-math.floor(alpha * (1 + n_permutations) + 1e-9)]
    critical_t /= 1 - DOUBLE_PRECISION_TIE  # a tie is not significant
    margin = critical_t * of_data.observed_fit.standard_error
    return MaxT(p_values.reshape(a.shape[1:]), margin.reshape(a.shape[1:]))
