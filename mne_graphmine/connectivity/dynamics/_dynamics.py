"""The moments at which a network departs from its baseline or another condition."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import mne
import numpy as np
import pandas as pd
from mne.utils import logger, verbose
from scipy import signal
from scipy.spatial import distance

from ... import graph
from ..._inputs import Interval, baseline_window, common_channels
from ..._io import Result
from ..._runtime import check_number, single_threaded_blas
from ..phase import (
    banded_links,
    link_indices,
    live_nodes,
    node_names,
    node_positions,
    shared_links,
    trial_count,
    warn_unmatched,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_TIMES = 200  # snapshots used to judge the noise, or the baseline's modules
_QUIET_SHARE = 0.2  # of the pairs of distant snapshots, taken to differ by noise alone


@dataclass(eq=False, repr=False, kw_only=True)
class NetworkDynamics(Result):
    """How a network changes over time; see :func:`mine_network_dynamics`.

    Attributes
    ----------
    profile, times : array, shape (n_times,)
        The distance between leading eigenvectors, 0 to √2, and its times in seconds.
    threshold : float
        The height above which a peak of the profile is an event.
    event_times : array, shape (n_events,)
        The events, in seconds.
    snapshots : array, shape (n_events, n_channels, n_channels)
        The connectivity at each, untrimmed.
    references : array, shape (n_events, n_channels, n_channels)
        What each was compared with: the baseline's mean, or the other condition.
    pagerank : array, shape (n_events, n_channels)
        Of the untrimmed snapshots.
    modules : pandas.DataFrame
        Each event's dominant sets that are more cohesive than any of the baseline's
        (or the other condition's at that time): ``time``, ``rank``,
        ``cohesiveness``, ``to_beat`` and the list of ``channels``.
    ch_names : list of str
        The channels.
    positions : array, shape (n_channels, 2) | None
        Head coordinates for figures.
    params : dict
        The arguments used.
    """

    profile: np.ndarray
    times: np.ndarray
    threshold: float
    event_times: np.ndarray
    snapshots: np.ndarray
    references: np.ndarray
    pagerank: np.ndarray
    modules: pd.DataFrame
    ch_names: list[str]
    positions: np.ndarray | None

    def summary(self) -> str:
        """List the events."""
        what = f"{self.params['method']} against {self.params['against']}"
        if not len(self.event_times):
            return f"{what}: empty, no event stands out from the noise"
        times = ", ".join(f"{time * 1e3:.0f}" for time in self.event_times)
        return f"{what}: event(s) at {times} ms, with {len(self.modules)} module(s)"

    def to_data_frame(self) -> pd.DataFrame:
        """Return each event's time, distance, top channel by PageRank, and modules."""
        modules = self.modules
        return pd.DataFrame(
            {
                "time": self.event_times,
                "distance": np.interp(self.event_times, self.times, self.profile),
                "hub": np.array(self.ch_names)[self.pagerank.argmax(axis=1)],
                "n_links": (self.snapshots >= self.params["trim"]).sum(axis=(1, 2))
                // 2,
                "modules": [
                    "; ".join(map(", ".join, modules.channels[modules.time == time]))
                    for time in self.event_times
                ],
            }
        )

    def plot(self, *, axes: Any = None, show: bool = True) -> "Figure":
        """Plot the profile, and each event's network and modules on the head.

        Parameters
        ----------
        axes : list of matplotlib.axes.Axes | None
            Two axes. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The counterpart of figures 7, 8 and 11 in Laskaris et al.
        """
        from ...viz.dynamics import plot_dynamics

        return plot_dynamics(self, axes, show)


def _thinned(values: np.ndarray) -> np.ndarray:
    return values[:: -(-len(values) // _MOST_TIMES)]


def _noise_level(links: np.ndarray, vectors: np.ndarray) -> float:
    """Return how far apart the eigenvectors of independent, alike snapshots lie.

    A baseline is too short to tell, so all times are used: pairs far enough apart for
    most links to have decorrelated, and of those the closest, which share a state.
    """
    links, vectors = _thinned(links), _thinned(vectors)
    links = links[:, :: -(-links.shape[1] // 2000)]
    lags = np.arange(1, len(links) // 3 + 1)
    change = np.array(
        [np.quantile(np.abs(links[k:] - links[:-k]).mean(axis=0), 0.25) for k in lags]
    )
    apart = lags[(change >= 0.9 * change.max()).argmax()]
    gaps = distance.squareform(distance.pdist(vectors))[
        np.triu_indices(len(vectors), apart)
    ]
    return float(np.quantile(gaps, _QUIET_SHARE))


def _leading_vectors(links: np.ndarray) -> np.ndarray:
    chunks = np.array_split(links, -(-len(links) // 32))
    return np.vstack(
        [graph.eigenvector_centrality(graph.link_matrices(c)) for c in chunks]
    )


def _top_cohesiveness(links: np.ndarray) -> float:
    found = [graph.dominant_sets(graph.link_matrices(own)) for own in links]
    return max(own.cohesiveness.max(initial=0.0) for own in found)


def _find_events(
    profile: np.ndarray, height: float, level: float, most: int
) -> np.ndarray:
    """Return the highest peaks, in order of time; the ends can be peaks too."""
    peaks = (
        signal.find_peaks(np.pad(profile, 1), height, prominence=min(level, height))[0]
        - 1
    )
    return np.sort(peaks[np.argsort(-profile[peaks], kind="stable")[:most]])


def _aligned_links(
    cons: dict[str, Any], band: Any
) -> tuple[list[str], list[np.ndarray]]:
    """Return the common channels, and each container's (time, link) weights."""
    bands: Any = {"band": band} if isinstance(band, tuple | list) else band
    found = {name: banded_links(con, bands) for name, con in cons.items()}
    first, *rest = cons.values()
    for con, (edges, _) in zip(rest, list(found.values())[1:], strict=True):
        same_times = np.shape(con.times) == np.shape(first.times) and np.allclose(
            con.times, first.times
        )
        if not same_times or (con.method, edges) != (first.method, found["con"][0]):
            raise ValueError(
                "con and other differ in method, bands or times. Compute both alike."
            )
    live = {
        name: live_nodes(found[name][1], node_names(con)) for name, con in cons.items()
    }
    names = common_channels(live, minimum=3)
    held = [
        (node_names(con), found[name][1].any(axis=(0, 1))) for name, con in cons.items()
    ]
    known, weights = shared_links(held, names), []
    for name, con in cons.items():
        links = found[name][1].mean(axis=0)[:, link_indices(node_names(con), names)]
        if links.min() < 0 and "biased" not in str(con.method):
            raise ValueError(
                f"{name} has negative values, which no network has. Compute it without "
                "baseline correction, and with a measure that has no sign."
            )
        weights.append(np.maximum(links, 0) * known)
    return names, weights


@verbose
def mine_network_dynamics(
    con: Any,
    *,
    baseline: Interval = (None, 0),
    other: Any = None,
    band: str | tuple[float, float] | None = None,
    min_ratio: float = 2.5,
    max_events: int = 6,
    trim: float = 0.7,
    info: mne.Info | None = None,
    verbose: bool | str | int | None = None,
) -> NetworkDynamics:
    """Find when a network reorganises, and describe it at those moments.

    Parameters
    ----------
    con : TemporalConnectivity | SpectroTemporalConnectivity
        Any time-resolved, symmetric, non-negative connectivity.
    baseline : tuple of (float | None)
        The interval in seconds whose mean network is the reference.
    other : TemporalConnectivity | SpectroTemporalConnectivity | None
        Another condition, from equally many trials, to compare with at each time
        instead of the baseline.
    band : str | tuple of float | None
        The band to use, by name or edges in Hz. None averages all frequencies.
    min_ratio : float
        A peak of the profile is an event if it is this many times the noise level.
        That is a screen, not a test. 0 takes the highest peaks, as published.
    max_events : int
        The most events to keep.
    trim : float
        Links under this value are not drawn or counted.
    info : mne.Info | None
        Sensor positions for figures, if ``con`` has none.
    %(verbose)s

    Returns
    -------
    NetworkDynamics
        It may have no events. A change of all links alike moves no eigenvector, and
        is not seen.

    References
    ----------
    Laskaris, Adamos & Bezerianos, A tutorial on graph theory for brain signal
    processing, sections 3.3 and 3.5.
    """
    check_number("min_ratio", min_ratio, 0)
    check_number("max_events", max_events, 1, whole=True)
    check_number("trim", trim, 0, strict=True)
    cons = {"con": con} if other is None else {"con": con, "other": other}
    names, links = _aligned_links(cons, band)
    times = np.array(con.times, dtype=float)
    if len(times) < 8:
        raise ValueError(f"At least 8 times are needed, got {len(times)}. Lower decim.")
    with single_threaded_blas():
        vectors = [_leading_vectors(own) for own in links]
    level = max(_noise_level(*pair) for pair in zip(links, vectors, strict=True))
    if other is None:
        before = baseline_window(times, baseline)
        reference = np.broadcast_to(links[0][before].mean(axis=0), links[0].shape)
        vectors.append(_leading_vectors(reference[:1]))
    else:
        warn_unmatched([[trial_count(con)], [trial_count(other)]], paired=True)
        before, reference = slice(0), links[1]
    profile = np.linalg.norm(vectors[0] - vectors[1], axis=1)
    candidates = profile.copy()
    candidates[before] = 0
    height = max(min_ratio * level, 1e-9)
    events = _find_events(candidates, height, level, max_events)

    snapshots, rows = graph.link_matrices(links[0][events]), []
    at_rest = (
        _top_cohesiveness(_thinned(links[0][before]))
        if len(events) and other is None
        else 0
    )
    for event, snapshot in zip(events, snapshots, strict=True):
        to_beat = at_rest if other is None else _top_cohesiveness(reference[[event]])
        sets, cohesiveness, _ = graph.dominant_sets(snapshot)
        rows += [
            (
                times[event],
                rank + 1,
                cohesiveness[rank],
                to_beat,
                [names[i] for i in sets[rank]],
            )
            for rank in np.flatnonzero(cohesiveness > to_beat)
        ]
    dynamics = NetworkDynamics(
        profile=profile,
        times=times,
        threshold=height,
        event_times=times[events],
        snapshots=snapshots,
        references=graph.link_matrices(reference[events]),
        pagerank=graph.pagerank(snapshots)
        if len(events)
        else np.zeros((0, len(names))),
        modules=pd.DataFrame(
            rows, columns=["time", "rank", "cohesiveness", "to_beat", "channels"]
        ),
        ch_names=names,
        positions=node_positions(con, names, info),
        params={
            "method": str(con.method),
            "against": "the baseline" if other is None else "the other condition",
            "baseline": baseline if other is None else None,
            "band": band,
            "min_ratio": min_ratio,
            "max_events": max_events,
            "trim": trim,
        },
    )
    logger.info(dynamics.summary())
    return dynamics
