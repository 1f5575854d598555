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
        models = [self.model]
        if not paired and test == "t":
            # The fit of each group's mean gives that group's share of the error.
            groups = self.model.matrix.T
            models = [LinearModel(group[:, None], np.ones((1, 1))) for group in groups]
            values, self._ratios = _with_one_spread(
                values, len(a), self.observed_fit.variance
            )
        values = self.model.residuals(values, under_null=True)
        self._fits = [BatchedFit(model, values) for model in models]
        self.n_values = sum(fit.n_values for fit in self._fits)
        # Where there is next to no noise, a floor for the squared error keeps t finite,
        # and precise enough for ties to be recognised.
        self._floor = (1e-5 * np.sum(values**2, axis=0) + 1e-24) / len(values) ** 2

    def draw(self, count: int, rng: np.random.Generator) -> Resamples:
        """Return random resamples that suit the samples."""
        return self._scheme.draw(len(self.model.matrix), count, rng)

    def observed(self) -> np.ndarray:
        """Return each cell's t value in the data as they are."""
        return self(SignFlips(np.ones((1, len(self.model.matrix)))))[0]

    def __call__(self, resamples: Resamples) -> np.ndarray:
        """Return the ``(n_resamples, n_cells)`` t values."""
        fits = [fit(resamples) for fit in self._fits]
        difference, variance = fits[0].effect, fits[0].variance
        if self._ratios is not None:
            difference = difference - fits[1].effect
            variance = self._ratios[0] * variance + self._ratios[1] * fits[1].variance
        return difference / np.sqrt(np.maximum(variance, self._floor))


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
