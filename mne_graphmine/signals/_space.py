"""The space of a signal's maps: its axes, which points touch, and smoothing."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse


def _gaussian_rows(distances: np.ndarray, sd: float) -> np.ndarray:
    """Return rows of weights that sum to 1.

    Gaussian kernels do not ring, so a strong effect gets no side lobes that could pass
    for effects of their own.
    """
    weights = np.exp(-0.5 * (distances / sd) ** 2)
    weights[weights < 1e-12] = 0  # subnormal numbers would slow every product
    return weights / weights.sum(axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class Axis:
    """One dimension of a signal, with the data's *samples* and the map's *points*."""

    samples: np.ndarray  # (n_samples,): names, or coordinates such as seconds
    points: np.ndarray  # (n_points,), likewise
    neighbours: sparse.csr_array  # (n_points, n_points): which points touch
    smoothing: np.ndarray  # (n_points, n_samples)
    # (n_points, n_samples): 1 where a sample is nearest to a point. It is None for
    # nodes, such as sensors, of which each is a point.
    membership: np.ndarray | None = None

    @classmethod
    def of_nodes(
        cls,
        names: list[str],
        neighbours: sparse.csr_array,
        distances: np.ndarray,
        sd: float,
    ) -> Self:
        """Make an axis of named nodes, which are smoothed over their distances."""
        labels = np.array(names)
        return cls(labels, labels, neighbours, _gaussian_rows(distances, sd))

    @classmethod
    def continuous(
        cls, samples: np.ndarray, window: slice, stride: int, sd: float
    ) -> Self:
        """Make an axis such as time, with a point at every ``stride`` samples.

        Only samples in the window count, so no effect leaks in from outside it.
        """
        points = samples[window][::stride]
        smoothing, membership = np.zeros((2, len(points), len(samples)))
        smoothing[:, window] = _gaussian_rows(points[:, None] - samples[window], sd)
        inside = np.arange(len(samples))[window]
        nearest = (inside - inside[0] + stride // 2) // stride
        membership[np.minimum(nearest, len(points) - 1), inside] = 1
        following = sparse.eye_array(len(points), k=1)
        return cls(samples, points, following + following.T, smoothing, membership)


class Space:
    """The product of some axes, which are the last axes of every array."""

    def __init__(self, *axes: Axis) -> None:
        self.axes = axes
        self.shape = tuple(len(axis.points) for axis in axes)  # of a map

    @cached_property
    def graph(self) -> sparse.csr_array:
        """Which points of a raveled map touch: they are neighbours along one axis."""
        graph = sparse.csr_array((1, 1))
        for axis in self.axes:
            graph = sparse.kronsum(axis.neighbours.astype(float), graph)
        return sparse.csr_array(graph)

    def _along_axes(self, data: np.ndarray, matrices: list) -> np.ndarray:
        """Multiply the data along each axis by its matrix, unless that is None."""
        for place, matrix in enumerate(matrices, start=-len(self.axes)):
            if matrix is not None and place == -1:
                rows = data.reshape(-1, data.shape[-1]) @ matrix.T  # as one product
                data = rows.reshape(*data.shape[:-1], len(matrix))
            elif matrix is not None:
                data = np.moveaxis(matrix @ np.moveaxis(data, place, -2), -2, place)
        return data

    def to_points(self, data: np.ndarray) -> np.ndarray:
        """Smooth data along the continuous axes, from their samples to their points."""
        matrices = [None if a.membership is None else a.smoothing for a in self.axes]
        return self._along_axes(data, matrices)

    def smooth_nodes(self, maps: np.ndarray) -> np.ndarray:
        """Blend each node of the maps with those near it."""
        matrices = [a.smoothing if a.membership is None else None for a in self.axes]
        return self._along_axes(maps, matrices)

    @cached_property
    def _shares(self) -> list[np.ndarray | None]:
        """Each axis's ``(n_samples, n_points)`` share of each sample in its point."""
        memberships = [axis.membership for axis in self.axes]
        return [None if m is None else m.T / m.sum(axis=1) for m in memberships]

    def to_samples(self, weights: np.ndarray) -> np.ndarray:
        """Share each point's weight equally among its samples."""
        return self._along_axes(weights, self._shares)

    def mean_of_samples(self, data: np.ndarray) -> np.ndarray:
        """Return the mean of each point's own samples, without smoothing."""
        return self._along_axes(data, [s if s is None else s.T for s in self._shares])
