"""A group's effect map, its STEPs, and the templates that measure a subject."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..signals import Space
from ..stats import BatchedFit, Fit, LinearModel, SignFlips, null_distribution
from ._segmentation import connected_part, segment_map

_ROUNDING = 1e-3  # of the data's size: single precision cannot tell less spread from 0


@dataclass(frozen=True, eq=False)
class Step:
    """An extreme of the effect map, with its surroundings; arrays are map-shaped."""

    peak: tuple[int, ...]  # its index along each axis
    height: float  # the map's value there, signed
    basin: np.ndarray  # the points from which the map climbs to the peak
    region: np.ndarray  # those of them around it with at least half its height
    template: np.ndarray  # weights in the region, none negative, that sum to 1

    @property
    def polarity(self) -> int:
        """The sign of the effect."""
        return 1 if self.height > 0 else -1


def _error_floor(fit: Fit) -> float:
    """Return a map's mean standard error, or more if it has next to no spread."""
    rounding = _ROUNDING * np.abs(fit.effect).mean()
    return float(max(fit.standard_error.mean(), rounding, 1e-12))


def _standardised(fit: Fit, floor: float) -> np.ndarray:
    """Divide by the standard error plus a floor; 1 is about one standard error.

    Without the floor, the map would peak wherever a small group happens to agree.
    """
    error = fit.standard_error
    error += floor
    return np.divide(2 * fit.effect, error, out=error)


def _step_within(
    basin: np.ndarray,
    polarity: float,
    effect_map: np.ndarray,
    effect: np.ndarray,
    graph: sparse.csr_array,
) -> Step:
    """Find the peak in a basin, and weight its region by the size of the effect."""
    heights = np.where(basin, polarity * effect_map, -np.inf)
    peak = int(heights.argmax())
    region = connected_part(heights >= heights.flat[peak] / 2, peak, graph)

    # Smoothing spreads a region beyond the effect. Weights that start at half of the
    # largest effect keep those margins from diluting the amplitude.
    sizes = polarity * effect[region]
    weights = np.maximum(sizes - max(sizes.max(), 0) / 2, 0)
    template = np.zeros(region.shape)
    template[region] = weights / weights.sum() if weights.any() else 1 / len(weights)
    return Step(
        peak=tuple(map(int, np.unravel_index(peak, heights.shape))),
        height=float(effect_map.flat[peak]),
        basin=basin,
        region=region,
        template=template,
    )


class GroupMap:
    """A model's effect at each point of a space, over its uncertainty.

    ``data`` is ``(n_subjects, *space.shape)``, as ``space.to_points`` returns it.
    """

    def __init__(self, data: np.ndarray, model: LinearModel, space: Space) -> None:
        self.model = model
        self.space = space
        # (subject, point), at unit size so that no square underflows.
        scale = np.sqrt(np.mean(data**2)) or 1.0
        self._sharp = data.reshape(len(data), -1) / scale
        self._smooth = space.smooth_nodes(data).reshape(len(data), -1) / scale
        fit = model.fit(self._smooth)
        self._floor = _error_floor(fit)
        self.values, self._effect = self._maps(model, fit)

    def _maps(self, model: LinearModel, fit: Fit) -> tuple[np.ndarray, np.ndarray]:
        """Return a fit's map, and the effect without smoothing over the nodes."""
        effect_map = _standardised(fit, _error_floor(fit))
        effect = model.estimates(self._sharp)
        return effect_map.reshape(self.space.shape), effect.reshape(self.space.shape)

    def steps(self) -> Iterator[Step]:
        """Yield the map's STEPs, the highest first."""
        graph = self.space.graph
        segmentation = segment_map(self.values, graph)
        for number, peak in enumerate(segmentation.peaks):
            basin, polarity = (
                segmentation.basin(number),
                np.sign(self.values.flat[peak]),
            )
            yield _step_within(basin, polarity, self.values, self._effect, graph)

    def held_out_steps(self, steps: list[Step]) -> Iterator[list[Step]]:
        """Yield for each subject the same STEPs, fitted to everyone else.

        The basin says which STEP is which. Its peak, region and weights are new.
        """
        for subject in range(len(self._smooth)):
            model = self.model.without(subject)
            maps = self._maps(model, model.fit(self._smooth))
            yield [
                _step_within(step.basin, step.polarity, *maps, self.space.graph)
                for step in steps
            ]

    def permuted_maxima(self, flips: SignFlips) -> np.ndarray:
        """Return the largest absolute value of the map under each flip.

        What is flipped is each subject's residual from the model without the effect
        (the wild bootstrap; Davidson & Flachaire 2008). Shuffling subjects would assume
        that all are equally variable, and gives too many false alarms if they are not.
        """
        residuals = self.model.residuals(self._smooth, under_null=True)
        fit = BatchedFit(self.model, residuals.astype(np.float32))
        # The floor stays that of the data as observed. Flips turn a real effect into
        # spread, and a floor that grew with it would lower the bar everywhere else.
        return null_distribution(
            lambda batch: _standardised(fit(batch), self._floor), flips, fit.n_values
        )
