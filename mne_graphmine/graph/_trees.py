"""What a minimum spanning tree gives: a plane, an order and a two-sample test."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse, special
from scipy.sparse import csgraph

from ._arrays import as_distances, as_points
from ._proximity import minimum_spanning_tree


class WaldWolfowitz(NamedTuple):
    """The ``statistic`` W, its one-sided ``pvalue``, and the number of ``runs``."""

    statistic: float
    pvalue: float
    runs: int


def _diameter(tree: sparse.csr_array) -> list[int]:
    """Return a path with the most edges."""
    start = csgraph.breadth_first_order(tree, 0)[0][-1]
    order, parents = csgraph.breadth_first_order(tree, start)
    path = [order[-1]]
    while path[-1] != start:
        path.append(parents[path[-1]])
    return path


def _on_both_circles(
    centre: np.ndarray, radius: float, other: np.ndarray, reach: float
) -> np.ndarray:
    """Return the two points of the first circle nearest to ``reach`` from ``other``."""
    gap = np.linalg.norm(other - centre)
    toward = (other - centre) / gap if gap else np.array([1.0, 0.0])
    along = (
        np.clip((radius**2 - reach**2 + gap**2) / (2 * gap), -radius, radius)
        if gap
        else radius
    )
    aside = np.sqrt(radius**2 - along**2) * np.array([-toward[1], toward[0]])
    return centre + along * toward + [aside, -aside]


def plane_tree(points: ArrayLike, *, precomputed: bool = False) -> np.ndarray:
    """Lay the minimum spanning tree out in a plane, keeping every edge's length.

    Nodes are placed outward from the tree's centre: each at its exact distance from
    its parent and, where the circles meet, from the placed node farthest from the
    parent. Of two solutions, the one truer to all placed nodes is taken.

    Parameters
    ----------
    points : array, shape (n_points, n_dims)
        Coordinates.
    precomputed : bool
        If True, ``points`` is the square matrix of distances.

    Returns
    -------
    array, shape (n_points, 2)
        Coordinates in the same units.

    References
    ----------
    Friedman & Rafsky (1981), Journal of the American Statistical Association 76:277.
    """
    distances = as_distances(points, precomputed)
    tree = minimum_spanning_tree(distances, precomputed=True)
    path = _diameter(tree)
    order, parents = csgraph.breadth_first_order(tree, path[len(path) // 2])
    plane = np.zeros((len(distances), 2))
    for count, node in enumerate(order[1:], start=1):
        placed, parent = order[:count], parents[node]
        far = placed[distances[parent, placed].argmax()]
        options = _on_both_circles(
            plane[parent], distances[node, parent], plane[far], distances[node, far]
        )
        errors = (
            np.linalg.norm(options[:, None] - plane[placed], axis=-1)
            - distances[node, placed]
        )
        stress = (errors**2).sum(axis=1)
        plane[node] = options[int(stress[1] < stress[0] * (1 - 1e-6))]
    return plane


def tree_order(points: ArrayLike, *, precomputed: bool = False) -> np.ndarray:
    """Order points by a walk of their minimum spanning tree.

    The walk is depth-first from one end of a diameter, shallowest subtree first.

    Parameters
    ----------
    points : array, shape (n_points, n_dims)
        Coordinates.
    precomputed : bool
        If True, ``points`` is the square matrix of distances.

    Returns
    -------
    array of int, shape (n_points,)
        A permutation in which neighbours tend to be alike.

    References
    ----------
    Friedman & Rafsky (1979), Annals of Statistics 7:697.
    """
    tree = minimum_spanning_tree(points, precomputed=precomputed)
    outward, parents = csgraph.breadth_first_order(tree, _diameter(tree)[0])
    height = np.zeros(len(outward), dtype=int)
    children: list[list] = [[] for _ in outward]
    for node in outward[:0:-1]:
        parent = parents[node]
        height[parent] = max(height[parent], height[node] + 1)
        children[parent].append((height[node], tree[parent, node], node))
    order, waiting = [], [outward[0]]
    while waiting:
        order.append(waiting.pop())
        waiting += [child for *_, child in sorted(children[order[-1]], reverse=True)]
    return np.array(order, dtype=int)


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
    X, Y = as_points(X, "X"), as_points(Y, "Y")
    m, n, total = len(X), len(Y), len(X) + len(Y)
    if X.shape[1] != Y.shape[1] or min(m, n) < 2:
        raise ValueError(
            "X and Y must have the same number of columns and at least 2 rows each, "
            f"got the shapes {X.shape} and {Y.shape}."
        )
    # Ties are broken by position, which must not tell the samples apart.
    shuffle = np.random.default_rng(0).permutation(total)
    tree = minimum_spanning_tree(np.vstack([X, Y])[shuffle])
    in_x, (i, j), degree = (
        shuffle < m,
        tree.nonzero(),
        np.diff(tree.indptr).astype(float),
    )
    runs = 1 + int((in_x[i] != in_x[j]).sum()) // 2
    shared = (degree * (degree - 1)).sum() / 2
    pairs, mixed = total * (total - 1), 2 * m * n
    variance = (
        mixed
        / pairs
        * (
            (mixed - total) / total
            + (shared - total + 2)
            * (pairs - 2 * mixed + 2)
            / ((total - 2) * (total - 3))
        )
    )
    statistic = (
        (runs - mixed / total - 1) / np.sqrt(variance) if variance > 1e-9 else 0.0
    )
    return WaldWolfowitz(float(statistic), float(special.ndtr(statistic)), runs)
