"""The network-based statistic, over links and adjacent windows."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from .._runtime import check_number
from ._link_clusters import ClusterFinder
from ._two_samples import t_scale


def _t_values(
    a: np.ndarray,
    b: np.ndarray,
    paired: bool,
    n_permutations: int,
    rng: np.random.Generator,
) -> Iterator[np.ndarray]:
    """Yield the t values of (subject, cell) samples, and then each permutation's."""
    # The mean difference is a weighted sum of the rows, so only the weights change.
    n_a, n_b = len(a), len(b)
    if paired:
        rows = a - b
        observed_weights = np.full(n_a, 1 / n_a)
    else:
        rows = np.vstack([a, b])
        rows = rows - rows.mean(axis=0)
        observed_weights = np.repeat([1 / n_a, -1 / n_b], [n_a, n_b])
    scale, degrees = t_scale(n_a, n_b, paired)
    # No permutation changes the total scatter; the error's is what the mean leaves.
    total_scatter = np.sum(rows**2, axis=0)
    least_scatter = 1e-12 * total_scatter + 1e-24

    def t_values(weights: np.ndarray) -> np.ndarray:
        effect = scale * (weights @ rows)
        error_scatter = np.maximum(total_scatter - effect**2, least_scatter)
        return effect / np.sqrt(error_scatter / degrees)

    yield t_values(observed_weights)
    for _ in range(n_permutations):
        if paired:
            yield t_values(observed_weights * rng.choice([-1, 1], n_a))
        else:
            yield t_values(rng.permutation(observed_weights))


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
    a = a.reshape(len(a), -1)
    b = b.reshape(len(b), -1)
    _, degrees = t_scale(len(a), len(b), paired)
    finder = ClusterFinder(shape, threshold=stats.t.isf(cluster_p / 2, degrees))
    t_values = _t_values(a, b, paired, n_permutations, np.random.default_rng(rng))

    p_values = np.ones(a.shape[1])
    cells, masses = finder.masses(next(t_values))
    if len(cells) > 0:
        # Rank each cluster among the permutations' largest. Ties count despite
        # rounding, and so do the data as they were labelled.
        largest = np.sort([finder.largest_mass(permuted) for permuted in t_values])
        n_smaller = np.searchsorted(largest, masses * (1 - 1e-9))
        n_as_large = n_permutations - n_smaller
        p_values[cells] = (1 + n_as_large) / (1 + n_permutations)
    return p_values.reshape(shape)
