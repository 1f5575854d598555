"""How far networks lie from their references, for many surrogates at once."""

import numpy as np

from ... import graph

_MOST_ITERATIONS = 40
_SETTLED = 1e-6  # the largest step of an entry that counts as none


def link_distance(links: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Return the largest change of any link, from (..., link) weights."""
    return np.abs(links - reference).max(axis=-1)


def eigenvector_distance(links: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Return the distance between the leading eigenvectors of (..., link) weights."""
    return np.linalg.norm(leading_vectors(links) - leading_vectors(reference), axis=-1)


def leading_vectors(links: np.ndarray) -> np.ndarray:
    """Return the (..., channel) eigenvector centralities of (..., link) weights.

    In a dense network one eigenvalue towers over the rest, so power iteration settles
    in a few steps, far sooner than a full decomposition.
    """
    matrices = graph.link_matrices(links)
    vectors = np.ones(matrices.shape[:-1], dtype=matrices.dtype)
    for _ in range(_MOST_ITERATIONS):
        previous = vectors
        vectors = (matrices @ previous[..., None])[..., 0]
        lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
        vectors /= np.where(lengths > 0, lengths, 1)
        unsettled = np.abs(vectors - previous).max(axis=-1) > _SETTLED
        if not unsettled.any():
            break
    needs_decomposition = unsettled | (lengths[..., 0] == 0)
    if needs_decomposition.any():
        exact = graph.eigenvector_centrality(matrices[needs_decomposition])
        vectors[needs_decomposition] = exact
    return vectors


DISTANCES = {"link": link_distance, "eigenvector": eigenvector_distance}
