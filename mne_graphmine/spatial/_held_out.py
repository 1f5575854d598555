"""Judge the graph Fourier filter on trials that it was not fitted on.

The trials are split into halves many times. Each half chooses modes, and the other
half judges them. A statistic of half of the trials scatters about its value for all
of them by as much as that value scatters about the truth. So the range of the single
judgements is an interval; the error of their mean would be far too narrow.
"""

from dataclasses import dataclass

import numpy as np

MIN_TRIALS = 4  # two in each half, for a variance
MIN_TRIALS_FOR_INTERVALS = 8  # fewer have too few distinct splits


@dataclass(frozen=True)
class Estimate:
    """A value and its 95% interval, NaN where the trials cannot give them."""

    value: float = np.nan
    interval: tuple[float, float] = (np.nan, np.nan)


@dataclass(frozen=True)
class HeldOut:
    """The relative rise in SNR, the share of signal power passed, the error ratio."""

    gain: Estimate = Estimate()
    signal: Estimate = Estimate()
    error_ratio: Estimate = Estimate()


@dataclass(frozen=True)
class _Halves:
    """Mean squares over time, each of shape (n_splits, 2 halves, n_modes)."""

    signal: np.ndarray  # the response, free of the noise's bias, so perhaps negative
    noise: np.ndarray  # the noise of one trial
    snr: np.ndarray  # of the half's average
    average: np.ndarray  # the half's average, noise included
    difference: np.ndarray  # the half's average minus the other half's


def _from_other_half(values: np.ndarray) -> np.ndarray:
    return values[:, ::-1]


def _measure_halves(
    courses: np.ndarray, n_splits: int, generator: np.random.Generator
) -> _Halves:
    """Split (trial, mode, time) courses at random, and measure each half."""
    n_trials, n_modes, _ = courses.shape
    # (split, half, trial): weights whose product with the trials is a half's mean.
    weights = np.zeros((n_splits, 2, n_trials))
    for split in range(n_splits):
        first, second = np.array_split(generator.permutation(n_trials), 2)
        weights[split, 0, first] = 1 / len(first)
        weights[split, 1, second] = 1 / len(second)
    sizes = np.count_nonzero(weights, axis=-1, keepdims=True)

    variance = np.empty((n_splits, 2, n_modes))
    average = np.empty_like(variance)
    difference = np.empty_like(variance)
    for mode in range(n_modes):
        # About the mean of all trials, so that an offset costs no precision.
        overall_mean = courses[:, mode].mean(axis=0)
        residuals = courses[:, mode] - overall_mean
        means = np.tensordot(weights, residuals, axes=1)  # (split, half, time)
        mean_squares = weights @ (residuals**2).mean(axis=-1)
        variance[..., mode] = mean_squares - (means**2).mean(axis=-1)
        average[..., mode] = ((overall_mean + means) ** 2).mean(axis=-1)
        difference[..., mode] = ((means - _from_other_half(means)) ** 2).mean(axis=-1)

    noise = np.maximum(variance, 0) * sizes / (sizes - 1)
    signal = average - noise / sizes
    snr = sizes * _share(signal, noise)
    return _Halves(signal, noise, snr, average, difference)


def _share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """Divide, with 0 where the whole is not positive."""
    return np.divide(part, whole, out=np.zeros_like(part), where=whole > 0)


def _middle_95(lows: np.ndarray, highs: np.ndarray) -> tuple[float, float]:
    """Return the range that leaves out 2.5% of the lows and 2.5% of the highs."""
    return float(np.quantile(lows, 0.025)), float(np.quantile(highs, 0.975))


def _spanning(value: float, *intervals: tuple[float, float]) -> Estimate:
    """Return the value with the shortest interval that holds it and all the others."""
    ends = np.append(intervals, value)
    return Estimate(float(value), (float(ends.min()), float(ends.max())))


