"""What a signal's axes are, and the space in which it is searched."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .._inputs import sampling_interval
from .._runtime import display_unit
from ..cohort import Sensors
from ._nodes import Nodes
from ._space import Axis, LinkAxis, Space

TIME_SD = 0.011  # seconds; it halves the power at 12 Hz
SPACE_SD = 0.3  # radians; about 3 cm of scalp
# Radians, at each end of a link. Neighbouring links share most of their noise, so wider
# smoothing dilutes the coupling of one pair and gains nothing for that of many.
LINK_SD = 0.12
SPECTRAL_TIME_SD = 0.05  # seconds; also the step between the map's points
LOWEST_RATE = 100.0  # Hz; a smoothed evoked response needs no more


def evoked_stride(times: np.ndarray) -> int:
    """Return how many samples of an evoked response make one point of its map."""
    return max(int(1 / (sampling_interval(times) * LOWEST_RATE) + 1e-6), 1)


def stride_of(times: np.ndarray, step: float) -> int:
    """Return the whole number of samples that is nearest to a step in seconds."""
    return max(round(step / (sampling_interval(times) or step)), 1)


def unit_of(kind: str, data: np.ndarray) -> tuple[float, str]:
    """Return the display unit; an arbitrary one gets the power of ten that suits."""
    factor, unit = display_unit(kind)
    size = np.abs(data[0]).max()
    if unit != "AU" or not size or 0.1 <= size < 1e4:
        return factor, unit
    exponent = 3 * int(np.floor(np.log10(size) / 3))
    return 10.0**-exponent, f"× 1e{exponent} AU"


@dataclass(frozen=True, eq=False)
class Layout:
    """The axes of a signal: places, then any frequencies or bands, then times."""

    quantity: str  # "evoked", "power", "itc", or a measure of connectivity
    nodes: Nodes
    times: np.ndarray  # in seconds
    unit: tuple[float, str]  # the factor to the unit that is shown, and its name
    freqs: np.ndarray | None = None  # in Hz; of bands, their centres
    bands: dict[str, tuple[float, float]] | None = None
    links: np.ndarray | None = None  # (n_links, 2) nodes, if the places are links
    span: tuple[float, float] | None = None  # the times averaged, if one value remains
    baseline: tuple[float, float] | None = None  # as it was applied
    is_magnitude: bool = False  # whether noise alone lifts the values off zero
    source: dict[str, Any] | None = None  # a source estimate's class and vertices

    @property
    def is_signed_coupling(self) -> bool:
        """Whether a link's value changes sign when its two ends are exchanged."""
        return self.quantity == "signed_wpli"

    def space(self, window: slice) -> Space:
        """Return the space of the map, with the times in the window."""
        if self.quantity == "evoked":
            times = Axis.continuous(
                self.times, window, evoked_stride(self.times), TIME_SD
            )
            return Space(self.nodes.axis(SPACE_SD), times)
        places = self.nodes.axis(SPACE_SD if self.links is None else LINK_SD)
        if self.links is not None:
            places = LinkAxis.between(places, self.links, self.is_signed_coupling)
        stride = stride_of(self.times, SPECTRAL_TIME_SD)
        return Space(
            places,
            Axis.in_sequence(np.asarray(self.freqs), touching=self.bands is None),
            Axis.continuous(self.times, window, stride, SPECTRAL_TIME_SD),
        )

    def after_baseline(self, tmin: float | None) -> slice:
        """Return the times to search: unless ``tmin`` is given, after any baseline."""
        if self.baseline is None or tmin is not None:
            return slice(0, None)
        start = int(np.searchsorted(self.times, self.baseline[1], "right"))
        return slice(start if start < len(self.times) else 0, None)

    def by_node(self, by_place: np.ndarray) -> np.ndarray:
        """Give each node its own weight, or half of that of each of its links."""
        if self.links is None:
            return by_place
        halves = np.repeat(by_place, 2) / 2
        return np.bincount(self.links.ravel(), halves, len(self.nodes.names))

    def to_state(self) -> dict[str, Any]:
        """Return the fields as plain containers."""
        return vars(self) | {"nodes": vars(self.nodes)}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        """Rebuild the layout from what ``to_state`` gave."""
        nodes: dict[str, Any] = {"nodes": Nodes(**state["nodes"])}
        return cls(**state | nodes)

    @classmethod
    def of_sensors(cls, sensors: Sensors, times: np.ndarray) -> Self:
        """Return the layout of an evoked response on the scalp."""
        nodes = Nodes(sensors.names, sensors.ch_type, sensors.directions)
        return cls("evoked", nodes, times, display_unit(sensors.ch_type))


def voltage_space(sensors: Sensors, times: np.ndarray, window: slice) -> Space:
    """Return the space of these sensors, and of the times in the window."""
    return Layout.of_sensors(sensors, times).space(window)
