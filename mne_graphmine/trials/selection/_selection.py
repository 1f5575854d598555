"""The record of a trial selection."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import mne
import numpy as np
import pandas as pd
from mne import verbose

from ..._inputs import loaded_copy
from ..._io import Result
from ..._runtime import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DROP_REASONS = {"hubs": "NOT_HUB", "core": "NOT_CORE"}


@dataclass(eq=False, repr=False, kw_only=True)
class TrialSelection(Result):
    """Which trials were kept, and why; see :func:`mine_trials`.

    Attributes
    ----------
    mask : array of bool, shape (n_trials,)
        True for the trials kept.
    degree : array of int, shape (n_trials,)
        Each trial's number of edges in its condition's graph.
    embedding : array, shape (n_trials, 2)
        Classical MDS coordinates, apart for each condition.
    flat : array of bool, shape (n_trials,)
        Flat trials. They are in no graph, and their coordinates are 0.
    condition : array of str, shape (n_trials,)
        Each trial's event type.
    edges : array of int, shape (n_edges, 2)
        The pairs of trials that are joined.
    distances : dict of array
        Each condition's dissimilarities between its trials that are not flat.
    conditions : pandas.DataFrame
        For each condition ``n_trials``, ``n_kept``, ``min_degree`` (0 if none was
        applied), the SNR of the average of all trials and of those kept
        (``snr_all``, ``snr_kept``), and the global ``efficiency`` of those kept.
    trial_ids : array of int, shape (n_trials, 2)
        ``epochs.selection`` and the event samples, by which trials are recognised.
    ch_names : list of str
        The channels compared.
    channel, ch_type : str
        The one of them with the highest SNR, which figures show.
    times : array, shape (n_times,)
        The window, in seconds.
    traces : array, shape (n_trials, n_times)
        The trials at ``channel``, in SI units.
    params : dict
        The arguments used.
    """

    mask: np.ndarray
    degree: np.ndarray
    embedding: np.ndarray
    flat: np.ndarray
    condition: np.ndarray
    edges: np.ndarray
    distances: dict[str, np.ndarray]
    conditions: pd.DataFrame
    trial_ids: np.ndarray
    ch_names: list[str]
    channel: str
    ch_type: str
    times: np.ndarray
    traces: np.ndarray

    @verbose
    def apply(
        self, epochs: mne.BaseEpochs, *, verbose: bool | str | int | None = None
    ) -> mne.BaseEpochs:
        """Drop the trials that were not selected.

        Parameters
        ----------
        epochs : mne.Epochs
            The trials that were mined, or some of them; they may have other
            channels, times or filtering.
        %(verbose)s

        Returns
        -------
        mne.Epochs
            A copy, whose ``drop_log`` says ``NOT_HUB``, ``NOT_CORE`` or ``FLAT``.
        """
        epochs = loaded_copy(epochs)
        rows = self._rows_of(epochs)
        flat = self.flat[rows]
        epochs.drop(flat, reason="FLAT", verbose=False)
        remaining_rows = rows[~flat]
        reason = _DROP_REASONS[self.params["method"]]
        return epochs.drop(~self.mask[remaining_rows], reason=reason, verbose=False)

    def _rows_of(self, epochs: mne.BaseEpochs) -> np.ndarray:
        """Find each of these trials among those that were mined."""
        ids = trial_ids(epochs)
        if np.array_equal(ids, self.trial_ids):
            return np.arange(len(ids))
        rows = {tuple(key): row for row, key in enumerate(self.trial_ids)}
        for trial, key in enumerate(ids):
            if tuple(key) not in rows:
                raise InputError(
                    f"Trial {trial} (event at sample {key[1]}) is not among the "
                    f"{len(rows)} trials that were mined. Pass the same epochs, or "
                    "run mine_trials on these."
                )
        return np.array([rows[tuple(key)] for key in ids], dtype=int)

    def summary(self) -> str:
        """Count the trials kept in each condition."""
        counts = ", ".join(
            f"{row.condition}: {row.n_kept} of {row.n_trials}"
            for row in self.conditions.itertuples()
        )
        return f"{self.params['method']} kept {counts}"

    def to_data_frame(self) -> pd.DataFrame:
        """Return each trial's condition, degree, coordinates and whether it is kept."""
        return pd.DataFrame(
            {
                "trial": self.trial_ids[:, 0],
                "condition": self.condition,
                "kept": self.mask,
                "degree": self.degree,
                "x": self.embedding[:, 0],
                "y": self.embedding[:, 1],
            }
        )

    def plot(
        self,
        *,
        condition: str | None = None,
        polarity: str = "abs",
        axes: Any = None,
        show: bool = True,
    ) -> "Figure":
        """Plot the trials, their similarity, their graph and the two averages.

        Parameters
        ----------
        condition : str | None
            The event type to show. None shows each in a row.
        polarity : "abs" | "pos" | "neg"
            Which post-stimulus peak to mark.
        axes : list of matplotlib.axes.Axes | None
            Four for each condition shown. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The counterpart of figure 4 in Dimitriadis et al. (2018).
        """
        from ...viz.selection import plot_selection

        return plot_selection(self, condition, polarity, axes, show)


def trial_ids(epochs: mne.BaseEpochs) -> np.ndarray:
    """Return what identifies each trial through drops and indexing."""
    return np.column_stack([epochs.selection, epochs.events[:, 0]])
