"""95% intervals for the maximum of an average. Arrays in, arrays out."""

import numpy as np
from scipy import stats

from ...stats import SignFlips

_TAIL = 0.025  # on each side of an interval
_ROUNDING = 1e-12
_MIN_TO_RESAMPLE = 5  # fewer trials have too few different resamples


def _simultaneous_t(trials: np.ndarray, signs: np.ndarray) -> float:
    """Return the t that noise exceeds in any column with a chance of 2.5%.

    This is the multiplier-t bootstrap of Telschow & Schwartzman (2022): residuals
    with random ``(n_boot, n_trials)`` signs keep their correlation over time.
    """
    n_trials, n_columns = trials.shape
    residuals = trials - trials.mean(axis=0)
    norms = np.linalg.norm(residuals, axis=0)
    residuals /= np.where(norms > 0, norms, 1)

    # (resample, column): signs change no sum of squares, so t is a rising function
    # of this cosine, and only the quantile needs converting.
    cosines = signs @ residuals / np.sqrt(n_trials)
    cosine = np.quantile(cosines.max(axis=1), 1 - _TAIL)
    t = cosine * np.sqrt((n_trials - 1) / max(1 - cosine**2, _ROUNDING))

    # A few trials have too few sign patterns. The answer lies between that for one
    # column and Bonferroni's.
    lowest, highest = stats.t.isf([_TAIL, _TAIL / n_columns], n_trials - 1)
    return float(np.clip(t, lowest, highest))


def amplitude_interval(
    trials: np.ndarray, n_boot: int, rng: np.random.Generator
) -> tuple[float, float]:
    """Return the interval for the true mean's maximum, from (trial, time) data.

    Percentiles of resampled maxima would not: noise raises a maximum, and resampling
    raises it again. The maxima of a confidence band's two edges do.
    """
    n_trials = len(trials)
    mean = trials.mean(axis=0)
    errors = trials.std(axis=0, ddof=1) / np.sqrt(n_trials)
    signs = SignFlips.draw(n_trials, n_boot, rng).draws

    # Only where the band reaches its highest lower edge can the maximum lie. Leaving
    # the other times out gives a sharp peak the plain t interval.
    margins = _simultaneous_t(trials, signs) * errors
    is_candidate = mean + margins >= (mean - margins).max()

    # The lower edge must hold at all candidates at once, as noise chooses among them.
    lower_edge = mean - _simultaneous_t(trials[:, is_candidate], signs) * errors
    # The upper edge has to hold only at the one time of the true maximum.
    upper_edge = mean + stats.t.isf(_TAIL, n_trials - 1) * errors
    return float(lower_edge[is_candidate].max()), float(upper_edge.max())


def latency_interval(
    trials: np.ndarray, times: np.ndarray, n_boot: int, rng: np.random.Generator
) -> tuple[float, float]:
    """Return the interval for the time of the mean's maximum, by the bootstrap."""
    n_trials = len(trials)
    if n_trials < _MIN_TO_RESAMPLE or len(times) == 1:
        return float(times[0]), float(times[-1])
    # (resample, trial): how often each trial is drawn
    counts = rng.multinomial(n_trials, np.full(n_trials, 1 / n_trials), n_boot)
    latencies = times[(counts @ trials).argmax(axis=1)]

    # Resamples of few trials vary too little, so the tails are cut where Student's t
    # would cut them (Hesterberg 2015).
    t = stats.t.isf(_TAIL, n_trials - 1) * np.sqrt(n_trials / (n_trials - 1))
    tail = stats.norm.sf(t)
    low, high = np.quantile(latencies, [tail, 1 - tail])

    # The interval holds its estimate, and a sample stands for half a step around it.
    estimate = times[trials.mean(axis=0).argmax()]
    half_step = (times[1] - times[0]) / 2
    low = max(min(low, estimate) - half_step, times[0])
    high = min(max(high, estimate) + half_step, times[-1])
    return float(low), float(high)
