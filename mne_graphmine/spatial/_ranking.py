"""Which of the sensor graph's modes tell two conditions apart."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import mne
import numpy as np
import pandas as pd
from mne.utils import logger, verbose
from scipy import special

from .._inputs import (
    Picks,
    check_type,
    common_channels,
    head_coordinates,
    is_flat,
    load_trials,
    pick_one_type,
    response_start,
    warn_copied_trials,
    warn_flat_channels,
)
from .._io import Result
from ..graph import wald_wolfowitz
from ._sensor_graph import MIN_SENSORS, mode_courses, sensor_basis

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SEPARABLE = 3.0


def ww_scores(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Return each row's WW-score between (trial, row, time) samples; 0 if flat."""
    flat = np.asarray(is_flat(one).all(axis=0) & is_flat(other).all(axis=0))
    return np.array(
        [
            0.0 if flat[row] else -wald_wolfowitz(one[:, row], other[:, row]).statistic
            for row in range(one.shape[1])
        ]
    )


@dataclass(eq=False, repr=False, kw_only=True)
class ModeRanking(Result):
    """How separable two conditions are in each mode; see :func:`rank_graph_modes`.

    Attributes
    ----------
    scores, eigenvalues : array, shape (n_modes,)
        Each mode's WW-score and graph frequency.
    modes : array, shape (n_channels, n_modes)
        The modes.
    sensor_scores : array, shape (n_channels,)
        Each sensor's WW-score.
    ch_names : list of str
        The channels.
    positions : array, shape (n_channels, 2)
        Their places on the head, in head radii.
    params : dict
        The window and the trial counts.
    """

    scores: np.ndarray
    eigenvalues: np.ndarray
    modes: np.ndarray
    sensor_scores: np.ndarray
    ch_names: list[str]
    positions: np.ndarray

    def summary(self) -> str:
        """Compare the best mode with the best sensor."""
        sensor = self.ch_names[self.sensor_scores.argmax()]
        return (
            f"{(self.scores > SEPARABLE).sum()} of {len(self.scores)} modes separate "
            f"the conditions (WW-score above {SEPARABLE:g}); the best mode has "
            f"{self.scores.max():.1f}, and the best sensor, {sensor}, "
            f"{self.sensor_scores.max():.1f}"
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return the modes by falling ``ww_score``.

        ``p_value`` has Bonferroni's correction for the number of modes.
        """
        table = pd.DataFrame(
            {
                "mode": np.arange(len(self.scores)),
                "eigenvalue": self.eigenvalues,
                "ww_score": self.scores,
                "p_value": np.minimum(special.ndtr(-self.scores) * len(self.scores), 1),
                "separable": self.scores > SEPARABLE,
                "beats_sensors": self.scores > self.sensor_scores.max(),
            }
        )
        return table.sort_values(
            "ww_score", ascending=False, kind="stable", ignore_index=True
        )

    def plot(self, *, axes: Any = None, show: bool = True) -> "Figure":
        """Plot each mode's score beside the best sensor's, and the separable modes.

        Parameters
        ----------
        axes : list of matplotlib.axes.Axes | None
            Two axes. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The counterpart of figure 12 in Laskaris et al.
        """
        from ..viz.spatial import plot_ranking

        return plot_ranking(self, axes, show)


@verbose
def rank_graph_modes(
    epochs: mne.BaseEpochs,
    other: mne.BaseEpochs,
    picks: Picks = None,
    *,
    tmin: float | None = None,
    tmax: float | None = None,
    verbose: bool | str | int | None = None,
) -> ModeRanking:
    """Score each mode of the sensor graph by how well it separates two conditions.

    Parameters
    ----------
    epochs, other : mne.Epochs
        The two conditions, at one sampling rate; their trial counts may differ.
    picks : str | list | slice | None
        Channels of one type. None takes the EEG or MEG channels good in both.
    tmin, tmax : float | None
        The window in seconds. None is the stimulus, and the end.
    %(verbose)s

    Returns
    -------
    ModeRanking
        Wald-Wolfowitz scores of the single trials' courses.

    References
    ----------
    Laskaris, Adamos & Bezerianos, A tutorial on graph theory for brain signal
    processing, section 3.5.
    """
    both = {"epochs": epochs, "other": other}
    for name, condition in both.items():
        check_type(name, condition, mne.BaseEpochs)
    picked = pick_one_type(epochs.info, picks, minimum=MIN_SENSORS)
    good = [
        name
        for name in other.ch_names
        if name in picked and name not in other.info["bads"]
    ]
    names = common_channels({"epochs": picked, "other": good}, minimum=MIN_SENSORS)
    eigenvalues, modes = sensor_basis(epochs.info, names)
    tmin = response_start(epochs.times, tmin)
    one, two = (
        load_trials(condition, names, tmin, tmax, min_times=2)
        for condition in both.values()
    )
    if one.times.shape != two.times.shape or not np.allclose(
        one.times, two.times, atol=1e-6
    ):
        raise ValueError(
            "epochs and other have different times in the window. Resample one, or set "
            "tmin and tmax inside both."
        )
    for trials in (one, two):
        warn_flat_channels(trials, "it tells nothing")
        warn_copied_trials(trials, "which inflates the scores")
    ranking = ModeRanking(
        scores=ww_scores(mode_courses(one.data, modes), mode_courses(two.data, modes)),
        eigenvalues=eigenvalues,
        modes=modes,
        sensor_scores=ww_scores(one.data, two.data),
        ch_names=names,
        positions=head_coordinates(epochs.info, names),
        params={"tmin": tmin, "tmax": tmax, "n_trials": [len(one.data), len(two.data)]},
    )
    logger.info(ranking.summary())
    return ranking
