"""Graphs on arrays: proximity, distances, embeddings, metrics and communities."""

from ._connectivity import connectivity_links, link_matrices
from ._distances import distance_correlation, euclidean_distances
from ._embedding import classical_mds
from ._paths import geodesic_distances, global_efficiency, local_efficiency
from ._proximity import (
    gabriel_graph,
    minimum_spanning_tree,
    relative_neighborhood_graph,
)

__all__ = [
    "classical_mds",
    "connectivity_links",
    "distance_correlation",
    "euclidean_distances",
    "gabriel_graph",
    "geodesic_distances",
    "global_efficiency",
    "link_matrices",
    "local_efficiency",
    "minimum_spanning_tree",
    "relative_neighborhood_graph",
]
