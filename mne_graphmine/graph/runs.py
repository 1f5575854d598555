"""The multivariate runs test of two samples, on their joint spanning tree.

The tree does not depend on which sample a point belongs to. So a permutation test
builds it once, and only counts the runs anew. ``spatial`` does that for many trees.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse, special

from .._runtime import InputError, Seed, check_number
from ..stats import check_resamples, permutation_p_values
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


@dataclass(frozen=True)
class JointTree:
    """The spanning tree of two samples, whose nodes are X's rows and then Y's."""

    edges: np.ndarray  # (n_points - 1, 2)
    n_first: int

    @classmethod
    def of(cls, X: np.ndarray, Y: np.ndarray) -> "JointTree":
        """Build the tree of two (n_points, n_dims) samples."""
        points = np.vstack([X, Y])
        # Ties are broken by position, which must not tell the samples apart.
        shuffle = np.random.default_rng(0).permutation(len(points))
        tree = minimum_spanning_tree(points[shuffle])
        edges = shuffle[np.column_stack(sparse.triu(tree).nonzero())]
        return cls(edges, len(X))

    def count_runs(self, in_first: np.ndarray) -> np.ndarray:
        """Count the pieces left by cutting each edge between the samples.

        ``in_first`` has the shape (n_points, n_labellings).
        """
        starts, ends = self.edges.T
        return 1 + np.count_nonzero(in_first[starts] != in_first[ends], axis=0)

    def standardize(self, runs: np.ndarray) -> np.ndarray:
        """Turn counts of runs into the statistic W."""
        mean, variance = _moments_of_runs(self.edges, self.n_first)
        if variance <= 1e-9:  # as for a star, if the samples are of one size
            return np.zeros(len(runs))
        return (runs - mean) / np.sqrt(variance)


def draw_labellings(
    n_first: int, n_second: int, n_permutations: int, rng: Seed
) -> np.ndarray:
    """Return (n_points, 1 + n_permutations) marks of the first sample's points.

    The first column is the true labelling, and the others are shuffles of it.
    """
    n_points = n_first + n_second
    check_resamples(n_permutations, 4.0 * n_points)
    in_first = np.zeros((n_points, 1 + n_permutations), dtype=bool)
    in_first[:n_first] = True
    in_first[:, 1:] = np.random.default_rng(rng).permuted(in_first[:, 1:], axis=0)
    return in_first


def wald_wolfowitz(
    X: ArrayLike, Y: ArrayLike, *, n_permutations: int | None = None, rng: Seed = None
) -> WaldWolfowitz:
    """Test whether two multivariate samples come from one distribution.

    Few edges between the samples in their joint spanning tree mean that they differ,
    be it in mean, spread or shape. The points must be independent.

    Parameters
    ----------
    X : array, shape (m, n_dims)
        One sample, of at least 2 points.
    Y : array, shape (n, n_dims)
        The other.
    n_permutations : int | None
        Take the p-value from this many shuffles of the samples' labels, which holds
        its level at any size. None takes it from the normal distribution, which is
        rough with under 10 points in a sample, and too large with very unequal ones.
    rng : int | numpy.random.Generator | None
        Seeds the shuffles.

    Returns
    -------
    WaldWolfowitz
        W is about standard normal for one distribution, and negative for two. The
        WW-score is -W.

    References
    ----------
    Friedman & Rafsky (1979), Annals of Statistics 7:697.
    """
    X = as_points(X, "X")
    Y = as_points(Y, "Y")
    if X.shape[1] != Y.shape[1] or min(len(X), len(Y)) < 2:
        raise InputError(
            "X and Y must have the same number of columns and at least 2 rows each, "
            f"got the shapes {X.shape} and {Y.shape}."
        )
    if n_permutations is not None:
        check_number("n_permutations", n_permutations, 1, whole=True)
    tree = JointTree.of(X, Y)
    runs = tree.count_runs(draw_labellings(len(X), len(Y), n_permutations or 0, rng))
    statistic = tree.standardize(runs)[0]
    if n_permutations is None:
        pvalue = special.ndtr(statistic)
    else:  # fewer runs are more extreme
        pvalue = permutation_p_values(-runs[0], -runs[1:], tie=0)
    return WaldWolfowitz(float(statistic), float(pvalue), int(runs[0]))
