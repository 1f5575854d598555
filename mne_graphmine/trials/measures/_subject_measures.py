"""One subject's rows of the reliability table."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields, replace

import mne
import numpy as np
import pandas as pd
from mne.utils import logger
from scipy import signal

from ..._inputs import (
    Picks,
    channel_types,
    keep_conditions,
    load_average,
    load_trials,
    pick_names,
    response_start,
    split_conditions,
    time_window,
)
from ..._runtime import check_number, name_list
from ...graph import classical_mds
from ...reference import apply_reference
from ..selection import Rule, make_rule, pooled_snr, selection_efficiency, usable
from ._peak import find_peak

CELL = ["condition", "channel", "ch_type", "reference", "trials"]
FRACTIONS = tuple(percent / 100 for percent in range(20, 101, 5))
POWER_BANDS = {
    "delta": (0.5, 4.0),
    "theta": (4.0, 8.0),
    "alpha1": (8.0, 10.0),
    "alpha2": (10.0, 13.0),
    "beta1": (13.0, 20.0),
    "beta2": (20.0, 30.0),
    "gamma": (30.0, 45.0),
}


@dataclass(frozen=True)
class _Cell:
    """What an average is of: the columns of the table that precede its measures."""

    condition: str
    channel: str
    ch_type: str
    reference: str
    trials: str = "all"
    fraction: float = 1.0

    def row(self, measure: str, value: float, flag: str | None = None) -> dict:
        """Return one row of the table."""
        return asdict(self) | {"measure": measure, "value": value, "flag": flag or ""}


def band_powers(waveform: np.ndarray, sfreq: float) -> dict[str, float]:
    """Integrate the periodogram over each band; NaN above the Nyquist frequency."""
    # Padding to 20 s puts a frequency at each band's edge.
    n_fft = max(len(waveform), round(20 * sfreq))
    freqs, density = signal.periodogram(waveform, sfreq, nfft=n_fft)
    spacing = freqs[1]
    powers = {}
    for name, (low, high) in POWER_BANDS.items():
        if high > sfreq / 2:
            powers[name] = np.nan
        else:
            powers[name] = density[(freqs >= low) & (freqs < high)].sum() * spacing
    return powers


def _average_rows(
    cell: _Cell, average: np.ndarray, times: np.ndarray, polarity: str
) -> list[dict]:
    """Measure one waveform: its peak and, for the whole recording, its band power."""
    amplitude, latency, flag = find_peak(average, times, polarity)
    rows = [cell.row("amplitude", amplitude, flag), cell.row("latency", latency, flag)]
    if cell.fraction == 1:
        sfreq = 1 / (times[1] - times[0])
        for band, power in band_powers(average, sfreq).items():
            rows.append(cell.row(f"power_{band}", power))
    return rows


def _trial_rows(
    cell: _Cell,
    data: np.ndarray,
    times: np.ndarray,
    rule: Rule,
    polarity: str,
    fractions: Sequence[float],
) -> list[dict]:
    """Measure one condition's ``(n_trials, 1, n_times)`` trials at one channel."""
    data = data[usable(data)]
    all_distances = rule.distances(data)
    rows = []
    for fraction in fractions:
        # Select anew among the first trials, as if the recording had ended there.
        n_first = max(round(fraction * len(data)), 1)
        first_trials = data[:n_first]
        distances = all_distances[:n_first, :n_first]
        embedding = classical_mds(distances)
        masks = {
            "all": np.ones(n_first, dtype=bool),
            "selected": rule.choose(first_trials, distances, embedding).keep,
        }
        for label, keep in masks.items():
            subset = replace(cell, trials=label, fraction=fraction)
            kept = first_trials[keep]
            rows += _average_rows(subset, kept[:, 0].mean(axis=0), times, polarity)
            if fraction == 1:
                efficiency = selection_efficiency(embedding, keep)
                rows.append(subset.row("snr", pooled_snr(kept)))
                rows.append(subset.row("efficiency", efficiency))
    return rows


def _as_table(rows: list[dict]) -> pd.DataFrame:
    """Return the rows as a table, which has its columns even if it is empty."""
    columns = [field.name for field in fields(_Cell)] + ["measure", "value", "flag"]
    table = pd.DataFrame(rows, columns=columns)
    return table.astype({"fraction": float, "value": float})


def measure_averages(
    averages: dict[str, mne.Evoked],
    channel: str,
    *,
    tmin: float | None,
    tmax: float | None,
    polarity: str,
    references: Sequence[str],
) -> pd.DataFrame:
    """Return those of a subject's ``Reliability.measures`` that need no trials."""
    rows = []
    for reference in references:
        for condition, evoked in averages.items():
            start = response_start(evoked.times, tmin)
            window = time_window(evoked.times, start, tmax, minimum=3)
            (waveform,) = load_average(apply_reference(evoked, reference), [channel])
            (ch_type,) = channel_types(evoked.info, [channel])
            cell = _Cell(condition, channel, ch_type, reference)
            rows += _average_rows(
                cell, waveform[window], evoked.times[window], polarity
            )
    return _as_table(rows)


def measure_subject(
    epochs: mne.BaseEpochs,
    picks: Picks,
    *,
    conditions: Sequence[str] | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    polarity: str = "abs",
    references: Sequence[str] | None = None,
    method: str = "hubs",
    min_degree: int | str = "auto",
    fractions: Sequence[float] = FRACTIONS,
) -> pd.DataFrame:
    """Return one subject's ``Reliability.measures``; see ``compute_reliability``."""
    rule = make_rule(method, min_degree)
    for fraction in fractions:
        check_number("Each of the fractions", fraction, 0.01, 1)
    fractions = sorted({*map(float, fractions), 1.0})
    epochs = keep_conditions(epochs, conditions)
    names = pick_names(epochs.info, picks)
    if references is None:
        is_eeg = "eeg" in channel_types(epochs.info, names)
        references = ("rest", "average") if is_eeg else ("recorded",)
    elif isinstance(references, str):
        references = [references]
    bad_names = [name for name in names if name in epochs.info["bads"]]
    if bad_names:
        logger.info(
            f"Left out of the table, as bad in this subject: {name_list(bad_names)}"
        )
    good_names = [name for name in names if name not in bad_names]
    if not good_names:
        return _as_table([])

    start = response_start(epochs.times, tmin)
    rows = []
    for reference in references:
        referenced = apply_reference(epochs, reference)
        trials = load_trials(referenced, good_names, start, tmax, min_times=3)
        for condition, members in split_conditions(epochs).items():
            for index, channel in enumerate(good_names):
                cell = _Cell(condition, channel, trials.ch_types[index], reference)
                data = trials.data[members, index, np.newaxis]
                rows += _trial_rows(cell, data, trials.times, rule, polarity, fractions)
    return _as_table(rows)
