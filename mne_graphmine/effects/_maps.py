"""A group's effect map, its STEPs, and the templates that measure a subject."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..signals import Space
from ..stats import BatchedFit, LinearModel, SignFlips, null_distribution
from ._segmentation import connected_part, segment_map
from ._statistics import map_statistic


@dataclass(frozen=True, eq=False)
class Step:
    """An extreme of the effect map, with its surroundings; arrays are map-shaped."""

    peak: tuple[int, ...]  # its index along each axis
    height: float  # the map's value there, signed
    basin: np.ndarray  # the points from which the map climbs to the peak
    region: np.ndarray  # those of them around it with at least half its height
    template: np.ndarray  # weights in the region, none negative, that sum to 1
    direction: np.ndarray  # (n_estimates,): the weights that make the effect positive

    @property
    def polarity(self) -> int:
        """The sign of the effect, or 0 if it has several degrees of freedom."""
        if len(self.direction) > 1:
            return 0
        return 1 if self.height > 0 else -1


class _FittedMap:
    """One model's map, from ``(n_subjects, n_contrasts, n_points)`` data."""

    def __init__(
        self, model: LinearModel, smooth: np.ndarray, sharp: np.ndarray, space: Space
    ) -> None:
        self.statistic = map_statistic(model.fit(smooth))
        self._estimates = model.estimates(sharp)  # without smoothing over the nodes
        self._space = space

    def step_within(self, basin: np.ndarray, direction: np.ndarray) -> Step:
        """Find the peak in a basin, and weight its region by the size of the effect."""
        shape, inside = basin.shape, basin.ravel()
        peak = int(
            np.where(inside, self.statistic.signed_by(direction), -np.inf).argmax()
        )
        direction, heights = self.statistic.projected(peak, direction)
        is_high = inside & (heights >= heights[peak] / 2)
        region = connected_part(is_high, peak, self._space.graph)

        # Smoothing spreads a region beyond the effect. Weights that start at half of
        # the largest effect keep those margins from diluting the amplitude.
        sizes = direction @ self._estimates[:, region]
        weights = np.maximum(sizes - max(sizes.max(), 0) / 2, 0)
        template = np.zeros(len(region))
        template[region] = weights / weights.sum() if weights.any() else 1 / len(sizes)
        return Step(
            peak=tuple(map(int, np.unravel_index(peak, shape))),
            height=float(self.statistic.values[peak]),
            basin=basin,
            region=region.reshape(shape),
            template=template.reshape(shape),
            direction=direction,
        )


class GroupMap:
    """A model's effect at each point of a space, over its uncertainty.

    ``data`` is ``(n_subjects, [n_contrasts,] *space.shape)``, as ``space.to_points``
    returns it.
    """

    def __init__(self, data: np.ndarray, model: LinearModel, space: Space) -> None:
        self.model = model
        self.space = space
        # (subject, contrast, point), at unit size so that no square underflows.
        self._scale = np.sqrt(np.mean(data**2)) or 1.0
        shape = (len(data), -1, np.prod(space.shape))
        self._sharp = data.reshape(shape) / self._scale
        self._smooth = space.smooth_nodes(data).reshape(shape) / self._scale
        self._fitted = _FittedMap(model, self._smooth, self._sharp, space)
        self.values = self._fitted.statistic.values.reshape(space.shape)

    def steps(self) -> Iterator[Step]:
        """Yield the map's STEPs, the highest first."""
        segmentation = segment_map(self.values, self.space.graph)
        for number, peak in enumerate(segmentation.peaks):
            direction = self._fitted.statistic.direction_at(peak)
            yield self._fitted.step_within(segmentation.basin(number), direction)

    def held_out_steps(self, steps: list[Step]) -> Iterator[list[Step]]:
        """Yield for each subject the same STEPs, fitted to everyone else.

        The basin and the sign say which STEP is which. Its peak, region and weights are
        new.
        """
        for subject in range(len(self._smooth)):
            model = self.model.without(subject)
            fitted = _FittedMap(model, self._smooth, self._sharp, self.space)
            yield [fitted.step_within(step.basin, step.direction) for step in steps]

    def permuted_maxima(self, flips: SignFlips) -> np.ndarray:
        """Return the largest absolute value of the map under each flip.

        What is flipped is each subject's residual from the model without the effect
        (the wild bootstrap; Davidson & Flachaire 2008). Shuffling subjects would assume
        that all are equally variable, and gives too many false alarms if they are not.
        """
        residuals = self.model.residuals_to_flip(self._smooth)
        fit = BatchedFit(self.model, residuals.astype(np.float32))
        # The floor stays that of the data as observed. Flips turn a real effect into
        # spread, and a floor that grew with it would lower the bar everywhere else.
        statistic = self._fitted.statistic
        return null_distribution(
            lambda batch: statistic.of(fit(batch)), flips, fit.n_values
        )

    def detectable(self, bar: float, patterns: np.ndarray) -> np.ndarray:
        """Return the smoothed effect at each point that would mostly clear the bar."""
        return self._fitted.statistic.detectable(bar, patterns) * self._scale
