"""Scores for single subjects, from a measure that only their average can give."""

import numpy as np


def leave_one_out_means(data: np.ndarray) -> np.ndarray:
    """Return, for each of ``(n_subjects, ...)`` rows, the mean of all the others."""
    return (data.sum(axis=0) - data) / (len(data) - 1)


def pseudo_values(left_out: np.ndarray) -> np.ndarray:
    """Turn measures of those means into scores that an ordinary test can take.

    Their mean is that of the measures, and their standard error is the jackknife's
    (Miller, Patterson & Ulrich 1998; Smulders 2010).
    """
    return left_out.sum(axis=0) - (len(left_out) - 1) * left_out
