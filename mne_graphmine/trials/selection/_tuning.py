"""The paper's search over filter type, filter order and degree."""

from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any

import mne
import numpy as np
import pandas as pd
from mne import verbose

from ..._inputs import (
    Picks,
    brain_channels,
    check_band,
    load_trials,
    loaded_copy,
    split_conditions,
    time_window,
    warn_flat_channels,
    with_data,
)
from ..._io import Result
from ..._runtime import InputError, logger, name_list, warn
from ..._runtime.progress import map_with_progress
from ._filtering import TrialFilter
from ._mining import select_trials
from ._rules import DEGREES, MIN_TRIALS, Rule, degrees, make_rule, snr_by_degree, usable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FILTERS = tuple(product(("fir", "butterworth"), (1, 2, 3)))  # each kind and order


@dataclass(eq=False, repr=False, kw_only=True)
class SelectionTuning(Result):
    """The SNR of each setting; see :func:`tune_selection`.

    Attributes
    ----------
    snr : array, shape (n_conditions, n_channels, 24)
        For each setting, in the order of the table. NaN where a setting leaves
        fewer than two trials.
    conditions, ch_names : list of str
        The cells that the settings compete for.
    params : dict
        The arguments used.
    """

    snr: np.ndarray
    conditions: list[str]
    ch_names: list[str]

    def to_data_frame(self) -> pd.DataFrame:
        """Return each ``filter``, ``order`` and ``min_degree`` with its ``score``.

        The score is the share of condition-channel cells in which the setting has
        the highest SNR; a tie goes to the lowest degree.
        """
        table = pd.DataFrame(
            [(*setting, degree) for setting, degree in product(_FILTERS, DEGREES)],
            columns=["filter", "order", "min_degree"],
        )
        # (cell, setting), without the cells that no setting could score
        cells = pd.DataFrame(self.snr.reshape(-1, len(table))).dropna(how="all")
        wins = np.bincount(cells.idxmax(axis=1), minlength=len(table))
        return table.assign(score=wins / len(cells), mean_snr=cells.mean().to_numpy())

    @property
    def best(self) -> dict[str, Any]:
        """The row of the table with the highest score, ties broken by mean SNR."""
        table = self.to_data_frame()
        ranked = table.sort_values(
            ["score", "mean_snr"], ascending=False, kind="stable"
        )
        return ranked.head(1).to_dict("records")[0]

    @verbose
    def apply(
        self,
        epochs: mne.BaseEpochs,
        picks: Picks = None,
        *,
        verbose: bool | str | int | None = None,
    ) -> mne.BaseEpochs:
        """Filter and select trials with the winning setting.

        Parameters
        ----------
        epochs : mne.Epochs
            The trials. All their EEG and MEG channels are filtered.
        picks : str | list | slice | None
            The channels that decide the selection, together. None takes those that
            were tuned on.
        %(verbose)s

        Returns
        -------
        mne.Epochs
            A filtered copy with the hubs. Its ``info`` still shows the earlier
            ``highpass`` and ``lowpass``.
        """
        best = self.best
        epochs = loaded_copy(epochs)
        if picks is None:
            picks = self.ch_names
        deciding_channels = load_trials(epochs, picks).ch_names
        band = check_band("filter", self.params["band"], epochs.info["sfreq"])
        trial_filter = TrialFilter(epochs, best["filter"], best["order"], band)
        names, data = brain_channels(epochs, deciding_channels)
        for members in split_conditions(epochs).values():
            # A bad channel may hold NaN, which a filter would spread over its trials.
            is_finite = np.isfinite(data[members]).all(axis=(0, 2))
            for channel in np.flatnonzero(is_finite):
                data[members, channel] = trial_filter.apply(data[members, channel])
        return select_trials(
            with_data(epochs, names, data),
            deciding_channels,
            min_degree=best["min_degree"],
            tmin=self.params["tmin"],
            tmax=self.params["tmax"],
        )

    def summary(self) -> str:
        """Name the winning setting."""
        best = self.best
        return (
            f"{best['filter']} of order {best['order']} with degree >= "
            f"{best['min_degree']} wins {best['score']:.0%} of the cells. Narrower "
            "filters raise SNR by themselves, so this is no evidence for the selection"
        )

    def plot(self, *, axes: Any = None, show: bool = True) -> "Figure":
        """Plot the score and the mean SNR of every setting.

        Parameters
        ----------
        axes : list of matplotlib.axes.Axes | None
            Two axes. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.
        """
        from ...viz.selection import plot_tuning

        return plot_tuning(self, axes, show)


