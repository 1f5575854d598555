"""Many two-sample tests at once."""

import numpy as np
from scipy import stats

from .._runtime import check_option

TESTS = ("t", "wilcoxon", "mannwhitney")

_ROUNDING = 1e-12
_CELLS_AT_ONCE = 20_000  # SciPy's rank tests take many copies of their input


def effect_size(a: np.ndarray, b: np.ndarray, *, paired: bool) -> np.ndarray:
    """Compute Cohen's d of ``a`` minus ``b``.

    Parameters
    ----------
    a, b : array, shape (n_subjects, ...)
        The two samples.
    paired : bool
        Whether to divide by the SD of the differences, or by the pooled SD.

    Returns
    -------
    array, shape (...)
        0 where the samples do not differ.
    """
    difference = a.mean(axis=0) - b.mean(axis=0)
    if paired:
        spread = (a - b).std(axis=0, ddof=1)
    else:
        scatter = len(a) * a.var(axis=0) + len(b) * b.var(axis=0)
        spread = np.sqrt(scatter / (len(a) + len(b) - 2))
    return _standardise(difference, spread, _rounding_error(a, b))


def _rounding_error(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Return the size, in each cell, under which a difference means nothing."""
    largest = np.maximum(np.abs(a).max(axis=0), np.abs(b).max(axis=0))
    return _ROUNDING * largest


def _standardise(
    difference: np.ndarray, spread: np.ndarray, rounding_error: np.ndarray
) -> np.ndarray:
    """Divide, with 0 for no difference and a finite value for no spread."""
    differs = np.abs(difference) > rounding_error
    spread = np.maximum(spread, rounding_error)
    return np.divide(difference, spread, out=np.zeros_like(spread), where=differs)


def t_scale(n_a: int, n_b: int, paired: bool) -> tuple[float, int]:
    """Return the factor from Cohen's d to Student's t, and its degrees of freedom."""
    if paired:
        return np.sqrt(n_a), n_a - 1
    return np.sqrt(n_a * n_b / (n_a + n_b)), n_a + n_b - 2


def _rank_p_values(a: np.ndarray, b: np.ndarray, test: str) -> np.ndarray:
    # SciPy would choose one method for all cells, by whether any of them has a tie.
    if test == "wilcoxon":
        method = "exact" if len(a) <= 50 else "approx"
        return stats.wilcoxon(a - b, method=method).pvalue
    method = "exact" if max(len(a), len(b)) <= 8 else "asymptotic"
    return stats.mannwhitneyu(a, b, method=method).pvalue


def two_sample_p_values(
    a: np.ndarray, b: np.ndarray, *, test: str, paired: bool
) -> np.ndarray:
    """Test two samples for a difference, two-sided, in every cell.

    Parameters
    ----------
    a, b : array, shape (n_subjects, ...)
        The two samples.
    test : "t" | "wilcoxon" | "mannwhitney"
        Student's t, the signed-rank test, or the rank-sum test, which takes no
        notice of pairing.
    paired : bool
        Whether the rows of ``a`` and ``b`` are the same subjects.

    Returns
    -------
    array, shape (...)
        Uncorrected p-values; 1 where the samples are the same.
    """
    check_option("test", test, TESTS)
    if test == "t":
        factor, degrees = t_scale(len(a), len(b), paired)
        t_values = effect_size(a, b, paired=paired) * factor
        return 2 * stats.t.sf(np.abs(t_values), degrees)

    cell_shape = a.shape[1:]
    a = a.reshape(len(a), -1)
    b = b.reshape(len(b), -1)
    # Ranks are undefined in a cell where nothing differs, so it keeps a p-value of 1.
    if test == "wilcoxon":
        varies = np.any(a != b, axis=0)
    else:
        varies = np.any(np.vstack([a, b]) != a[0], axis=0)
    cells = np.flatnonzero(varies)
    p_values = np.ones(a.shape[1])
    for start in range(0, len(cells), _CELLS_AT_ONCE):
        chunk = cells[start : start + _CELLS_AT_ONCE]
        p_values[chunk] = _rank_p_values(a[:, chunk], b[:, chunk], test)
    return p_values.reshape(cell_shape)
