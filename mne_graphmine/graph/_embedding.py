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
    n_points = len(distances)
    # Double centring turns squared distances into inner products about the centroid.
    gram = -0.5 * distances**2
    gram -= gram.mean(axis=0)
    gram -= gram.mean(axis=1, keepdims=True)

    # The axes are its leading eigenvectors; eigh returns the largest last.
    n_axes = min(n_components, n_points)
    leading = (n_points - n_axes, n_points - 1)
    values, vectors = linalg.eigh(gram, subset_by_index=leading)
    if len(values) < n_axes:  # LAPACK can miss a subset of equal eigenvalues
        values, vectors = linalg.eigh(gram)
    values = values[::-1][:n_axes]
    vectors = vectors[:, ::-1][:, :n_axes]
    values[values <= 1e-12 * values[0]] = 0
    coordinates = np.zeros((n_points, n_components))
    coordinates[:, :n_axes] = fix_signs(vectors) * np.sqrt(np.maximum(values, 0))

    # Rounding would part copies of a point, so all take the first copy's place.
    coincide = distances <= 1e-12 * distances.max()
    first_copy = coincide.argmax(axis=1)
    return coordinates[first_copy]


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
    distances = as_distances(points, precomputed=False)
    n_points = len(distances)
    if radius is None:
        n_ordered_pairs = max(n_points * (n_points - 1), 1)
        radius = float(distances.sum() / n_ordered_pairs)
    check_number("radius", radius, 0)

    # The tree's edges beyond the radius are the shortest that join any islands.
    is_near = distances <= radius
    in_tree = minimum_spanning_tree(distances, precomputed=True).toarray() > 0
    n_added = int(np.triu(in_tree & ~is_near).sum())
    edges = np.argwhere(np.triu(is_near | in_tree, 1))
    lengths = distances[edges[:, 0], edges[:, 1]]
    graph = edge_array(edges, lengths, n_points)

    embedding = classical_mds(geodesic_distances(graph), n_components=n_components)
    return Isomap(embedding, graph, radius, n_added)
