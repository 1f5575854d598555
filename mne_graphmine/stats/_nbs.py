"""The network-based statistic, over links and adjacent windows."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse, stats
from scipy.sparse import csgraph

from .._runtime import check_number
from ._two_samples import t_scale


def _t_values(
    a: np.ndarray,
    b: np.ndarray,
    paired: bool,
    n_permutations: int,
    rng: np.random.Generator,
) -> Iterator[np.ndarray]:
    """Yield the observed t values, and then those of each permutation."""
    n_a, n_b = len(a), len(b)
    if paired:
        data, contrast = a - b, np.ones(n_a) / n_a
    else:
        data = np.vstack([a, b])
        data = data - data.mean(axis=0)
        contrast = np.r_[np.ones(n_a) / n_a, -np.ones(n_b) / n_b]
    scale, degrees = t_scale(n_a, n_b, paired)
    factor = scale**2
    scatter = (data**2).sum(axis=0)
    weights = contrast
    for _ in range(n_permutations + 1):
        mean = weights @ data
        within = np.maximum(scatter - factor * mean**2, 1e-12 * scatter + 1e-24)
        yield mean * np.sqrt(factor * degrees / within)
        weights = (
            contrast * rng.choice([-1, 1], n_a) if paired else rng.permutation(contrast)
        )


def _cluster_masses(
    t: np.ndarray, threshold: float, shape: tuple[int, ...], ends: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the cells above threshold, and the summed |t| of each one's cluster."""
    _, n_windows, n_links = shape
    cells = np.flatnonzero(np.abs(t) > threshold)
    if not len(cells):
        return cells, np.zeros(0)
    layer, link = np.divmod(cells, n_links)
    rises = t[cells] > 0
    # Cells meet at their channels in one window, and at their link in the next.
    channels = (2 * layer + rises) * (ends.max() + 1) + ends[:, link]
    hubs = len(cells) + np.unique(channels, return_inverse=True)[1].reshape(2, -1)
    own = np.arange(len(cells))
    later = np.minimum(np.searchsorted(cells, cells + n_links), len(cells) - 1)
    goes_on = (cells[later] == cells + n_links) & (rises[later] == rises)
    goes_on &= layer % n_windows < n_windows - 1
    rows, columns = np.r_[own, own, own[goes_on]], np.r_[*hubs, later[goes_on]]
    size = hubs.max() + 1
    joins = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(size, size))
    cluster = csgraph.connected_components(joins, directed=False)[1][own]
    return cells, np.bincount(cluster, np.abs(t[cells]))[cluster]


def network_based_statistic(
    a: np.ndarray,
    b: np.ndarray,
    *,
    paired: bool,
    cluster_p: float = 0.001,
    n_permutations: int = 1000,
    rng: int | np.random.Generator | None = None,
) -> np.ndarray:
    """Test clusters of links by permutation, with family-wise error control.

    Links of one band and sign form a cluster if they share a channel in a window,
    or are the same link in adjacent windows. Its mass is its summed ``|t|``.

    Parameters
    ----------
    a, b : array, shape (n_subjects, n_bands, n_windows, n_links)
        Links in the order of ``numpy.triu_indices(n_channels, 1)``.
    paired : bool
        Whether to flip the signs of differences, or to permute subjects.
    cluster_p : float
        The two-sided p-value of the t test under which a link joins clusters.
    n_permutations : int
        The number of random permutations.
    rng : int | numpy.random.Generator | None
        Seeds them.

    Returns
    -------
    array, shape (n_bands, n_windows, n_links)
        The p-value of each link's cluster, and 1 outside clusters. It is evidence
        for the cluster as a whole, not for the single link.

    References
    ----------
    Zalesky, Fornito & Bullmore (2010), NeuroImage 53:1197.
    """
    check_number("cluster_p", cluster_p, 0, 1, strict=True)
    check_number("n_permutations", n_permutations, 1, whole=True)
    shape = a.shape[1:]
    ends = np.array(np.triu_indices(round((1 + np.sqrt(1 + 8 * shape[-1])) / 2), 1))
    threshold = stats.t.isf(cluster_p / 2, t_scale(len(a), len(b), paired)[1])
    flat = (a.reshape(len(a), -1), b.reshape(len(b), -1))
    t_values = _t_values(*flat, paired, n_permutations, np.random.default_rng(rng))
    cells, masses = _cluster_masses(next(t_values), threshold, shape, ends)
    p_values = np.ones(flat[0].shape[1])
    if len(cells):
        largest = np.sort(
            [
                _cluster_masses(t, threshold, shape, ends)[1].max(initial=0)
                for t in t_values
            ]
        )
        n_as_large = n_permutations - np.searchsorted(largest, masses * (1 - 1e-9))
        p_values[cells] = (1 + n_as_large) / (1 + n_permutations)
    return p_values.reshape(shape)
