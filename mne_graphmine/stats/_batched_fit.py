"""Fit a linear model to many resamples of its data, by matrix products."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ._resampling import Resamples

if TYPE_CHECKING:
    from ._linear_model import LinearModel


class Fit(NamedTuple):
    """Each contrast of each measure, at each point; a batch adds a first axis."""

    estimates: np.ndarray  # (..., n_estimates, n_points)
    covariance: np.ndarray  # (..., n_estimates, n_estimates, n_points)

    @property
    def effect(self) -> np.ndarray:
        """The first estimate, which is the only one in a t test."""
        return self.estimates[..., 0, :]

    @property
    def variance(self) -> np.ndarray:
        """The first estimate's squared standard error."""
        return self.covariance[..., 0, 0, :]

    @property
    def standard_error(self) -> np.ndarray:
        """The first estimate's standard error."""
        return np.sqrt(np.maximum(self.variance, 0))


class BatchedFit:
    """A model and its ``(n_subjects, [n_measures,] n_points)`` data, to be resampled.

    A resample changes only the subjects' weights, so the data are never copied. With
    coefficients β = By, fitted values Xβ = Hy and error weights W, the weighted sum of
    squared residuals is yᵀWy - 2βᵀu, where u = XᵀW(I - H/2)y. Both β and u are linear
    in y, so one matrix product gives them for a whole batch, in the data's precision.
    """

    def __init__(self, model: "LinearModel", data: np.ndarray) -> None:
        n_subjects, n_points = len(data), data.shape[-1]
        data = data[:, None] if data.ndim == 2 else data
        self._shape = len(model.contrast), data.shape[1], n_points
        self._data = data.reshape(n_subjects, -1)
        self._squares = (data[:, :, None] * data[:, None]).reshape(n_subjects, -1)

        # The contrasts are the first coefficients. (column, subject)
        to_coefficients = np.vstack([model.influence, model.null_basis.T])
        matrix = model.basis @ np.linalg.inv(to_coefficients @ model.basis)
        weights = model.error_weights.reshape(-1, n_subjects)  # (pair, subject)
        weighted = matrix.T * weights[:, None]  # (pair, column, subject)
        to_u = weighted - weighted @ matrix @ to_coefficients / 2
        self._rows = np.vstack([to_coefficients, *to_u]).astype(data.dtype)
        self._weights = weights.astype(data.dtype)
        self._sums_of_squares = self._weights @ self._squares
        self.n_values = len(self._rows) * self._data.shape[1]  # for each resample

    def __call__(self, resamples: Resamples) -> Fit:
        """Return the fit of each resample."""
        n_fits, n_subjects = len(resamples), len(self._data)
        n_contrasts, n_measures, n_points = self._shape
        rows = resamples.apply(self._rows).reshape(-1, n_subjects)
        n_blocks = 1 + n_contrasts**2
        sums = (rows @ self._data).reshape(
            n_fits, n_blocks, len(self._rows) // n_blocks, n_measures, n_points
        )
        beta, u = sums[:, 0], sums[:, 1:]  # (fit, [pair,] column, measure, point)

        squares = self._sums_of_squares
        if resamples.moves_subjects:  # a change of sign leaves a square as it is
            weights = resamples.apply(self._weights).reshape(-1, n_subjects)
            squares = weights @ self._squares
        squares = squares.reshape(
            len(squares) // n_contrasts**2,
            n_contrasts**2,
            n_measures,
            n_measures,
            n_points,
        )

        # (fit, pair of contrasts, measure, measure, point)
        cross = np.einsum("fcap,fjcbp->fjabp", beta, u)
        covariance = squares - cross
        covariance -= cross.swapaxes(2, 3)

        # Estimates are ordered by contrast, and within that by measure.
        n_estimates = n_contrasts * n_measures
        covariance = covariance.reshape(
            n_fits, n_contrasts, n_contrasts, n_measures, n_measures, n_points
        ).swapaxes(2, 3)
        return Fit(
            beta[:, :n_contrasts].reshape(n_fits, n_estimates, n_points),
            covariance.reshape(n_fits, n_estimates, n_estimates, n_points),
        )
