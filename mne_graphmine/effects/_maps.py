"""A group's effect map, its STEPs, and the templates that measure a subject."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._runtime import map_in_threads
from ..signals import Space
from ..stats import BatchedFit, Fit, LinearModel, SignFlips, null_distribution
from ._segmentation import connected_part, segment_map
from ._statistics import map_statistic

_POINTS_IN_BLOCK = 4096  # whose data stay in the cache through all permutations
_POINTS_FOR_A_FLOOR = 100_000  # of a map without one subject; more add only time


def _blocks(n_points: int) -> list[slice]:
    starts = range(0, n_points, _POINTS_IN_BLOCK)
    return [slice(start, start + _POINTS_IN_BLOCK) for start in starts]


@dataclass(frozen=True, eq=False)
class Basin:
    """The points from which the map climbs to one peak."""

    points: np.ndarray  # flat indices, ascending
    # -1 for a link of signed coupling whose ends must be exchanged to show the effect
    signs: np.ndarray


@dataclass(frozen=True, eq=False)
class Step:
    """An extreme of the effect map, with the region of at least half its height."""

    shape: tuple[int, ...]  # of the map
    peak: tuple[int, ...]  # its index along each axis
    height: float  # the map's value there, signed
    slopes: Basin
    points: np.ndarray  # the region's flat indices
    weights: np.ndarray  # of those points, with the basin's signs; their sizes sum to 1
    direction: np.ndarray  # (n_estimates,): the weights that make the effect positive

    @property
    def polarity(self) -> int:
        """The sign of the effect, or 0 if it has several degrees of freedom."""
        if len(self.direction) > 1:
            return 0
        return 1 if self.height > 0 else -1

    @property
    def is_reversed(self) -> bool:
        """Whether the peak is a link whose ends are to be named in the other order."""
        flat = np.ravel_multi_index(self.peak, self.shape)
        return bool(self.slopes.signs[np.searchsorted(self.slopes.points, flat)] < 0)

    def _as_map(self, points: np.ndarray, values: np.ndarray | bool) -> np.ndarray:
        whole = np.zeros(self.shape, np.asarray(values).dtype)
        whole.flat[points] = values
        return whole

    @property
    def basin(self) -> np.ndarray:
        """The map-shaped mask of the basin."""
        return self._as_map(self.slopes.points, True)

    @property
    def region(self) -> np.ndarray:
        """The map-shaped mask of the region."""
        return self._as_map(self.points, True)

    @property
    def template(self) -> np.ndarray:
        """The map-shaped weights."""
        return self._as_map(self.points, self.weights)


@dataclass(frozen=True, eq=False)
class _Data:
    """``(n_subjects, n_contrasts, n_points)`` values at some of a map's points."""

    smooth: np.ndarray
    sharp: np.ndarray  # without smoothing over the places
    points: np.ndarray  # flat indices, ascending
    sampled: np.ndarray | slice  # those of them that stand for the whole map


