"""The moments at which a network departs from its baseline or another condition."""

from typing import Any

import mne
import numpy as np
from mne.utils import logger, verbose

from ... import graph
from ..._inputs import Interval
from ..._runtime import check_number
from ..phase import node_positions
from ._events import find_events, find_modules
from ._result import NetworkDynamics
from ._screen import screen_connectivity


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
    comparison = screen_connectivity(con, other, baseline, band, min_ratio)

    events = find_events(comparison, max_events)
    snapshots = graph.link_matrices(comparison.links[events])
    pagerank = np.zeros((0, len(comparison.ch_names)))
    if len(events):
        pagerank = graph.pagerank(snapshots)
    dynamics = NetworkDynamics(
        profile=comparison.profile,
        times=comparison.times,
        threshold=comparison.threshold,
        event_times=comparison.times[events],
        snapshots=snapshots,
        references=graph.link_matrices(comparison.reference[events]),
        pagerank=pagerank,
        modules=find_modules(comparison, events),
        ch_names=comparison.ch_names,
        positions=node_positions(con, comparison.ch_names, info),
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
