"""How much single-subject measures vary across a group."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd
from mne import verbose

from ..._inputs import Picks, loaded
from ..._io import Result
from ..._runtime import about_subject, name_list, warn
from ..._runtime.progress import map_with_progress
from ...cohort import Subjects, name_subjects, subject_epochs
from ._subject_measures import CELL, FRACTIONS, measure_subject
from ._trial_counts import selected_counts_note, unequal_counts_note

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _spread(measures: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Describe the subjects' values in each group of rows."""
    groups = measures.groupby(by, sort=False)["value"]
    table = groups.agg(n_subjects="count", mean="mean", sd="std").reset_index()
    size = table["mean"].abs()
    # A ratio to 0 is NaN, not infinite.
    return table.assign(
        cv=table.sd / size.where(size > 0),
        inverse_cv=size / table.sd.where(table.sd > 0),
    )


@dataclass(eq=False, repr=False, kw_only=True)
class Reliability(Result):
    """Measures of every subject; see :func:`compute_reliability`.

    Attributes
    ----------
    measures : pandas.DataFrame
        One ``value`` in SI units for each ``subject``, ``condition``, ``channel``,
        ``reference``, set of ``trials`` (``"all"`` or ``"selected"``), ``fraction``
        of the recording, and ``measure``; with the peak's ``flag``, and the
        ``n_trials`` in the average. ``amplitude`` is the peak's, and
        ``mean_amplitude`` the mean over the window.
    subjects : list of str
        All subjects, with those who have no rows as their channels are bad.
    params : dict
        The arguments used.
    """

    measures: pd.DataFrame
    subjects: list[str] = field(default_factory=list)

    def _whole_recordings(self, measure: str | None = None) -> pd.DataFrame:
        """Return the rows of whole recordings, for all measures or for one."""
        rows = self.measures[self.measures.fraction == 1]
        return rows if measure is None else rows[rows.measure == measure]

    def to_data_frame(self) -> pd.DataFrame:
        """Return each measure's ``mean``, ``sd``, ``cv`` and ``inverse_cv``.

        ``cv`` is SD over the size of the mean. What the paper calls CV is
        ``inverse_cv``. They are of ``n_subjects``; ``n_missing`` more have no value.
        """
        table = _spread(self._whole_recordings(), [*CELL, "measure"])
        n_subjects = len({*self.subjects, *self.measures.subject})
        return table.assign(n_missing=n_subjects - table.n_subjects)

    def convergence(self) -> pd.DataFrame:
        """Tabulate how the peak and the mean settle as more of the recording is used.

        Returns
        -------
        pandas.DataFrame
            As :meth:`to_data_frame`, for each ``fraction`` of the trials, with
            ``deviation``: the subjects' mean distance from their final value.
        """
        settling = ["amplitude", "latency", "mean_amplitude"]
        peaks = self.measures[self.measures.measure.isin(settling)]
        keys = ["subject", *CELL, "measure"]
        final = peaks[peaks.fraction == 1][[*keys, "value"]]
        peaks = peaks.merge(final, on=keys, suffixes=("", "_final"))
        peaks["deviation"] = (peaks.value - peaks.value_final).abs()
        by = [*CELL, "measure", "fraction"]
        deviation = peaks.groupby(by, sort=False)["deviation"].mean().to_numpy()
        return _spread(peaks, by).assign(deviation=deviation)

    def _missing_note(self) -> str | None:
        """Count the values that could not be measured."""
        rows = self._whole_recordings()
        missing = rows[rows.value.isna()]
        if missing.empty:
            return None
        return (
            f"{len(missing)} of {len(rows)} values are missing, of "
            f"{name_list(missing.measure.unique())}: a flat average has no peak, one "
            "trial has no SNR or efficiency, and a band needs a long enough epoch and "
            "a high enough sampling rate. See n_missing in the table"
        )

    def _counts_note(self) -> str | None:
        """Return a caution if unequal trial counts could make the peaks differ."""
        if "n_trials" not in self.measures:  # a file of format 1
            return None
        peaks = self._whole_recordings("amplitude")
        of_all = peaks[peaks.trials == "all"]
        selected = peaks[peaks.trials == "selected"]
        note = unequal_counts_note(of_all)
        return note or selected_counts_note(of_all.n_trials, selected.n_trials)

    def summary(self) -> str:
        """Count the subjects, conditions and missing values, with any cautions."""
        counts = self.measures[["subject", "condition", "channel"]].nunique()
        listed = ", ".join(f"{count} {name}(s)" for name, count in counts.items())
        references = " and ".join(self.measures.reference.unique())
        text = f"{listed}; reference: {references}"

        peaks = self._whole_recordings("amplitude")
        amplitudes = peaks.groupby(CELL)["value"]
        has_both_signs = (amplitudes.min() < 0) & (amplitudes.max() > 0)
        if self.params.get("polarity") == "abs" and has_both_signs.any():
            text += "; peaks of both signs are pooled, so set a polarity"
        n_edges = (peaks.flag == "edge").sum()
        if n_edges:
            text += f"; {n_edges} of {len(peaks)} peaks lie on the window's edge"
        n_subjects = len({*self.subjects, *self.measures.subject})
        n_absent = n_subjects - peaks.groupby(CELL).size().min()
        if n_absent > 0:
            text += f"; some rows lack {n_absent} of the {n_subjects} subjects"
        notes = [self._missing_note(), self._counts_note()]
        return ". ".join([text, *filter(None, notes)])

    def plot(
        self, *, channel: str | None = None, axes: Any = None, show: bool = True
    ) -> "Figure":
        """Plot the measures' CV, band power, and how the peak settles.

        Parameters
        ----------
        channel : str | None
            The channel to show. None is the first.
        axes : list of matplotlib.axes.Axes | None
            Four axes. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.
        """
        from ...viz.measures import plot_reliability

        return plot_reliability(self, channel, axes, show)


