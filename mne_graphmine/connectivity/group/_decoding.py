"""How well a subject's trials tell two conditions apart, moment by moment.

In each sliding window, a classifier learns from most trials and is tested on the rest
(cross-validation). It has two stages:

1. Common spatial patterns (CSP) finds weighted sums of the channels whose power is
   high in one condition and low in the other. A trial's features are the logarithms of
   those powers.
2. Linear discriminant analysis (LDA) draws a plane between the conditions' features.

The group's accuracy over time then says where to cut the network's windows. A cohort
needs thousands of fits, so all folds of a window are solved at once, along a leading
"fold" axis. The tests hold the result to MNE's CSP with scikit-learn's LDA.
"""

import numpy as np

from ..._runtime import InputError

WINDOW = 0.1  # s, the length of a sliding window
STEP = 0.02  # s, between the centres of windows
MIN_TRIALS = 4  # of each condition; the caller checks

_MAX_FOLDS = 10
_FILTERS_PER_CONDITION = 2
_SHRINKAGE = 0.01  # the share of the mean channel power that is added to each channel
_TIME_TOLERANCE = 1e-9  # s


def decoding_times(times: np.ndarray) -> np.ndarray:
    """Return the centres, in s, of the sliding windows that fit into the times."""
    # Centres are whole multiples of STEP, so that subjects with other spans share them.
    first_step = np.ceil((times[0] + WINDOW / 2) / STEP)
    last_step = np.floor((times[-1] - WINDOW / 2) / STEP)
    if last_step < first_step:
        raise InputError(
            f"windows='decoding' needs {WINDOW + STEP:g} s of data. Widen the window."
        )
    return np.arange(first_step, last_step + 1) * STEP


def sliding_accuracy(
    trials: np.ndarray, times: np.ndarray, centres: np.ndarray
) -> np.ndarray:
    """Cross-validate the classifier in the window around each centre.

    Parameters
    ----------
    trials : array, shape (2, n_trials, n_channels, n_times)
        Equally many trials of each condition, so that chance is 0.5. They are used as
        they come: unfiltered, and with their evoked response. At least 2 channels.
    times : array, shape (n_times,)
        In seconds.
    centres : array, shape (n_centres,)
        In seconds.

    Returns
    -------
    array, shape (n_centres,)
        The share of the trials that were classified correctly.
    """
    # Give every channel an SD of 1, so that neither the unit nor a channel's size
    # changes what the shrinkage does. Flat channels stay as they are. This uses the
    # test trials too, but not their labels.
    channel_sd = trials.std(axis=(0, 1, 3))
    channel_sd[channel_sd == 0] = 1
    trials = trials / channel_sd[:, np.newaxis]

    accuracies = []
    for centre in centres:
        in_window = np.abs(times - centre) <= WINDOW / 2 + _TIME_TOLERANCE
        accuracies.append(window_accuracy(trials[..., in_window]))
    return np.array(accuracies)


def window_accuracy(trials: np.ndarray) -> float:
    """Return the accuracy on one window's (condition, trial, channel, time) data."""
    # Deal the trials out in turn. Fold k tests its trials, of both conditions, with a
    # classifier that has learnt from all the others.
    n_trials = trials.shape[1]
    n_folds = min(_MAX_FOLDS, n_trials)
    fold_of_trial = np.arange(n_trials) % n_folds
    # (fold, trial)
    is_training = fold_of_trial != np.arange(n_folds)[:, np.newaxis]

    filters = _csp_filters(_training_scatter(trials, is_training))
    features = _log_power(trials, filters)
    scores = _lda_scores(features, is_training)

    # (condition, trial): each trial's score in the one fold that did not learn from it
    held_out_scores = scores[:, np.arange(n_trials), fold_of_trial]
    correct_in_first = np.mean(held_out_scores[0] > 0)
    correct_in_second = np.mean(held_out_scores[1] <= 0)
    return float((correct_in_first + correct_in_second) / 2)


