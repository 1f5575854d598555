"""Signals that the user has computed already: what their adapters share."""

import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._inputs import baseline_window, time_window
from .._runtime import InputError, name_list, warn
from ._data import SignalData, Stack, checksum_of
from ._descriptions import Spectral
from ._layout import Layout, stride_of
from ._selection import Selection
from ._transform import time_step

_UNEQUAL = 1.1  # the ratio of trial counts from which their bias is warned of


def by_condition(
    subject: Any, conditions: list[str], read_file: Callable[[Any], Any]
) -> list[Any]:
    """Return one object for each condition, from a dict, a list, or the only one."""

    def opened(item: Any) -> Any:
        return read_file(item) if isinstance(item, str | os.PathLike) else item

    subject = opened(subject() if callable(subject) else subject)
    pairs: list[tuple[Any, Any]]
    if isinstance(subject, Mapping):
        pairs = [(str(name), item) for name, item in subject.items()]
    elif isinstance(subject, list | tuple):
        pairs = [
            (getattr(item, "comment", None), item) for item in map(opened, subject)
        ]
    elif len(conditions) == 1:
        return [subject]
    else:
        pairs = [(getattr(subject, "comment", None), subject)]
    names = [name for name, _ in pairs]
    if unmatched := [name for name in conditions if names.count(name) != 1]:
        raise InputError(
            f"Exactly one object of condition {name_list(unmatched)} is needed, and "
            f"these are named {name_list(names)}. Pass a dict from conditions to "
            "objects."
        )
    return [opened(pairs[names.index(name)][1]) for name in conditions]


def refuse_estimation(signal: Spectral) -> None:
    """Refuse settings that only trials can follow."""
    names = ("freqs", "n_cycles", "induced", "signed")
    if given := [name for name in names if getattr(signal, name, None)]:
        raise InputError(
            f"{name_list(given)} cannot be applied to what is computed already. Leave "
            "that out, or pass Epochs."
        )


def in_window(
    values: np.ndarray, times: np.ndarray, signal: Spectral, selection: Selection
) -> tuple[np.ndarray, np.ndarray]:
    """Subtract any baseline from ``(..., n_times)`` values; keep the times needed."""
    tmin = selection.tmin
    if signal.baseline is not None:
        baseline = values[..., baseline_window(times, signal.baseline, minimum=1)]
        values = values - baseline.mean(axis=-1, keepdims=True)
        tmin = 0.0 if tmin is None and not signal.over_time else tmin
    samples = np.arange(len(times))[time_window(times, tmin, selection.tmax)]
    if not signal.over_time:
        mean = values[..., samples].mean(axis=-1, keepdims=True)
        return mean, times[samples].mean(keepdims=True)
    stride = 1 if selection.every_sample else stride_of(times, time_step(signal))
    return values[..., samples[::stride]], times[samples[::stride]]


def time_fields(
    times: np.ndarray, signal: Spectral, selection: Selection
) -> dict[str, Any]:
    """Return a layout's ``baseline`` and ``span``, from one subject's own times."""
    fields: dict[str, Any] = {}
    tmin = selection.tmin
    if signal.baseline is not None:
        inside = times[baseline_window(times, signal.baseline, minimum=1)]
        fields["baseline"] = inside[0], inside[-1]
        tmin = 0.0 if tmin is None else tmin
    if not signal.over_time or len(times) == 1:
        inside = times[time_window(times, tmin, selection.tmax)]
        fields["span"] = inside[0], inside[-1]
    return fields


def warn_of_counts(n_trials: np.ndarray, selection: Selection, what: str) -> None:
    """Warn if compared ``(subject, condition)`` counts differ; 1 is unknown."""
    compared = n_trials.reshape(1, -1) if selection.compares_subjects else n_trials
    ratios = compared.max(axis=1) / compared.min(axis=1)
    if n_trials.min() > 1 and np.median(ratios) > _UNEQUAL:
        warn(
            f"The trial counts that are compared differ by a factor of "
            f"{np.median(ratios):.2g}. {what} depends on the count, so that alone can "
            "make an effect. Equalise the counts, or pass Epochs."
        )


def as_data(
    subjects: list[str],
    stacked: Stack,
    layout: Layout,
    selection: Selection,
    **more: Any,
) -> SignalData:
    """Return the stacked maps as a signal that can be searched."""
    return SignalData(
        subjects=subjects,
        data=stacked.data,
        n_trials=stacked.n_trials,
        checksums=[checksum_of(cells[0]) for cells in stacked.data],
        layout=layout,
        window=layout.after_baseline(selection.tmin),
        **more,
    )
