"""The interval of a cross-validated AUC, and a new subject's place in a norm."""

import functools

import numpy as np
from _planted import holding
from _shared import COHORTS, read_cohort
from sklearn.metrics import roc_auc_score

import mne_graphmine as gm

from . import COVERAGE, DETECTION, FALSE_ALARM, Check, Outcome

_OF_20_OR_MORE = [name for name in COHORTS if name != "spatial_cueing"]


@functools.cache
def _subjects(name):
    """Return each subject's two averages, at a rate that keeps this quick."""
    return [
        [evoked.copy().resample(100, verbose="error") for evoked in evokeds]
        for evokeds in read_cohort(name).values()
    ]


def _draw(rng, names):
    subjects = _subjects(rng.choice(names))
    return [subjects[index] for index in rng.permutation(len(subjects))]


def _covers(X, y, subjects, rng, truth):
    low, high = gm.cross_validate_bna(X, y, subjects, rng=rng).auc_interval
    return [Outcome("AUC", COVERAGE, low <= truth <= high)], low


def swapped_labels(rng):
    subjects = _draw(rng, list(COHORTS))[:16]
    X = [evoked for subject in subjects for evoked in subject]
    y = np.concatenate([rng.permutation(2) for _ in subjects])
    return _covers(X, y, np.arange(len(X)) // 2, rng, 0.5)[0]


def random_groups(rng):
    X = [first for first, _ in _draw(rng, _OF_20_OR_MORE)[:20]]
    return _covers(X, np.arange(20) < 6, np.arange(20), rng, 0.5)[0]


def real_difference(rng):
    """Compare with the AUC, in everyone else, of a classifier of equal training."""
    subjects = _draw(rng, ["face_n170", "visual_p3", "reward_positivity"])
    X = [evoked for subject in subjects for evoked in subject]
    y = np.tile([0, 1], len(subjects))
    classifier = gm.make_bna_classifier().fit(X[:20], y[:20])
    truth = roc_auc_score(y[24:], classifier.decision_function(X[24:]))
    outcomes, low = _covers(X[:24], y[:24], np.arange(24) // 2, rng, truth)
    return [*outcomes, Outcome("AUC above 0.5", DETECTION, low > 0.5)]


def new_subject(rng):
    newcomer, *group = (first for first, _ in _draw(rng, _OF_20_OR_MORE)[:20])
    norm = gm.BNA(templates="effects").fit(group)
    newcomer = holding(newcomer, newcomer.data)
    newcomer.nave = 1  # unknown, so that no count is warned of
    healthy = gm.score_recording(newcomer, norm)
    shrunk = gm.score_recording(holding(newcomer, newcomer.data / 10), norm)
    return [
        Outcome("percentile under 5", FALSE_ALARM, healthy.percentile < 5),
        Outcome("the same, at a tenth of the size", DETECTION, shrunk.percentile < 5),
    ]


CHECKS = [
    Check("cross_validate_bna", "16 people, labels swapped at random", swapped_labels),
    Check("cross_validate_bna", "Random groups of 6 and 14", random_groups),
    Check("cross_validate_bna", "12 people, real conditions", real_difference),
    Check("score_recording", "A new person, in a norm of 19", new_subject),
]
