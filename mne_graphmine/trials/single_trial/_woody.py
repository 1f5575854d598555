"""Woody's (1967) adaptive filter."""

import numpy as np

from ._peaks import TrialPeaks, advanced_copies, shift_trials, template_peak

_MAX_ITERATIONS = 50


def woody_peaks(trials: np.ndarray, window: slice, max_lag: int) -> TrialPeaks:
    """Cross-correlate with the average, realign, and repeat until the lags settle."""
    advanced_trials = advanced_copies(trials, window, max_lag)  # (trial, lag, time)
    lags = np.zeros(len(trials), dtype=int)
    for _ in range(_MAX_ITERATIONS):
        template = shift_trials(trials, lags).mean(axis=0)
        # Without its mean, the template takes no notice of a trial's offset.
        shape = template[window] - template[window].mean()
        # (trial, lag): each trial's match to the template, once moved by that lag
        covariance = np.einsum("ilt,t->il", advanced_trials, shape)
        previous_lags = lags
        lags = covariance.argmax(axis=1) - max_lag
        if np.array_equal(lags, previous_lags):
            break

    # A trial's gain is the slope of its regression on the template, at its best lag.
    energy = shape @ shape
    gains = covariance.max(axis=1) / energy if energy else np.zeros(len(trials))
    height, position = template_peak(template, window)
    return TrialPeaks(amplitude=gains * height, latency=position + lags)
