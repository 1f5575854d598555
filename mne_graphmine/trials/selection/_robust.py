"""An average in which noisy trials count for less."""

import mne
import numpy as np
from mne.utils import logger, verbose

from ..._inputs import Picks, channel_indices, load_trials, split_conditions
from ..._runtime import warn
from ._rules import MIN_TRIALS, usable

_ORDINARY = 1.5  # residual variance, in medians, up to which trials weigh the same
_MAX_ITERATIONS = 50


def trial_weights(data: np.ndarray) -> np.ndarray:
    """Return capped inverse-variance weights that sum to 1."""
    flat = data.reshape(len(data), -1)
    weights = np.full(len(flat), 1 / len(flat))
    if len(flat) < MIN_TRIALS:
        return weights
    flat = flat - np.median(flat, axis=0)
    energy = np.einsum("ij,ij->i", flat, flat)
    mean = np.zeros(flat.shape[1])
    for _ in range(_MAX_ITERATIONS):
        variance = energy - 2 * flat @ mean + mean @ mean
        cap = _ORDINARY * np.median(variance)
        if cap <= 0:  # most trials are copies of one
            break
        previous, weights = weights, cap / np.maximum(variance, cap)
        weights /= weights.sum()
        mean = weights @ flat
        if np.abs(weights - previous).max() < 1e-10:
            break
    return weights


def _weighted_evoked(
    epochs: mne.BaseEpochs, picks: list[str] | None, weights: np.ndarray
) -> mne.Evoked:
    evoked = epochs[:1].average(picks=picks)
    rows = channel_indices(epochs.info, evoked.ch_names)
    data = epochs.get_data(copy=False, verbose=False)
    evoked.data = np.array([weights @ data[:, row] for row in rows])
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
    epochs, data = trials.epochs, trials.scaled()
    shown = None if picks is None else trials.ch_names
    conditions = split_conditions(epochs)
    weights = np.zeros(len(data))
    for name, members in conditions.items():
        live = members[usable(data[members])]
        if n_flat := len(members) - len(live):
            warn(f"Condition '{name}' has {n_flat} flat trial(s), which get no weight.")
        if len(live) < MIN_TRIALS:
            warn(
                f"Condition '{name}' has {len(live)} trial(s), which weigh the same: "
                f"weighting needs at least {MIN_TRIALS}."
            )
        weights[live] = trial_weights(data[live]) * len(members) / len(data)
    evokeds = []
    groups = conditions if by_event_type else {" + ".join(conditions): slice(None)}
    for name, group in groups.items():
        own = np.zeros(len(data))
        own[group] = weights[group] / weights[group].sum()
        evoked = _weighted_evoked(epochs, shown, own)
        evoked.comment = name
        logger.info(f"Weighted average of '{name}': {evoked.nave} effective trials")
        evokeds.append(evoked)
    return evokeds if by_event_type else evokeds[0]
