"""An average in which noisy trials count for less."""

from collections.abc import Callable

import mne
import numpy as np
from mne import verbose

from ..._inputs import Picks, load_trials, pick_names, split_conditions
from ..._runtime import logger, warn
from ._rules import MIN_TRIALS, usable

_ORDINARY = 1.5  # residual variance, in medians, up to which trials weigh the same
_MAX_ITERATIONS = 50
_SETTLED = 1e-10  # the largest change of a weight at which the iteration stops


def trial_weights(data: np.ndarray) -> np.ndarray:
    """Return capped inverse-variance weights that sum to 1, one for each trial."""
    n_trials = len(data)
    if n_trials < MIN_TRIALS:
        return np.full(n_trials, 1 / n_trials)
    vectors = around_median(data)
    squared_norms = np.einsum("ij,ij->i", vectors, vectors)
    everyone = np.arange(n_trials)[np.newaxis]
    (weights,) = subset_weights(
        everyone, squared_norms, lambda weights: weights @ vectors @ vectors.T
    )
    return weights


def around_median(data: np.ndarray) -> np.ndarray:
    """Return (trial, channel × time) vectors from a centre that no artefact moves."""
    vectors = data.reshape(len(data), -1)
    # Sorting is vectorised, and so faster than np.median's selection.
    ordered = np.sort(vectors, axis=0)
    return vectors - (ordered[(len(data) - 1) // 2] + ordered[len(data) // 2]) / 2


def subset_weights(
    subsets: np.ndarray,
    squared_norms: np.ndarray,
    products: Callable[[np.ndarray], np.ndarray],
) -> np.ndarray:
    """Weigh the trials of each of ``(n_subsets, size)`` subsets among themselves.

    ``products`` turns (subset, trial) weights into each trial's inner product with the
    weighted mean. The result has that shape too, and is 0 outside the subsets.
    """
    rows = np.arange(len(subsets))[:, np.newaxis]
    weights = np.zeros((len(subsets), len(squared_norms)))  # so the mean starts at 0
    within = np.full(subsets.shape, 1 / subsets.shape[1])
    for _ in range(_MAX_ITERATIONS):
        # (subset, member): |trial - mean|², expanded so that the data are not copied
        with_mean = products(weights)
        mean_square = (weights * with_mean).sum(axis=1, keepdims=True)
        variance = squared_norms[subsets] - 2 * with_mean[rows, subsets] + mean_square
        ordinary = _ORDINARY * np.median(variance, axis=1, keepdims=True)

        # Ordinary trials weigh the same, as their variances differ only by chance.
        # Where most trials are copies of one, the weights stay as they are.
        previous = within
        capped = np.maximum(variance, ordinary)
        within = np.divide(ordinary, capped, out=previous.copy(), where=ordinary > 0)
        within /= within.sum(axis=1, keepdims=True)
        weights[rows, subsets] = within
        if np.abs(within - previous).max() < _SETTLED:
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


def deciding_channels(info: mne.Info) -> list[str]:
    """Return the good brain channels; where there are none, the miscellaneous ones."""
    return pick_names(info, None, minimum=0) or pick_names(info, ["misc", "eog", "emg"])


def weigh_trials(epochs: mne.BaseEpochs) -> np.ndarray:
    """Return each trial's weight in :func:`robust_average`, from all good channels."""
    trials = load_trials(epochs, deciding_channels(epochs.info), min_trials=1)
    # Weights do not depend on the unit, so only a mixture of types is scaled.
    data = trials.scaled() if len(set(trials.ch_types)) > 1 else trials.data
    return _weights_within_conditions(data, split_conditions(trials.epochs))


def weighted_evoked(
    epochs: mne.BaseEpochs,
    picks: Picks,
    weights: np.ndarray,
    members: np.ndarray,
    name: str,
) -> mne.Evoked:
    """Return the weighted average of some trials; ``nave`` is their effective count."""
    shares = np.zeros(len(weights))
    shares[members] = weights[members] / weights[members].sum()
    # Not through epochs[...], which would empty the caller's object for a moment.
    evoked = epochs.average(picks, method=lambda data: np.tensordot(shares, data, 1))
    evoked.nave = round(1 / float(shares @ shares))
    evoked.comment = name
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

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> simulation = gm.simulation.simulate_oddball(0, 50, artifact_fraction=0.2, rng=0)
    >>> epochs = simulation.epochs
    >>> gm.robust_average(epochs).nave  # ten of the 50 trials count for little
    41
    """
    trials = load_trials(epochs, picks, min_times=2)
    conditions = split_conditions(trials.epochs)
    weights = _weights_within_conditions(trials.scaled(), conditions)

    groups = conditions
    if not by_event_type:
        groups = {" + ".join(conditions): np.arange(len(weights))}
    # Without picks, MNE chooses the channels, and keeps the bad ones.
    averaged = None if picks is None else trials.ch_names
    evokeds = []
    for name, members in groups.items():
        evoked = weighted_evoked(trials.epochs, averaged, weights, members, name)
        logger.info(f"Weighted average of '{name}': {evoked.nave} effective trials")
        evokeds.append(evoked)
    return evokeds if by_event_type else evokeds[0]