@verbose
def compute_reliability(
    subjects: Subjects,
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
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> Reliability:
    """Tabulate amplitude, latency, SNR, band power and efficiency across subjects.

    Trials are selected in each channel alone, as in the paper, and each measure is
    given for all trials and for the selected ones. Noise enlarges peaks and band
    power, so compare averages of unequal trial counts by their ``mean_amplitude``; a
    warning says when that matters.

    Parameters
    ----------
    subjects : list | dict
        Each subject's Epochs, or the path of their file.
    picks : str | list
        The channels, by name or type. A subject in whom a channel is bad is left
        out of that channel's rows.
    conditions : list of str | None
        Event names or tags. None takes each event type.
    tmin, tmax : float | None
        The window, in seconds. None is the stimulus, and the end of the epoch. For
        band power it is widened to 1 s, as far as the epoch after the stimulus allows.
    polarity : "abs" | "pos" | "neg"
        As in :func:`measure_peak`. With ``"abs"``, peaks of opposite signs cancel in
        the mean.
    references : list of str | None
        From ``"rest"``, ``"average"`` and ``"recorded"``. None is the first two for
        EEG and the last for MEG.
    method, min_degree
        As in :func:`mine_trials`.
    fractions : list of float
        The peak is also measured on these first shares of each condition's trials.
    n_jobs : int | None
        The number of threads, each with one subject in memory; -1 uses all cores.
    %(verbose)s

    Returns
    -------
    Reliability
        The measures, and their spread across subjects.

    References
    ----------
    Dimitriadis, Brindley, Evans, Linden & Singh (2018), Frontiers in
    Neuroinformatics 12:59, tables 1 to 14.
    """
    named = name_subjects(subjects)
    params: dict[str, Any] = {
        "conditions": conditions,
        "tmin": tmin,
        "tmax": tmax,
        "polarity": polarity,
        "references": references,
        "method": method,
        "min_degree": min_degree,
        "fractions": list(fractions),
    }

    # Epochs that are not preloaded share one open file with their copies and subsets.
    reading = threading.Lock()

    def measure(name: str) -> pd.DataFrame:
        with about_subject(name):
            epochs = subject_epochs(named[name])
            with reading:
                epochs = loaded(epochs)
            return measure_subject(epochs, picks, **params).assign(subject=name)

    tables = map_with_progress(measure, list(named), n_jobs, "Subjects")
    reliability = Reliability(
        measures=pd.concat(tables, ignore_index=True),
        subjects=list(named),
        params=params,
    )
    for note in (reliability._missing_note(), reliability._counts_note()):
        if note:
            warn(f"{note}.")
    return reliability
