"""The intraclass correlation."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from .._runtime import check_number, warn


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
        The coverage of the interval, from the F distribution.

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
        raise ValueError(
            "values must have the shape (n_subjects, n_visits, ...) with at least 2 "
            f"of each, got {values.shape}."
        )
    if not np.isfinite(values).all():
        subject, visit = np.argwhere(~np.isfinite(values))[0, :2]
        raise ValueError(
            f"Subject {subject} has NaN or inf at visit {visit}. Leave them out."
        )
    n, k = values.shape[:2]
    between = k * values.mean(axis=1).var(axis=0, ddof=1)
    within = values.var(axis=1, ddof=1).mean(axis=0)
    constant = np.ptp(values, axis=(0, 1)) <= 1e-12 * np.abs(values).max(axis=(0, 1))
    if constant.any():
        warn(f"{constant.sum()} feature(s) never vary, so their ICC is NaN.")
    between = np.where(constant, np.nan, between)
    quantiles = stats.f.ppf(
        [(1 + confidence) / 2, (1 - confidence) / 2], n - 1, n * (k - 1)
    )
    return ICC(
        *(
            (between - f * within) / (between + (k - 1) * f * within)
            for f in (1, *quantiles)
        )
    )
