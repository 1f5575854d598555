"""Groups of nodes that are tightly linked."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csgraph

from .._runtime import check_number
from .._runtime.jit import kernel
from ._arrays import as_symmetric
from ._connectivity import as_weights, link_matrices
from ._fourier import fourier_basis

_MAX_ITERATIONS = 100_000
_CONVERGED = 1e-11
_SUPPORT = 1e-5  # of the largest share


class DominantSets(NamedTuple):
    """Node ``sets`` by falling ``cohesiveness``, and each node's set or -1."""

    sets: list[np.ndarray]
    cohesiveness: np.ndarray
    labels: np.ndarray


class ModularityTest(NamedTuple):
    """A partition's ``labels`` and ``modularity``, the ``null`` and the ``pvalue``."""

    labels: np.ndarray
    modularity: float
    null: np.ndarray
    pvalue: float


@kernel(reorder_sums=True)
def _replicate(weights: np.ndarray) -> np.ndarray:
    n = len(weights)
    # From exactly equal shares, two equal cliques would never part.
    shares = 1 + 1e-3 * np.sin(np.arange(1, n + 1) ** 2)
    shares /= shares.sum()
    payoff = np.empty(n)
    for _ in range(_MAX_ITERATIONS):
        mean = 0.0
        for i in range(n):
            total = 0.0
            if shares[i] > 0:
                for j in range(n):
                    total += weights[i, j] * shares[j]
            payoff[i] = total
            mean += shares[i] * total
        change = 0.0
        for i in range(n):
            updated = shares[i] * payoff[i] / mean
            change += abs(updated - shares[i])
            shares[i] = updated if updated > 1e-100 else 0.0
        if change < _CONVERGED:
            break
    return shares


def dominant_sets(W: ArrayLike) -> DominantSets:
    """Peel off dominant sets while they are more cohesive than the whole graph.

    A set's cohesiveness is the sum of its weights over its size squared.

    Parameters
    ----------
    W : array, shape (n_nodes, n_nodes)
        Symmetric and non-negative, dense or sparse; the diagonal is ignored.

    Returns
    -------
    DominantSets
        Perhaps none.

    References
    ----------
    Pavan & Pelillo (2007), IEEE Transactions on Pattern Analysis and Machine
    Intelligence 29:167.
    """
    weights = as_symmetric("W", W)
    remaining = np.arange(len(weights))
    sets, cohesiveness = [], []
    while (rest := weights[np.ix_(remaining, remaining)]).any():
        shares = _replicate(rest / rest.max())
        inside = shares > _SUPPORT * shares.max()
        own = rest[np.ix_(inside, inside)].mean()
        if own <= weights.mean() * (1 + 1e-12):
            break
        sets.append(remaining[inside])
        cohesiveness.append(own)
        remaining = remaining[~inside]
    order = np.argsort(np.negative(cohesiveness), kind="stable")
    labels = np.full(len(weights), -1)
    for rank, index in enumerate(order):
        labels[sets[index]] = rank
    return DominantSets([sets[i] for i in order], np.array(cohesiveness)[order], labels)


def spectral_bisection(weights: ArrayLike) -> np.ndarray:
    """Split the nodes in two by the sign of the Fiedler vector.

    Parameters
    ----------
    weights : array, shape (n_nodes, n_nodes)
        Symmetric and non-negative, dense or sparse.

    Returns
    -------
    array of int, shape (n_nodes,)
        0 on the first node's side and 1 on the other. A disconnected graph is split
        into its largest component and the rest.

    References
    ----------
    Fiedler (1973), Czechoslovak Mathematical Journal 23:298.
    """
    weights = as_symmetric("weights", weights)
    if len(weights) < 2:
        raise ValueError("Bisection needs at least 2 nodes.")
    n_components, component = csgraph.connected_components(weights > 0, directed=False)
    if n_components > 1:
        side = component == np.bincount(component).argmax()
    else:
        side = fourier_basis(weights).modes[:, 1] > 0
    return (side != side[0]).astype(int)


def modularity(weights: Any, labels: ArrayLike) -> Any:
    """Compute Newman's modularity of a partition.

    Parameters
    ----------
    weights : array, shape ([...,] n_nodes, n_nodes) | connectivity object
        As in :func:`strength`.
    labels : array, shape (n_nodes,)
        Each node's community. A node labelled -1 is a community by itself.

    Returns
    -------
    float | array, shape (...)
        0 for a graph without edges.

    References
    ----------
    Newman (2006), Proceedings of the National Academy of Sciences 103:8577.
    """
    weights, labels = as_weights(weights), np.asarray(labels)
    n = weights.shape[-1]
    if labels.shape != (n,):
        raise ValueError(f"labels must have an entry for each of the {n} nodes.")
    together = (labels[:, None] == labels) & (labels != -1) | np.eye(n, dtype=bool)
    total = weights.sum(axis=(-2, -1), keepdims=True)
    shares = weights / np.where(total, total, 1)
    nodes = shares.sum(axis=-1)
    return (shares * together).sum(axis=(-2, -1)) - (nodes @ together * nodes).sum(
        axis=-1
    )


def modularity_test(
    weights: ArrayLike,
    *,
    partition: Callable[[np.ndarray], np.ndarray] = spectral_bisection,
    n_random: int = 200,
    rng: int | np.random.Generator | None = None,
) -> ModularityTest:
    """Compare a partition's modularity with the same algorithm's on random graphs.

    The random graphs have the same weights, shuffled over all pairs. That keeps
    neither the strengths nor the closeness of sensors, which alone makes modules.

    Parameters
    ----------
    weights : array, shape (n_nodes, n_nodes)
        Symmetric and non-negative, dense or sparse.
    partition : callable
        Turns weights into labels, such as ``lambda W: dominant_sets(W).labels``.
    n_random : int
        The number of random graphs.
    rng : int | numpy.random.Generator | None
        Seeds them.

    Returns
    -------
    ModularityTest
        The p-value is one-sided.
    """
    check_number("n_random", n_random, 1, whole=True)
    weights, rng = as_symmetric("weights", weights), np.random.default_rng(rng)
    labels = partition(weights)
    observed = float(modularity(weights, labels))
    links = weights[np.triu_indices(len(weights), 1)]
    graphs = (link_matrices(rng.permutation(links)) for _ in range(n_random))
    null = np.array([modularity(graph, partition(graph)) for graph in graphs])
    pvalue = (1 + (null >= observed - 1e-12).sum()) / (1 + n_random)
    return ModularityTest(labels, observed, null, float(pvalue))
