"""The statistic that is mapped: an effect over its uncertainty, at every point.

Each adds a floor to the uncertainty, which is the mean uncertainty of the map. Without
it, the map would peak wherever a small group happens to agree.
"""

import copy
from typing import Self

import numpy as np
from scipy import stats

from ..stats import POWER, Fit

_ROUNDING = 1e-3  # of the data's size: single precision cannot tell less spread from 0
_ERRORS_BEYOND = stats.norm.ppf(POWER)  # by which a detectable effect clears the bar


def _least_error(fit: Fit) -> float:
    return float(max(_ROUNDING * np.abs(fit.estimates).mean(), 1e-12))


def _at(fit: Fit, points: np.ndarray | slice) -> Fit:
    return Fit(fit.estimates[:, points], fit.covariance[:, :, points])


class _Statistic:
    """A fit's map. Its floor comes from the points that are ``sampled``."""

    _fit: Fit
    values: np.ndarray  # (n_points,)

    def of(self, fit: Fit) -> np.ndarray:
        raise NotImplementedError

    def at(self, points: np.ndarray, signs: np.ndarray | float = 1.0) -> Self:
        """Return the map at some points, with their estimates multiplied by signs."""
        part, fit = copy.copy(self), _at(self._fit, points)
        part._fit = fit._replace(estimates=fit.estimates * signs)
        part.values = self.of(part._fit)
        return part


class SignedStatistic(_Statistic):
    """One estimate over its standard error plus the floor; 1 is about one error."""

    def __init__(self, fit: Fit, sampled: np.ndarray | slice = slice(None)) -> None:
        self._fit, typical = fit, _at(fit, sampled)
        self._floor = max(float(typical.standard_error.mean()), _least_error(typical))
        self.values = self.of(fit)  # (n_points,)

    def of(self, fit: Fit) -> np.ndarray:
        """Return the map of another fit, or of each in a batch, with this floor."""
        error = fit.standard_error
        error += self._floor
        return np.divide(2 * fit.effect, error, out=error)

    def direction_at(self, point: int) -> np.ndarray:
        """Return the sign of the effect at a point, as a vector of one weight."""
        return np.sign(self.values[[point]])

    def signed_by(self, direction: np.ndarray) -> np.ndarray:
        """Return the map, positive where the effect has this sign."""
        return direction * self.values

    def projected(
        self, peak: int, direction: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the same sign, and the map that is positive where it holds."""
        return direction, self.signed_by(direction)

    def detectable(self, bar: float, patterns: np.ndarray) -> np.ndarray:
        """Return the effect at each point that clears the bar with `POWER`."""
        error = self._fit.standard_error
        return bar * (error + self._floor) / 2 + _ERRORS_BEYOND * error


class OmnibusStatistic(_Statistic):
    """√(bᵀ(V + floor)⁻¹b) of several estimates b with covariance V; it has no sign."""

    def __init__(self, fit: Fit, sampled: np.ndarray | slice = slice(None)) -> None:
        self._fit, typical = fit, _at(fit, sampled)
        mean = typical.covariance.mean(axis=-1)
        # Estimates that move as one would leave the mean covariance singular.
        self._ridge = max(
            _least_error(typical) ** 2, _ROUNDING**2 * float(np.trace(mean))
        )
        self._floor = (mean + self._ridge * np.eye(len(mean)))[:, :, None]
        self.values = self.of(fit)

    def of(self, fit: Fit) -> np.ndarray:
        """Return the map of another fit, or of each in a batch, with this floor."""
        b = np.moveaxis(fit.estimates, -2, 0).copy()  # (estimate, ..., point)
        total = fit.covariance + self._floor.astype(b.dtype)
        total = np.moveaxis(total, (-3, -2), (0, 1))  # (estimate, estimate, ..., point)

        # Gaussian elimination at all points at once: each estimate adds its square over
        # its variance, and is then regressed out of those that follow.
        squares = np.zeros_like(b[0])
        for row in range(len(b)):
            variance = np.maximum(total[row, row], self._ridge)
            squares += b[row] ** 2 / variance
            for later in range(row + 1, len(b)):
                slope = total[row, later] / variance
                b[later] -= slope * b[row]
                total[later, later:] -= slope * total[row, later:]
        return np.sqrt(squares, out=squares)

    def direction_at(self, point: int) -> np.ndarray:
        """Return the weights of the estimates that show a point's effect best."""
        total = self._fit.covariance[:, :, point] + self._floor[:, :, 0]
        return np.linalg.solve(total, self._fit.estimates[:, point])

    def signed_by(self, direction: np.ndarray) -> np.ndarray:
        """Return the map, positive where the estimates lean in this direction."""
        return np.copysign(self.values, direction @ self._fit.estimates)

    def projected(
        self, peak: int, direction: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return a peak's own direction, and the signed map of that one contrast.

        A region is cut from that map, so its points share one pattern of cell means.
        Otherwise the two poles of a field could join, and cancel in a score.
        """
        direction = self.direction_at(peak)
        total = self._fit.covariance + self._floor
        variance = np.einsum("a,abp,b->p", direction, total, direction)
        return direction, direction @ self._fit.estimates / np.sqrt(variance + 1e-300)

    def detectable(self, bar: float, patterns: np.ndarray) -> np.ndarray:
        """Return the multiple of any pattern that clears the bar with `POWER`."""
        covariance = np.moveaxis(self._fit.covariance, -1, 0)  # (point, estimate²)
        directions = np.linalg.solve(covariance + self._floor[:, :, 0], patterns[None])
        # (point, pattern): the map's squared height for a size of 1, and its variance
        gain = np.sum(directions * patterns, axis=1)
        variance = np.sum(directions * (covariance @ directions), axis=1) / gain
        sizes = (bar + _ERRORS_BEYOND * np.sqrt(np.abs(variance))) / np.sqrt(gain)
        return sizes.max(axis=1)


def map_statistic(
    fit: Fit, sampled: np.ndarray | slice = slice(None)
) -> SignedStatistic | OmnibusStatistic:
    """Return the statistic that suits a fit's number of estimates."""
    kind = SignedStatistic if len(fit.estimates) == 1 else OmnibusStatistic
    return kind(fit, sampled)