def _check_conditions(
    conditions: dict[str, np.ndarray], trial_duration: float, l_freq: float
) -> None:
    """Warn of conditions too small to score; refuse those too short to filter."""
    small = [name for name, members in conditions.items() if len(members) < MIN_TRIALS]
    if small:
        warn(f"Condition {name_list(small)} has under {MIN_TRIALS} trials: not scored.")
    highest_order = max(order for _, order in _FILTERS)
    for name, members in conditions.items():
        duration = len(members) * trial_duration
        if name not in small and duration < highest_order / l_freq:
            raise InputError(
                f"The trials of '{name}' last {duration:g} s together, less than the "
                "longest filter. The lowest usable l_freq is "
                f"{highest_order / duration:.2f} Hz."
            )


def _snr_of_settings(
    trials: np.ndarray, filters: list[TrialFilter], window: slice, rule: Rule
) -> np.ndarray:
    """Return the ``(n_filters, n_degrees)`` SNR of one channel's hubs, or NaN."""
    snr = np.full((len(filters), len(DEGREES)), np.nan)
    for index, trial_filter in enumerate(filters):
        # (trial, 1, time): filtered whole, and only then cut to the window
        data = trial_filter.apply(trials)[:, np.newaxis, window]
        data = data[usable(data)]
        if len(data) >= MIN_TRIALS and data.any():
            # One graph serves all four thresholds.
            edges = rule.choose(data, rule.distances(data)).edges
            snr[index] = snr_by_degree(data, degrees(edges), rule.snr_of)
    return np.where(np.isfinite(snr), snr, np.nan)


@verbose
def tune_selection(
    epochs: mne.BaseEpochs,
    picks: Picks = None,
    *,
    l_freq: float = 0.5,
    h_freq: float = 45.0,
    tmin: float | None = None,
    tmax: float | None = None,
    snr_of: str = "average",
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> SelectionTuning:
    """Search filter type, filter order and degree for the highest SNR.

    Each condition's trials are filtered end to end at zero phase, with a
    Butterworth filter of order 1 to 3, or a windowed FIR filter of 1 to 3 times
    ``floor(sfreq / l_freq)`` taps. Hubs are then selected in each channel alone.

    Parameters
    ----------
    epochs : mne.Epochs
        The trials.
    picks : str | list | slice | None
        The channels to score. None takes the good EEG and MEG channels.
    l_freq, h_freq : float
        The pass band in Hz.
    tmin, tmax : float | None
        The window for selection and SNR, in seconds. None is the edge of the epoch.
    snr_of : "average" | "trial"
        The SNR to maximise.
    n_jobs : int | None
        The number of threads; -1 uses all cores.
    %(verbose)s

    Returns
    -------
    SelectionTuning
        The scores; its ``apply`` uses the winner.

    References
    ----------
    Dimitriadis, Brindley, Evans, Linden & Singh (2018), Frontiers in
    Neuroinformatics 12:59, equation 3.
    """
    rule = make_rule("hubs", 1, snr_of=snr_of)
    trials = load_trials(epochs, picks, min_trials=MIN_TRIALS)
    sfreq = trials.epochs.info["sfreq"]
    band = check_band("filter", (l_freq, h_freq), sfreq)
    window = time_window(trials.times, tmin, tmax, minimum=3)
    warn_flat_channels(trials, "it is not scored")
    conditions = split_conditions(trials.epochs)
    _check_conditions(conditions, len(trials.times) / sfreq, l_freq)
    filters = [
        TrialFilter(trials.epochs, kind, order, band) for kind, order in _FILTERS
    ]

    def score(cell: tuple[np.ndarray, int]) -> np.ndarray:
        members, channel = cell
        return _snr_of_settings(trials.data[members, channel], filters, window, rule)

    cells = list(product(conditions.values(), range(len(trials.ch_names))))
    snr = np.array(map_with_progress(score, cells, n_jobs, "Cells"))
    if np.isnan(snr).all():
        raise InputError(
            f"No condition has {MIN_TRIALS} trials that are not flat. Pass more trials."
        )
    tuning = SelectionTuning(
        snr=snr.reshape(len(conditions), len(trials.ch_names), -1),
        conditions=list(conditions),
        ch_names=trials.ch_names,
        params={"band": band, "tmin": tmin, "tmax": tmax, "snr_of": snr_of},
    )
    logger.info(tuning.summary())
    return tuning
