"""From a profile to its events, and the modules of the network at each."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import signal

from ... import graph

FEWEST_TIMES = 8
_MOST_SNAPSHOTS = 200  # used to judge the noise, or the baseline's modules


@dataclass(frozen=True, kw_only=True)
class ChangeProfile:
    """A changing network, and how far it lies from its reference at each time."""

    ch_names: list[str]
    times: np.ndarray
    links: np.ndarray  # (time, link)
    reference: np.ndarray  # (time, link): the baseline's mean, or the other condition
    baseline: slice | None  # of the times; None against another condition
    profile: np.ndarray  # (time,)
    threshold: float  # the height that makes a peak an event
    min_dip: float  # two peaks are one event unless the profile dips so far between
    p_values: np.ndarray | None = None  # (time,), if there were trials to test
    # ``links`` and ``reference`` again, if they may come from unequally many trials.
    at_equal_counts: tuple[np.ndarray, np.ndarray] | None = None


def thinned(values: np.ndarray, most: int = _MOST_SNAPSHOTS) -> np.ndarray:
    """Return at most ``most`` evenly spaced rows."""
    step = math.ceil(len(values) / most)
    return values[::step]


def find_events(changes: ChangeProfile, max_events: int) -> np.ndarray:
    """Return the indices of the highest peaks outside the baseline, in time order."""
    profile = changes.profile.copy()
    if changes.baseline is not None:
        profile[changes.baseline] = 0
    # A zero at each end lets the first and last times be peaks too.
    padded_peaks, _ = signal.find_peaks(
        np.pad(profile, 1),
        height=changes.threshold,
        prominence=min(changes.min_dip, changes.threshold),
    )
    peaks = padded_peaks - 1
    highest_first = np.argsort(-profile[peaks], kind="stable")
    return np.sort(peaks[highest_first[:max_events]])


def _top_cohesiveness(links: np.ndarray) -> float:
    """Return the cohesiveness of the best dominant set in any (time, link) snapshot."""
    best = 0.0
    for snapshot in links:
        found = graph.dominant_sets(graph.link_matrices(snapshot))
        best = found.cohesiveness.max(initial=best)
    return best


def find_modules(changes: ChangeProfile, events: np.ndarray) -> pd.DataFrame:
    """List each event's dominant sets that are more cohesive than the reference's."""
    # Fewer trials give higher PLV, and so more cohesive sets.
    links, reference = changes.at_equal_counts or (
        changes.links,
        changes.reference,
    )
    if changes.baseline is None:
        bars = [_top_cohesiveness(reference[[event]]) for event in events]
    elif len(events):
        bars = [_top_cohesiveness(thinned(links[changes.baseline]))] * len(events)
    else:
        bars = []

    rows = []
    for event, to_beat in zip(events, bars, strict=True):
        found = graph.dominant_sets(graph.link_matrices(links[event]))
        for index in np.flatnonzero(found.cohesiveness > to_beat):
            time = changes.times[event]
            channels = [changes.ch_names[i] for i in found.sets[index]]
            rows.append((time, index + 1, found.cohesiveness[index], to_beat, channels))
    columns = ["time", "rank", "cohesiveness", "to_beat", "channels"]
    return pd.DataFrame(rows, columns=columns)
