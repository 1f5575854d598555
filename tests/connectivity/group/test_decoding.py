import mne
import numpy as np
import pytest
from helpers import quiet_peer
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import PredefinedSplit, cross_val_score
from sklearn.pipeline import make_pipeline

from mne_graphmine.connectivity.group import _decoding


def test_decoding_equals_mnes_csp_with_lda():
    rng = np.random.default_rng(0)
    data = rng.normal(size=(2, 100, 8, 14))
    data[0, :, 0] *= 1.4
    data[1, :, 3] *= 1.3
    with quiet_peer():
        csp = mne.decoding.CSP(4, reg=0.01, component_order="alternate", log=True)
        folds = PredefinedSplit(np.arange(200) % 10)
        peer = make_pipeline(csp, LinearDiscriminantAnalysis())
        expected = cross_val_score(
            peer, np.vstack(data), np.arange(200) // 100, cv=folds
        ).mean()
    assert 0.7 < expected < 0.95
    assert _decoding.window_accuracy(data) == pytest.approx(expected, abs=0.015)


def test_no_stage_learns_from_the_trials_that_test_it():
    # With few trials and many channels, any leak lifts noise well above chance.
    rng = np.random.default_rng(0)
    accuracies = [
        _decoding.window_accuracy(rng.normal(size=(2, 8, 12, 5))) for _ in range(60)
    ]
    assert np.mean(accuracies) == pytest.approx(0.5, abs=0.06)


def test_accuracy_rises_where_the_conditions_differ_whatever_the_channels_sizes():
    times = np.arange(60) / 100
    trials = np.random.default_rng(0).normal(size=(2, 30, 4, 60))
    trials[0, :, 0, 35:46] *= 3
    centres = np.array([0.1, 0.25, 0.4])
    accuracy = _decoding.sliding_accuracy(trials, times, centres)
    assert accuracy[:2].max() < 0.7 < 0.9 < accuracy[2]
    trials[:, :, 1:] *= 1e6
    assert _decoding.sliding_accuracy(trials, times, centres) == pytest.approx(accuracy)
