"""Logistic regression on waveforms and on pre-stimulus noise, as baselines for BNA."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.linear_model import LogisticRegression

from ...cohort import Average, Sensors

_C = 0.01  # there are far more features than recordings
_BIN = 0.02  # seconds
_MIN_BASELINE_SAMPLES = 4


def bin_edges(span: tuple[float, float]) -> np.ndarray:
    """Divide a span, in seconds, into equal bins of about 20 ms."""
    n_bins = max(round((span[1] - span[0]) / _BIN), 1)
    return np.linspace(*span, n_bins + 1)


def waveform_features(
    averages: Sequence[Average], sensors: Sensors, span: tuple[float, float]
) -> np.ndarray:
    """Return ``(n_recordings, n_channels * n_bins)`` means of 20 ms within a span."""
    edges = bin_edges(span)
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


@dataclass(frozen=True, eq=False)
class PlainModel:
    """A strongly regularised logistic regression, as arrays that can be saved."""

    mean: np.ndarray  # (n_features,), in training
    sd: np.ndarray  # (n_features,), in training
    scale: float  # the SD of all centred features together
    coef: np.ndarray  # (1, n_features) for two classes, else (n_classes, n_features)
    intercept: np.ndarray  # one for each row of coef

    @classmethod
    def fit(
        cls,
        features: np.ndarray,
        labels: np.ndarray,
        sample_weight: ArrayLike | None = None,
        class_weight: dict | str | None = None,
    ) -> Self:
        """Fit to ``(n_recordings, n_features)``; the weights are scikit-learn's."""
        mean = features.mean(axis=0)
        centred = features - mean
        # Features share one scale, as standardising each would magnify mere noise.
        scale = float(centred.std()) or 1.0
        model = LogisticRegression(C=_C, max_iter=5000, class_weight=class_weight)
        model.fit(centred / scale, labels, sample_weight)
        return cls(mean, centred.std(axis=0), scale, model.coef_, model.intercept_)

    @property
    def standardised_coef(self) -> np.ndarray:
        """The change of the decision value for one SD of each feature."""
        return self.coef * self.sd / self.scale

    def decisions(self, features: np.ndarray) -> np.ndarray:
        """Return a decision value for each recording, and each class if over two."""
        values = (features - self.mean) / self.scale @ self.coef.T + self.intercept
        return values[:, 0] if len(self.coef) == 1 else values


def held_out_decisions(
    features: np.ndarray, positive: np.ndarray, folds: np.ndarray
) -> np.ndarray:
    """Return each fold's decision values, from a model fitted to the other folds."""
    decisions = np.zeros(len(positive))
    for fold in np.unique(folds):
        test = folds == fold
        model = PlainModel.fit(features[~test], positive[~test])
        decisions[test] = model.decisions(features[test])
    return decisions
