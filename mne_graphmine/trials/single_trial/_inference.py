"""Intervals and p-values for a fit, robust to errors of its model."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import optimize, stats

from ._joint_fit import JointFit

_QUANTILE = 0.975  # for 95% intervals
_TOLERANCE = 0.1  # standard errors, for an interval's ends


class Inference(NamedTuple):
    """A difference's 95% interval, and the p-value of there being none."""

    low: float
    high: float
    p_value: float


def _welch(
    influences: list[np.ndarray], *, long_tails: bool = False
) -> tuple[float, float]:
    """Return an estimate's variance and degrees of freedom, as in Welch's test."""
    counts = np.array([len(values) for values in influences])
    variances = counts * np.array([values.var(ddof=1) for values in influences])
    variances = np.maximum(variances, 1e-24)  # noiseless trials
    dofs = counts - 1.0
    if long_tails:
        # A variance that rests on a few far-off trials is known less well.
        squares = [(values - values.mean()) ** 2 for values in influences]
        errors = counts * np.array([values.var() for values in squares])
        dofs = np.minimum(dofs, 2 * variances**2 / np.maximum(errors, 1e-60))
    dof = variances.sum() ** 2 / (variances**2 / dofs).sum()
    return variances.sum(), dof


def welch_test(estimate: float, influences: list[np.ndarray]) -> Inference:
    """Test an estimate, given how far each trial of each condition moves it."""
    variance, dof = _welch(influences)
    standard_error = np.sqrt(variance)
    margin = stats.t.ppf(_QUANTILE, dof) * standard_error
    p_value = 2 * stats.t.sf(abs(estimate) / standard_error, dof)
    return Inference(estimate - margin, estimate + margin, p_value)


def likelihood_ratio_test(
    fit: JointFit, contrast: np.ndarray, limit: float
) -> Inference:
    """Test ``contrast @ parameters``; an interval's end beyond ``limit`` is infinite.

    A value is judged by how much worse the best fit with that value is. Unlike a
    standard error, that stays right where a jitter is near 0 or a response is weak.
    """
    estimate = contrast @ fit.parameters
    # Real lags and noise follow no formula. Where the trials disagree more than the
    # model expects, the likelihood overstates the evidence by the same factor.
    model_variance = contrast @ fit.covariance @ contrast
    influences = [influence @ contrast for influence in fit.influences]
    variance, dof = _welch(influences, long_tails=True)
    least_inflation = max(variance / model_variance, 1)
    standard_error = np.sqrt(model_variance * least_inflation)
    critical = stats.t.ppf(_QUANTILE, dof)

    @cache
    def t_value(value: float) -> float:
        if value == estimate:
            return 0.0
        parameters, cost = fit.minimize(fit.parameters, contrast, value)
        chi_square = 2 * (cost - fit.cost)
        if chi_square <= 0:
            return 0.0
        # Conditions differ by chance when the far-off trials fall into one of them.
        # Those look ordinary in the free fit, so the factor is taken in the held fit
        # too. Under the model, the trials' squared pulls sum to the chi-square.
        pulls = np.concatenate(fit.scores(parameters)) @ (fit.parameters - parameters)
        inflation = max(least_inflation, (pulls @ pulls) / chi_square)
        return np.sqrt(chi_square / inflation)

    def interval_end(direction: int) -> float:
        # Step outward until a value is rejected, then find where rejection begins.
        inside = estimate
        distance = 1.1 * critical * standard_error
        while True:
            outside = np.clip(estimate + direction * distance, -limit, limit)
            if inside * outside < 0:  # stop at 0, so that the p-value agrees
                outside = 0.0
            if t_value(outside) >= critical:
                break
            if outside == direction * limit:
                return direction * np.inf
            if outside != 0:
                distance *= 1.5
            inside = outside
        end = optimize.brentq(
            lambda value: t_value(value) - critical,
            inside,
            outside,
            xtol=_TOLERANCE * standard_error,
        )
        if end == 0:  # within the tolerance of 0: put it on the side that the test does
            return (inside + outside) * 1e-6
        return end

    p_value = 2 * stats.t.sf(t_value(0.0), dof)
    return Inference(interval_end(-1), interval_end(1), p_value)
