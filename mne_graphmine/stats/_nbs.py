"""The network-based statistic, over links and adjacent windows."""

import numpy as np
from scipy import stats

from .._runtime import check_number, check_option
from ._assumptions import usable_test
from ._link_clusters import ClusterFinder
from ._permuted_t import PermutedT
from ._resampling import null_distribution, permutation_p_values
from ._two_samples import T_TESTS


def network_based_statistic(
    a: np.ndarray,
    b: np.ndarray,
    *,
    paired: bool,
    test: str = "t",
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
    test : "t" | "student"
        As in :func:`two_sample_p_values`. With ``"t"``, independent groups may differ
        in spread: both are brought to one before subjects are permuted, and get their
        own back in Welch's statistic.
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
    check_option("test", test, T_TESTS)
    p_values = cluster_p_values(
        a,
        b,
        paired=paired,
        test=usable_test(a, b, test, paired),
        cluster_p=cluster_p,
        n_permutations=n_permutations,
        rng=np.random.default_rng(rng),
    )
    is_finite = np.isfinite(a).all(axis=0) & np.isfinite(b).all(axis=0)
    return np.where(is_finite, p_values, np.nan)


def cluster_p_values(
    a: np.ndarray,
    b: np.ndarray,
    *,
    paired: bool,
    test: str,
    cluster_p: float,
    n_permutations: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Compute :func:`network_based_statistic`, without its checks and warnings."""
    permuted = PermutedT(a, b, test, paired)
    threshold = stats.t.isf(cluster_p / 2, permuted.degrees)
    finder = ClusterFinder(a.shape[1:], threshold)
    cells, masses = finder.masses(permuted.observed())
    p_values = np.ones(a.shape[1:])
    if len(cells):
        resamples = permuted.draw(n_permutations, rng)
        null = null_distribution(
            permuted, resamples, permuted.n_values, keep=finder.largest_masses
        )
        p_values.flat[cells] = permutation_p_values(masses, null)
    return p_values