def _training_scatter(trials: np.ndarray, is_training: np.ndarray) -> np.ndarray:
    """Return the (fold, condition, channel, channel) scatter of the training trials.

    A scatter matrix sums the products of two channels over trials and times. It is a
    covariance but for its scale, which CSP ignores, and with no mean removed.
    """
    n_conditions, _, n_channels, _ = trials.shape

    # A fold's training scatter is the total less that of its test trials. This way
    # each trial is multiplied out once, rather than once for every fold.
    test_scatter = []
    for is_test in ~is_training:
        # (condition, channel, sample): the test trials, end to end
        samples = trials[:, is_test].swapaxes(1, 2)
        samples = samples.reshape(n_conditions, n_channels, -1)
        test_scatter.append(samples @ samples.swapaxes(1, 2))
    scatter = np.sum(test_scatter, axis=0) - np.array(test_scatter)

    # Raise the diagonal a little, so that the matrices can be inverted even with few
    # samples, an average reference or (hence the constant) flat data.
    mean_power = np.trace(scatter, axis1=2, axis2=3) / n_channels
    ridge = _SHRINKAGE * mean_power + 1e-12
    return scatter + ridge[..., np.newaxis, np.newaxis] * np.eye(n_channels)


def _csp_filters(scatter: np.ndarray) -> np.ndarray:
    """Return the (fold, filter, channel) weights that best contrast the conditions."""
    # Whiten: mix the channels so that both conditions together have a power of 1 in
    # every direction. (fold, direction, channel)
    both_conditions = scatter.sum(axis=1)
    whitener = np.linalg.inv(np.linalg.cholesky(both_conditions))

    # Each eigenvalue of the first condition's whitened scatter is then its share of the
    # power in that direction. They rise from near 0, where the second condition
    # dominates, to near 1, where the first does. So both ends are informative.
    first_condition = whitener @ scatter[:, 0] @ whitener.swapaxes(1, 2)
    _, eigenvectors = np.linalg.eigh(first_condition)
    n_channels = scatter.shape[-1]
    n_per_end = min(_FILTERS_PER_CONDITION, n_channels // 2)
    both_ends = np.concatenate(
        [eigenvectors[..., :n_per_end], eigenvectors[..., -n_per_end:]], axis=-1
    )

    # Fold the whitening into the filters, so that they apply to the channels.
    return both_ends.swapaxes(1, 2) @ whitener


def _log_power(trials: np.ndarray, filters: np.ndarray) -> np.ndarray:
    """Return the (fold, condition, trial, filter) features of every trial."""
    # (fold, filter, condition, trial, time): the filters' weighted sums of channels
    filtered = np.tensordot(filters, trials, axes=(2, 2))
    # Square, and sum over time (k fold, f filter, c condition, n trial, t time).
    power = np.einsum("kfcnt,kfcnt->kcnf", filtered, filtered)
    # The logarithm makes powers roughly normal, as LDA assumes. The floor keeps that of
    # a flat trial finite.
    floor = 1e-12 * power.mean() + 1e-300
    return np.log(power + floor)


def _lda_scores(features: np.ndarray, is_training: np.ndarray) -> np.ndarray:
    """Return (condition, trial, fold) scores; a positive one says "first condition"."""
    n_folds, _, _, n_filters = features.shape
    # The mask, in a shape that broadcasts over conditions and filters.
    is_training = is_training[:, np.newaxis, :, np.newaxis]

    # (fold, condition, 1, filter): the centre of each condition's training trials
    centres = features.mean(axis=2, keepdims=True, where=is_training)

    # (fold, filter, filter): how training trials scatter about their condition's centre
    residuals = np.where(is_training, features - centres, 0)
    residuals = residuals.reshape(n_folds, -1, n_filters)
    within_scatter = residuals.swapaxes(1, 2) @ residuals

    # (fold, filter): Fisher's direction leads from the second centre to the first,
    # giving less weight to the features, and mixtures of them, that scatter more.
    separation = centres[:, 0, 0] - centres[:, 1, 0]
    precision = np.linalg.pinv(within_scatter, hermitian=True)
    direction = np.einsum("kfg,kg->kf", precision, separation)

    # A score is the distance along that direction from midway between the centres.
    midpoint = centres.mean(axis=1, keepdims=True)
    return np.einsum("kcnf,kf->cnk", features - midpoint, direction)
