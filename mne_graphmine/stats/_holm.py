"""Correct a few p-values for their number."""

import numpy as np
from numpy.typing import ArrayLike


def holm(p_values: ArrayLike) -> np.ndarray:
    """Apply Holm's (1979) step-down correction; NaN stays, and does not count."""
    corrected = np.asarray(p_values, dtype=float).copy()
    order = np.argsort(corrected)[: np.count_nonzero(~np.isnan(corrected))]
    multiplied = corrected[order] * np.arange(len(order), 0, -1)
    corrected[order] = np.minimum(np.maximum.accumulate(multiplied), 1)
    return corrected
