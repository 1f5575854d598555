"""What the estimators share: their output, shifted trials and a template's peak.

Every estimator takes ``(n_trials, n_times)`` trials whose peak is positive, and counts
time in samples. A trial's lag is positive when its response is late.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


@dataclass(frozen=True)
class TrialPeaks:
    """Each trial's peak; only the whitened estimator knows the two spreads."""

    amplitude: np.ndarray  # (n_trials,), in the trials' unit
    latency: np.ndarray  # (n_trials,), in samples from the epoch's start
    latency_sd: np.ndarray | None = None  # (n_trials,), each latency's uncertainty
    jitter: float | None = None  # the SD of the true latencies


def shift_trials(data: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """Move each trial earlier by its lag in samples, repeating the edge value."""
    n_times = data.shape[-1]
    # (trial, time): the sample that each shifted sample is taken from
    sources = np.clip(np.arange(n_times) + lags[:, None], 0, n_times - 1)
    return np.array(
        [trial[..., source] for trial, source in zip(data, sources, strict=True)]
    )


def advanced_copies(data: np.ndarray, window: slice, max_lag: int) -> np.ndarray:
    """View the window of ``data`` moved earlier by each lag, from ``-max_lag`` up.

    The shape is ``(..., n_lags, n_window)``. The edge value is repeated.
    """
    padding = [(0, 0)] * data.ndim
    padding[-1] = (max_lag, max_lag)
    padded = np.pad(data, padding, "edge")
    window_with_margins = padded[..., window.start : window.stop + 2 * max_lag]
    n_window = window.stop - window.start
    return sliding_window_view(window_with_margins, n_window, axis=-1)


def delayed_copies(data: np.ndarray, window: slice, max_lag: int) -> np.ndarray:
    """View the window of ``data`` moved later by each lag, from ``-max_lag`` up."""
    # To delay by a lag is to advance by its negative, and the lags are symmetric.
    return np.flip(advanced_copies(data, window, max_lag), axis=-2)


def template_peak(template: np.ndarray, window: slice) -> tuple[float, float]:
    """Return the height and the position, between samples, of the maximum."""
    index = window.start + int(template[window].argmax())
    if index in (window.start, window.stop - 1):
        return template[index], index
    # The vertex of the parabola through the maximum and its two neighbours
    before, height, after = template[index - 1 : index + 2]
    curvature = 2 * height - before - after
    if curvature == 0:
        return height, index
    return height, index + (after - before) / (2 * curvature)
