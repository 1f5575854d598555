"""Which of the sensor graph's modes tell two conditions apart."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import mne
import numpy as np
import pandas as pd
from mne import verbose
from scipy import special

from .._inputs import (
    Picks,
    check_type,
    head_coordinates,
    is_flat,
    load_trials,
    pick_one_type,
    response_start,
    same_times,
    warn_copied_trials,
    warn_flat_channels,
)
from .._io import Result
from .._runtime import InputError, Seed, as_seed, check_number, logger, warn
from ..cohort import common_channels
from ..graph.runs import JointTree, draw_labellings
from ._sensor_graph import MIN_SENSORS, mode_courses, sensor_basis

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SEPARABLE = 3.0  # the published threshold, whatever the number of modes


def _joint_trees(first: np.ndarray, second: np.ndarray) -> dict[int, JointTree]:
    """Return the tree of each row that is not flat, of (trial, row, time) samples."""
    is_flat_row = np.asarray(is_flat(first).all(axis=0) & is_flat(second).all(axis=0))
    return {
        int(row): JointTree.of(first[:, row], second[:, row])
        for row in np.flatnonzero(~is_flat_row)
    }


def _scores(
    trees: dict[int, JointTree], n_rows: int, labellings: np.ndarray
) -> np.ndarray:
    """Return the (row, labelling) WW-scores; 0 for a row without a tree."""
    scores = np.zeros((n_rows, labellings.shape[1]))
    for row, tree in trees.items():
        scores[row] = -tree.standardize(tree.count_runs(labellings))
    return scores


def ww_scores(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return each row's WW-score between (trial, row, time) samples; 0 if flat."""
    true_labelling = draw_labellings(len(first), len(second), 0, rng=None)
    return _scores(_joint_trees(first, second), first.shape[1], true_labelling)[:, 0]


@dataclass(frozen=True)
class _ModeTest:
    """Each mode's score and family-wise p-value, and the score to exceed."""

    scores: np.ndarray
    p_values: np.ndarray
    threshold: float


