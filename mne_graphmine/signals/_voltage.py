"""Evoked responses: each subject's average voltage or field, over channels and time."""

from dataclasses import replace
from functools import partial
from typing import Any

import mne
import numpy as np
from scipy.spatial import KDTree

from .._inputs import (
    channel_indices,
    channel_types,
    check_finite,
    sensor_positions,
    time_window,
)
from .._runtime import InputError, about_subject, logger, name_list, recorded_warnings
from ..cohort import (
    Average,
    Baseline,
    Cohort,
    condition_trials,
    draw_trials,
    info_at_rate,
    load_cohort,
    matched_counts,
    subject_recording,
    warn_of_baselines,
)
from ._computed import warn_of_counts
from ._conventions import Conventions
from ._data import SignalData
from ._layout import Layout, unit_of
from ._nodes import Nodes, placed_info
from ._selection import Selection

_SAME_PLACE = 0.003  # metres between the two gradiometers of a pair


def _conventions(cohort: Cohort, ch_type: str, compares_subjects: bool) -> Conventions:
    """Recognise the reference and filter, and warn if compared subjects differ."""
    # A channel that was marked bad after re-referencing hides the reference.
    intact = [each for each in cohort.evokeds if not each.info["bads"]]
    evokeds = intact or cohort.evokeds[:1]
    if not compares_subjects:
        evokeds = evokeds[:1]
    averages = [Average.of_whole_cap(evoked, ch_type) for evoked in evokeds]
    conventions = Conventions.learn(averages, averages[0].sensors)
    conventions.warn_if_mixed(rereferenced=False)
    return conventions


def _pair_norms(cohort: Cohort) -> Cohort:
    """Join planar gradiometers in pairs, which take the name of their first."""
    places = sensor_positions(cohort.info, cohort.ch_names)
    first, second = np.reshape(
        sorted(KDTree(places).query_pairs(_SAME_PLACE)), (-1, 2)
    ).T
    names = np.array(cohort.ch_names)
    if not len(first):
        raise InputError("No two gradiometers form a pair. Pick both of each place.")
    if len(alone := np.delete(names, [*first, *second])):
        logger.info(f"Left out, as their partners are bad: {name_list(alone)}")
    norms = np.hypot(cohort.data[:, :, first], cohort.data[:, :, second])
    return replace(cohort, data=norms, ch_names=names[first].tolist())


def signal_of_cohort(cohort: Cohort, selection: Selection) -> SignalData:
    """Check aligned averages, and place their channels."""
    for subject, averages in zip(cohort.subjects, cohort.data, strict=True):
        with about_subject(subject):
            check_finite(averages.sum(axis=0), cohort.ch_names)
    are_gradiometers = channel_types(cohort.info, cohort.ch_names[:1]) == ["grad"]
    if are_gradiometers:
        cohort = _pair_norms(cohort)
        warn_of_counts(cohort.n_trials, selection, "The norm of two gradiometers")
    placed = placed_info([evoked.info for evoked in cohort.evokeds], cohort.ch_names)
    nodes = Nodes.from_info(placed, cohort.ch_names, selection)
    conventions = {}
    if nodes.sensors and not are_gradiometers:
        learnt = _conventions(cohort, nodes.ch_type, selection.compares_subjects)
        conventions = learnt.to_state()
    picks = channel_indices(cohort.info, cohort.ch_names)
    info = mne.pick_info(cohort.info, picks, verbose=False)
    unit = unit_of(nodes.ch_type, cohort.data)
    return SignalData(
        subjects=cohort.subjects,
        data=cohort.data,
        n_trials=cohort.n_trials,
        checksums=cohort.checksums,
        layout=Layout(
            "evoked", nodes, cohort.times, unit, is_magnitude=are_gradiometers
        ),
        window=time_window(cohort.times, selection.tmin, selection.tmax),
        info=info_at_rate(info, 1 / np.diff(cohort.times).mean()),
        eog=cohort.eog,
        conventions=conventions,
    )


def _has_trials(named: dict[str, Any], conditions: list[str]) -> bool:
    with recorded_warnings(silent=True):
        first = subject_recording(next(iter(named.values())), conditions)
    return isinstance(first, mne.BaseEpochs)


def _thinned(subject: Any, name: str, limit: int, selection: Selection) -> Any:
    """Return at most ``limit`` trials of each condition, or averages as they are."""
    recording = subject_recording(subject, selection.conditions)
    if isinstance(recording, list):
        return recording
    by_condition = condition_trials(recording, selection.conditions)
    drawn = draw_trials(by_condition, limit, selection.seed, name)
    return recording[np.sort(np.concatenate(drawn))]


def signal_of_averages(named: dict[str, Any], selection: Selection) -> SignalData:
    """Average each subject's conditions; for gradiometers, equally many trials."""
    cohort = load_cohort(named, selection.conditions, selection.picks)
    if selection.compares_subjects:
        baselines = [Baseline.of(each, cohort.ch_names) for each in cohort.evokeds]
        warn_of_baselines(dict(zip(cohort.subjects, baselines, strict=True)))
    counts = cohort.n_trials
    differ = np.ptp(counts, axis=None if selection.compares_subjects else 1).any()
    are_gradiometers = channel_types(cohort.info, cohort.ch_names[:1]) == ["grad"]
    if differ and are_gradiometers and _has_trials(named, selection.conditions):
        by_subject = dict(zip(named, counts.tolist(), strict=True))
        limits = matched_counts(by_subject, across=selection.compares_subjects)
        thinned = {
            name: partial(_thinned, subject, name, limits[name], selection)
            for name, subject in named.items()
        }
        with recorded_warnings(silent=True):  # they were given the first time
            cohort = load_cohort(thinned, selection.conditions, selection.picks)
    return signal_of_cohort(cohort, selection)
