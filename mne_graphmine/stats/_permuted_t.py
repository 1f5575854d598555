"""The t values of two samples, under resamples that assume no difference."""

import numpy as np

from ._batched_fit import BatchedFit
from ._linear_model import LinearModel
from ._resampling import Resamples, Shuffles, SignFlips
from ._two_samples import two_sample_model


class PermutedT:
    """Paired, Student's or Welch's t values of two ``(n_subjects, ...)`` samples.

    Pairs have the signs of their differences flipped, and groups swap subjects. That
    would even out unequal spreads, and Welch's t of such mixed groups has lighter tails
    than where the small group is the variable one. So for Welch's t both groups are
    first brought to one spread, and each gets its own back in the standard error.
    """

    def __init__(self, a: np.ndarray, b: np.ndarray, test: str, paired: bool) -> None:
        self.model, values = two_sample_model(a, b, test, paired)
        self.observed_fit = self.model.fit(values)
        self.degrees = self.model.degrees_of_freedom(values)
        self._scheme = SignFlips if paired else Shuffles
        self._ratios = None
        model = self.model
        if not paired and test == "t":
            # The first group's mean is fitted, and the second's follows from it.
            model = LinearModel(model.matrix[:, :1], np.ones((1, 1)))
            values, self._ratios = _with_one_spread(
                values, len(a), self.observed_fit.variance
            )
        values = self.model.residuals(values, under_null=True)
        self._fit = BatchedFit(model, values)
        self._sizes = len(a), len(b)
        self._sum_of_squares = np.sum(values**2, axis=0)
        self.n_values = self._fit.n_values * (1 if self._ratios is None else 2)
        # Where there is next to no noise, a floor for the squared error keeps t finite,
        # and precise enough for ties to be recognised.
        self._floor = (1e-5 * self._sum_of_squares + 1e-24) / len(values) ** 2

    def draw(self, count: int, rng: np.random.Generator) -> Resamples:
        """Return random resamples that suit the samples."""
        return self._scheme.draw(len(self.model.matrix), count, rng)

    def observed(self) -> np.ndarray:
        """Return each cell's t value in the data as they are."""
        return self(SignFlips(np.ones((1, len(self.model.matrix)))))[0]

    def __call__(self, resamples: Resamples) -> np.ndarray:
        """Return the ``(n_resamples, n_cells)`` t values."""
        fit = self._fit(resamples)
        difference, variance = fit.effect, fit.variance
        if self._ratios is not None:
            # The values sum to 0, and their squares to the same total in each resample.
            n_a, n_b = self._sizes
            difference = difference * (1 + n_a / n_b)
            within = self._sum_of_squares - n_a * difference * fit.effect
            second_variance = (within - n_a * (n_a - 1) * variance) / (n_b * (n_b - 1))
            variance = self._ratios[0] * variance + self._ratios[1] * second_variance
        error = np.sqrt(np.maximum(variance, self._floor, out=variance), out=variance)
        return np.divide(difference, error, out=error)


def _with_one_spread(
    values: np.ndarray, n_first: int, squared_error: np.ndarray
) -> tuple[np.ndarray, list[np.ndarray]]:
    """Rescale two groups' values, and return by what their variances were divided."""
    groups = np.split(values, [n_first])
    # This variance leaves the difference between the means its standard error.
    common = squared_error / sum(1 / len(group) for group in groups)
    rescaled, ratios = [], []
    for group in groups:
        mean, variance = group.mean(axis=0), group.var(axis=0, ddof=1)
        varies = variance > 1e-24 * np.maximum(common, mean**2)
        ratios.append(np.divide(variance, common, out=np.ones_like(mean), where=varies))
        rescaled.append(mean + (group - mean) / np.sqrt(ratios[-1]))
    return np.vstack(rescaled), ratios
