"""An average in which noisy trials count for less."""

import mne
import numpy as np
from mne.utils import logger, verbose

from ..._inputs import Picks, load_trials, split_conditions
from ..._runtime import warn
from ._rules import MIN_TRIALS, usable

_ORDINARY = 1.5  # residual variance, in medians, up to which trials weigh the same
_MAX_ITERATIONS = 50
_SETTLED = 1e-10  # the largest change of a weight at which the iteration stops


def trial_weights(data: np.ndarray) -> np.ndarray:
    """Return capped inverse-variance weights that sum to 1, one for each trial."""
    n_trials = len(data)
    weights = np.full(n_trials, 1 / n_trials)
    if n_trials < MIN_TRIALS:
        return weights

    # (trial, channel × time), around the median: a start that artefacts cannot move
    vectors = data.reshape(n_trials, -1)
    vectors = vectors - np.median(vectors, axis=0)
    squared_norms = np.einsum("ij,ij->i", vectors, vectors)
    mean = np.zeros(vectors.shape[1])
    for _ in range(_MAX_ITERATIONS):
        # (trial,): |trial - mean|², expanded so that no copy of the data is made
        variance = squared_norms - 2 * vectors @ mean + mean @ mean
        ordinary_variance = _ORDINARY * np.median(variance)
        if ordinary_variance <= 0:  # most trials are copies of one
            break
        # Ordinary trials weigh the same, as their variances differ only by chance.
        previous_weights = weights
        weights = ordinary_variance / np.maximum(variance, ordinary_variance)
        weights /= weights.sum()
        mean = weights @ vectors
        if np.abs(weights - previous_weights).max() < _SETTLED:
            break
    return weights


def _weights_within_conditions(
    data: np.ndarray, conditions: dict[str, np.ndarray]
) -> np.ndarray:
    """Weigh each condition's trials apart, keeping its share of all trials."""
    weights = np.zeros(len(data))
    for name, members in conditions.items():
        varying = members[usable(data[members])]
        n_flat = len(members) - len(varying)
        if n_flat:
            warn(f"Condition '{name}' has {n_flat} flat trial(s), which get no weight.")
        if len(varying) < MIN_TRIALS:
            warn(
                f"Condition '{name}' has {len(varying)} trial(s), which weigh the "
                f"same: weighting needs at least {MIN_TRIALS}."
            )
        weights[varying] = trial_weights(data[varying]) * len(members) / len(data)
    return weights


def _weighted_evoked(
    epochs: mne.BaseEpochs, picks: list[str] | None, weights: np.ndarray
) -> mne.Evoked:
    # Not through epochs[...], which would empty the caller's object for a moment.
    evoked = epochs.average(picks, method=lambda data: np.tensordot(weights, data, 1))
    evoked.nave = round(1 / (weights @ weights))
    return evoked


@verbose
def robust_average(
    epochs: mne.BaseEpochs,
    picks: Picks = None,
    *,
    by_event_type: bool = False,
    verbose: bool | str | int | None = None,
) -> mne.Evoked | list[mne.Evoked]:
    """Average trials, weighting the noisy ones by their inverse variance.

    Each trial has one weight for all channels, so topographies stay linear mixtures
    of the trials. Trials up to 1.5 times the median residual variance weigh the
    same. Weights are found within each event type, and each type keeps its share of
    the trials, so a rare condition is not mistaken for noise.

    Parameters
    ----------
    epochs : mne.Epochs
        The trials.
    picks : str | list | slice | None
        The channels to weigh and average. None takes the EEG and MEG channels; bad
        ones are averaged but have no say in the weights.
    by_event_type : bool
        Whether to return one average for each event type.
    %(verbose)s

    Returns
    -------
    mne.Evoked | list of mne.Evoked
        ``nave`` is the effective number of trials, ``(Σw)² / Σw²``.
    """
    trials = load_trials(epochs, picks, min_times=2)
    conditions = split_conditions(trials.epochs)
    weights = _weights_within_conditions(trials.scaled(), conditions)

    groups = conditions
    if not by_event_type:
        groups = {" + ".join(conditions): np.arange(len(weights))}
    # Without picks, MNE chooses the channels, and keeps the bad ones.
    averaged_channels = None if picks is None else trials.ch_names
    evokeds = []
    for name, members in groups.items():
        group_weights = np.zeros(len(weights))
        group_weights[members] = weights[members] / weights[members].sum()
        evoked = _weighted_evoked(trials.epochs, averaged_channels, group_weights)
        evoked.comment = name
        logger.info(f"Weighted average of '{name}': {evoked.nave} effective trials")
        evokeds.append(evoked)
    return evokeds if by_event_type else evokeds[0]
