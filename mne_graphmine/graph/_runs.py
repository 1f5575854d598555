"""The multivariate runs test of two samples, on their joint spanning tree."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse, special

from ._arrays import as_points
from ._proximity import minimum_spanning_tree


class WaldWolfowitz(NamedTuple):
    """The ``statistic`` W, its one-sided ``pvalue``, and the number of ``runs``."""

    statistic: float
    pvalue: float
    runs: int


def _moments_of_runs(edges: np.ndarray, n_first: int) -> tuple[float, float]:
    """Return the mean and variance of the runs, over all labellings of one tree."""
    n_points = len(edges) + 1
    n_second = n_points - n_first
    # Ordered pairs of points: all, and those with one point from each sample.
    n_pairs = n_points * (n_points - 1)
    n_mixed = 2 * n_first * n_second
    # The tree's shape enters only through the pairs of edges that share a node.
    degrees = np.bincount(edges.ravel()).astype(float)
    n_adjacent = (degrees * (degrees - 1)).sum() / 2

    # The first term is the variance for a chain; the second adds the branching.
    chain_term = (n_mixed - n_points) / n_points
    branching_term = (
        (n_adjacent - n_points + 2)
        * (n_pairs - 2 * n_mixed + 2)
        / ((n_points - 2) * (n_points - 3))
    )
    mean = n_mixed / n_points + 1
    variance = n_mixed / n_pairs * (chain_term + branching_term)
    return mean, variance


def _joint_tree(X: np.ndarray, Y: np.ndarray) -> np.ndarray:
    """Return the (n_points - 1, 2) edges of the tree over X's rows and then Y's."""
    points = np.vstack([X, Y])
    # Ties are broken by position, which must not tell the samples apart.
    shuffle = np.random.default_rng(0).permutation(len(points))
    tree = minimum_spanning_tree(points[shuffle])
    return shuffle[np.column_stack(sparse.triu(tree).nonzero())]


def wald_wolfowitz(X: ArrayLike, Y: ArrayLike) -> WaldWolfowitz:
    """Test whether two multivariate samples come from one distribution.

    Few edges between the samples in their joint spanning tree mean that they differ.

    Parameters
    ----------
    X : array, shape (m, n_dims)
        One sample, of at least 2 points.
    Y : array, shape (n, n_dims)
        The other.

    Returns
    -------
    WaldWolfowitz
        W is about standard normal for one distribution, and negative for two. The
        WW-score is -W; above 3 counts as separable.

    References
    ----------
    Friedman & Rafsky (1979), Annals of Statistics 7:697.
    """
    X = as_points(X, "X")
    Y = as_points(Y, "Y")
    if X.shape[1] != Y.shape[1] or min(len(X), len(Y)) < 2:
        raise ValueError(
            "X and Y must have the same number of columns and at least 2 rows each, "
            f"got the shapes {X.shape} and {Y.shape}."
        )
    edges = _joint_tree(X, Y)
    # Cutting each edge between the samples leaves this many pieces, the runs.
    ends_in_x = edges < len(X)
    runs = 1 + int(np.count_nonzero(ends_in_x[:, 0] != ends_in_x[:, 1]))
    mean, variance = _moments_of_runs(edges, len(X))
    # A star with equal samples has the same runs under every labelling.
    statistic = (runs - mean) / np.sqrt(variance) if variance > 1e-9 else 0.0
    return WaldWolfowitz(float(statistic), float(special.ndtr(statistic)), runs)