def _test_modes(
    first: np.ndarray, second: np.ndarray, alpha: float, n_permutations: int, seed: int
) -> _ModeTest:
    """Rank each mode's score among the best scores of shuffled conditions."""
    trees = _joint_trees(first, second)
    labellings = draw_labellings(len(first), len(second), n_permutations, seed)
    # (mode, labelling). All modes share each shuffle, which keeps their correlation.
    scores = _scores(trees, first.shape[1], labellings)
    observed = scores[:, 0]
    best_scores = np.sort(scores.max(axis=0))[::-1]
    p_values = (best_scores >= observed[:, None]).mean(axis=1)

    # A score has p <= alpha if no more than this many of the best scores reach it.
    n_allowed = int(alpha * len(best_scores))
    threshold = float(best_scores[n_allowed])
    # Two runs, one for each condition, are the fewest that a tree can have.
    perfect_scores = [-tree.standardize(np.array([2]))[0] for tree in trees.values()]
    if trees and max(perfect_scores) <= threshold:
        warn(
            f"With {len(first)} and {len(second)} trials no mode can reach "
            f"alpha={alpha:g}, however the conditions differ. Pass more trials."
        )
    return _ModeTest(observed, p_values, threshold)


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
    p_values : array, shape (n_modes,) | None
        Each mode's p-value, corrected for all modes by permutation. None in a file of
        release 0.1.0.
    threshold : float
        The score above which a mode's p-value is at most ``alpha``; 3 in such a file.
    params : dict
        The window, the trial counts and the test's settings.
    """

    scores: np.ndarray
    eigenvalues: np.ndarray
    modes: np.ndarray
    sensor_scores: np.ndarray
    ch_names: list[str]
    positions: np.ndarray
    p_values: np.ndarray | None = None
    threshold: float = SEPARABLE

    @property
    def separable(self) -> np.ndarray:
        """Whether the conditions' trials differ in each mode, shape (n_modes,)."""
        return self.scores > self.threshold

    def summary(self) -> str:
        """Count the separable modes, and compare the best with the best sensor."""
        if self.p_values is None:
            rule = f"WW-score above {self.threshold:g}, uncorrected"
        else:
            rule = (
                f"WW-score above {self.threshold:.1f}, for a family-wise p of "
                f"{self.params['alpha']:g}"
            )
        best_sensor = self.ch_names[self.sensor_scores.argmax()]
        return (
            f"{self.separable.sum()} of {len(self.scores)} modes separate the "
            f"conditions by response or noise ({rule}); the best mode has "
            f"{self.scores.max():.1f}, and the best sensor, {best_sensor}, "
            f"{self.sensor_scores.max():.1f}"
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return the modes by falling ``ww_score``.

        ``p_value`` is corrected for the number of modes. ``beats_sensors`` only
        describes: without any difference, some mode often beats all sensors.
        """
        p_values = self.p_values
        if p_values is None:  # the normal distribution, with Bonferroni's correction
            p_values = np.minimum(special.ndtr(-self.scores) * len(self.scores), 1)
        table = pd.DataFrame(
            {
                "mode": np.arange(len(self.scores)),
                "eigenvalue": self.eigenvalues,
                "ww_score": self.scores,
                "p_value": p_values,
                "separable": self.separable,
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
    alpha: float = 0.05,
    n_permutations: int = 1999,
    rng: Seed = 0,
    verbose: bool | str | int | None = None,
) -> ModeRanking:
    """Score each mode of the sensor graph by how well it separates two conditions.

    A mode is separable if its single trials are distributed differently in the two
    conditions. That may be their response, but also their noise, or a drift between
    the blocks in which they were recorded.

    Parameters
    ----------
    epochs, other : mne.Epochs
        The two conditions, at one sampling rate; their trial counts may differ.
    picks : str | list | slice | None
        Channels of one type. None takes the EEG or MEG channels good in both.
    tmin, tmax : float | None
        The window in seconds. None is the stimulus, and the end.
    alpha : float
        The chance that any mode is called separable when the conditions are alike.
    n_permutations : int
        The number of shuffles of the trials between the conditions. No p-value is
        below ``1 / (1 + n_permutations)``.
    rng : int | numpy.random.Generator | None
        Seeds the shuffles. With the default, a call always gives the same result.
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
    check_type("epochs", epochs, mne.BaseEpochs)
    check_type("other", other, mne.BaseEpochs)
    check_number("alpha", alpha, 0, 1, strict=True)
    fewest_permutations = math.ceil(1 / alpha) - 1  # for a p-value as low as alpha
    check_number("n_permutations", n_permutations, fewest_permutations, whole=True)
    picked = pick_one_type(epochs.info, picks, minimum=MIN_SENSORS)
    good_in_other = [
        name
        for name in other.ch_names
        if name in picked and name not in other.info["bads"]
    ]
    names = common_channels(
        {"epochs": picked, "other": good_in_other}, minimum=MIN_SENSORS
    )
    eigenvalues, modes = sensor_basis(epochs.info, names)

    tmin = response_start(epochs.times, tmin)
    first = load_trials(epochs, names, tmin, tmax, min_times=2)
    second = load_trials(other, names, tmin, tmax, min_times=2)
    if not same_times(first.times, second.times):
        raise InputError(
            "epochs and other have different times in the window. Resample one, or set "
            "tmin and tmax inside both."
        )
    for trials in (first, second):
        warn_flat_channels(trials, "it tells nothing")
        warn_copied_trials(trials, "which inflates the scores")

    seed = as_seed(rng)
    test = _test_modes(
        mode_courses(first.data, modes),
        mode_courses(second.data, modes),
        alpha,
        n_permutations,
        seed,
    )
    ranking = ModeRanking(
        scores=test.scores,
        p_values=test.p_values,
        threshold=test.threshold,
        eigenvalues=eigenvalues,
        modes=modes,
        sensor_scores=ww_scores(first.data, second.data),
        ch_names=names,
        positions=head_coordinates(epochs.info, names),
        params={
            "tmin": tmin,
            "tmax": tmax,
            "n_trials": [len(first.data), len(second.data)],
            "alpha": alpha,
            "n_permutations": n_permutations,
            "rng": seed,
        },
    )
    logger.info(ranking.summary())
    return ranking
