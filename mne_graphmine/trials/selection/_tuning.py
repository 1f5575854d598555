"""The paper's search over filter type, filter order and degree."""

from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any

import mne
import numpy as np
import pandas as pd
from mne.utils import logger, verbose
from scipy import signal

from ..._inputs import (
    Picks,
    brain_channels,
    check_band,
    is_flat,
    load_trials,
    loaded_copy,
    split_conditions,
    time_window,
    warn_flat_channels,
    with_data,
)
from ..._io import Result
from ..._runtime import name_list, warn
from ..._runtime.progress import map_with_progress
from ._mining import select_trials
from ._rules import DEGREES, MIN_TRIALS, degrees, make_rule, snr_by_degree, usable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FILTERS = tuple(product(("fir", "butterworth"), (1, 2, 3)))


def filter_trials(
    data: np.ndarray, kind: str, order: int, band: tuple[float, float], sfreq: float
) -> np.ndarray:
    """Band-pass ``(n_trials, n_times)`` trials end to end, forward and backward."""
    joined = data.ravel()
    n_taps = order * int(sfreq // band[0])
    n_pad = min(3 * n_taps, len(joined) - 1)
    if kind == "butterworth":
        sections = signal.butter(order, band, "bandpass", fs=sfreq, output="sos")
        filtered = signal.sosfiltfilt(sections, joined, padlen=n_pad)
    else:
        taps = signal.firwin(n_taps, band, pass_zero=False, fs=sfreq)
        padded = np.pad(joined, n_taps - 1, "reflect", reflect_type="odd")
        filtered = signal.fftconvolve(padded, signal.correlate(taps, taps), "valid")
    return filtered.reshape(data.shape)


def _filtered(
    epochs: mne.BaseEpochs,
    data: np.ndarray,
    setting: tuple[str, int],
    band: tuple[float, float],
) -> np.ndarray:
    """Filter one channel's trials, and correct their baseline as it was before."""
    filtered = filter_trials(data, *setting, band, epochs.info["sfreq"])
    if epochs.baseline is not None:
        start, stop = epochs.baseline
        before = (epochs.times >= start - 1e-9) & (epochs.times <= stop + 1e-9)
        if before.any():
            filtered = filtered - filtered[:, before].mean(axis=1, keepdims=True)
    # What neighbouring trials leak into a flat one must not bring it to life.
    return np.where(is_flat(data)[:, None], 0.0, filtered)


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
        best, params = self.best, self.params
        epochs = loaded_copy(epochs)
        deciding = load_trials(
            epochs, self.ch_names if picks is None else picks
        ).ch_names
        band = check_band("filter", params["band"], epochs.info["sfreq"])
        names, data = brain_channels(epochs, deciding)
        for members in split_conditions(epochs).values():
            for row in np.flatnonzero(np.isfinite(data[members]).all(axis=(0, 2))):
                data[members, row] = _filtered(
                    epochs, data[members, row], (best["filter"], best["order"]), band
                )
        return select_trials(
            with_data(epochs, names, data),
            deciding,
            min_degree=best["min_degree"],
            tmin=params["tmin"],
            tmax=params["tmax"],
        )

    def summary(self) -> str:
        """Name the winning setting."""
        best = self.best
        return (
            f"{best['filter']} of order {best['order']} with degree ≥ "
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
        from ...viz.trials import plot_tuning

        return plot_tuning(self, axes, show)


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
    if small := [name for name, own in conditions.items() if len(own) < MIN_TRIALS]:
        warn(f"Condition {name_list(small)} has under {MIN_TRIALS} trials: not scored.")
    for name, members in conditions.items():
        duration = len(members) * len(trials.times) / sfreq
        if name not in small and duration < 3 / l_freq:
            raise ValueError(
                f"The trials of '{name}' last {duration:g} s together, less than the "
                f"longest filter. The lowest usable l_freq is {3 / duration:.2f} Hz."
            )

    def score(cell: tuple[np.ndarray, int]) -> np.ndarray:
        members, row = cell
        snr = np.full((len(_FILTERS), len(DEGREES)), -np.inf)
        own = trials.data[members, row]
        for index, setting in enumerate(_FILTERS):
            data = _filtered(trials.epochs, own, setting, band)[:, None, window]
            data = data[usable(data)]
            if len(data) >= MIN_TRIALS and data.any():
                edges = rule.choose(data, rule.distances(data)).edges
                snr[index] = snr_by_degree(data, degrees(edges), snr_of)
        return np.where(np.isfinite(snr), snr, np.nan)

    cells = list(product(conditions.values(), range(len(trials.ch_names))))
    snr = np.array(map_with_progress(score, cells, n_jobs, "Cells"))
    if np.isnan(snr).all():
        raise ValueError(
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
