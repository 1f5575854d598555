"""The intraclass correlation."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from .._runtime import InputError, check_number, warn


class ICC(NamedTuple):
    """An intraclass correlation with its confidence interval, for each feature."""

    icc: np.ndarray
    ci_low: np.ndarray
    ci_high: np.ndarray


def icc(values: ArrayLike, *, confidence: float = 0.95) -> ICC:
    """Compute the one-way intraclass correlation, ICC(1,1), across visits.

    Parameters
    ----------
    values : array, shape (n_subjects, n_visits, ...)
        Further axes are features. For two feature matrices, pass
        ``numpy.stack([first, second], axis=1)``.
    confidence : float
        The coverage of the interval, from the F distribution. That takes the subjects'
        true values to be normal. If they are strongly skewed it is too narrow, so
        transform such values first, as by a logarithm.

    Returns
    -------
    ICC
        ``icc``, ``ci_low`` and ``ci_high``, each of shape (...). They are NaN, with
        a warning, for a feature that is the same everywhere.

    References
    ----------
    Shrout & Fleiss (1979), Psychological Bulletin 86:420. Stern, Reches & Geva
    (2016), Frontiers in Computational Neuroscience 10:137, equation 6.
    """
    check_number("confidence", confidence, 0, 1, strict=True)
    values = np.asarray(values, dtype=float)
    if values.ndim < 2 or min(values.shape[:2]) < 2:
        raise InputError(
            "values must have the shape (n_subjects, n_visits, ...) with at least 2 "
            f"of each, got {values.shape}."
        )
    if not np.isfinite(values).all():
        subject, visit = np.argwhere(~np.isfinite(values))[0, :2]
        raise InputError(
            f"Subject {subject} has NaN or inf at visit {visit}. Leave them out."
        )
    n_subjects, n_visits = values.shape[:2]

    # The mean squares of a one-way analysis of variance, for each feature.
    between = n_visits * values.mean(axis=1).var(axis=0, ddof=1)
    within = values.var(axis=1, ddof=1).mean(axis=0)

    largest = np.abs(values).max(axis=(0, 1))
    is_constant = np.ptp(values, axis=(0, 1)) <= 1e-12 * largest
    if is_constant.any():
        warn(f"{is_constant.sum()} feature(s) never vary, so their ICC is NaN.")
    between = np.where(is_constant, np.nan, between)

    def correlation(within: np.ndarray) -> np.ndarray:
        return (between - within) / (between + (n_visits - 1) * within)

    # The ratio of the mean squares is its true value times an F variable, so the
    # quantiles of F turn the estimate into the interval's ends.
    ratio = stats.f(n_subjects - 1, n_subjects * (n_visits - 1))
    return ICC(
        icc=correlation(within),
        ci_low=correlation(within * ratio.ppf((1 + confidence) / 2)),
        ci_high=correlation(within * ratio.ppf((1 - confidence) / 2)),
    )
