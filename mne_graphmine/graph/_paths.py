"""Shortest paths and the efficiencies built on them."""

from typing import Any

import numpy as np
from scipy import sparse

from .._runtime import InputError, check_option, warn
from .._runtime.jit import kernel
from ._arrays import ZERO_LENGTH, as_symmetric
from ._connectivity import as_weights, is_connectivity


@kernel()
def _shorten(paths: np.ndarray) -> None:
    """Turn lengths (0 for no edge) into geodesics, by Floyd and Warshall.

    On many small dense graphs this is far quicker than a SciPy call for each.
    """
    n_nodes = len(paths)
    for start in range(n_nodes):
        for end in range(n_nodes):
            if paths[start, end] == 0 and start != end:
                paths[start, end] = np.inf

    # After each round, paths may also lead through the node ``via``.
    second_legs = np.empty(n_nodes)
    for via in range(n_nodes):
        second_legs[:] = paths[via]  # a copy, so that the inner loop vectorises
        for start in range(n_nodes):
            shortest = paths[start]
            first_leg = paths[start, via]
            if first_leg < np.inf:
                for end in range(n_nodes):
                    detour = first_leg + second_legs[end]
                    shortest[end] = detour if detour < shortest[end] else shortest[end]


@kernel()
def _shorten_each(stack: np.ndarray) -> None:
    """Apply ``_shorten`` to a stack of shape (n_graphs, n_nodes, n_nodes)."""
    for graph in range(len(stack)):
        _shorten(stack[graph])


@kernel()
def _local_efficiency(stack: np.ndarray) -> np.ndarray:
    """Return (n_graphs, n_nodes) efficiencies of a stack of lengths."""
    efficiency = np.zeros(stack.shape[:2])
    for graph in range(len(stack)):
        # Each term below multiplies three lengths, so Wang et al. take cube roots.
        roots = np.cbrt(stack[graph])
        for node in range(len(roots)):
            neighbours = np.flatnonzero(roots[node])
            n_neighbours = len(neighbours)
            if n_neighbours < 2:
                continue
            # (neighbour, neighbour): the shortest paths that stay among them.
            paths = roots[neighbours][:, neighbours].copy()
            _shorten(paths)
            # A pair of neighbours counts more, the closer both are to the node.
            total = 0.0
            for first in range(n_neighbours):
                to_first = roots[node, neighbours[first]]
                for second in range(first):
                    to_second = roots[node, neighbours[second]]
                    total += 1 / (to_first * to_second * paths[first, second])
            n_pairs = n_neighbours * (n_neighbours - 1) / 2
            efficiency[graph, node] = total / n_pairs
    return efficiency


def _looks_like_connectivity(values: np.ndarray) -> bool:
    """Tell values from 0 to 1 that are not binary, which reads the same both ways."""
    return bool(values.max() <= 1 and np.any((values > 0) & (values < 1)))


def _as_lengths(graph: Any, kind: str | None) -> np.ndarray:
    """Return checked edge lengths, as a copy."""
    if kind is not None:
        check_option("kind", kind, ("weights", "lengths"))
    if is_connectivity(graph) and kind == "lengths":
        raise InputError("A connectivity object holds weights. Leave kind out.")
    if is_connectivity(graph) or kind == "weights":
        weights = as_weights(graph)
        has_edge = weights > ZERO_LENGTH
        return np.divide(1, weights, out=np.zeros_like(weights), where=has_edge)

    lengths = as_symmetric("lengths", graph, stack=True)
    # Sparse arrays are what the proximity graphs return, and those hold lengths.
    is_unstated = kind is None and not sparse.issparse(graph)
    if is_unstated and _looks_like_connectivity(lengths):
        warn(
            "The array was read as lengths, where large means far. But its values lie "
            "between 0 and 1, like connectivity, where large means close. Pass "
            "kind='weights' for connectivity, or kind='lengths' to confirm."
        )
    return lengths


def geodesic_distances(lengths: Any, *, kind: str | None = None) -> np.ndarray:
    """Compute the length of the shortest path between all nodes.

    Parameters
    ----------
    lengths : array, shape ([...,] n_nodes, n_nodes) | connectivity object
        Symmetric values of the edges, dense or sparse, with 0 for no edge.
    kind : "weights" | "lengths" | None
        What the values are. Weights, such as wPLI, are large between close nodes, and
        an edge's length is their reciprocal. None reads a connectivity object as
        weights and **an array as lengths**, with a warning if a dense array lies
        between 0 and 1.

    Returns
    -------
    array, shape ([...,] n_nodes, n_nodes)
        Path lengths; ``inf`` where there is no path.
    """
    paths = _as_lengths(lengths, kind)
    stack = paths.reshape(-1, *paths.shape[-2:])  # a view, so paths changes too
    _shorten_each(stack)
    return paths


def global_efficiency(lengths: Any, *, kind: str | None = None) -> Any:
    """Compute the mean reciprocal length of the shortest paths.

    Parameters
    ----------
    lengths : array, shape ([...,] n_nodes, n_nodes) | connectivity object
        As in :func:`geodesic_distances`.
    kind : "weights" | "lengths" | None
        Likewise. Pass ``"weights"`` for an array of connectivity.

    Returns
    -------
    float | array, shape (...)
        One value for each graph; for a connectivity object, over its frequencies
        and times.

    References
    ----------
    Latora & Marchiori (2001), Physical Review Letters 87:198701.
    """
    paths = geodesic_distances(lengths, kind=kind)
    n_nodes = paths.shape[-1]
    # A node's path to itself must add nothing to the sum of reciprocals.
    diagonal = np.arange(n_nodes)
    paths[..., diagonal, diagonal] = np.inf
    if paths.min() < 1e-300:
        raise InputError(
            "lengths joins coincident points, whose efficiency is infinite. Remove "
            "the duplicates."
        )
    efficiencies = np.reciprocal(paths, out=paths)
    n_ordered_pairs = max(n_nodes * (n_nodes - 1), 1)
    return efficiencies.sum(axis=(-2, -1)) / n_ordered_pairs


def local_efficiency(lengths: Any, *, kind: str | None = None) -> np.ndarray:
    """Compute how well each node's neighbours communicate without it.

    On a binary graph this is the global efficiency of the neighbours' subgraph.
    Weighted graphs follow Wang et al., as the Brain Connectivity Toolbox does.

    Parameters
    ----------
    lengths : array, shape ([...,] n_nodes, n_nodes) | connectivity object
        As in :func:`geodesic_distances`.
    kind : "weights" | "lengths" | None
        Likewise. Pass ``"weights"`` for an array of connectivity.

    Returns
    -------
    array, shape ([...,] n_nodes)
        0 for nodes with fewer than two neighbours.

    References
    ----------
    Wang, Ghumare, Vandenberghe & Dupont (2017), Neural Computation 29:313.
    """
    lengths = _as_lengths(lengths, kind)
    stack = lengths.reshape(-1, *lengths.shape[-2:])
    return _local_efficiency(stack).reshape(lengths.shape[:-1])
