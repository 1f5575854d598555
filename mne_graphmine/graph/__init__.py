"""Graphs on arrays: proximity, distances, embeddings, metrics and communities."""

from ._centrality import eigenvector_centrality, pagerank, strength
from ._communities import (
    DominantSets,
    ModularityTest,
    dominant_sets,
    modularity,
    modularity_test,
    spectral_bisection,
)
from ._connectivity import connectivity_links, is_connectivity, link_matrices
from ._connectivity import scatters_below_zero as scatters_below_zero
from ._distances import distance_correlation, euclidean_distances
from ._distances import distance_progress as distance_progress
from ._embedding import Isomap, classical_mds, isomap
from ._fourier import (
    FourierBasis,
    fourier_basis,
    fourier_transform,
    inverse_fourier_transform,
    smoothness,
)
from ._paths import geodesic_distances, global_efficiency, local_efficiency
from ._proximity import (
    gabriel_graph,
    minimum_spanning_tree,
    relative_neighborhood_graph,
)
from ._trees import plane_tree, tree_order
from .runs import WaldWolfowitz, wald_wolfowitz

__all__ = [
    "DominantSets",
    "FourierBasis",
    "Isomap",
    "ModularityTest",
    "WaldWolfowitz",
    "classical_mds",
    "connectivity_links",
    "distance_correlation",
    "dominant_sets",
    "eigenvector_centrality",
    "euclidean_distances",
    "fourier_basis",
    "fourier_transform",
    "gabriel_graph",
    "geodesic_distances",
    "global_efficiency",
    "inverse_fourier_transform",
    "isomap",
    "link_matrices",
    "local_efficiency",
    "minimum_spanning_tree",
    "modularity",
    "modularity_test",
    "pagerank",
    "plane_tree",
    "relative_neighborhood_graph",
    "smoothness",
    "spectral_bisection",
    "strength",
    "tree_order",
    "wald_wolfowitz",
]
