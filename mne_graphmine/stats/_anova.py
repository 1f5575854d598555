"""One term of a mixed analysis of variance: its classical and its robust test."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize, stats

from ._batched_fit import BatchedFit
from ._linear_model import LinearModel
from ._resampling import Resamples, SignFlips, null_distribution, permutation_p_values

POWER = 0.8  # with which an effect of the "detectable" size is found


def level_contrasts(n_levels: int) -> np.ndarray:
    """Return ``(n_levels - 1, n_levels)`` Helmert contrasts, each of length √2.

    At that length the one contrast of two levels is the first minus the second, and the
    mean square of all contrasts is that of the differences between any two levels.
    """
    rows = np.tri(n_levels - 1, n_levels)
    rows[:, 1:] -= np.diag(np.arange(1, n_levels))
    return rows * np.sqrt(2 / np.sum(rows**2, axis=1, keepdims=True))


@dataclass(frozen=True, eq=False)
class FTest:
    """A model's contrasts, tested given all its other columns (type III)."""

    model: LinearModel
    values: np.ndarray  # (n_subjects, n_measures): orthonormal contrasts of the cells

    @cached_property
    def _whitening(self) -> np.ndarray:
        """The matrix after which the estimates' squares add up to a sum of squares."""
        influence = self.model.influence
        return np.linalg.inv(np.linalg.cholesky(influence @ influence.T))

    def _squares_of(self, estimates: np.ndarray) -> float:
        by_contrast = estimates.reshape(len(self.model.contrast), -1)
        return float(np.sum((self._whitening @ by_contrast) ** 2))

    @cached_property
    def effect_squares(self) -> float:
        """The term's sum of squares."""
        return self._squares_of(self.model.influence @ self.values)

    @cached_property
    def _scatter(self) -> np.ndarray:
        """The residuals' ``(n_measures, n_measures)`` sums of products."""
        residuals = self.model.residuals(self.values)
        return residuals.T @ residuals

    @property
    def error_squares(self) -> float:
        """The sum of squares of the term's error."""
        return float(np.trace(self._scatter))

    @property
    def df(self) -> tuple[int, int]:
        """The degrees of freedom of the term and of its error, before correction."""
        n_measures = self.values.shape[1]
        return (
            len(self.model.contrast) * n_measures,
            self.model.residual_df * n_measures,
        )

    @property
    def f_value(self) -> float:
        """The ratio of the mean squares."""
        df_1, df_2 = self.df
        return (self.effect_squares / df_1) / (self.error_squares / df_2)

    @property
    def partial_eta_squared(self) -> float:
        """The term's share of its own and its error's sums of squares."""
        return self.effect_squares / (
            self.effect_squares + self.error_squares or np.nan
        )

    @property
    def epsilon(self) -> float:
        """Greenhouse and Geisser's (1959) factor for the degrees of freedom."""
        shares = self._scatter / self.error_squares
        return float(1 / (len(shares) * np.sum(shares**2)))

    def p_value(self, epsilon: float) -> float:
        """Return the p-value, with both degrees of freedom multiplied by epsilon."""
        return float(stats.f.sf(self.f_value, *np.multiply(self.df, epsilon)))

    def robust_p_value(self, flips: SignFlips) -> float:
        """Return the wild bootstrap's p-value, which assumes no equal spreads.

        The statistic is the term's sum of squares over the HC2 estimate of its expected
        value (Brunner, Dette & Munk 1997). In one group it is F.
        """
        contrast = self._whitening @ self.model.contrast
        model = LinearModel(self.model.matrix, contrast)
        data = self.values[:, :, None] / np.abs(self.values).max()  # at one point
        resampled = BatchedFit(model, model.residuals_to_flip(data))

        def statistic(estimates: np.ndarray, covariance: np.ndarray) -> np.ndarray:
            expected = np.einsum("...aap->...p", covariance)
            return np.sum(estimates**2, axis=-2) / np.maximum(expected, 1e-24)

        def statistics(batch: Resamples) -> np.ndarray:
            return statistic(*resampled(batch))

        null = null_distribution(statistics, flips, resampled.n_values)
        return permutation_p_values(statistic(*model.fit(data)), null).item()

    def detectable(self, patterns: np.ndarray, alpha: float) -> float:
        """Return the multiple of any pattern that the corrected test finds at `POWER`.

        Each column of ``patterns`` has the estimates of an effect of size 1.
        """
        df_1, df_2 = np.multiply(self.df, self.epsilon)
        critical = stats.f.isf(alpha, df_1, df_2)

        def surplus(log_noncentrality: float) -> float:
            return stats.ncf.sf(critical, df_1, df_2, np.exp(log_noncentrality)) - POWER

        noncentrality = np.exp(optimize.brentq(surplus, -3, 12)) / self.epsilon
        needed_squares = noncentrality * self.error_squares / self.df[1]
        least_squares = min(self._squares_of(pattern) for pattern in patterns.T)
        return float(np.sqrt(needed_squares / least_squares))
