"""Coordinates from distances."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, sparse

from .._runtime import check_number
from ._arrays import as_distances, as_symmetric, edge_array, fix_signs
from ._paths import geodesic_distances
from ._proximity import minimum_spanning_tree


def classical_mds(distances: ArrayLike, *, n_components: int = 2) -> np.ndarray:
    """Place points so that their distances approximate the given ones.

    Parameters
    ----------
    distances : array, shape (n_points, n_points)
        Symmetric dissimilarities.
    n_components : int
        The number of dimensions.

    Returns
    -------
    array, shape (n_points, n_components)
        Coordinates in the units of ``distances``. On each axis the coordinate of
        the largest size is positive. An axis without spread is exactly zero, and
        points at distance zero get exactly the same coordinates.

    References
    ----------
    Torgerson (1952), Psychometrika 17:401.
    """
    check_number("n_components", n_components, 1, whole=True)
    distances = as_symmetric("distances", distances)
    n = len(distances)
    gram = -0.5 * distances**2
    gram -= gram.mean(axis=0)
    gram -= gram.mean(axis=1, keepdims=True)
    count = min(n_components, n)
    values, vectors = linalg.eigh(gram, subset_by_index=(n - count, n - 1))
    if len(values) < count:  # LAPACK can miss a subset of equal eigenvalues
        values, vectors = linalg.eigh(gram)
    values, vectors = values[::-1][:count], vectors[:, ::-1][:, :count]
    values[values <= 1e-12 * values[0]] = 0
    coordinates = np.zeros((n, n_components))
    coordinates[:, :count] = fix_signs(vectors) * np.sqrt(np.maximum(values, 0))
    return coordinates[(distances <= 1e-12 * distances.max()).argmax(axis=1)]


class Isomap(NamedTuple):
    """The ``embedding``, its ``graph`` of lengths, and the edges added to join it."""

    embedding: np.ndarray
    graph: sparse.csr_array
    radius: float
    n_added: int


def isomap(
    points: ArrayLike, *, radius: float | None = None, n_components: int = 2
) -> Isomap:
    """Embed points by their geodesic distances in the graph of near neighbours.

    Parameters
    ----------
    points : array, shape (n_points, n_dims)
        Coordinates.
    radius : float | None
        Points within this distance are joined. None is the mean distance.
    n_components : int
        The number of dimensions.

    Returns
    -------
    Isomap
        A disconnected graph is joined by ``n_added`` edges of the spanning tree.

    References
    ----------
    Tenenbaum, de Silva & Langford (2000), Science 290:2319.
    """
    distances = as_distances(points, False)
    n = len(distances)
    if radius is None:
        radius = float(distances.sum() / max(n * (n - 1), 1))
    check_number("radius", radius, 0)
    near = distances <= radius
    tree = minimum_spanning_tree(distances, precomputed=True).toarray() > 0
    edges = np.argwhere(np.triu(near | tree, 1))
    graph = edge_array(edges, distances[*edges.T], n)
    embedding = classical_mds(geodesic_distances(graph), n_components=n_components)
    return Isomap(embedding, graph, radius, int((tree & ~near).sum()) // 2)
