"""A class's norm: its ERP components, and how much they vary between subjects.

Each subject of the group is measured with templates and a mean that were fitted to
the others. A new subject is measured in the same way, so their rank is unbiased.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from ..._inputs import time_window
from ...cohort import Average, Sensors
from ...effects import AgainstZero, GroupMap, Step, distinct, step_name, vertex_offset
from ...signals import Conventions, Space, voltage_space

MIN_NORM_SIZE = 5
_MAX_COMPONENTS = 8
_MIN_HEIGHT = 3.5  # standard errors: a component that the group clearly has
_SEARCH = (0.05, 0.1)  # the least and most seconds searched either side of a component
_MIN_CHANNELS_TO_AVERAGE = 8  # channels
_COMPONENT_COLUMNS = {
    "name": str,
    "polarity": int,
    "latency": float,
    "channel": str,
    "earliest": int,  # the lags that are searched, in steps of the map
    "latest": int,
}


@dataclass(frozen=True, eq=False)
class ResponseGrid:
    """How a recording is smoothed and referenced before it is measured."""

    sensors: Sensors
    sample_times: np.ndarray
    span: tuple[float, float]
    on_average_reference: bool

    @classmethod
    def from_average(
        cls, average: Average, conventions: Conventions, span: tuple[float, float]
    ) -> Self:
        """Use an average's samples, and a reference that any recording can be given."""
        sensors = conventions.sensors
        can_be_averaged = len(sensors.names) >= _MIN_CHANNELS_TO_AVERAGE
        is_unknown = sensors.ch_type == "eeg" and conventions.reference is None
        times = average.times[time_window(average.times, *span, minimum=2)]
        return cls(sensors, times, span, is_unknown and can_be_averaged)

    @cached_property
    def space(self) -> Space:
        """The sensors and times of the smoothed response."""
        return voltage_space(self.sensors, self.sample_times, slice(None))

    def response(self, average: Average) -> np.ndarray:
        """Return a recording's ``(n_channels, n_map_times)`` smoothed data."""
        data = average.on(self.sensors, self.sample_times)
        if self.on_average_reference:
            data = data - data.mean(axis=0)
        return self.space.to_points(data)


def response_size(response: np.ndarray) -> float:
    """Return the root mean square over sensors and times."""
    return float(np.sqrt(np.mean(response**2)))


class NormMeasures(NamedTuple):
    """One recording's measures."""

    size: float
    shape: float  # the cosine with the group's mean
    amplitudes: np.ndarray  # (n_components,)
    latencies: np.ndarray

    def as_row(self) -> np.ndarray:
        """Return the size, the shape, the amplitudes and the latencies."""
        return np.concatenate(
            [[self.size, self.shape], self.amplitudes, self.latencies]
        )


def _best_match(
    response: np.ndarray, template: np.ndarray, lags: np.ndarray
) -> tuple[float, float]:
    """Slide a signed template over the lags; return its highest value, and that lag."""
    used = np.flatnonzero(template.any(axis=0))
    # (template time, response time); each lag's score is one of its diagonals.
    products = template[:, used].T @ response
    shifted = np.clip(used + lags[:, None], 0, response.shape[1] - 1)
    scores = products[np.arange(len(used)), shifted].sum(axis=1)
    best = int(scores.argmax())
    lag = float(lags[best])
    if 0 < best < len(lags) - 1:
        lag += vertex_offset(scores[best - 1 : best + 2])
    return float(scores[best]), lag


def _measure(
    response: np.ndarray,
    mean: np.ndarray,
    templates: Sequence[np.ndarray],
    components: pd.DataFrame,
    times: np.ndarray,
) -> NormMeasures:
    scale = np.linalg.norm(response) * np.linalg.norm(mean)
    amplitudes, latencies = [], []
    for component, template in zip(components.itertuples(), templates, strict=True):
        lags = np.arange(component.earliest, component.latest + 1)
        height, lag = _best_match(response, component.polarity * template, lags)
        amplitudes.append(component.polarity * height)
        latencies.append(component.latency + lag * (times[1] - times[0]))
    return NormMeasures(
        size=response_size(response),
        shape=float(np.vdot(response, mean) / scale) if scale else 0.0,
        amplitudes=np.array(amplitudes),
        latencies=np.array(latencies),
    )


def _describe(step: Step, group_map: GroupMap) -> dict[str, Any]:
    """Return a component's row. Its latency search stops at the neighbouring waves."""
    channels, times = (axis.points for axis in group_map.space.axes)
    # The latency is that of the template's weight, which is what is slid along.
    course = step.template.sum(axis=0)
    sample = int(course.argmax())
    channel = int(step.template[:, sample].argmax())
    least, most = np.rint(np.array(_SEARCH) / (times[1] - times[0])).astype(int)
    basin = np.flatnonzero(step.basin[channel])
    # No latency may lie outside the window.
    earliest = min(np.clip(sample - basin[0], least, most), sample)
    latest = min(np.clip(basin[-1] - sample, least, most), len(times) - 1 - sample)
    if min(earliest, latest) <= 1:  # a wave that the window cuts off has no latency
        earliest = latest = 0
    name = str(channels[channel])
    return {
        "name": step_name(step.polarity, times[sample], name),
        "polarity": step.polarity,
        "latency": times[sample],
        "channel": name,
        "earliest": -earliest,
        "latest": latest,
    }


