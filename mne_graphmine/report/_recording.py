"""Analyse one recording: its reference, averages, their validation, and peaks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import mne
import numpy as np
import pandas as pd

from .._inputs import (
    Picks,
    keep_conditions,
    load_trials,
    pick_one,
    response_start,
    split_conditions,
    time_window,
)
from .._runtime import Seed, check_option, milliseconds, recorded_warnings, warn
from ..recordings import set_reference_channels
from ..reference import apply_reference
from ..stats import signal_to_noise
from ..trials import (
    MIN_TO_VALIDATE,
    Averaging,
    SelectionValidation,
    TrialSelection,
    WeightedTrials,
    compute_snr,
    measure_peak,
    unequal_counts_note,
    validate_selection,
    validate_weighting,
)
from ._reference import decide_reference


@dataclass(frozen=True)
class PeakSite:
    """Where peaks are measured."""

    channel: str
    tmin: float | None
    tmax: float | None
    polarity: str

    @property
    def options(self) -> dict[str, Any]:
        """The keyword arguments of the functions that measure a peak."""
        return {"tmin": self.tmin, "tmax": self.tmax, "polarity": self.polarity}

    def window(self, times: np.ndarray) -> tuple[float, float]:
        """Return the first and last of these times that are measured."""
        start = response_start(times, self.tmin)
        inside = times[time_window(times, start, self.tmax, minimum=3)]
        return float(inside[0]), float(inside[-1])


@dataclass(frozen=True, kw_only=True)
class RecordingAnalysis:
    """What :func:`analyze_recording` found."""

    trials: WeightedTrials  # re-referenced
    averaging: Averaging
    site: PeakSite
    validation: SelectionValidation | None
    table: pd.DataFrame  # a row for each condition, in SI units
    notes: list[str]
    warnings: list[str]

    @property
    def epochs(self) -> mne.BaseEpochs:
        """All trials, re-referenced."""
        return self.trials.epochs

    @cached_property
    def selected(self) -> mne.BaseEpochs:
        """The trials that count in the averages."""
        return self.trials.kept()

    @property
    def selection(self) -> TrialSelection | None:
        """The trial selection, if the method is "hubs" or "core"."""
        return self.trials.selection


def strongest_channel(
    epochs: mne.BaseEpochs, tmin: float | None, tmax: float | None
) -> str:
    """Return the channel at which the average of all trials has the highest SNR."""
    trials = load_trials(epochs, None, tmin, tmax)
    return trials.ch_names[signal_to_noise(trials.data).argmax()]


def validate_averaging(trials: WeightedTrials, rng: Seed) -> SelectionValidation | None:
    """Validate the selection or the weights, or return None with too few trials."""
    selection = trials.selection
    by_condition = trials.kept_indices() if selection is None else selection.distances
    if max(map(len, by_condition.values())) < MIN_TO_VALIDATE:
        return None
    if selection is None:
        return validate_weighting(trials.epochs, rng)
    window = {limit: selection.params[limit] for limit in ("tmin", "tmax")}
    return validate_selection(trials.epochs, selection.ch_names, rng=rng, **window)


def _snr(trials: mne.BaseEpochs, site: PeakSite) -> float:
    if len(trials) < 2:
        return np.nan
    return float(compute_snr(trials, [site.channel], tmin=site.tmin, tmax=site.tmax)[0])


def _peak_table(trials: WeightedTrials, site: PeakSite, rng: Seed) -> pd.DataFrame:
    """Count each condition's trials, and measure the peak of their average."""
    at_channel = WeightedTrials(
        trials.epochs.copy().pick([site.channel]), trials.weights, trials.selection
    )
    stand_ins = at_channel.as_unweighted()
    everything = split_conditions(at_channel.epochs)
    counts, peaks = [], []
    for name, members in split_conditions(stand_ins).items():
        kept = stand_ins[members]
        inst = kept if len(kept) > 1 else kept.average([site.channel])
        peak = measure_peak(inst, [site.channel], rng=rng, **site.options)
        peaks.append(peak.to_data_frame())
        counts.append(
            {
                "condition": name,
                "n_trials": len(everything[name]),
                "n_kept": len(kept),
                "min_degree": 0,
                "snr_all": _snr(at_channel.epochs[everything[name]], site),
                "snr_kept": _snr(kept, site),
                "efficiency": np.nan,
            }
        )
    table = pd.DataFrame(counts)
    if trials.selection is not None:
        table = trials.selection.conditions
    return table.join(pd.concat(peaks, ignore_index=True))


def _warn_if_few_remain(table: pd.DataFrame) -> None:
    for row in table.itertuples():
        if row.n_kept < min(row.n_trials / 2, MIN_TO_VALIDATE):
            warn(
                f"Only {row.n_kept} of {row.n_trials} trials of '{row.condition}' "
                "were kept, so their SNR and peak are mostly chance. Keep all "
                "trials with the method 'weighted'."
            )


def _referenced(
    epochs: mne.BaseEpochs, reference: str | Sequence[str]
) -> tuple[mne.BaseEpochs, str]:
    """Re-reference a private copy of the trials, and return it with a note."""
    chosen, note = decide_reference(epochs.info, reference)
    if isinstance(chosen, str):
        return apply_reference(epochs, chosen), note
    set_reference_channels(epochs, chosen)
    return epochs, note


def analyze_recording(
    epochs: mne.BaseEpochs,
    pick: Picks = None,
    *,
    conditions: Sequence[str] | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    polarity: str = "abs",
    reference: str | Sequence[str] = "auto",
    method: str | None = None,
    min_degree: int | str | None = None,
    rng: Seed = None,
) -> RecordingAnalysis:
    """Run the analysis of :func:`make_report`, which documents the arguments."""
    check_option("polarity", polarity, ("abs", "pos", "neg"))
    averaging = Averaging.from_options(method, min_degree)
    rng = np.random.default_rng(rng)
    with recorded_warnings() as warnings:
        epochs, note = _referenced(keep_conditions(epochs, conditions), reference)
        notes = [note, averaging.describe()]
        tmin = response_start(epochs.times, tmin)
        if pick is None:
            pick = strongest_channel(epochs, tmin, tmax)
            notes.append(
                f"Channel {pick} was chosen for its SNR, which flatters its SNR and "
                "peak. For numbers to publish, choose the channel beforehand."
            )
        site = PeakSite(pick_one(epochs.info, pick), tmin, tmax, polarity)
        window = milliseconds(*site.window(epochs.times))
        done = "Trials were selected and peaks" if averaging.selects else "Peaks were"
        notes.append(f"{done} measured at {site.channel}, from {window}.")
        trials = averaging.weigh(epochs, site.channel, tmin, tmax)
        table = _peak_table(trials, site, rng)
        if averaging.selects:
            _warn_if_few_remain(table)
        validation = validate_averaging(trials, rng)
    if validation is None:
        notes.append(f"Not validated: that needs {MIN_TO_VALIDATE} trials of a kind.")
    if caution := unequal_counts_note(table.assign(n_trials=table.n_kept)):
        notes.append(f"{caution}.")
    return RecordingAnalysis(
        trials=trials,
        averaging=averaging,
        site=site,
        validation=validation,
        table=table,
        notes=notes,
        warnings=warnings,
    )
