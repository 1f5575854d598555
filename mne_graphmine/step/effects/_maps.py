"""A group's effect map, its STEPs, and the templates that measure a person."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ._designs import Design, Fit
from ._grid import MapGrid
from ._segmentation import connected_part, segment_map

_VALUES_AT_ONCE = 250_000  # permuted maps are made in blocks that stay in the cache
_ROUNDING = 1e-3  # of the data's size: single precision cannot tell less spread from 0


@dataclass(frozen=True, eq=False)
class Step:
    """An extreme of the effect map, with its surroundings; arrays are map-shaped."""

    channel: int  # of the peak, as is ``sample``
    sample: int
    height: float  # the map's value there, signed
    basin: np.ndarray  # the points from which the map climbs to the peak
    region: np.ndarray  # those of them around it with at least half its height
    template: np.ndarray  # weights in the region, none negative, that sum to 1

    @property
    def polarity(self) -> int:
        """The sign of the effect."""
        return 1 if self.height > 0 else -1


def _standardised(fit: Fit, floor: np.ndarray | float) -> np.ndarray:
    """Divide by the standard error plus a floor; 1 is about one standard error.

    Without the floor, the map would peak wherever a small group happens to agree.
    """
    return 2 * fit.effect / (fit.standard_error + floor)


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
    channel, sample = np.unravel_index(peak, heights.shape)
    region = connected_part(heights >= heights[channel, sample] / 2, peak, graph)

    # Smoothing spreads a region beyond the effect. Weights that start at half of the
    # largest effect keep those margins from diluting the amplitude.
    sizes = np.where(region, polarity * effect, 0)
    weights = np.maximum(sizes - sizes.max() / 2, 0)
    if not weights.any():
        weights = region.astype(float)
    return Step(
        channel=int(channel),
        sample=int(sample),
        height=float(effect_map[channel, sample]),
        basin=basin,
        region=region,
        template=weights / weights.sum(),
    )


class GroupMap:
    """The effect at each sensor and time, over its uncertainty.

    ``data`` is ``(n_subjects, n_channels, n_map_times)``, already smooth in time.
    """

    def __init__(self, data: np.ndarray, design: Design, grid: MapGrid) -> None:
        self.design = design
        self.grid = grid
        # (subject, point), at unit size so that no square underflows.
        scale = np.sqrt(np.mean(data**2)) or 1.0
        self._sharp = data.reshape(len(data), -1) / scale
        self._smooth = grid.smooth_in_space(data).reshape(len(data), -1) / scale

    def _floor(self, fit: Fit) -> np.ndarray:
        """Return each map's mean standard error."""
        rounding = _ROUNDING * np.abs(fit.effect).mean(axis=1, keepdims=True)
        mean_error = fit.standard_error.mean(axis=1, keepdims=True)
        return np.maximum(np.maximum(mean_error, rounding), 1e-12)

    def _maps(self, signs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each row's map, and its effect without smoothing over sensors."""
        fit = self.design.fit(signs, self._smooth)
        maps = _standardised(fit, self._floor(fit))
        effects = self.design.fit(signs, self._sharp).effect
        shape = (len(signs), *self.grid.shape)
        return maps.reshape(shape), effects.reshape(shape)

    @cached_property
    def _observed(self) -> tuple[np.ndarray, np.ndarray]:
        (effect_map,), (effect,) = self._maps(self.design.as_observed)
        return effect_map, effect

    @property
    def values(self) -> np.ndarray:
        """The ``(n_channels, n_map_times)`` map."""
        return self._observed[0]

    def steps(self) -> Iterator[Step]:
        """Yield the map's STEPs, the highest first."""
        segmentation = segment_map(self.values, self.grid.graph)
        for number, peak in enumerate(segmentation.peaks):
            polarity = np.sign(self.values.flat[peak])
            yield _step_within(
                segmentation.basin(number), polarity, *self._observed, self.grid.graph
            )

    def held_out_steps(self, steps: list[Step]) -> Iterator[list[Step]]:
        """Yield for each person the same STEPs, fitted to everyone else.

        The basin says which STEP is which. Its peak, region and weights are new.
        """
        n_subjects, n_points = self._smooth.shape
        n_blocks = 1 + n_subjects * n_points // _VALUES_AT_ONCE
        for block in np.array_split(np.arange(n_subjects), min(n_blocks, n_subjects)):
            maps, effects = self._maps(self.design.leaving_out(block))
            for effect_map, effect in zip(maps, effects, strict=True):
                yield [
                    _step_within(
                        step.basin, step.polarity, effect_map, effect, self.grid.graph
                    )
                    for step in steps
                ]

    def permuted_maxima(self, signs: np.ndarray) -> np.ndarray:
        """Return the largest absolute value of the map with each row of signs."""
        # The floor stays that of the data as observed. Flips turn a real effect into
        # spread, and a floor that grew with it would lower the bar everywhere else.
        floor = self._floor(self.design.fit(self.design.as_observed, self._smooth))
        floor = floor.astype(np.float32)
        data = self._smooth.astype(np.float32)
        n_blocks = 1 + len(signs) * data.shape[1] // _VALUES_AT_ONCE
        maxima = []
        for block in np.array_split(signs, min(n_blocks, len(signs))):
            maps = _standardised(self.design.fit(block, data), floor)
            maxima.append(np.abs(maps).max(axis=1))
        return np.concatenate(maxima)

    def latency(self, step: Step) -> float:
        """Return the time of the sample nearest a STEP's peak, in seconds."""
        times, course = self.grid.times, self.values[step.channel]
        latency = times[step.sample]
        if 0 < step.sample < len(times) - 1:
            neighbourhood = course[step.sample - 1 : step.sample + 2]
            latency += vertex_offset(neighbourhood) * (times[1] - times[0])
        samples = self.grid.sample_times
        return float(samples[np.abs(samples - latency).argmin()])


def vertex_offset(values: np.ndarray) -> float:
    """Return how many samples after the middle of three values their parabola turns."""
    before, middle, after = values
    curvature = before - 2 * middle + after
    if curvature == 0:
        return 0.0
    return float(np.clip((before - after) / (2 * curvature), -0.49, 0.49))


def step_name(polarity: int, latency: float, channel: str) -> str:
    """Name a STEP as components are named, such as ``P312_Pz``."""
    sign = "P" if polarity > 0 else "N"
    return f"{sign}{round(latency * 1e3)}_{channel}"


def distinct(names: list[str]) -> list[str]:
    """Add a prime to a name for each time that it has been used before."""
    return [name + "'" * names[:index].count(name) for index, name in enumerate(names)]
