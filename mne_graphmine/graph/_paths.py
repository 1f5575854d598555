"""Shortest paths and the efficiencies built on them."""

from typing import Any

import numpy as np

from .._runtime.jit import kernel
from ._arrays import ZERO_LENGTH, as_symmetric
from ._connectivity import as_weights, is_connectivity


@kernel()
def _shorten(paths: np.ndarray) -> None:
    """Turn lengths (0 for no edge) into geodesics, by Floyd and Warshall.

    On many small dense graphs this is far quicker than a SciPy call for each.
    """
    n = len(paths)
    for i in range(n):
        for j in range(n):
            if paths[i, j] == 0 and i != j:
                paths[i, j] = np.inf
    onward = np.empty(n)
    for via in range(n):
        onward[:] = paths[via]
        for i in range(n):
            row, first_leg = paths[i], paths[i, via]
            if first_leg < np.inf:
                for j in range(n):
                    detour = first_leg + onward[j]
                    row[j] = detour if detour < row[j] else row[j]


@kernel()
def _shorten_each(stack: np.ndarray) -> None:
    for graph in range(len(stack)):
        _shorten(stack[graph])


@kernel()
def _local_efficiency(stack: np.ndarray) -> np.ndarray:
    efficiency = np.zeros(stack.shape[:2])
    for graph in range(len(stack)):
        roots = np.cbrt(stack[graph])
        for node in range(len(roots)):
            around = np.flatnonzero(roots[node])
            count = len(around)
            if count < 2:
                continue
            paths = roots[around][:, around].copy()
            _shorten(paths)
            total = 0.0
            for j in range(count):
                for k in range(j):
                    total += 1 / (
                        roots[node, around[j]] * roots[node, around[k]] * paths[j, k]
                    )
            efficiency[graph, node] = 2 * total / (count * (count - 1))
    return efficiency


def _as_lengths(lengths: Any) -> np.ndarray:
    if not is_connectivity(lengths):
        return as_symmetric("lengths", lengths, stack=True)
    weights = as_weights(lengths)
    return np.divide(
        1, weights, out=np.zeros_like(weights), where=weights > ZERO_LENGTH
    )


def geodesic_distances(lengths: Any) -> np.ndarray:
    """Compute the length of the shortest path between all nodes.

    Parameters
    ----------
    lengths : array, shape ([...,] n_nodes, n_nodes) | connectivity object
        Symmetric edge lengths, dense or sparse, with 0 for no edge. The values of a
        connectivity object are weights, and the lengths are their reciprocals.

    Returns
    -------
    array, shape ([...,] n_nodes, n_nodes)
        Path lengths; ``inf`` where there is no path.
    """
    paths = _as_lengths(lengths)
    _shorten_each(paths.reshape(-1, *paths.shape[-2:]))
    return paths


def global_efficiency(lengths: Any) -> Any:
    """Compute the mean reciprocal length of the shortest paths.

    Parameters
    ----------
    lengths : array, shape ([...,] n_nodes, n_nodes) | connectivity object
        As in :func:`geodesic_distances`. For an array of weights, pass their
        reciprocals.

    Returns
    -------
    float | array, shape (...)
        One value for each graph; for a connectivity object, over its frequencies
        and times.

    References
    ----------
    Latora & Marchiori (2001), Physical Review Letters 87:198701.
    """
    paths = geodesic_distances(lengths)
    n = paths.shape[-1]
    paths[..., np.arange(n), np.arange(n)] = np.inf
    if paths.min() < 1e-300:
        raise ValueError(
            "lengths joins coincident points, whose efficiency is infinite. Remove "
            "the duplicates."
        )
    return np.reciprocal(paths, out=paths).sum(axis=(-2, -1)) / max(n * (n - 1), 1)


def local_efficiency(lengths: Any) -> np.ndarray:
    """Compute how well each node's neighbours communicate without it.

    On a binary graph this is the global efficiency of the neighbours' subgraph.
    Weighted graphs follow Wang et al., as the Brain Connectivity Toolbox does.

    Parameters
    ----------
    lengths : array, shape ([...,] n_nodes, n_nodes) | connectivity object
        As in :func:`geodesic_distances`.

    Returns
    -------
    array, shape ([...,] n_nodes)
        0 for nodes with fewer than two neighbours.

    References
    ----------
    Wang, Ghumare, Vandenberghe & Dupont (2017), Neural Computation 29:313.
    """
    lengths = _as_lengths(lengths)
    stack = lengths.reshape(-1, *lengths.shape[-2:])
    return _local_efficiency(stack).reshape(lengths.shape[:-1])
