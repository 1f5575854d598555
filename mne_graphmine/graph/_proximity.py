"""The Gabriel graph, the relative neighbourhood graph and the spanning tree."""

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


def _rescaled(values: np.ndarray) -> np.ndarray:
    """Keep squares from overflowing, by a power of two, which changes no digit."""
    _, exponent = np.frexp(np.abs(values).max())
    return np.ldexp(values, -exponent)


def _distinct_places(
    points: np.ndarray, precomputed: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Return the distinct places, scaled to about 1, and each point's place.

    Like ``points``, the places are coordinates, or distances if ``precomputed``.
    """
    if precomputed:
        first_copy = (points == 0).argmax(axis=1)
        originals, place_of_point = np.unique(first_copy, return_inverse=True)
        places = points[np.ix_(originals, originals)]
    else:
        # Sorting brings copies together; np.unique over rows is much slower.
        order = np.lexsort(points.T)
        ordered = points[order]
        is_new = np.ones(len(points), dtype=bool)
        is_new[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
        places = ordered[is_new]
        place_of_point = np.empty(len(points), dtype=int)
        place_of_point[order] = np.cumsum(is_new) - 1
    return _rescaled(places), place_of_point


def _gabriel_of_places(places: np.ndarray, precomputed: bool) -> np.ndarray:
    """Return the (n_edges, 2) Gabriel edges of distinct places."""
    if precomputed:
        return np.argwhere(gabriel_pairs(places**2))
    # In a plane only Delaunay edges need a test, unless rounding spoils that way.
    if places.shape[1] == 2:
        mesh = triangulate(places)
        if mesh is not None:
            edges = delaunay_gabriel_edges(places, *mesh)
            if edges is not None:
                return edges
    return gabriel_edges(places)


def _edges_of_points(
    place_edges: np.ndarray, place_of_point: np.ndarray, n_places: int
) -> np.ndarray:
    """Turn edges between places into edges between the points that lie there."""
    if n_places == len(place_of_point):
        point_at_place = np.argsort(place_of_point)
        return point_at_place[place_edges]
    # Points at one place are joined, and share that place's neighbours.
    places_joined = edge_array(place_edges, np.ones(len(place_edges)), n_places)
    places_joined = places_joined + sparse.eye_array(n_places, format="csr")
    points_joined = places_joined[place_of_point][:, place_of_point]
    return np.column_stack(sparse.triu(points_joined, 1).nonzero())


def _edge_lengths(
    points: np.ndarray, precomputed: bool, edges: np.ndarray
) -> np.ndarray:
    starts, ends = edges.T
    if precomputed:
        return points[starts, ends]
    # Unlike a sum of squares, hypot neither overflows nor underflows.
    lengths = np.zeros(len(edges))
    for coordinates in points.T:
        lengths = np.hypot(lengths, coordinates[starts] - coordinates[ends])
    return lengths


def _proximity_graph(
    points: ArrayLike, precomputed: bool, *, empty_lunes: bool
) -> sparse.csr_array:
    """Return the Gabriel graph, or only those of its edges whose lunes are empty."""
    points = as_symmetric("points", points) if precomputed else as_points(points)
    places, place_of_point = _distinct_places(points, precomputed)
    place_edges = _gabriel_of_places(places, precomputed)
    if empty_lunes:
        place_edges = place_edges[has_empty_lune(places, precomputed, place_edges)]
    edges = _edges_of_points(place_edges, place_of_point, len(places))
    return edge_array(edges, _edge_lengths(points, precomputed, edges), len(points))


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
    return _proximity_graph(points, precomputed, empty_lunes=False)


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
    return _proximity_graph(points, precomputed, empty_lunes=True)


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
    if not precomputed and as_points(points).shape[1] <= 2:
        # The tree lies within the Gabriel graph, which is quick and sparse here.
        candidates = _proximity_graph(points, precomputed=False, empty_lunes=False)
    else:
        distances = as_distances(points, precomputed)
        candidates = sparse.csr_array(np.triu(np.maximum(distances, ZERO_LENGTH), 1))
    tree = csgraph.minimum_spanning_tree(candidates).tocoo()
    return edge_array(np.column_stack([tree.row, tree.col]), tree.data, tree.shape[0])
