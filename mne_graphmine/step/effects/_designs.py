"""The models that are fitted at every sensor and time, and their permutations.

A fit is given by one sign for each person: +1 takes their data as they are, -1 flips
them, and 0 leaves the person out. So many fits are a few products of ``(n_fits,
n_subjects)`` signs with ``(n_subjects, n_points)`` data.
"""

import itertools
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

    codes: np.ndarray  # (n_subjects,): each person's value of the predictor

    @abstractmethod
    def fit(self, signs: np.ndarray, data: np.ndarray) -> Fit:
        """Fit the model with each row of signs."""

    @abstractmethod
    def degrees_of_freedom(self, scores: np.ndarray) -> float:
        """Return those of the standard error of the scores' effect."""

    @abstractmethod
    def effect_size(self, scores: np.ndarray) -> float:
        """Return the scores' standardised effect."""

    @property
    def as_observed(self) -> np.ndarray:
        """The one row of signs that changes nothing."""
        return np.ones((1, len(self.codes)))

    def leaving_out(self, subjects: np.ndarray) -> np.ndarray:
        """Return a row of signs for each of these people, without that person."""
        return 1 - np.eye(len(self.codes))[subjects]

    def permuted(self, n_permutations: int, rng: np.random.Generator) -> np.ndarray:
        """Return all distinct flips if they are few, or else random ones.

        The first row flips nobody, so that no p-value is zero.
        """
        n_subjects = len(self.codes)
        # Flipping everyone gives the same sizes, so the first person is never flipped.
        if 2 ** (n_subjects - 1) <= n_permutations + 1:
            others = itertools.product([1.0, -1.0], repeat=n_subjects - 1)
            return np.array([(1.0, *signs) for signs in others])
        signs = rng.choice([1.0, -1.0], (n_permutations, n_subjects))
        return np.vstack([self.as_observed, signs])

    def interval(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the effect in each column of values, and its 95% margin."""
        (effect,), (standard_error,) = self.fit(self.as_observed, values)
        degrees = [self.degrees_of_freedom(column) for column in values.T]
        return effect, stats.t.ppf(0.975, degrees) * standard_error

    def estimate(self, scores: np.ndarray) -> Estimate:
        """Summarise one score of each person."""
        (effect,), (margin,) = self.interval(scores[:, None])
        return Estimate(
            effect, effect - margin, effect + margin, self.effect_size(scores)
        )


class AgainstZero(Design):
    """The mean of the people's contrasts. Every code is 1."""

    def fit(self, signs: np.ndarray, data: np.ndarray) -> Fit:
        """Return the mean and its standard error."""
        signs = signs.astype(data.dtype)
        counts = np.abs(signs).sum(axis=1, keepdims=True)
        mean = signs @ data / counts
        if signs.all():  # flipping signs does not change the squares
            mean_square = (data**2).mean(axis=0)
        else:
            mean_square = np.abs(signs) @ data**2 / counts
        variance = np.maximum(mean_square - mean**2, 0)
        return Fit(mean, np.sqrt(variance / (counts - 1)))

    def degrees_of_freedom(self, scores: np.ndarray) -> float:
        """Return Student's."""
        return len(scores) - 1

    def effect_size(self, scores: np.ndarray) -> float:
        """Return Cohen's dz."""
        return _ratio(scores.mean(), scores.std(ddof=1))


class Slope(Design):
    """The slope of the people's contrasts on a covariate, which is the code.

    What is flipped is each person's departure from the mean of all (the wild bootstrap;
    Davidson & Flachaire 2008). Shuffling the codes instead would assume that everyone
    is equally variable, and gives too many false alarms when a small group is not.
    """

    def _influences(self, signs: np.ndarray) -> tuple[np.ndarray, ...]:
        """Return the centred codes, and each person's share in the mean and slope."""
        present = signs != 0
        in_mean = present / present.sum(axis=1, keepdims=True)
        centred = present * (self.codes - (in_mean @ self.codes)[:, None])
        in_slope = centred / (centred**2).sum(axis=1, keepdims=True)
        return centred, in_mean, in_slope

    def fit(self, signs: np.ndarray, data: np.ndarray) -> Fit:
        """Return the slope, with a standard error that allows unequal variances.

        This is the HC2 sandwich (MacKinnon & White 1985), and Welch's for two groups.
        """
        centred, in_mean, in_slope = self._influences(signs)
        leverage = in_mean + centred * in_slope
        weights = in_slope**2 / np.maximum(1 - leverage, 1e-6)
        departures = data - data.mean(axis=0)

        def weighted_sum(rows: np.ndarray) -> np.ndarray:
            return (rows * signs).astype(data.dtype) @ departures

        def total(rows: np.ndarray) -> np.ndarray:
            return rows.sum(axis=1, keepdims=True).astype(data.dtype)

        # The variance is Σ weight × (value - mean - slope × code)², multiplied out.
        mean, slope = weighted_sum(in_mean), weighted_sum(in_slope)
        variance = weights.astype(data.dtype) @ departures**2
        variance += mean * (mean * total(weights) - 2 * weighted_sum(weights))
        variance += slope**2 * total(weights * centred**2)
        variance -= 2 * slope * weighted_sum(weights * centred)
        variance += 2 * slope * mean * total(weights * centred)
        return Fit(slope, np.sqrt(np.maximum(variance, 0)))

    def degrees_of_freedom(self, scores: np.ndarray) -> float:
        """Return those of Bell & McCaffrey (2002): few, if few people set the slope."""
        (centred,), (in_mean,), (in_slope,) = self._influences(self.as_observed)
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
