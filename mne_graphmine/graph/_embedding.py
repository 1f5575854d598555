"""Coordinates from distances."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from .._runtime import check_number
from ._arrays import as_symmetric, fix_signs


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
