"""The sensors and times on which a group's map is made, and its smoothing."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ._segmentation import space_time_graph
from ._sensors import Sensors

# Gaussian kernels do not ring, so a strong effect gets no side lobes that could pass
# for effects of their own. This one in time halves the power at 12 Hz.
TIME_SD = 0.011  # seconds
SPACE_SD = 0.3  # radians; about 3 cm of scalp
_LOWEST_RATE = 100.0  # Hz; the smoothed data need no more


def _gaussian_rows(distances: np.ndarray, sd: float) -> np.ndarray:
    weights = np.exp(-0.5 * (distances / sd) ** 2)
    weights[weights < 1e-12] = 0  # subnormal numbers would slow every product
    return weights / weights.sum(axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class MapGrid:
    """Sensors, and a regular subset of the samples in a window."""

    sensors: Sensors
    sample_times: np.ndarray  # of the data, whose window is ``window``
    window: slice

    @cached_property
    def stride(self) -> int:
        """The number of samples from one of the map's times to the next."""
        interval = np.diff(self.sample_times).mean()
        return max(int(1 / (interval * _LOWEST_RATE) + 1e-6), 1)

    @cached_property
    def times(self) -> np.ndarray:
        """The map's times, in seconds."""
        return self.sample_times[self.window][:: self.stride]

    @property
    def shape(self) -> tuple[int, int]:
        """The map's numbers of channels and times."""
        return len(self.sensors.names), len(self.times)

    @cached_property
    def graph(self) -> sparse.csr_array:
        """Which of the map's points touch."""
        return space_time_graph(self.sensors.neighbours(), len(self.times))

    @cached_property
    def membership(self) -> np.ndarray:
        """``(n_map_times, n_samples)``: 1 where a sample is nearest to a map time."""
        samples = np.arange(len(self.sample_times))[self.window]
        nearest = (samples - samples[0] + self.stride // 2) // self.stride
        matrix = np.zeros((len(self.times), len(self.sample_times)))
        matrix[np.minimum(nearest, len(self.times) - 1), samples] = 1
        return matrix

    def smooth_in_time(self, data: np.ndarray) -> np.ndarray:
        """Take ``(..., n_samples)`` data to the map's times.

        Only samples in the window count, so no effect leaks in from outside it.
        """
        gaps = self.times[:, None] - self.sample_times[self.window]
        return data[..., self.window] @ _gaussian_rows(gaps, TIME_SD).T

    def smooth_in_space(self, data: np.ndarray) -> np.ndarray:
        """Blend each channel of ``(..., n_channels, n_times)`` data with those near."""
        return _gaussian_rows(self.sensors.angles(), SPACE_SD) @ data

    def spread_over_samples(self, weights: np.ndarray) -> np.ndarray:
        """Share ``(..., n_map_times)`` weights among their samples; sums are kept."""
        return (weights / self.membership.sum(axis=1)) @ self.membership
