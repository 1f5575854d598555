"""Power and phase locking, from MNE's time-frequency objects."""

from typing import Any

import mne
import numpy as np
from mne.time_frequency import AverageTFR, EpochsTFR

from .._inputs import channel_indices, check_type
from .._runtime import InputError, warn
from ..cohort import condition_trials, draw_trials, matched_counts, pick_search_channels
from ._computed import (
    as_data,
    by_condition,
    in_window,
    refuse_estimation,
    time_fields,
    warn_of_counts,
)
from ._data import Maps, SignalData, collect, stack
from ._descriptions import Connectivity, PhaseLocking, Power, Spectral, to_settings
from ._layout import Layout, unit_of
from ._nodes import Nodes
from ._selection import Selection

# Each object's trials, or None for an average.
Parts = list[tuple[Any, np.ndarray | None]]


def _read(path: Any) -> Any:
    return mne.time_frequency.read_tfrs(path, verbose=False)


def _parts(subject: Any, conditions: list[str]) -> Parts:
    """Return the object of each condition, and which of its trials belong to that."""
    (subject,) = by_condition({"all": subject}, ["all"], _read)  # reads any file
    subject = subject() if callable(subject) else subject
    if isinstance(subject, EpochsTFR):
        return [(subject, each) for each in condition_trials(subject, conditions)]
    parts: Parts = []
    for tfr in by_condition(subject, conditions, _read):
        check_type("Each condition", tfr, AverageTFR, EpochsTFR)
        parts.append((tfr, np.arange(len(tfr)) if isinstance(tfr, EpochsTFR) else None))
    return parts


def _holds(tfr: Any) -> str:
    """Tell what an object's values are."""
    if np.iscomplexobj(tfr.data) and isinstance(tfr, EpochsTFR):
        return "coefficients"
    description = repr(tfr).split("|")[0].lower()  # no attribute says it
    if np.iscomplexobj(tfr.data) or "phase" in description:
        raise InputError(
            "The values are phases, or averaged coefficients. Pass power, inter-trial "
            "coherence, or each trial's complex coefficients."
        )
    if tfr.baseline is not None or np.nanmin(tfr.data) < 0:
        return "baseline-corrected values"
    return "coherence" if "coherence" in description else "power"


def _values(data: np.ndarray, holds: str, quantity: str) -> np.ndarray:
    """Take ``(trial, channel, frequency, time)`` data, or an average, to a signal."""
    if holds == "coefficients" and quantity == "itc":
        return np.abs(np.mean(data / np.maximum(np.abs(data), 1e-300), axis=0))
    if holds == "coefficients":
        data = np.abs(data) ** 2
    elif holds != "power" or quantity == "itc":
        return data.mean(axis=0)
    # A flat trial has no logarithm, and does not count.
    is_live = data != 0
    decibels = 10 * np.log10(data, out=np.zeros(data.shape), where=is_live)
    counts = is_live.sum(axis=0)
    return decibels.sum(axis=0) / np.where(counts, counts, np.nan)


def _checked_signal(signal: Spectral | None, tfr: Any) -> Power | PhaseLocking:
    """Return the signal that was asked for, or else the one that the object holds."""
    holds = _holds(tfr)
    if signal is None:
        return PhaseLocking() if holds == "coherence" else Power()
    refuse_estimation(signal)
    # Coherence that was wrapped by hand says only that it lies between 0 and 1.
    may_be_coherence = isinstance(tfr, AverageTFR) and 1e-3 < np.nanmax(tfr.data) <= 1
    is_only_power = holds == "power" and not may_be_coherence
    if (
        isinstance(signal, Connectivity)
        or (isinstance(signal, Power) and holds == "coherence")
        or (isinstance(signal, PhaseLocking) and is_only_power)
    ):
        raise InputError(
            f"The time-frequency objects hold {holds}, from which '{signal.quantity}' "
            "cannot be had. Leave signal out, or pass Epochs."
        )
    return signal


def signal_of_tfrs(
    named: dict[str, Any], signal: Spectral | None, selection: Selection
) -> SignalData:
    """Take logarithms of power that has none yet, and align the subjects."""
    first, first_trials = _parts(next(iter(named.values())), selection.conditions)[0]
    signal, holds = _checked_signal(signal, first), _holds(first)
    limits: dict[str, Any] = dict.fromkeys(named)
    if signal.quantity == "itc" and holds == "coefficients":
        counts = {
            name: [
                np.asarray(each).size
                for _, each in _parts(subject, selection.conditions)
            ]
            for name, subject in named.items()
        }
        limits = matched_counts(counts, across=selection.compares_subjects)

    def read(name: str) -> list[Maps]:
        maps = []
        for tfr, trials in _parts(named[name], selection.conditions):
            if (_holds(tfr), trials is None) != (holds, first_trials is None):
                raise InputError(
                    f"Its {type(tfr).__name__} holds {_holds(tfr)}, and the first "
                    f"subject's {type(first).__name__} {holds}. Compute all alike."
                )
            if tfr.data.ndim != (3 if trials is None else 4):
                raise InputError("The tapers are apart. Use output='power'.")
            names = pick_search_channels(tfr.info, selection.picks)
            rows = np.array(channel_indices(tfr.info, names))
            if trials is None:
                data, count = tfr.data[None, rows], tfr.nave or 1
            else:
                (drawn,) = draw_trials([trials], limits[name], selection.seed, name)
                data, count = tfr.data[np.ix_(drawn, rows)], len(drawn)
            values = _values(data, holds, signal.quantity)
            values, times = in_window(values, tfr.times, signal, selection)
            maps.append(Maps(values, names, times, count, np.array(tfr.freqs)))
        return maps

    stacked = stack(collect(named, read))
    is_corrected = holds == "baseline-corrected values"
    if first_trials is None:
        what = (
            "Coherence" if signal.quantity == "itc" else "The logarithm of mean power"
        )
        warn_of_counts(stacked.n_trials, selection, what)
        if signal.quantity == "power" and (is_corrected or signal.baseline):
            warn(
                "Averaged power relative to its baseline is biased, so a test of one "
                "condition against zero gives too many false alarms. Compare "
                "conditions, or pass EpochsTFR or Epochs."
            )
    layout = Layout(
        quantity=signal.quantity,
        nodes=Nodes.from_info(first.info, stacked.names, selection),
        times=stacked.times,
        unit=unit_of("" if is_corrected else signal.quantity, stacked.data),
        freqs=stacked.freqs,
        is_magnitude=not is_corrected and signal.baseline is None,
        **time_fields(first.times, signal, selection),
    )
    picks = channel_indices(first.info, stacked.names)
    info = mne.pick_info(first.info, picks, verbose=False)
    return as_data(
        list(named), stacked, layout, selection, info=info, settings=to_settings(signal)
    )
