"""Many two-sample tests at once."""

import numpy as np
from scipy import stats

from .._runtime import check_option
from ._assumptions import usable_test
from ._linear_model import AgainstZero, LinearModel, TwoGroups

T_TESTS = ("t", "student")
TESTS = (*T_TESTS, "wilcoxon", "mannwhitney")

_ROUNDING = 1e-12
_T_CELLS_AT_ONCE = 8192
CELLS_AT_ONCE = 20_000  # SciPy's rank tests take many copies of their input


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
    is_nil = np.abs(difference) <= rounding_error
    spread = np.maximum(spread, rounding_error)
    return np.divide(difference, spread, out=np.zeros_like(spread), where=~is_nil)


def two_sample_model(
    a: np.ndarray, b: np.ndarray, test: str, paired: bool
) -> tuple[LinearModel, np.ndarray]:
    """Return the model of a t test, and the ``(n_subjects, n_cells)`` values for it."""
    a, b = a.reshape(len(a), -1), b.reshape(len(b), -1)
    if paired:
        return AgainstZero(np.ones(len(a))), a - b
    in_first = np.repeat([1.0, 0.0], [len(a), len(b)])
    if test == "student":
        return TwoGroups(in_first, "residual", pooled=True), np.vstack([a, b])
    # Welch's own degrees of freedom are estimated from the spreads. They come out
    # high just where a small group's spread is low by chance, and t is high too. That
    # matters little at 0.05, but much at the p-values that many tests call for.
    return TwoGroups(in_first, "smallest group"), np.vstack([a, b])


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
    test : "t" | "student" | "wilcoxon" | "mannwhitney"
        ``"t"`` is the paired t test or, for independent groups, Welch's statistic with
        the smaller group's degrees of freedom, which allows for unequal spreads.
        ``"student"`` pools the groups' variances instead. The others are the
        signed-rank test, and the rank-sum test, which takes no notice of pairing.
        Student's and the rank-sum test assume one spread, and warn if independent
        groups differ in size or spread.
    paired : bool
        Whether the rows of ``a`` and ``b`` are the same subjects.

    Returns
    -------
    array, shape (...)
        Uncorrected p-values; 1 where the samples are the same.

    References
    ----------
    Welch (1947), Biometrika 34:28.
    """
    check_option("test", test, TESTS)
    return cell_p_values(a, b, test=usable_test(a, b, test, paired), paired=paired)


def _t_p_values(a: np.ndarray, b: np.ndarray, test: str, paired: bool) -> np.ndarray:
    model, values = two_sample_model(a, b, test, paired)
    fit = model.fit(values)
    t = _standardise(fit.effect, fit.standard_error, _rounding_error(a, b))
    return 2 * stats.t.sf(np.abs(t), model.degrees_of_freedom(values))


def cell_p_values(
    a: np.ndarray, b: np.ndarray, *, test: str, paired: bool
) -> np.ndarray:
    """Compute :func:`two_sample_p_values`, without its checks and warnings."""
    cell_shape = a.shape[1:]
    a = a.reshape(len(a), -1)
    b = b.reshape(len(b), -1)
    if test in T_TESTS:
        # In batches that stay in cache, so that no copy of all the values is made.
        starts = range(0, a.shape[1], _T_CELLS_AT_ONCE)
        batches = [np.s_[:, start : start + _T_CELLS_AT_ONCE] for start in starts]
        parts = [_t_p_values(a[cells], b[cells], test, paired) for cells in batches]
        return np.concatenate([[], *parts]).reshape(cell_shape)

    # Ranks are undefined in a cell where nothing differs, so it keeps a p-value of 1.
    if test == "wilcoxon":
        varies = np.any(a != b, axis=0)
    else:
        varies = np.any(np.vstack([a, b]) != a[0], axis=0)
    cells = np.flatnonzero(varies)
    p_values = np.ones(a.shape[1])
    for start in range(0, len(cells), CELLS_AT_ONCE):
        chunk = cells[start : start + CELLS_AT_ONCE]
        p_values[chunk] = _rank_p_values(a[:, chunk], b[:, chunk], test)
    return p_values.reshape(cell_shape)
