"""How central each node is."""

from typing import Any

import numpy as np

from .._runtime import check_number
from ._connectivity import as_weights


def strength(weights: Any, *, normalize: bool = False) -> np.ndarray:
    """Sum each node's edge weights.

    Parameters
    ----------
    weights : array, shape ([...,] n_nodes, n_nodes) | connectivity object
        Symmetric and non-negative, dense or sparse; the diagonal is ignored. A
        connectivity object gives a result for each of its frequencies and times.
    normalize : bool
        Whether to divide by ``n_nodes - 1``, as Laskaris et al. do.

    Returns
    -------
    array, shape ([...,] n_nodes)
        The strengths.
    """
    weights = as_weights(weights)
    return weights.sum(axis=-1) / (max(weights.shape[-1] - 1, 1) if normalize else 1)


def eigenvector_centrality(weights: Any) -> np.ndarray:
    """Return the leading eigenvector of the weights.

    Parameters
    ----------
    weights : array, shape ([...,] n_nodes, n_nodes) | connectivity object
        As in :func:`strength`.

    Returns
    -------
    array, shape ([...,] n_nodes)
        Non-negative, of unit norm. Where several components lead equally, or there
        are no edges, it is the leading vector nearest to uniform.

    References
    ----------
    Bonacich (1972), Journal of Mathematical Sociology 2:113.
    """
    values, vectors = np.linalg.eigh(as_weights(weights))
    leads = values >= values[..., -1:] * (1 - 1e-12)
    leading = np.abs(
        np.einsum("...ij,...j->...i", vectors, vectors.sum(axis=-2) * leads)
    )
    return leading / np.linalg.norm(leading, axis=-1, keepdims=True)


def pagerank(weights: Any, *, damping: float = 0.85) -> np.ndarray:
    """Return the share of time that a random walk spends at each node.

    Parameters
    ----------
    weights : array, shape ([...,] n_nodes, n_nodes) | connectivity object
        As in :func:`strength`.
    damping : float
        The chance of following an edge, rather than jumping to any node.

    Returns
    -------
    array, shape ([...,] n_nodes)
        It sums to 1.

    References
    ----------
    Brin & Page (1998), Computer Networks and ISDN Systems 30:107.
    """
    check_number("damping", damping, 0, 1, strict=True)
    weights = as_weights(weights)
    totals = weights.sum(axis=-2, keepdims=True)
    system = np.eye(weights.shape[-1]) - damping * weights / np.where(totals, totals, 1)
    ranks = np.linalg.solve(system, np.ones((*weights.shape[:-1], 1)))[..., 0]
    return ranks / ranks.sum(axis=-1, keepdims=True)
