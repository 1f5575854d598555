"""Checks of the arrays that the graph functions take."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.spatial import distance

from .._runtime import InputError, check_memory

# Sparse arrays lose explicit zeros at the first operation, and with them the edge.
ZERO_LENGTH = np.finfo(float).tiny


def as_finite(name: str, values: ArrayLike, ndims: tuple[int, ...], shape: str) -> Any:
    """Return a finite float array with one of the allowed dimensions."""
    if sparse.issparse(values):
        values = sparse.csr_array(values).toarray()
    if np.iscomplexobj(values):
        raise TypeError(f"{name} is complex. Pass its real part or its modulus.")
    array = np.asarray(values, dtype=float)
    if array.ndim not in ndims or not array.size:
        raise InputError(f"{name} must have the shape {shape}, got {array.shape}.")
    if not np.isfinite(array).all():
        index = tuple(np.argwhere(~np.isfinite(array))[0].tolist())
        raise InputError(f"{name} has NaN or inf at index {index}. Remove that row.")
    return array


def as_points(points: ArrayLike, name: str = "points") -> np.ndarray:
    """Return ``(n_points, n_dims)`` coordinates; a vector is points on a line."""
    array = as_finite(name, points, (1, 2), "(n_points, n_dims)")
    return array.reshape(len(array), -1)


def as_symmetric(name: str, matrix: ArrayLike, *, stack: bool = False) -> np.ndarray:
    """Return non-negative symmetric matrices with a zero diagonal, as a copy."""
    shape = "([...,] n_nodes, n_nodes)" if stack else "(n_nodes, n_nodes)"
    array = as_finite(name, matrix, (2, 3, 4, 5) if stack else (2,), shape)
    if array.shape[-1] != array.shape[-2]:
        raise InputError(f"{name} must have the shape {shape}, got {array.shape}.")
    if array.min() < 0:
        raise InputError(
            f"{name} has the negative value {array.min():g}. Clip it at zero, or "
            "take absolute values."
        )
    mirrored = array.swapaxes(-1, -2)
    if (array - mirrored).max() > 1e-6 * array.max():
        raise InputError(
            f"{name} is not symmetric. If one triangle is filled, add its transpose."
        )
    # What asymmetry is left is rounding, which the mean of both triangles removes.
    array = np.ascontiguousarray((array + mirrored) / 2)
    diagonal = np.arange(array.shape[-1])
    array[..., diagonal, diagonal] = 0
    return array


def check_pairs_fit(count: int, noun: str) -> None:
    """Refuse so many points or trials that their distances would not fit in memory."""
    # Callers hold up to four such matrices of float64.
    task = f"Comparing all pairs of {count} {noun}"
    check_memory(4 * 8.0 * count**2, task, f"Pass fewer {noun}.")


def as_distances(points: ArrayLike, precomputed: bool) -> np.ndarray:
    """Return the square matrix of distances between points."""
    if precomputed:
        return as_symmetric("points", points)
    points = as_points(points)
    check_pairs_fit(len(points), "points")
    return distance.squareform(distance.pdist(points))


def edge_array(
    edges: np.ndarray, lengths: np.ndarray, n_nodes: int
) -> sparse.csr_array:
    """Return the symmetric sparse array of ``(n_edges, 2)`` edges, listed once."""
    starts, ends = edges.T.astype(np.int32)
    # Each edge is stored in both directions.
    rows = np.concatenate([starts, ends])
    columns = np.concatenate([ends, starts])
    values = np.tile(np.maximum(lengths, ZERO_LENGTH), 2)
    return sparse.csr_array((values, (rows, columns)), shape=(n_nodes, n_nodes))


def fix_signs(vectors: np.ndarray) -> np.ndarray:
    """Flip columns so that the first entry of the largest size is positive."""
    sizes = np.abs(vectors)
    # Symmetric graphs have entries of equal size; rounding must not choose among them.
    is_largest = sizes >= (1 - 1e-6) * sizes.max(axis=0)
    first_largest = is_largest.argmax(axis=0)
    deciding_entries = vectors[first_largest, np.arange(vectors.shape[1])]
    return vectors * np.where(deciding_entries < 0, -1.0, 1.0)
