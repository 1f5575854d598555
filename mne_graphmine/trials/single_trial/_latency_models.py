"""Published estimators of single-trial peaks: Woody's filter, MLR and MLRd.

Each takes ``(n_trials, n_times)`` trials whose peak is positive, and returns
amplitudes and latencies in samples.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_MAX_ITERATIONS = 50
_SMALLEST_LOBE = 0.2  # of the peak of interest, for a lobe to get regressors


def shift_trials(data: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """Move each trial earlier by its lag in samples, repeating the edge value."""
    n_times = data.shape[-1]
    source = np.clip(np.arange(n_times) + lags[:, None], 0, n_times - 1)
    return np.array(
        [trial[..., index] for trial, index in zip(data, source, strict=True)]
    )


def lagged_windows(data: np.ndarray, window: slice, max_lag: int) -> np.ndarray:
    """View ``data[..., window + lag]`` as ``(..., n_lags, n_window)``."""
    padded = np.pad(data, [(0, 0)] * (data.ndim - 1) + [(max_lag, max_lag)], "edge")
    span = padded[..., window.start : window.stop + 2 * max_lag]
    return sliding_window_view(span, window.stop - window.start, axis=-1)


def template_peak(template: np.ndarray, window: slice) -> tuple[float, float]:
    """Return the height and the position, between samples, of the maximum."""
    index = window.start + int(template[window].argmax())
    if not window.start < index < window.stop - 1:
        return template[index], index
    before, top, after = template[index - 1 : index + 2]
    return top, index + (after - before) / (2 * (2 * top - before - after) or 1.0)


def woody(trials: np.ndarray, window: slice, max_lag: int) -> dict[str, np.ndarray]:
    """Cross-correlate with the average, realign, and repeat until the lags settle."""
    candidates = lagged_windows(trials, window, max_lag)
    lags = np.zeros(len(trials), dtype=int)
    for _ in range(_MAX_ITERATIONS):
        template = shift_trials(trials, lags).mean(axis=0)
        shape = template[window] - template[window].mean()
        covariance = np.einsum("ilt,t->il", candidates, shape)
        previous, lags = lags, covariance.argmax(axis=1) - max_lag
        if np.array_equal(lags, previous):
            break
    height, position = template_peak(template, window)
    gain = covariance.max(axis=1) / (shape @ shape or 1.0)
    return {"amplitude": gain * height, "latency": position + lags}


def _lobes(average: np.ndarray, peak: int) -> list[np.ndarray]:
    """Cut the average at its zero crossings; the piece with the peak comes first."""
    lobe = np.r_[0, np.cumsum(np.diff(average > 0))]
    pieces = {label: np.where(lobe == label, average, 0) for label in np.unique(lobe)}
    own = pieces.pop(lobe[peak])
    threshold = _SMALLEST_LOBE * average[peak]
    return [own, *(p for p in pieces.values() if np.abs(p).max() >= threshold)]


def _dispersion_basis(piece: np.ndarray, sfreq: float) -> np.ndarray:
    """Return three principal components of shifted and compressed copies."""
    samples = np.arange(len(piece))
    peak = np.abs(piece).argmax()
    copies = [
        np.interp(peak + (samples - peak - shift) * factor, samples, piece, 0, 0)
        for shift in np.linspace(-0.05, 0.05, 21) * sfreq
        for factor in np.linspace(1, 2, 21)
    ]
    return np.linalg.svd(copies, full_matrices=False)[2][:3]


def regression(
    trials: np.ndarray, window: slice, start: int, sfreq: float, *, dispersion: bool
) -> dict[str, np.ndarray]:
    """Fit each trial from sample ``start`` on, and read the peak off the fit."""
    trials = trials[:, start:] / (scale := np.abs(trials).max())
    first, stop = window.start - start, window.stop - start
    average = trials.mean(axis=0)
    peak = first + int(average[first:stop].argmax())
    if average[peak] <= 0:
        return dict.fromkeys(("amplitude", "latency"), np.full(len(trials), np.nan))
    bases = [
        _dispersion_basis(piece, sfreq) if dispersion else [piece, np.gradient(piece)]
        for piece in _lobes(average, peak)
    ]
    design = np.vstack([*bases, np.ones(len(average))])
    n_own = len(bases[0])
    fitted = np.linalg.lstsq(design.T, trials.T)[0][:n_own].T @ design[:n_own]
    is_peak = np.zeros(fitted.shape, dtype=bool)
    inner = fitted[:, 1:-1]
    is_peak[:, 1:-1] = (inner > fitted[:, :-2]) & (inner >= fitted[:, 2:])
    heights = np.where(is_peak, fitted, 0)[:, first:stop]
    found = heights.max(axis=1) > 1e-9
    return {
        "amplitude": np.where(found, heights.max(axis=1) * scale, np.nan),
        "latency": np.where(found, window.start + heights.argmax(axis=1), np.nan),
    }
