"""Compare connectivity objects, whose noise can only be guessed from their course."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import distance

from ... import graph
from ..._inputs import Interval, baseline_window
from ..._runtime import InputError, single_threaded_blas
from ...cohort import common_channels
from ..phase import (
    banded_links,
    link_indices,
    live_nodes,
    node_names,
    shared_links,
    trial_count,
    warn_unmatched,
)
from ._events import FEWEST_TIMES, ChangeProfile, thinned

_MOST_LINKS = 2000  # used to judge how fast links decorrelate
_QUIET_SHARE = 0.2  # of the pairs of distant snapshots, taken to differ by noise alone
_MATRICES_AT_ONCE = 32
_LOWEST_THRESHOLD = 1e-9  # so that rounding is no event


@dataclass(frozen=True)
class _Network:
    """What was read from one container."""

    argument: str  # the name by which errors call it
    method: str
    ch_names: list[str]
    times: np.ndarray
    bands: dict[str, tuple[float, float]]
    links: np.ndarray  # (band, time, link)

    def is_like(self, other: "_Network") -> bool:
        """Tell whether both have the same method, bands and times."""
        return (
            self.method == other.method
            and self.bands == other.bands
            and self.times.shape == other.times.shape
            and np.allclose(self.times, other.times)
        )

    def weights(self, ch_names: list[str]) -> np.ndarray:
        """Return the (time, link) mean over bands, among these channels."""
        links = self.links.mean(axis=0)[:, link_indices(self.ch_names, ch_names)]
        if links.min() < 0 and not graph.scatters_below_zero(self.method):
            raise InputError(
                f"{self.argument} has negative values, which no network has. Compute "
                "it without baseline correction, and with a measure that has no sign."
            )
        return np.maximum(links, 0)


def _read_network(argument: str, con: Any, band: Any) -> _Network:
    wanted: Any = {"band": band} if isinstance(band, tuple | list) else band
    bands, links = banded_links(con, wanted)
    times = np.array(con.times, dtype=float)
    return _Network(argument, str(con.method), node_names(con), times, bands, links)


def _aligned_weights(networks: list[_Network]) -> tuple[list[str], list[np.ndarray]]:
    """Return the common channels, and each network's (time, link) weights."""
    live = {net.argument: live_nodes(net.links, net.ch_names) for net in networks}
    ch_names = common_channels(live, minimum=3)
    # A link that one container lacks would count as a difference; drop it from both.
    held = [(net.ch_names, net.links.any(axis=(0, 1))) for net in networks]
    in_all = shared_links(held, ch_names)
    return ch_names, [np.where(in_all, net.weights(ch_names), 0.0) for net in networks]


def _leading_vectors(links: np.ndarray) -> np.ndarray:
    """Return the (time, channel) leading eigenvectors of (time, link) weights."""
    chunks = np.array_split(links, math.ceil(len(links) / _MATRICES_AT_ONCE))
    with single_threaded_blas():
        return np.vstack(
            [graph.eigenvector_centrality(graph.link_matrices(c)) for c in chunks]
        )


def _decorrelation_lag(links: np.ndarray) -> int:
    """Return the lag at which most (time, link) weights have lost their past."""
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
    networks = [_read_network("con", con, band)]
    if other is not None:
        networks.append(_read_network("other", other, band))
        if not networks[1].is_like(networks[0]):
            raise InputError(
                "con and other differ in method, bands or times. Compute both alike."
            )
    ch_names, weights = _aligned_weights(networks)
    times = networks[0].times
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
        warn_unmatched([[trial_count(con)], [trial_count(other)]], paired=True)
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
