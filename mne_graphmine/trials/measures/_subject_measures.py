"""One subject's rows of the reliability table."""

from collections.abc import Iterator, Sequence
from itertools import product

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


def band_powers(waveform: np.ndarray, sfreq: float) -> dict[str, float]:
    """Integrate the periodogram over each band; NaN above the Nyquist frequency."""
    n_fft = max(len(waveform), round(20 * sfreq))
    freqs, density = signal.periodogram(waveform, sfreq, nfft=n_fft)
    return {
        f"power_{name}": (
            density[(freqs >= low) & (freqs < high)].sum() * freqs[1]
            if high <= sfreq / 2
            else np.nan
        )
        for name, (low, high) in POWER_BANDS.items()
    }


def _average_rows(
    average: np.ndarray, times: np.ndarray, polarity: str, fraction: float
) -> Iterator[tuple]:
    """Yield (fraction, measure, value, flag) for one waveform."""
    amplitude, latency, flag = find_peak(average, times, polarity)
    yield fraction, "amplitude", amplitude, flag or ""
    yield fraction, "latency", latency, flag or ""
    if fraction == 1:
        for name, power in band_powers(average, 1 / (times[1] - times[0])).items():
            yield fraction, name, power, ""


def _cell_rows(
    data: np.ndarray,
    times: np.ndarray,
    rule: Rule,
    polarity: str,
    fractions: Sequence[float],
) -> Iterator[tuple]:
    """Yield (trials, fraction, measure, value, flag) for one condition and channel."""
    data = data[usable(data)]
    distances = rule.distances(data)
    for fraction in fractions:
        n = max(round(fraction * len(data)), 1)
        embedding = classical_mds(distances[:n, :n])
        selected = rule.choose(data[:n], distances[:n, :n], embedding).keep
        for label, keep in (("all", np.ones(n, dtype=bool)), ("selected", selected)):
            kept = data[:n][keep]
            for row in _average_rows(kept.mean(axis=0)[0], times, polarity, fraction):
                yield label, *row
            if fraction == 1:
                yield label, 1.0, "snr", pooled_snr(kept), ""
                yield (
                    label,
                    1.0,
                    "efficiency",
                    selection_efficiency(embedding, keep),
                    "",
                )


def _as_table(rows: list[tuple]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=[*CELL, "fraction", "measure", "value", "flag"])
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
    rows: list[tuple] = []
    for reference, (condition, evoked) in product(references, averages.items()):
        times = evoked.times
        window = time_window(times, response_start(times, tmin), tmax, minimum=3)
        waveform = load_average(apply_reference(evoked, reference), [channel])[
            0, window
        ]
        cell = (
            condition,
            channel,
            channel_types(evoked.info, [channel])[0],
            reference,
            "all",
        )
        rows += [
            (*cell, *row)
            for row in _average_rows(waveform, times[window], polarity, 1.0)
        ]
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
    if bad := [name for name in names if name in epochs.info["bads"]]:
        logger.info(f"Left out of the table, as bad in this subject: {name_list(bad)}")
    names = [name for name in names if name not in bad]
    rows: list[tuple] = []
    for reference in [references] if isinstance(references, str) else references:
        if not names:
            break
        start = response_start(epochs.times, tmin)
        referenced = apply_reference(epochs, reference)
        trials = load_trials(referenced, names, start, tmax, min_times=3)
        for condition, members in split_conditions(epochs).items():
            for row, channel in enumerate(zip(names, trials.ch_types, strict=True)):
                data = trials.data[members, row : row + 1]
                rows += [
                    (condition, *channel, reference, *values)
                    for values in _cell_rows(
                        data, trials.times, rule, polarity, fractions
                    )
                ]
    return _as_table(rows)
