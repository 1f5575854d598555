"""Logistic regression on waveforms and on pre-stimulus noise, as baselines for BNA."""

from collections.abc import Sequence

import numpy as np
from sklearn.linear_model import LogisticRegression

from ...cohort import Average, Sensors

_C = 0.01  # there are far more features than recordings
_BIN = 0.02  # seconds
_MIN_BASELINE_SAMPLES = 4


def waveform_features(
    averages: Sequence[Average], sensors: Sensors, span: tuple[float, float]
) -> np.ndarray:
    """Return ``(n_recordings, n_channels * n_bins)`` means of 20 ms within a span."""
    n_bins = max(round((span[1] - span[0]) / _BIN), 1)
    edges = np.linspace(*span, n_bins + 1)
    rows = []
    for average in averages:
        data = average.on(sensors, average.times)
        # A bin's mean is the increase of the cumulative sum, divided by its width.
        running_sums = np.cumsum(data, axis=1) - data / 2
        at_edges = [np.interp(edges, average.times, row) for row in running_sums]
        interval = average.times[1] - average.times[0]
        rows.append(np.diff(at_edges).ravel() * interval / np.diff(edges)[0])
    return np.array(rows)


def prestimulus_features(
    averages: Sequence[Average], sensors: Sensors, stop: float
) -> np.ndarray | None:
    """Return each channel's log SD before ``stop`` seconds; None without such data."""
    start = max(average.times[0] for average in averages)
    rows = []
    for average in averages:
        before = (average.times >= start) & (average.times < stop)
        if before.sum() < _MIN_BASELINE_SAMPLES:
            return None
        spread = average.on(sensors, average.times)[:, before].std(axis=1)
        # The floor keeps a flat channel, such as the reference, from dominating.
        rows.append(np.log(spread + 0.01 * spread.mean() + 1e-30))
    return np.array(rows)


def held_out_decisions(
    features: np.ndarray, positive: np.ndarray, folds: np.ndarray
) -> np.ndarray:
    """Cross-validate a strongly regularised logistic regression."""
    decisions = np.zeros(len(positive))
    for fold in np.unique(folds):
        test = folds == fold
        # Features share one scale, as standardising each would magnify mere noise.
        centred = features - features[~test].mean(axis=0)
        scaled = centred / (centred[~test].std() or 1.0)
        model = LogisticRegression(C=_C, max_iter=5000)
        model.fit(scaled[~test], positive[~test])
        decisions[test] = model.decision_function(scaled[test])
    return decisions
