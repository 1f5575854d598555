"""Screen connectivity objects for changes, estimating their noise from time alone."""

import math
from typing import Any

import numpy as np
from scipy.spatial import distance

from ... import graph
from ..._inputs import Interval, baseline_window, same_times
from ..._runtime import InputError, single_threaded_blas
from ..phase import ContainerLinks, common_links, link_indices, warn_unmatched
from ._events import FEWEST_TIMES, ChangeProfile, thinned

_MOST_LINKS = 2000  # used to judge how fast links decorrelate
_QUIET_SHARE = 0.2  # of the pairs of distant snapshots, taken to differ by noise alone
_MATRICES_AT_ONCE = 32
_LOWEST_THRESHOLD = 1e-9  # so that rounding is no event


def _aligned_weights(
    networks: dict[str, ContainerLinks],
) -> tuple[list[str], list[np.ndarray]]:
    """Return the common channels, and each network's (time, link) mean over bands."""
    # A link that one container lacks would count as a difference; drop it from both.
    ch_names, in_all = common_links(networks, minimum=3)
    weights = []
    for argument, con in networks.items():
        links = con.links.mean(axis=0)[:, link_indices(con.ch_names, ch_names)]
        if links.min() < 0 and not graph.scatters_below_zero(con.method):
            raise InputError(
                f"{argument} has negative values, which no network has. Compute it "
                "without baseline correction, and with a measure that has no sign."
            )
        weights.append(np.where(in_all, np.maximum(links, 0), 0.0))
    return ch_names, weights


def _leading_vectors(links: np.ndarray) -> np.ndarray:
    """Return the (time, channel) leading eigenvectors of (time, link) weights."""
    chunks = np.array_split(links, math.ceil(len(links) / _MATRICES_AT_ONCE))
    with single_threaded_blas():
        return np.vstack(
            [graph.eigenvector_centrality(graph.link_matrices(c)) for c in chunks]
        )


def _decorrelation_lag(links: np.ndarray) -> int:
    """Return the lag at which most (time, link) weights have decorrelated."""
    lags = np.arange(1, len(links) // 3 + 1)
    changes = np.empty(len(lags))
    for index, lag in enumerate(lags):
        link_changes = np.abs(links[lag:] - links[:-lag]).mean(axis=0)
        # The lower quartile, since the links that truly change would never level off.
        changes[index] = np.quantile(link_changes, 0.25)
    levelled_off = changes >= 0.9 * changes.max()
    return int(lags[levelled_off][0])


def _noise_level(links: np.ndarray, vectors: np.ndarray) -> float:
    """Return how far apart the eigenvectors of independent, alike snapshots lie.

    A baseline is too short to tell, so all times are used: pairs far enough apart for
    most links to have decorrelated, and of those the closest, which share a state.
    """
    some_links = thinned(links.T, _MOST_LINKS).T
    lag = _decorrelation_lag(thinned(some_links))
    # (time, time) distances; those at least ``lag`` above the diagonal are far apart.
    distances = distance.squareform(distance.pdist(thinned(vectors)))
    far_apart = distances[np.triu_indices(len(distances), lag)]
    return float(np.quantile(far_apart, _QUIET_SHARE))


def screen_connectivity(
    con: Any, other: Any, baseline: Interval, band: Any, min_ratio: float
) -> ChangeProfile:
    """Compare with the baseline or ``other``, at a multiple of the profile's noise."""
    bands: Any = {"band": band} if isinstance(band, tuple | list) else band
    first = ContainerLinks.read(con, bands)
    networks, times = {"con": first}, first.times
    if other is not None:
        networks["other"] = second = ContainerLinks.read(other, bands)
        is_alike = (first.method, first.bands) == (second.method, second.bands)
        if not (is_alike and same_times(times, second.times)):
            raise InputError(
                "con and other differ in method, bands or times. Compute both alike."
            )
    ch_names, weights = _aligned_weights(networks)
    if len(times) < FEWEST_TIMES:
        raise InputError(
            f"At least {FEWEST_TIMES} times are needed, got {len(times)}. Lower decim."
        )

    links = weights[0]
    vectors = _leading_vectors(links)
    noise = _noise_level(links, vectors)
    if other is None:
        window = baseline_window(times, baseline)
        baseline_mean = links[window].mean(axis=0, keepdims=True)
        reference = np.broadcast_to(baseline_mean, links.shape)
        reference_vectors = _leading_vectors(baseline_mean)
    else:
        warn_unmatched([[first.n_trials], [second.n_trials]], paired=True)
        window = None
        reference = weights[1]
        reference_vectors = _leading_vectors(reference)
        noise = max(noise, _noise_level(reference, reference_vectors))
    return ChangeProfile(
        ch_names=ch_names,
        times=times,
        links=links,
        reference=reference,
        baseline=window,
        profile=np.linalg.norm(vectors - reference_vectors, axis=1),
        threshold=max(min_ratio * noise, _LOWEST_THRESHOLD),
        min_dip=noise,
    )
