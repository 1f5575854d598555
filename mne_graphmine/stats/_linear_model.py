"""The linear model behind every group test."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg, stats

from ._batched_fit import Fit, by_estimate, products_of_measures

_ROUNDING = 1e-12  # of the values' size; a smaller standard error is no spread at all


class TTest(NamedTuple):
    """One contrast's estimate, with its 95% interval and its two-sided test."""

    difference: float
    low: float
    high: float
    t: float
    df: float
    effect_size: float
    p_value: float


class LinearModel:
    """A least-squares model of the subjects' values, and the contrasts that it tests.

    Parameters
    ----------
    matrix : array, shape (n_subjects, n_columns)
        The design matrix, of full column rank. A row of zeros leaves a subject out.
    contrast : array, shape (n_contrasts, n_columns)
        The combinations of coefficients that are zero under the null hypothesis.
    cells : array of int, shape (n_subjects,) | None
        Each subject's group, counted from 0. None is one group.
    pools_variance : bool
        Whether all subjects are taken to be equally variable, as in Student's test.
        Otherwise errors are HC2 sandwiches (MacKinnon & White 1985). For two groups
        that is Welch's error, and for one group Student's.
    degrees : "residual" | "satterthwaite" | "bell-mccaffrey" | "smallest group"
        The rule of :meth:`degrees_of_freedom`.
    effect_size_name : "dz" | "d" | "r"
        The standardised size: Cohen's for one group or several, or a correlation.
    """

    def __init__(
        self,
        matrix: np.ndarray,
        contrast: np.ndarray,
        *,
        cells: np.ndarray | None = None,
        pools_variance: bool = False,
        degrees: str = "residual",
        effect_size_name: str = "dz",
    ) -> None:
        self.matrix = np.asarray(matrix, dtype=float)
        self.contrast = np.asarray(contrast, dtype=float)
        self.cells = np.zeros(len(matrix), dtype=int) if cells is None else cells
        self.pools_variance = pools_variance
        self.degrees = degrees
        self.effect_size_name = effect_size_name
        self.residual_df = int(self.matrix.any(axis=1).sum()) - self.matrix.shape[1]

        # Columns of unit length keep a covariate's unit from affecting the precision.
        lengths = np.linalg.norm(self.matrix, axis=0)
        self.basis, triangle = np.linalg.qr(self.matrix / lengths)  # (subject, column)
        # (contrast, subject): each subject's weight in each estimate
        self.influence = (
            self.contrast / lengths @ np.linalg.pinv(triangle) @ self.basis.T
        )
        self.leverage = np.sum(self.basis**2, axis=1)

    @cached_property
    def null_basis(self) -> np.ndarray:
        """Orthonormal columns that span the model without its contrasts."""
        tested = self.influence @ self.basis
        tested /= np.linalg.norm(tested, axis=1, keepdims=True)
        return self.basis @ linalg.null_space(tested)

    @cached_property
    def error_weights(self) -> np.ndarray:
        """``(contrast, contrast, subject)`` weights of the squared residuals."""
        products = self.influence[:, None] * self.influence
        if self.pools_variance:
            pooled = products.sum(axis=-1, keepdims=True) / self.residual_df
            return pooled * self.matrix.any(axis=1)
        return products / np.maximum(1 - self.leverage, 1e-6)

    def without(self, subject: int) -> "LinearModel":
        """Return the model that leaves one subject out, and still takes all rows."""
        matrix = self.matrix.copy()
        matrix[subject] = 0
        return LinearModel(matrix, self.contrast, pools_variance=self.pools_variance)

    def residuals(self, data: np.ndarray, *, under_null: bool = False) -> np.ndarray:
        """Return what the model, or that without its contrasts, leaves of the data."""
        basis = self.null_basis if under_null else self.basis
        columns = data.reshape(len(data), -1)
        fitted = np.dot(basis, basis.T @ columns)
        return np.subtract(columns, fitted, out=fitted).reshape(data.shape)

    def residuals_to_flip(self, data: np.ndarray) -> np.ndarray:
        """Return the residuals under the null hypothesis, for the wild bootstrap.

        A subject who pulls the fit towards them has too small a residual, so each is
        divided by √(1 - leverage) (Davidson & Flachaire 2008). Residuals from no more
        than a mean stay as they are, as all subjects pull on that alike.
        """
        residuals = self.residuals(data, under_null=True)
        leverage = np.sum(self.null_basis**2, axis=1)
        if self.null_basis.shape[1] <= 1 and np.ptp(leverage) < 1e-12:
            return residuals
        return (residuals.T / np.sqrt(1 - leverage)).T

    def estimates(self, data: np.ndarray) -> np.ndarray:
        """Return the ``(n_estimates, n_points)`` contrasts of data as in ``fit``."""
        estimates = np.tensordot(self.influence, data, 1)
        return estimates if data.ndim == 2 else np.concatenate(estimates)

    def fit(self, data: np.ndarray) -> Fit:
        """Fit ``(n_subjects, [n_measures,] n_points)`` data, at every point."""
        residuals = self.residuals(data[:, None] if data.ndim == 2 else data)
        weighted_sums = self.error_weights @ products_of_measures(residuals)
        shape = (len(self.contrast), residuals.shape[1], residuals.shape[2])
        return Fit(self.estimates(data), by_estimate(weighted_sums[None], shape)[0])

    def degrees_of_freedom(self, values: np.ndarray) -> np.ndarray | float:
        """Return the first contrast's df, for ``(n_subjects, n_points)`` values."""
        weights, sizes = self.error_weights[0, 0], np.bincount(self.cells)
        if self.degrees == "residual":
            return self.residual_df
        if self.degrees == "smallest group":
            return sizes.min() - 1
        if self.degrees == "bell-mccaffrey":  # (2002): few if few subjects set a slope
            to_residuals = np.eye(len(weights)) - self.basis @ self.basis.T
            form = weights[:, None] * to_residuals
            return np.trace(form) ** 2 / np.sum(form * form.T)

        # Satterthwaite's, from each group's share of the squared error: (cell, point)
        parts = (self._in_cells * weights) @ self.residuals(values) ** 2
        total = parts.sum(axis=0)
        shares = parts / np.where(total > 0, total, np.nan)
        degrees = 1 / np.sum(shares**2 / (sizes[:, None] - 1), axis=0)
        return np.where(total > 0, degrees, self.residual_df)

    @property
    def _in_cells(self) -> np.ndarray:
        """``(n_cells, n_subjects)`` marks of each group's members."""
        return np.equal.outer(np.arange(self.cells.max() + 1), self.cells)

    def interval(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the first contrast in each column of values, and its 95% margin."""
        fit = self.fit(values)
        critical_t = stats.t.ppf(0.975, self.degrees_of_freedom(values))
        return fit.effect, critical_t * fit.standard_error

    def estimate(self, scores: np.ndarray) -> TTest:
        """Test the first contrast in one score of each subject.

        Scores without spread get an interval of no width, and NaN for the test.
        """
        fit = self.fit(scores[:, None])
        effect, error = fit.effect.item(), fit.standard_error.item()
        if error <= _ROUNDING * np.abs(self.influence[0]) @ np.abs(scores):
            return TTest(effect, effect, effect, np.nan, np.nan, np.nan, np.nan)
        df = np.ravel(self.degrees_of_freedom(scores[:, None])).item()
        margin = stats.t.ppf(0.975, df) * error
        return TTest(
            difference=effect,
            low=effect - margin,
            high=effect + margin,
            t=effect / error,
            df=df,
            effect_size=effect / self._standardiser(effect, scores),
            p_value=2 * stats.t.sf(abs(effect / error), df),
        )

    def _standardiser(self, effect: float, scores: np.ndarray) -> float:
        """Return what divides an effect to give its standardised size."""
        squares = self.residuals(scores) ** 2
        if self.effect_size_name == "r":  # partial, given the other columns
            return np.sqrt(effect**2 + squares.sum() * np.sum(self.influence[0] ** 2))
        # The groups' variances weigh equally, whatever their sizes.
        variances = self._in_cells @ squares / (self._in_cells @ (1 - self.leverage))
        return np.sqrt(variances.mean())


class AgainstZero(LinearModel):
    """The mean of the subjects' values; ``codes`` has a 1 for each subject."""

    def __init__(self, codes: np.ndarray) -> None:
        self.codes = codes
        super().__init__(codes[:, None], np.ones((1, 1)))


class TwoGroups(LinearModel):
    """The mean of the subjects whose code is 1, minus the mean of those with 0."""

    def __init__(
        self, codes: np.ndarray, degrees: str = "satterthwaite", *, pooled: bool = False
    ) -> None:
        self.codes = codes
        super().__init__(
            np.column_stack([codes, 1 - codes]),
            np.array([[1, -1]]),
            cells=codes.astype(int),
            pools_variance=pooled,
            degrees=degrees,
            effect_size_name="d",
        )


class Slope(LinearModel):
    """The slope of the subjects' values on a covariate, which is ``codes``."""

    def __init__(self, codes: np.ndarray) -> None:
        self.codes = codes
        super().__init__(
            np.column_stack([np.ones(len(codes)), codes - codes.mean()]),
            np.array([[0, 1]]),
            degrees="bell-mccaffrey",
            effect_size_name="r",
        )