class _FittedMap:
    """One model's map."""

    def __init__(self, model: LinearModel, data: _Data, space: Space) -> None:
        fits = [model.fit(data.smooth[..., b]) for b in _blocks(len(data.points))]
        fit = Fit(*(np.concatenate(part, axis=-1) for part in zip(*fits, strict=True)))
        self.statistic = map_statistic(fit, data.sampled)
        self._model, self._data, self._space = model, data, space

    def step_within(self, basin: Basin, direction: np.ndarray) -> Step:
        """Find the peak in a basin, and weight its region by the size of the effect."""
        columns = np.searchsorted(self._data.points, basin.points)
        statistic = self.statistic.at(columns, basin.signs)
        peak = int(statistic.signed_by(direction).argmax())
        direction, heights = statistic.projected(peak, direction)
        is_high = np.zeros(math.prod(self._space.shape), dtype=bool)
        is_high[basin.points] = heights >= heights[peak] / 2
        joined = connected_part(is_high, basin.points[peak], self._space.graph)
        inside = joined[basin.points]

        # Smoothing spreads a region beyond the effect. Weights that start at half of
        # the largest effect keep those margins from diluting the amplitude.
        estimates = self._model.estimates(self._data.sharp[..., columns[inside]])
        sizes = direction @ estimates * basin.signs[inside]
        weights = np.maximum(sizes - max(sizes.max(), 0) / 2, 0)
        weights = weights if weights.any() else np.ones(len(sizes))
        return Step(
            shape=self._space.shape,
            peak=tuple(
                map(int, np.unravel_index(basin.points[peak], self._space.shape))
            ),
            height=float(statistic.values[peak]),
            slopes=basin,
            points=basin.points[inside],
            weights=weights / weights.sum() * basin.signs[inside],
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
        # At unit size, so that no square underflows.
        squares = [np.square(values, dtype=float).mean() for values in data]
        self._scale = math.sqrt(np.mean(squares)) or 1.0
        data = data / self._scale
        shape = (len(data), -1, math.prod(space.shape))
        smooth, sharp = space.smooth_nodes(data).reshape(shape), data.reshape(shape)
        self._data = _Data(smooth, sharp, np.arange(shape[-1]), slice(None))
        self._fitted = _FittedMap(model, self._data, space)
        self.values = self._fitted.statistic.values.reshape(space.shape)

    def steps(self) -> Iterator[Step]:
        """Yield the map's STEPs, the highest first."""
        statistic, is_unsigned = self._fitted.statistic, self.space.signs_are_arbitrary
        heights = np.abs(self.values) if is_unsigned else self.values
        segmentation = segment_map(heights, self.space.graph)
        for number, peak in enumerate(segmentation.peaks):
            points = np.flatnonzero(segmentation.basin(number))
            direction, signs = statistic.direction_at(peak), np.ones(len(points))
            if is_unsigned:  # turn each link so that the effect in it is positive
                direction = direction * np.sign(direction[0] or 1)
                signs = np.copysign(signs, statistic.at(points).signed_by(direction))
            yield self._fitted.step_within(Basin(points, signs), direction)

    def _around(self, steps: list[Step]) -> _Data:
        """Keep of a large map the STEPs' basins, and a sample of all points."""
        whole = self._data
        if len(whole.points) <= _POINTS_FOR_A_FLOOR:
            return whole
        # At random, as a fixed stride could fall on the same time at every place.
        sample = np.random.default_rng(0).choice(whole.points, _POINTS_FOR_A_FLOOR // 4)
        points = np.unique(np.concatenate([sample, *(s.slopes.points for s in steps)]))
        smooth, sharp = (x.take(points, axis=-1) for x in (whole.smooth, whole.sharp))
        return _Data(smooth, sharp, points, np.searchsorted(points, sample))

    def held_out_steps(self, steps: list[Step]) -> Iterator[list[Step]]:
        """Yield for each subject the same STEPs, fitted to everyone else.

        The basin and the sign say which STEP is which. Its peak, region and weights are
        new.
        """
        data = self._around(steps)
        for subject in range(len(data.smooth)):
            fitted = _FittedMap(self.model.without(subject), data, self.space)
            yield [fitted.step_within(step.slopes, step.direction) for step in steps]

    def permuted_maxima(
        self, flips: SignFlips, n_jobs: int | None = None
    ) -> np.ndarray:
        """Return the largest absolute value of the map under each flip.

        What is flipped is each subject's residual from the model without the effect
        (the wild bootstrap; Davidson & Flachaire 2008). Shuffling subjects would assume
        that all are equally variable, and gives too many false alarms if they are not.
        """
        # The floor stays that of the data as observed. Flips turn a real effect into
        # spread, and a floor that grew with it would lower the bar everywhere else.
        statistic = self._fitted.statistic

        def maxima(block: slice) -> np.ndarray:
            residuals = self.model.residuals_to_flip(self._data.smooth[..., block])
            fit = BatchedFit(self.model, residuals.astype(np.float32))
            return null_distribution(
                lambda batch: statistic.of(fit(batch)), flips, fit.n_values
            )

        blocks = _blocks(len(self._data.points))
        return np.max(map_in_threads(maxima, blocks, n_jobs), axis=0)

    def detectable(self, bar: float, patterns: np.ndarray) -> np.ndarray:
        """Return the smoothed effect at each point that would mostly clear the bar."""
        return self._fitted.statistic.detectable(bar, patterns) * self._scale
