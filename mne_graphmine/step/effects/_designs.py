"""The models that are fitted at every sensor and time, and their permutations.

A design codes each person by one number. Permuting, or leaving a person out, only
changes the codes, so many fits are a few products of ``(n_fits, n_subjects)`` codes
with ``(n_subjects, n_points)`` data. A code of NaN leaves a person out.
"""

import itertools
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import stats


class Fit(NamedTuple):
    """Estimates and their standard errors, each ``(n_fits, n_points)``."""

    effect: np.ndarray
    standard_error: np.ndarray


class Estimate(NamedTuple):
    """One effect's size, with its 95% interval."""

    amplitude: float
    low: float
    high: float
    effect_size: float


def _ratio(numerator: float, denominator: float) -> float:
    return float(numerator / denominator) if denominator > 0 else np.nan


@dataclass(frozen=True, eq=False)
class Design(ABC):
    """What is estimated from one value of each person."""

    codes: np.ndarray  # (n_subjects,)

    @abstractmethod
    def fit(self, codes: np.ndarray, data: np.ndarray) -> Fit:
        """Fit the model with each row of codes."""

    @abstractmethod
    def permuted(self, n_permutations: int, rng: np.random.Generator) -> np.ndarray:
        """Return codes that are as likely as the true ones if there is no effect.

        The first row is the true codes, so that no p-value is zero.
        """

    @abstractmethod
    def smallest_p(self) -> float:
        """Return the p-value of a perfect effect, given all permutations."""

    @abstractmethod
    def degrees_of_freedom(self, scores: np.ndarray) -> float:
        """Return those of the standard error of the scores' effect."""

    @abstractmethod
    def effect_size(self, scores: np.ndarray) -> float:
        """Return the scores' standardised effect."""

    def leaving_out(self, subjects: np.ndarray) -> np.ndarray:
        """Return a row of codes for each of these people, without that person."""
        codes = np.tile(self.codes, (len(subjects), 1))
        codes[np.arange(len(subjects)), subjects] = np.nan
        return codes

    def interval(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the effect in each column of values, and its 95% margin."""
        (effect,), (standard_error,) = self.fit(self.codes[None], values)
        degrees = [self.degrees_of_freedom(column) for column in values.T]
        return effect, stats.t.ppf(0.975, degrees) * standard_error

    def estimate(self, scores: np.ndarray) -> Estimate:
        """Summarise one score of each person."""
        (effect,), (margin,) = self.interval(scores[:, None])
        return Estimate(
            effect, effect - margin, effect + margin, self.effect_size(scores)
        )


class AgainstZero(Design):
    """The mean of the people's contrasts. Codes are signs, and all start as +1."""

    def fit(self, codes: np.ndarray, data: np.ndarray) -> Fit:
        """Return the mean and its standard error."""
        signs = np.nan_to_num(codes).astype(data.dtype)
        counts = np.abs(signs).sum(axis=1, keepdims=True)
        mean = signs @ data / counts
        if signs.all():  # flipping signs does not change the squares
            mean_square = (data**2).mean(axis=0)
        else:
            mean_square = np.abs(signs) @ data**2 / counts
        variance = np.maximum(mean_square - mean**2, 0)
        return Fit(mean, np.sqrt(variance / (counts - 1)))

    def permuted(self, n_permutations: int, rng: np.random.Generator) -> np.ndarray:
        """Flip signs: in all distinct ways if they are few, or else at random."""
        n_subjects = len(self.codes)
        # Flipping everyone gives the same sizes, so the first person is never flipped.
        if 2 ** (n_subjects - 1) <= n_permutations + 1:
            others = itertools.product([1.0, -1.0], repeat=n_subjects - 1)
            return np.array([(1.0, *signs) for signs in others])
        signs = rng.choice([1.0, -1.0], (n_permutations, n_subjects))
        return np.vstack([self.codes, signs])

    def smallest_p(self) -> float:
        """Return one over the number of distinct flips."""
        return 0.5 ** (len(self.codes) - 1)

    def degrees_of_freedom(self, scores: np.ndarray) -> float:
        """Return Student's."""
        return len(scores) - 1

    def effect_size(self, scores: np.ndarray) -> float:
        """Return Cohen's dz."""
        return _ratio(scores.mean(), scores.std(ddof=1))


class Slope(Design):
    """The slope of the people's contrasts on a covariate, which is the code."""

    def _influences(self, codes: np.ndarray) -> tuple[np.ndarray, ...]:
        """Return the centred codes, and each person's share in the mean and slope."""
        present = ~np.isnan(codes)
        in_mean = present / present.sum(axis=1, keepdims=True)
        centred = np.nan_to_num(codes - np.nanmean(codes, axis=1, keepdims=True))
        in_slope = centred / (centred**2).sum(axis=1, keepdims=True)
        return centred, in_mean, in_slope

    def fit(self, codes: np.ndarray, data: np.ndarray) -> Fit:
        """Return the slope, with a standard error that allows unequal variances.

        This is the HC2 sandwich (MacKinnon & White 1985), and Welch's for two groups.
        """
        centred, in_mean, in_slope = self._influences(codes)
        leverage = in_mean + centred * in_slope
        weights = in_slope**2 / np.maximum(1 - leverage, 1e-6)
        data = data - data.mean(axis=0)

        def product(rows: np.ndarray, values: np.ndarray = data) -> np.ndarray:
            return rows.astype(data.dtype) @ values

        def total(rows: np.ndarray) -> np.ndarray:
            return rows.sum(axis=1, keepdims=True).astype(data.dtype)

        # The variance is Σ weight × (value - mean - slope × code)², multiplied out.
        slope = product(in_slope)
        variance = product(weights, data**2)
        variance += slope * (
            slope * total(weights * centred**2) - 2 * product(weights * centred)
        )
        if np.isnan(codes).any():  # otherwise the mean of the centred data is 0
            mean = product(in_mean)
            cross_terms = slope * total(weights * centred) - product(weights)
            variance += mean * (mean * total(weights) + 2 * cross_terms)
        return Fit(slope, np.sqrt(np.maximum(variance, 0)))

    def permuted(self, n_permutations: int, rng: np.random.Generator) -> np.ndarray:
        """Shuffle the codes among the people."""
        copies = np.tile(self.codes, (n_permutations, 1))
        return np.vstack([self.codes, rng.permuted(copies, axis=1)])

    def smallest_p(self) -> float:
        """Return one over the number of distinct orders, or two if they are mirrors."""
        ordered = np.sort(self.codes - self.codes.mean())
        n_orders = math.factorial(len(ordered))
        for n_tied in np.unique(ordered, return_counts=True)[1]:
            n_orders //= math.factorial(n_tied)
        is_symmetric = np.allclose(ordered, -ordered[::-1], atol=1e-9 * np.ptp(ordered))
        return (2 if is_symmetric else 1) / n_orders

    def degrees_of_freedom(self, scores: np.ndarray) -> float:
        """Return those of Bell & McCaffrey (2002): few, if few people set the slope."""
        (centred,), (in_mean,), (in_slope,) = self._influences(self.codes[None])
        to_residuals = np.eye(len(centred)) - in_mean - np.outer(centred, in_slope)
        weights = in_slope**2 / np.maximum(np.diag(to_residuals), 1e-6)
        quadratic_form = weights[:, None] * to_residuals
        return np.trace(quadratic_form) ** 2 / np.sum(quadratic_form * quadratic_form.T)

    def effect_size(self, scores: np.ndarray) -> float:
        """Return Pearson's r."""
        covariance = np.mean((self.codes - self.codes.mean()) * scores)
        return _ratio(covariance, self.codes.std() * scores.std())


class TwoGroups(Slope):
    """The first group's mean minus the second's. Their codes are 1 and 0."""

    def _variances(self, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        groups = [scores[self.codes == code] for code in (1, 0)]
        variances = np.array([group.var(ddof=1) for group in groups])
        return variances, np.array([len(group) for group in groups])

    def degrees_of_freedom(self, scores: np.ndarray) -> float:
        """Return those of Welch and Satterthwaite."""
        variances, sizes = self._variances(scores)
        if not variances.any():
            return sizes.sum() - 2
        shares = variances / sizes / np.sum(variances / sizes)
        return 1 / np.sum(shares**2 / (sizes - 1))

    def effect_size(self, scores: np.ndarray) -> float:
        """Return Cohen's d on the groups' mean variance, whatever their sizes."""
        difference = scores[self.codes == 1].mean() - scores[self.codes == 0].mean()
        return _ratio(difference, np.sqrt(self._variances(scores)[0].mean()))
