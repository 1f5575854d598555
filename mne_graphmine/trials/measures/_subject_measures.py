"""One subject's rows of the reliability table."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import mne
import numpy as np
import pandas as pd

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
from ..._runtime import check_number, logger, name_list
from ...graph import classical_mds
from ...reference import apply_reference
from ..selection import (
    Rule,
    make_rule,
    pooled_snr,
    scale_departures,
    selection_efficiency,
    usable,
)
from ._band_power import band_powers, power_span
from ._peak import find_peak

CELL = ["condition", "channel", "ch_type", "reference", "trials"]
FRACTIONS = tuple(percent / 100 for percent in range(20, 101, 5))


@dataclass(frozen=True)
class _Cell:
    """The columns that identify one average in the table."""

    condition: str
    channel: str
    ch_type: str
    reference: str
    trials: str
    fraction: float


class _Windows:
    """The window for an average's peak, and the wider span for its band power."""

    def __init__(
        self, inst: mne.BaseEpochs | mne.Evoked, tmin: float | None, tmax: float | None
    ) -> None:
        start = response_start(inst.times, tmin)
        window = time_window(inst.times, start, tmax, minimum=3)
        self.span = span = power_span(inst.times, window)  # of the epoch's samples
        # The window as samples of the span, and as times
        self.window = slice(window.start - span.start, window.stop - span.start)
        self.times = inst.times[window]
        self.sfreq = inst.info["sfreq"]


def _row(
    cell: _Cell, n_trials: int, measure: str, value: float, flag: str | None = None
) -> dict:
    """Return one row of the table."""
    measured = {"measure": measure, "value": value, "flag": flag or ""}
    return vars(cell) | measured | {"n_trials": n_trials}


def _average_rows(
    cell: _Cell, average: np.ndarray, n_trials: int, windows: _Windows, polarity: str
) -> list[dict]:
    """Measure an average over the span; band power only for the whole recording."""
    in_window = average[windows.window]
    amplitude, latency, flag = find_peak(in_window, windows.times, polarity)
    rows = [
        _row(cell, n_trials, "amplitude", amplitude, flag),
        _row(cell, n_trials, "latency", latency, flag),
        _row(cell, n_trials, "mean_amplitude", in_window.mean()),
    ]
    if cell.fraction == 1:
        for band, power in band_powers(average, windows.sfreq).items():
            rows.append(_row(cell, n_trials, f"power_{band}", power))
    return rows


def _trial_rows(
    cell: _Cell,
    data: np.ndarray,
    windows: _Windows,
    rule: Rule,
    polarity: str,
    fractions: Sequence[float],
    weights: np.ndarray | None,
) -> list[dict]:
    """Measure one condition's ``(n_trials, 1, n_times)`` trials over the span.

    Given weights stand in for the rule's selection.
    """
    varies = usable(data[..., windows.window])
    data = data[varies]
    in_window = data[..., windows.window]
    all_distances = rule.distances(in_window)
    rows = []
    for fraction in fractions:
        # Select anew among the first trials, as if the recording had ended there.
        n_first = max(round(fraction * len(data)), 1)
        distances = all_distances[:n_first, :n_first]
        if weights is None or fraction == 1:
            embedding = classical_mds(distances)
        if weights is None:
            chosen = rule.choose(in_window[:n_first], distances, embedding).keep
        else:
            chosen = weights[varies][:n_first]
        for label, shares in {"all": np.ones(n_first), "selected": chosen}.items():
            subset = replace(cell, trials=label, fraction=fraction)
            keep = shares > 0
            kept = scale_departures(data[:n_first][keep], shares[keep])
            average = kept[:, 0].mean(axis=0)
            rows += _average_rows(subset, average, len(kept), windows, polarity)
            if fraction == 1:
                snr = pooled_snr(kept[..., windows.window])
                efficiency = selection_efficiency(embedding, keep)
                rows.append(_row(subset, len(kept), "snr", snr))
                rows.append(_row(subset, len(kept), "efficiency", efficiency))
    return rows


def _as_table(rows: list[dict]) -> pd.DataFrame:
    """Return the rows as a table, which has its columns even if it is empty."""
    columns = [field.name for field in fields(_Cell)]
    columns += ["measure", "value", "flag", "n_trials"]
    table = pd.DataFrame(rows, columns=columns)
    return table.astype({"fraction": float, "value": float, "n_trials": int})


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
            windows = _Windows(evoked, tmin, tmax)
            (waveform,) = load_average(apply_reference(evoked, reference), [channel])
            (ch_type,) = channel_types(evoked.info, [channel])
            cell = _Cell(condition, channel, ch_type, reference, "all", 1.0)
            average = waveform[windows.span]
            rows += _average_rows(cell, average, evoked.nave, windows, polarity)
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
    weights: np.ndarray | None = None,
) -> pd.DataFrame:
    """Return one subject's ``Reliability.measures``; see ``compute_reliability``.

    With a positive weight for each trial, the weighted average is the selected one.
    """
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

    windows = _Windows(epochs, tmin, tmax)
    start, stop = epochs.times[windows.span][[0, -1]]
    rows = []
    for reference in references:
        referenced = apply_reference(epochs, reference)
        trials = load_trials(referenced, good_names, start, stop)
        for condition, members in split_conditions(epochs).items():
            for index, channel in enumerate(good_names):
                ch_type = trials.ch_types[index]
                cell = _Cell(condition, channel, ch_type, reference, "all", 1.0)
                data = trials.data[members, index, np.newaxis]
                shares = None if weights is None else weights[members]
                rows += _trial_rows(
                    cell, data, windows, rule, polarity, fractions, shares
                )
    return _as_table(rows)
