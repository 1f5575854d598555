"""One recording's whole path: reference, selection, validation and peaks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import mne
import numpy as np
import pandas as pd
from mne.utils import verbose

from .._inputs import (
    Picks,
    display_unit,
    keep_conditions,
    load_trials,
    pick_one,
    response_start,
    split_conditions,
)
from .._runtime import Seed, check_option, recorded_warnings, warn
from .._version import __version__
from ..recordings import set_reference_channels
from ..reference import apply_reference
from ..stats import signal_to_noise
from ..trials import (
    MIN_TO_VALIDATE,
    SelectionValidation,
    TrialSelection,
    measure_peak,
    mine_trials,
    unequal_counts_note,
    validate_selection,
)
from ._html import Section
from ._reference import decide_reference
from ._sections import add_to_report


@dataclass(frozen=True)
class RecordingAnalysis:
    """What :func:`analyze_recording` found."""

    epochs: mne.BaseEpochs  # re-referenced; all trials
    selected: mne.BaseEpochs
    selection: TrialSelection
    validation: SelectionValidation | None
    table: pd.DataFrame  # a row for each condition, in SI units
    polarity: str
    notes: list[str]
    warnings: list[str]

    def readable_table(self) -> pd.DataFrame:
        """Return the table as text, in display units."""
        factor, unit = display_unit(self.selection.ch_type)

        def number(value: float, form: str) -> str:
            return "–" if np.isnan(value) else format(value, form)

        def with_interval(row: Any, name: str, scale: float, form: str) -> str:
            value, low, high = (
                number(getattr(row, name + end) * scale, form)
                for end in ("", "_low", "_high")
            )
            return value if low == "–" else f"{value} [{low}, {high}]"

        return pd.DataFrame(
            {
                "condition": row.condition,
                "trials kept": f"{row.n_kept} of {row.n_trials}",
                "SNR all": number(row.snr_all, ".2f"),
                "SNR kept": number(row.snr_kept, ".2f"),
                f"peak ({unit})": with_interval(row, "amplitude", factor, "+.2f"),
                "latency (ms)": with_interval(row, "latency", 1e3, ".0f"),
                f"mean ({unit})": number(row.mean_amplitude * factor, "+.2f"),
                "flag": row.flag,
            }
            for row in self.table.itertuples()
        )

    def to_report(
        self, title: str, notes: Sequence[str] = (), warnings: Sequence[str] = ()
    ) -> mne.Report:
        """Lay the findings out, after any notes and warnings from reading the data."""
        report = mne.Report(title=title, verbose=False)
        summary = Section(report, "Summary")
        summary.add_table(
            f"Conditions at {self.selection.channel}",
            self.readable_table(),
            "SNR is that of the average, as a power ratio; for the kept trials it is "
            "flattered by their selection. The peak, with 95% intervals, and the "
            "window's mean are those of the kept trials. Noise has peaks as well, so "
            "compare conditions by their means.",
        )
        made_with = f"Made with mne-graphmine {__version__} and MNE {mne.__version__}."
        summary.add_text(
            "What was done", dict.fromkeys([*notes, *self.notes, made_with])
        )
        if warnings or self.warnings:
            summary.add_text("Warnings", [*warnings, *self.warnings])
        if self.validation is not None:
            add_to_report(report, self.validation)
        add_to_report(report, self.selection, polarity=self.polarity)
        return report


def strongest_channel(
    epochs: mne.BaseEpochs, tmin: float | None, tmax: float | None
) -> str:
    """Return the channel at which the average of all trials has the highest SNR."""
    trials = load_trials(epochs, None, tmin, tmax)
    return trials.ch_names[signal_to_noise(trials.data).argmax()]


def analyze_recording(
    epochs: mne.BaseEpochs,
    pick: Picks = None,
    *,
    conditions: Sequence[str] | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    polarity: str = "abs",
    reference: str | Sequence[str] = "auto",
    method: str = "hubs",
    min_degree: int | str = "auto",
    rng: Seed = None,
) -> RecordingAnalysis:
    """Run what :func:`make_report` shows, which documents the arguments."""
    check_option("polarity", polarity, ("abs", "pos", "neg"))
    rng = np.random.default_rng(rng)
    with recorded_warnings() as warnings:
        epochs = keep_conditions(epochs, conditions)
        chosen, note = decide_reference(epochs.info, reference)
        notes = [note]
        if isinstance(chosen, str):
            epochs = apply_reference(epochs, chosen)
        else:
            set_reference_channels(epochs, chosen)
        tmin = response_start(epochs.times, tmin)
        window: dict[str, Any] = {"tmin": tmin, "tmax": tmax}
        if pick is None:
            pick = strongest_channel(epochs, tmin, tmax)
            notes.append(
                f"Channel {pick} was chosen for its SNR, which flatters its SNR and "
                "peak. For numbers to publish, choose the channel beforehand."
            )
        channel = pick_one(epochs.info, pick)
        selection = mine_trials(
            epochs, [channel], method=method, min_degree=min_degree, **window
        )
        start, stop = selection.times[[0, -1]] * 1e3
        notes.append(
            f"Trials were selected ({method}) and peaks measured at {channel}, from "
            f"{start:.0f} to {stop:.0f} ms."
        )
        for row in selection.conditions.itertuples():
            if row.n_kept < min(row.n_trials / 2, MIN_TO_VALIDATE):
                warn(
                    f"Only {row.n_kept} of {row.n_trials} trials of '{row.condition}' "
                    "were kept, so their SNR and peak are mostly chance. Keep all "
                    "trials with a minimum degree of 1."
                )
        selected = selection.apply(epochs)
        peaks = []
        for members in split_conditions(selected).values():
            trials = selected[members]
            inst = trials if len(trials) > 1 else trials.average([channel])
            peak = measure_peak(inst, [channel], polarity=polarity, rng=rng, **window)
            peaks.append(peak.to_data_frame())
        validation = None
        if max(map(len, selection.distances.values())) >= MIN_TO_VALIDATE:
            validation = validate_selection(epochs, [channel], rng=rng, **window)
        else:
            notes.append(
                f"Not validated: that needs {MIN_TO_VALIDATE} trials of a kind."
            )
    table = selection.conditions.join(pd.concat(peaks, ignore_index=True))
    caution = unequal_counts_note(table.assign(n_trials=table.n_kept))
    if caution is not None:
        notes.append(caution)
    return RecordingAnalysis(
        epochs, selected, selection, validation, table, polarity, notes, warnings
    )


@verbose
def make_report(
    epochs: mne.BaseEpochs,
    pick: Picks = None,
    *,
    conditions: Sequence[str] | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    polarity: str = "abs",
    reference: str | Sequence[str] = "auto",
    method: str = "hubs",
    min_degree: int | str = "auto",
    title: str = "Trial selection",
    rng: Seed = None,
    verbose: bool | str | int | None = None,
) -> mne.Report:
    """Re-reference, select and validate trials, measure peaks, and report it all.

    Parameters
    ----------
    epochs : mne.Epochs
        One recording.
    pick : str | int | None
        The channel. None takes the one with the highest SNR, and says so.
    conditions : list of str | None
        Event names, or tags that pool several. None takes each event type.
    tmin, tmax : float | None
        The window for the selection and the peak, in seconds. None is the stimulus,
        and the end of the epoch.
    polarity : "abs" | "pos" | "neg"
        The peak's sign.
    reference : "auto" | "rest" | "average" | "recorded" | list of str
        ``"auto"`` is REST where the electrodes allow it and are not bipolar, and
        otherwise the recorded reference; the report says which. Channels, such as
        ``["M1", "M2"]``, make their mean the reference.
    method, min_degree
        As in :func:`mine_trials`.
    title : str
        The report's title.
    rng : int | numpy.random.Generator | None
        Seeds the bootstrap and the validation.
    %(verbose)s

    Returns
    -------
    mne.Report
        Ready for more sections, or for ``save``.
    """
    analysis = analyze_recording(
        epochs,
        pick,
        conditions=conditions,
        tmin=tmin,
        tmax=tmax,
        polarity=polarity,
        reference=reference,
        method=method,
        min_degree=min_degree,
        rng=rng,
    )
    return analysis.to_report(title)
