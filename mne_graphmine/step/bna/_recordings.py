"""The recordings that a model is given, as averages or as parcellations."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import mne
import numpy as np

from ..._inputs import Picks, response_start, time_window
from ..._runtime import InputError, milliseconds
from ...cohort import Average, Sensors, subject_average
from ..parcellation import Parcellation, parcellate_evoked

Prepared: TypeAlias = Average | Parcellation


def read_average(recording: Any, picks: Picks) -> Prepared:
    """Read and check an Evoked or a file; return a prepared recording unchanged."""
    if isinstance(recording, Average | Parcellation):
        return recording
    return Average.from_evoked(subject_average(recording), picks)


def average_of(recording: Prepared) -> Average:
    """Return the data that a parcellation was made from."""
    if isinstance(recording, Average):
        return recording
    info = recording.info
    samples = np.arange(recording.data.shape[1])
    return Average(
        sensors=Sensors.from_positions(
            info["ch_names"], recording.positions, recording.ch_type
        ),
        data=recording.data,
        times=recording.first_time + samples / info["sfreq"],
        nave=recording.nave,
        passband=(info["highpass"], info["lowpass"]),
    )


def with_data(recording: Prepared, data: np.ndarray) -> Prepared:
    """Return the same recording with other values, parcellated again if it was."""
    if isinstance(recording, Average):
        return replace(recording, data=data)
    evoked = mne.EvokedArray(
        data,
        recording.info,
        tmin=recording.first_time,
        comment=recording.comment,
        nave=recording.nave,
        verbose=False,
    )
    return parcellate_evoked(
        evoked, bands=recording.bands, picks=evoked.ch_names, **recording.params
    )


def majority_sensors(averages: Sequence[Average]) -> Sensors:
    """Return the channels that half of the recordings have, or else the densest cap."""
    densest = max((average.sensors for average in averages), key=lambda s: len(s.names))
    counts = Counter(name for average in averages for name in average.sensors.names)
    usual = [
        index
        for index, name in enumerate(densest.names)
        if counts[name] >= len(averages) / 2
    ]
    if len(usual) < len(densest.names) / 4:  # the caps hardly share names
        return densest
    names = [densest.names[index] for index in usual]
    return Sensors(names, densest.directions[usual], densest.ch_type)


def common_span(
    recordings: Iterable[Prepared], tmin: float | None, tmax: float | None
) -> tuple[float, float]:
    """Return the part of a time window that every recording covers, in seconds.

    Without ``tmin``, the window starts at the stimulus.
    """
    all_times = [recording.times for recording in recordings]
    time_window(all_times[0], tmin, tmax)
    starts = [times[0] for times in all_times]
    stops = [times[-1] for times in all_times]
    tmin = response_start(all_times[0], tmin)
    if tmin is not None:
        starts.append(tmin)
    if tmax is not None:
        stops.append(tmax)
    return float(max(starts)), float(min(stops))


def check_span(name: str, recording: Prepared, latencies: np.ndarray) -> None:
    """Refuse a recording that does not cover the latencies of the group STEPs."""
    start, stop = recording.times[[0, -1]]
    slack = recording.times[1] - start
    outside = (latencies < start - slack) | (latencies > stop + slack)
    if outside.any():
        raise InputError(
            f"Subject '{name}' spans {milliseconds(start, stop)}, and there is a group "
            f"STEP at {milliseconds(latencies[outside][0])}. Fit with tmin and tmax "
            "inside every recording."
        )