def _reduce_skew(rows: np.ndarray) -> np.ndarray:
    """Take the log of the size and Fisher's z of the shape, as both are skewed."""
    rows = np.array(rows, dtype=float)
    rows[..., 0] = np.log(np.maximum(rows[..., 0], 1e-30))
    rows[..., 1] = np.arctanh(np.clip(rows[..., 1], -0.999, 0.999))
    return rows


def z_scores(row: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Return a recording's z-scores within a group's ``(n_recordings, n_measures)``."""
    row, group = _reduce_skew(row), _reduce_skew(group)
    n_components = (len(row) - 2) // 2
    # A group that agrees to within rounding must not make every z enormous.
    amplitude_floors = 0.01 * np.abs(group[:, 2 : 2 + n_components].mean(axis=0))
    floors = np.concatenate(
        [[0.01, 0.01], amplitude_floors, np.full(n_components, 1e-3)]
    )
    return (row - group.mean(axis=0)) / np.maximum(group.std(axis=0, ddof=1), floors)


def abnormality(z: np.ndarray) -> np.ndarray:
    """Return absolute z-scores; for the shape, only low similarity is unusual."""
    sizes = np.abs(z)
    sizes[1] = max(-z[1], 0)
    return sizes


@dataclass(frozen=True, eq=False)
class Norm:
    """The components of one class's mean, and each subject's held-out measures."""

    grid: ResponseGrid
    components: pd.DataFrame
    templates: np.ndarray  # (n_components, n_channels, n_map_times)
    mean: np.ndarray  # (n_channels, n_map_times)
    group: np.ndarray  # (n_recordings, n_measures), as in ``NormMeasures.as_row``

    @classmethod
    def fit(cls, averages: Sequence[Average], grid: ResponseGrid) -> Self:
        """Find the components, and measure each recording with itself left out."""
        responses = np.array([grid.response(average) for average in averages])
        n_recordings = len(responses)
        model = AgainstZero(np.ones(n_recordings))
        group_map = GroupMap(responses, model, grid.space)
        highest = itertools.islice(group_map.steps(), _MAX_COMPONENTS)
        steps = [step for step in highest if abs(step.height) >= _MIN_HEIGHT]
        steps.sort(key=lambda step: step.template.sum(axis=0).argmax())
        components = pd.DataFrame(
            [_describe(step, group_map) for step in steps],
            columns=list(_COMPONENT_COLUMNS),
        )
        components["name"] = distinct(list(components.name))
        components = components.astype(_COMPONENT_COLUMNS)

        total = responses.sum(axis=0)
        group = []
        held_out = group_map.held_out_steps(steps)
        for response, refitted in zip(responses, held_out, strict=True):
            templates = [step.template for step in refitted]
            others = total - response
            times = grid.space.axes[1].points
            group.append(_measure(response, others, templates, components, times))
        return cls(
            grid=grid,
            components=components,
            templates=np.reshape([s.template for s in steps], (-1, *total.shape)),
            mean=total / n_recordings,
            group=np.array([measures.as_row() for measures in group]),
        )

    def measure(self, average: Average) -> NormMeasures:
        """Measure a new recording."""
        response = self.grid.response(average)
        templates, times = list(self.templates), self.grid.space.axes[1].points
        return _measure(response, self.mean, templates, self.components, times)

    def at_search_limit(self, measures: NormMeasures) -> np.ndarray:
        """Tell which components were still growing where their search ended."""
        times = self.grid.space.axes[1].points
        lags = (measures.latencies - self.components.latency) / (times[1] - times[0])
        limits = self.components[["earliest", "latest"]].to_numpy()
        return np.isclose(lags.to_numpy()[:, None], limits).any(axis=1)

    def group_deviations(self) -> np.ndarray:
        """Return each subject's most extreme z-score against the rest of the group."""
        return np.array(
            [
                abnormality(z_scores(row, np.delete(self.group, index, axis=0))).max()
                for index, row in enumerate(self.group)
            ]
        )

    def to_state(self) -> dict[str, Any]:
        """Return the fields as plain containers."""
        grid = {
            "sensors": self.grid.sensors.to_state(),
            "sample_times": self.grid.sample_times,
            "span": self.grid.span,
            "on_average_reference": int(self.grid.on_average_reference),
        }
        return vars(self) | {"grid": grid}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        """Invert ``to_state``."""
        stored = state["grid"]
        grid = ResponseGrid(
            sensors=Sensors(**stored["sensors"]),
            sample_times=stored["sample_times"],
            span=stored["span"],
            on_average_reference=bool(stored["on_average_reference"]),
        )
        rebuilt: dict[str, Any] = {"grid": grid}
        return cls(**state | rebuilt)