def _signal_and_gain(halves: _Halves, kept: np.ndarray) -> tuple[Estimate, Estimate]:
    """Return the signal share and the gain, with the modes ``kept`` in each half."""
    # (split, half): the power in all modes, and in those that pass.
    signal = halves.signal.sum(axis=-1)
    noise = halves.noise.sum(axis=-1)
    signal_passed = np.where(kept, halves.signal, 0).sum(axis=-1)
    noise_passed = np.where(kept, halves.noise, 0).sum(axis=-1)

    # A true share lies between 0 and 1. Where a half shows no response at all, it
    # could be anything between them.
    shares = np.clip(_share(signal_passed, signal), 0, 1)
    lowest_shares = np.where(signal > 0, shares, 0)
    highest_shares = np.where(signal > 0, shares, 1)
    # The SNR changes by the share of the signal passed over that of the noise.
    noise_shares = _share(noise_passed, noise)
    lowest_gains = _share(lowest_shares, noise_shares) - 1
    highest_gains = _share(highest_shares, noise_shares) - 1

    # The estimates pool the powers first, since a mean of ratios is unstable.
    share = np.clip(signal_passed.sum() / signal.sum(), 0, 1)
    gain = share / (noise_passed.sum() / noise.sum()) - 1
    return (
        Estimate(share, _middle_95(lowest_shares, highest_shares)),
        Estimate(gain, _middle_95(lowest_gains, highest_gains)),
    )


def _error_ratio(halves: _Halves, kept: np.ndarray) -> Estimate:
    """Compare how well the filtered and the plain average predict the judging half."""
    # Modes are orthonormal, so squared errors add up over them as over sensors. A
    # kept mode errs as the plain average does; a dropped one predicts 0.
    filtered_errors = np.where(kept, halves.difference, halves.average).sum(axis=-1)
    plain_errors = halves.difference.sum(axis=-1)
    if not (plain_errors > 0).all():  # halves that are copies of each other
        return Estimate()
    ratios = filtered_errors / plain_errors
    pooled = filtered_errors.sum() / plain_errors.sum()
    return Estimate(pooled, _middle_95(ratios, ratios))


def _error_ratio_range(
    halves: _Halves, kept: np.ndarray, n_trials: int
) -> tuple[float, float]:
    """Return the error ratio's range for fixed modes, and averages of all trials."""
    # (split, half). Dropping modes loses their response, and sheds the noise that they
    # leave in an average. The plain error is the noise of two such averages.
    signal_lost = np.maximum(halves.signal[..., ~kept].sum(axis=-1), 0)
    noise_shed = halves.noise[..., ~kept].sum(axis=-1) / n_trials
    plain_errors = 2 * halves.noise.sum(axis=-1) / n_trials
    ratios = 1 + _share(signal_lost - noise_shed, plain_errors)
    return _middle_95(ratios, ratios)


def judge_on_halves(
    courses: np.ndarray,
    kept_by_all: np.ndarray,
    min_snr: float,
    n_splits: int,
    generator: np.random.Generator,
) -> HeldOut:
    """Estimate what keeping the modes above ``min_snr`` does to unseen trials.

    Parameters
    ----------
    courses : array, shape (n_trials, n_modes, n_times)
        The trials in the window, projected on all modes.
    kept_by_all : array of bool, shape (n_modes,)
        The modes that all trials together chose.
    min_snr : float
        The threshold by which each half chooses its own.
    n_splits : int
        The number of random splits, each used in both directions.
    generator : numpy.random.Generator
        Draws them.
    """
    n_trials = len(courses)
    if n_trials < MIN_TRIALS or not kept_by_all.any():
        return HeldOut()
    halves = _measure_halves(courses, n_splits, generator)
    # (split, half, mode): each half is judged with the modes that the other chose.
    kept_by_other = _from_other_half(halves.snr > min_snr)

    # All trials find more modes than half of them do, and it is their filter that is
    # applied. So each interval is widened to hold that filter's range too. Judged on
    # its own trials it looks too good, so it never moves an estimate.
    error_ratio = _error_ratio(halves, kept_by_other)
    fitted_range = _error_ratio_range(halves, kept_by_all, n_trials)
    error_ratio = _spanning(error_ratio.value, error_ratio.interval, fitted_range)

    # Ratios of signal powers that are themselves mostly noise would be anything.
    has_response = n_trials * halves.signal.sum() > 0.5 * halves.noise.sum()
    if has_response and halves.noise[kept_by_other].any():
        signal, gain = _signal_and_gain(halves, kept_by_other)
        fitted_signal, fitted_gain = _signal_and_gain(halves, kept_by_all)
        signal = _spanning(signal.value, signal.interval, fitted_signal.interval)
        gain = _spanning(gain.value, gain.interval, fitted_gain.interval)
    else:
        signal = gain = Estimate()

    if n_trials < MIN_TRIALS_FOR_INTERVALS:
        return HeldOut(
            Estimate(gain.value), Estimate(signal.value), Estimate(error_ratio.value)
        )
    return HeldOut(gain, signal, error_ratio)
