"""Differences of latency, amplitude and jitter, with their intervals and p-values."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from ._inference import likelihood_ratio_test, welch_test
from ._joint_fit import LARGEST_LAG, JointFit
from ._joint_model import JITTERS, SHIFT, SMALLEST_JITTER, TEMPLATE, Population
from ._peaks import block_means, in_blocks

_MOST_SAMPLES = 48  # in the window; more only slow the fit
_PEAK_WIDTH = 1 / 8  # windows; the SD of the weights that read a voltage at the peak


@dataclass(frozen=True)
class Difference:
    """One measure in two conditions, and the 95% interval of first minus second."""

    first: float
    second: float
    low: float
    high: float
    p_value: float

    def swapped(self) -> "Difference":
        """Return this with the conditions in the other order."""
        return Difference(self.second, self.first, -self.high, -self.low, self.p_value)

    def in_units(self, factor: float, origin: float = 0.0) -> "Difference":
        """Return this with each value ``v`` as ``origin + factor * v``."""
        low, high = sorted([factor * self.low, factor * self.high])
        first = origin + factor * self.first
        second = origin + factor * self.second
        return Difference(first, second, low, high, self.p_value)


def compare_peaks(
    filtered: list[np.ndarray],
    at_pick: list[np.ndarray],
    times: np.ndarray,
    window: slice,
) -> dict[str, Difference]:
    """Compare a positive peak between two conditions, in seconds and the data's unit.

    Each list holds the two conditions' ``(n_trials, n_times)`` trials. The model is
    fitted to ``filtered``, and voltages are read from ``at_pick``.
    """
    # The clearer response anchors the model, so the conditions' order does not matter.
    if _clarity(filtered[1][:, window]) > _clarity(filtered[0][:, window]):
        reverse = compare_peaks(filtered[::-1], at_pick[::-1], times, window)
        return {name: difference.swapped() for name, difference in reverse.items()}

    # Go over to the model's units, and to blocks of samples that start with the window.
    block = math.ceil((window.stop - window.start) / _MOST_SAMPLES)
    first_sample, window = in_blocks(window, block)
    scale = np.ptp(block_means(filtered[0], first_sample, block)[:, window].mean(0))
    filtered = [block_means(x, first_sample, block) / scale for x in filtered]
    at_pick = [block_means(x, first_sample, block) / scale for x in at_pick]
    window_times = block_means(times, first_sample, block)[window]
    duration = np.ptp(window_times)

    fit = JointFit(filtered[0], filtered[1], window)
    candidates = np.linspace(0, 1, 501)
    template = fit.basis.at(candidates) @ fit.parameters[TEMPLATE]
    peak = candidates[template.argmax()]
    amplitude = _amplitude_difference(fit, peak, [x[:, window] for x in at_pick])
    return {
        "latency": _latency_difference(fit, peak).in_units(duration, window_times[0]),
        "amplitude": amplitude.in_units(scale),
        "jitter": _jitter_difference(fit).in_units(duration),
    }


def _clarity(trials: np.ndarray) -> float:
    """Return the SNR of the average, after removing each trial's mean."""
    shapes = trials - trials.mean(axis=1, keepdims=True)
    power = (shapes.mean(axis=0) ** 2).sum()
    squared_error = shapes.var(axis=0, ddof=1).sum() / len(shapes)
    return power / (squared_error + 1e-12 * power)


def _amplitude_difference(
    fit: JointFit, peak: float, at_pick: list[np.ndarray]
) -> Difference:
    """Compare the mean voltage of the trials at their own peaks.

    That is the voltage measured around the condition's mean latency, plus what the
    model says is lost there to jitter and to the peak's curvature.
    """

    def trial_amplitudes(parameters: np.ndarray, condition: int) -> np.ndarray:
        model = fit.models[condition]
        population = Population.of(parameters, condition)
        distance = model.times - (peak + population.mean_lag)
        weights = np.exp(-0.5 * (distance / _PEAK_WIDTH) ** 2)
        weights /= weights.sum()
        blurred_template = population.lag_shares @ fit.basis.delayed(
            parameters[TEMPLATE]
        )
        height = fit.basis.at(np.array(peak)) @ parameters[TEMPLATE]
        lost = population.mean_gain * (height - blurred_template @ weights)
        return at_pick[condition] @ weights + lost

    def difference_at(parameters: np.ndarray) -> float:
        first = trial_amplitudes(parameters, 0).mean()
        return first - trial_amplitudes(parameters, 1).mean()

    # A trial moves the difference by its own voltage, and by moving the model.
    first = trial_amplitudes(fit.parameters, 0)
    second = trial_amplitudes(fit.parameters, 1)
    gradient = optimize.approx_fprime(fit.parameters, difference_at, 1e-6)
    moves = [influence @ gradient for influence in fit.influences]
    influences = [moves[0] + first / len(first), moves[1] - second / len(second)]
    inference = welch_test(first.mean() - second.mean(), influences)
    return Difference(first.mean(), second.mean(), *inference)


def _latency_difference(fit: JointFit, peak: float) -> Difference:
    contrast = np.zeros(fit.n_parameters)
    contrast[SHIFT] = -1
    inference = likelihood_ratio_test(fit, contrast, LARGEST_LAG)
    return Difference(peak, peak + fit.parameters[SHIFT], *inference)


def _jitter_difference(fit: JointFit) -> Difference:
    contrast = np.zeros(fit.n_parameters)
    contrast[list(JITTERS)] = (1, -1)
    limit = LARGEST_LAG - SMALLEST_JITTER
    inference = likelihood_ratio_test(fit, contrast, limit)
    first, second = fit.parameters[list(JITTERS)]
    return Difference(first, second, *inference)
