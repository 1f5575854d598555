"""The Gabriel graph, the relative neighbourhood graph and the spanning tree."""

from functools import reduce

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse import csgraph

from ._arrays import ZERO_LENGTH, as_distances, as_points, as_symmetric, edge_array
from ._delaunay import triangulate
from ._proximity_kernels import (
    delaunay_gabriel_edges,
    gabriel_edges,
    gabriel_pairs,
    has_empty_lune,
)


def _checked(points: ArrayLike, precomputed: bool) -> np.ndarray:
    return as_symmetric("points", points) if precomputed else as_points(points)


def _rescaled(values: np.ndarray) -> np.ndarray:
    """Keep squares from overflowing, by a power of two, which changes no digit."""
    return np.ldexp(values, -np.frexp(np.abs(values).max())[1])


def _distinct(points: np.ndarray, precomputed: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return the distinct places, scaled to about 1, and each point's place."""
    if precomputed:
        first, place = np.unique((points == 0).argmax(axis=1), return_inverse=True)
        places = points[np.ix_(first, first)]
    else:
        order = np.lexsort(points.T)
        ordered = points[order]
        is_new = np.r_[True, (ordered[1:] != ordered[:-1]).any(axis=1)]
        places, place = ordered[is_new], np.empty(len(points), dtype=int)
        place[order] = np.cumsum(is_new) - 1
    return _rescaled(places), place


def _gabriel_of_places(places: np.ndarray, precomputed: bool) -> np.ndarray:
    if precomputed:
        return np.argwhere(gabriel_pairs(places**2))
    if places.shape[1] == 2 and (mesh := triangulate(places)) is not None:
        edges = delaunay_gabriel_edges(places, *mesh)
        if edges is not None:
            return edges
    return gabriel_edges(places)


def _proximity_graph(
    points: np.ndarray, precomputed: bool, *, lunes: bool
) -> sparse.csr_array:
    places, place = _distinct(points, precomputed)
    edges = _gabriel_of_places(places, precomputed)
    if lunes:
        edges = edges[has_empty_lune(places, precomputed, edges)]
    if len(places) == len(points):
        edges = np.argsort(place)[edges]
    else:  # points at one place are joined, and share that place's neighbours
        joined = edge_array(edges, np.ones(len(edges)), len(places))
        joined = joined + sparse.eye_array(len(places), format="csr")
        edges = np.column_stack(sparse.triu(joined[place][:, place], 1).nonzero())
    i, j = edges.T
    if precomputed:
        return edge_array(edges, points[i, j], len(points))
    lengths = reduce(np.hypot, [axis[i] - axis[j] for axis in points.T], 0.0)
    return edge_array(edges, np.asarray(lengths), len(points))


def gabriel_graph(points: ArrayLike, *, precomputed: bool = False) -> sparse.csr_array:
    """Join points whose diametral sphere holds no other point.

    Points i and j are joined when ``d²(i, j) < d²(i, k) + d²(j, k)`` for every
    other k, so a point on the sphere blocks the edge. Coincident points are joined
    and share their neighbours.

    Parameters
    ----------
    points : array, shape (n_points, n_dims)
        Coordinates, in any number of dimensions.
    precomputed : bool
        If True, ``points`` is the square matrix of distances.

    Returns
    -------
    scipy.sparse.csr_array, shape (n_points, n_points)
        Symmetric edge lengths. An edge between coincident points has the smallest
        positive float as its length, so that it stays an edge.

    References
    ----------
    Gabriel & Sokal (1969), Systematic Zoology 18:259.
    """
    return _proximity_graph(_checked(points, precomputed), precomputed, lunes=False)


def relative_neighborhood_graph(
    points: ArrayLike, *, precomputed: bool = False
) -> sparse.csr_array:
    """Join points unless a third one is nearer to both.

    Parameters
    ----------
    points : array, shape (n_points, n_dims)
        Coordinates, in any number of dimensions.
    precomputed : bool
        If True, ``points`` is the square matrix of distances.

    Returns
    -------
    scipy.sparse.csr_array, shape (n_points, n_points)
        Symmetric edge lengths: a subgraph of :func:`gabriel_graph`.

    References
    ----------
    Toussaint (1980), Pattern Recognition 12:261.
    """
    return _proximity_graph(_checked(points, precomputed), precomputed, lunes=True)


def minimum_spanning_tree(
    points: ArrayLike, *, precomputed: bool = False
) -> sparse.csr_array:
    """Join all points by the tree of least total length.

    Parameters
    ----------
    points : array, shape (n_points, n_dims)
        Coordinates, in any number of dimensions.
    precomputed : bool
        If True, ``points`` is the square matrix of distances.

    Returns
    -------
    scipy.sparse.csr_array, shape (n_points, n_points)
        Symmetric edge lengths: a subgraph of :func:`relative_neighborhood_graph`.
    """
    points = _checked(points, precomputed)
    n = len(points)
    if not precomputed and points.shape[1] <= 2:
        candidates = _proximity_graph(points, False, lunes=False)
    else:
        full = points if precomputed else as_distances(points, False)
        candidates = sparse.csr_array(np.triu(np.maximum(full, ZERO_LENGTH), 1))
    tree = csgraph.minimum_spanning_tree(candidates).tocoo()
    return edge_array(np.column_stack([tree.row, tree.col]), tree.data, n)
