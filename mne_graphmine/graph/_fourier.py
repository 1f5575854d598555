"""The Fourier transform of signals on a graph."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csgraph

from .._runtime import InputError
from ._arrays import as_finite, as_symmetric, fix_signs


class FourierBasis(NamedTuple):
    """The Laplacian's rising ``eigenvalues``, and its ``modes`` as columns."""

    eigenvalues: np.ndarray
    modes: np.ndarray


def fourier_basis(weights: ArrayLike) -> FourierBasis:
    """Decompose the combinatorial Laplacian, ``diag(strength) - weights``.

    Parameters
    ----------
    weights : array, shape (n_nodes, n_nodes)
        Symmetric and non-negative, dense or sparse.

    Returns
    -------
    FourierBasis
        Orthonormal modes from the smoothest on; in each, the entry of the largest
        size is positive.

    References
    ----------
    Shuman, Narang, Frossard, Ortega & Vandergheynst (2013), IEEE Signal Processing
    Magazine 30(3):83.
    """
    laplacian = csgraph.laplacian(as_symmetric("weights", weights))
    eigenvalues, modes = np.linalg.eigh(laplacian)
    # A Laplacian has no negative eigenvalue, except by rounding.
    return FourierBasis(np.maximum(eigenvalues, 0), fix_signs(modes))


def _node_axis(signals: np.ndarray) -> int:
    """Return the axis of the nodes: the only one, or the one before time."""
    return 0 if signals.ndim == 1 else -2


def _on_nodes(name: str, values: ArrayLike, n_nodes: int) -> np.ndarray:
    """Return a finite array that has one value, or one row, for each node."""
    shape = f"({n_nodes},) or ([n_trials,] {n_nodes}, n_times)"
    array = as_finite(name, values, (1, 2, 3), shape)
    if array.shape[_node_axis(array)] != n_nodes:
        raise InputError(f"{name} must have the shape {shape}, got {array.shape}.")
    return array


def fourier_transform(signals: ArrayLike, basis: FourierBasis) -> np.ndarray:
    """Project signals on the graph's modes.

    Parameters
    ----------
    signals : array, shape (n_nodes,) | ([n_trials,] n_nodes, n_times)
        Values at the nodes.
    basis : FourierBasis
        From :func:`fourier_basis`.

    Returns
    -------
    array
        Of the same shape, with modes in place of nodes.
    """
    return basis.modes.T @ _on_nodes("signals", signals, len(basis.modes))


def inverse_fourier_transform(
    coefficients: ArrayLike, basis: FourierBasis
) -> np.ndarray:
    """Rebuild signals from their projections on the graph's modes.

    Parameters
    ----------
    coefficients : array, shape (n_nodes,) | ([n_trials,] n_nodes, n_times)
        From :func:`fourier_transform`.
    basis : FourierBasis
        From :func:`fourier_basis`.

    Returns
    -------
    array
        Of the same shape, with nodes in place of modes.
    """
    return basis.modes @ _on_nodes("coefficients", coefficients, len(basis.modes))


def smoothness(signals: ArrayLike, weights: ArrayLike) -> np.ndarray:
    """Compute ``xᵀ L x``, the weighted squared differences across edges.

    Parameters
    ----------
    signals : array, shape (n_nodes,) | ([n_trials,] n_nodes, n_times)
        Values at the nodes.
    weights : array, shape (n_nodes, n_nodes)
        Symmetric and non-negative, dense or sparse.

    Returns
    -------
    float | array, shape ([n_trials,] n_times)
        Lower is smoother; 0 for a constant.
    """
    laplacian = csgraph.laplacian(as_symmetric("weights", weights))
    array = _on_nodes("signals", signals, len(laplacian))
    return (array * (laplacian @ array)).sum(axis=_node_axis(array))
