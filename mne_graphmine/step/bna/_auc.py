"""A confidence interval for the AUC of cross-validated decision values."""

import numpy as np
from scipy import optimize, stats
from sklearn.metrics import roc_auc_score

_N_BOOT = 1000


def _bootstrap_error(
    positive: np.ndarray, decisions: np.ndarray, subjects: np.ndarray, seed: int
) -> float:
    """Return the AUC's SD over bootstrap samples of subjects, without refitting."""
    subject_index = np.unique(subjects, return_inverse=True)[1]
    n_subjects = subject_index.max() + 1
    rng = np.random.default_rng(seed)
    draws = rng.multinomial(n_subjects, np.full(n_subjects, 1 / n_subjects), _N_BOOT)

    # (sample, recording): a recording is drawn as often as its subject is.
    positive_counts = draws[:, subject_index[positive]]
    negative_counts = draws[:, subject_index[~positive]]
    # (positive, negative): 1 for a pair in the right order, and half for a tie.
    wins = (1 + np.sign(decisions[positive, None] - decisions[~positive])) / 2
    n_wins = np.sum((positive_counts @ wins) * negative_counts, axis=1)
    n_pairs = positive_counts.sum(axis=1) * negative_counts.sum(axis=1)
    has_both_classes = n_pairs > 0
    return float(np.std(n_wins[has_both_classes] / n_pairs[has_both_classes]))


def _score_interval(
    auc: float, n_positive: int, n_negative: int
) -> tuple[float, float]:
    """Return Newcombe's (2006) 95% score interval for an AUC.

    It holds every true AUC from which the observed one is within 1.96 standard errors.
    """
    mean_size = (n_positive + n_negative) / 2

    def excess(true: float) -> float:
        overlap = (1 - true) / (2 - true) + true / (1 + true)
        variance = true * (1 - true) * (1 + (mean_size - 1) * overlap)
        return abs(auc - true) - 1.96 * np.sqrt(variance / (n_positive * n_negative))

    inside = np.clip(auc, 1e-9, 1 - 1e-9)
    low = optimize.brentq(excess, 0, inside) if auc > 0 else 0.0
    high = optimize.brentq(excess, inside, 1) if auc < 1 else 1.0
    return low, high


def auc_interval(
    positive: np.ndarray, decisions: np.ndarray, subjects: np.ndarray, seed: int
) -> tuple[float, float]:
    """Return a 95% interval for the AUC that such a classifier has in new subjects.

    Parameters
    ----------
    positive : array of bool, shape (n_recordings,)
        Whether each recording belongs to the second class.
    decisions : array, shape (n_recordings,)
        Each recording's held-out decision value.
    subjects : array, shape (n_recordings,)
        Each recording's subject.
    seed : int
        Seeds the bootstrap.

    Returns
    -------
    low, high : float
        The outer limits of a bootstrap interval and a score interval. The first is too
        narrow near an AUC of 1, and the second near chance.
    """
    auc = float(roc_auc_score(positive, decisions))
    class_sizes = [len(np.unique(subjects[side])) for side in (positive, ~positive)]

    # Each subject is also in the training set of the other folds, which the bootstrap
    # ignores. Near chance, that doubles the variance.
    error = np.sqrt(2) * _bootstrap_error(positive, decisions, subjects, seed)
    margin = stats.t.ppf(0.975, min(class_sizes) - 1) * error

    # Near an AUC of 1 the bootstrap has no spread, even with few subjects.
    low, high = _score_interval(auc, *class_sizes)
    return float(max(min(low, auc - margin), 0)), float(min(max(high, auc + margin), 1))
