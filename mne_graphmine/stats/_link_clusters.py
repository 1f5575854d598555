"""Clusters of links that share a channel, or go on into the next window."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph


class ClusterFinder:
    """Find clusters in maps of t values of one shape.

    A cell is one link in one band and window, and is named by its index into the
    raveled (band, window, link) map. Only cells of one band and sign join.
    """

    def __init__(self, shape: tuple[int, ...], threshold: float) -> None:
        self._shape = shape
        self._threshold = threshold
        # Solve n_links = n_channels * (n_channels - 1) / 2.
        self._n_channels = round((1 + np.sqrt(1 + 8 * shape[-1])) / 2)
        # (2, link): the channels that each link joins
        self._link_ends = np.array(np.triu_indices(self._n_channels, 1))

    def masses(self, t_values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the cells beyond the threshold, and their clusters' summed ``|t|``."""
        cells = np.flatnonzero(np.abs(t_values) > self._threshold)
        if len(cells) == 0:
            return cells, np.zeros(0)
        cluster_of_cell = self._label_clusters(cells, is_positive=t_values[cells] > 0)
        cluster_masses = np.bincount(cluster_of_cell, np.abs(t_values[cells]))
        return cells, cluster_masses[cluster_of_cell]

    def largest_masses(self, maps: np.ndarray) -> np.ndarray:
        """Return the heaviest cluster's mass, or 0, in each of (map, cell) t values."""
        # Bands never join, so the maps can be searched at once as further bands.
        n_maps, n_cells = maps.shape
        n_bands, n_windows, n_links = self._shape
        stacked = ClusterFinder((n_maps * n_bands, n_windows, n_links), self._threshold)
        cells, masses = stacked.masses(maps.ravel())
        largest = np.zeros(n_maps)
        np.maximum.at(largest, cells // n_cells, masses)
        return largest

    def _label_clusters(self, cells: np.ndarray, is_positive: np.ndarray) -> np.ndarray:
        """Return the number of each cell's cluster; the cells are in rising order."""
        n_bands, n_windows, n_links = self._shape
        band, window, link = np.unravel_index(cells, self._shape)

        # Build a graph whose nodes are channels, each in one band and window and for
        # one sign. A cell is an edge between two nodes. (2, cell)
        node_ids = np.ravel_multi_index(
            (band, window, is_positive, self._link_ends[:, link]),
            (n_bands, n_windows, 2, self._n_channels),
        )
        # Number only the nodes that are used, which keeps the graph small.
        used_ids, nodes = np.unique(node_ids, return_inverse=True)
        first_node, second_node = nodes.reshape(2, -1)

        # Look each cell's link up in the next window, which lies n_links cells on.
        wanted = cells + n_links
        successor = np.minimum(np.searchsorted(cells, wanted), len(cells) - 1)
        goes_on = cells[successor] == wanted
        goes_on &= is_positive[successor] == is_positive
        goes_on &= window < n_windows - 1  # beyond the last window lies another band

        # Where it goes on, one more edge ties the two windows together.
        sources = np.concatenate([first_node, first_node[goes_on]])
        targets = np.concatenate([second_node, first_node[successor[goes_on]]])
        graph = sparse.csr_array(
            (np.ones(len(sources)), (sources, targets)),
            shape=(len(used_ids), len(used_ids)),
        )
        _, cluster_of_node = csgraph.connected_components(graph, directed=False)
        return cluster_of_node[first_node]
