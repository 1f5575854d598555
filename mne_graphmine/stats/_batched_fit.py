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
        # Rounding can take a variance of 0 just below it.
        size = np.abs(self.variance)
        return np.sqrt(size, out=size)


def products_of_measures(data: np.ndarray) -> np.ndarray:
    """Multiply each pair of measures in ``(n_subjects, n_measures, n_points)`` data."""
    return (data[:, :, None] * data[:, None]).reshape(len(data), -1)


def by_estimate(covariance: np.ndarray, shape: tuple[int, int, int]) -> np.ndarray:
    """Order ``(fit, contrast², measure², point)`` values by contrast, then measure."""
    n_contrasts, n_measures, n_points = shape
    n_fits, n_estimates = len(covariance), n_contrasts * n_measures
    pairs = covariance.reshape(n_fits, n_contrasts, n_contrasts, n_measures, *shape[1:])
    return pairs.swapaxes(2, 3).reshape(n_fits, n_estimates, n_estimates, n_points)


class BatchedFit:
    """A model and its ``(n_subjects, [n_measures,] n_points)`` data, to be resampled.

    A resample changes only the subjects' weights, so the data are never copied. With
    coefficients β = By, fitted values Xβ = Hy and error weights W, the weighted sum of
    squared residuals is yᵀWy - βᵀu, where u = XᵀW(2I - H)y. Both β and u are linear
    in y, so one matrix product gives them for a whole batch, in the data's precision.
    """

    def __init__(self, model: "LinearModel", data: np.ndarray) -> None:
        n_subjects, n_points = len(data), data.shape[-1]
        data = data[:, None] if data.ndim == 2 else data
        self._shape = len(model.contrast), data.shape[1], n_points
        self._data = data.reshape(n_subjects, -1)
        self._squares = products_of_measures(data)

        # The contrasts are the first coefficients. (column, subject)
        to_coefficients = np.vstack([model.influence, model.null_basis.T])
        matrix = model.basis @ np.linalg.inv(to_coefficients @ model.basis)
        weights = model.error_weights.reshape(-1, n_subjects)  # (pair, subject)
        weighted = (matrix.T * weights[:, None]).reshape(-1, n_subjects)

        # u = XᵀWXβ + 2XᵀW(I - H)y. The second part needs few further sums of y, and
        # none if the subjects of a group weigh the same, as without covariates.
        beyond = model.residuals(weighted.T).T
        lengths = np.linalg.norm(weighted, axis=1, keepdims=True)
        _, sizes, directions = np.linalg.svd(
            beyond / np.where(lengths > 0, lengths, 1), full_matrices=False
        )
        further = directions[sizes > 1e-10]
        to_u = np.hstack([weighted @ matrix, 2 * beyond @ further.T])

        self._to_u = to_u.astype(data.dtype)  # (pair * column, row)
        self._rows = np.vstack([to_coefficients, further]).astype(data.dtype)
        self._weights = weights.astype(data.dtype)
        self._weigh_equally = np.allclose(weights, weights[:, :1], rtol=1e-12, atol=0)
        self._sums_of_squares = self._weights @ self._squares
        # The size of one resample's largest array
        n_rows = max(len(to_u), len(weights) * data.shape[1])
        self.n_values = n_rows * self._data.shape[1]

    def __call__(self, resamples: Resamples) -> Fit:
        """Return the fit of each resample."""
        n_fits, n_subjects = len(resamples), len(self._data)
        n_contrasts, n_measures, n_points = self._shape
        rows = resamples.apply(self._rows).reshape(-1, n_subjects)
        sums = (rows @ self._data).reshape(n_fits, len(self._rows), -1)
        # NumPy's matrix product is slow where a matrix is one number.
        u = self._to_u * sums if self._to_u.size == 1 else self._to_u @ sums
        u = u.reshape(n_fits, n_contrasts**2, -1, n_measures, n_points)
        beta = sums[:, : u.shape[2]].reshape(n_fits, -1, n_measures, n_points)

        squares = self._sums_of_squares  # which no change of sign affects
        if resamples.moves_subjects and not self._weigh_equally:
            weights = resamples.apply(self._weights).reshape(-1, n_subjects)
            squares = weights @ self._squares

        # (fit, pair of contrasts, measure, measure, point)
        explained = np.einsum("fcap,fjcbp->fjabp", beta, u)
        if n_measures > 1:
            explained = (explained + explained.swapaxes(2, 3)) / 2
        squares = squares.reshape(-1, *explained.shape[1:])
        covariance = np.subtract(squares, explained, out=explained)
        return Fit(
            beta[:, :n_contrasts].reshape(n_fits, -1, n_points),
            by_estimate(covariance, self._shape),
        )
