"""The space of a signal's maps: its axes, which points touch, and smoothing."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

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


def _chain(length: int) -> sparse.csr_array:
    """Return the graph in which each point touches the next."""
    following = sparse.eye_array(length, k=1, format="csr")
    return following + following.T


@dataclass(frozen=True, eq=False)
class Axis:
    """One dimension of a signal, with the data's *samples* and the map's *points*."""

    samples: np.ndarray  # (n_samples,): names, or coordinates such as seconds
    points: np.ndarray  # (n_points,), likewise
    neighbours: sparse.csr_array  # (n_points, n_points): which points touch
    smoothing: np.ndarray | None  # (n_points, n_samples); None leaves them as they are
    # (n_points, n_samples): 1 where a sample is nearest to a point. It is None for
    # nodes, such as sensors, of which each is a point.
    membership: np.ndarray | None = None

    @classmethod
    def of_nodes(
        cls,
        names: list[str],
        neighbours: sparse.csr_array,
        distances: np.ndarray | None,
        sd: float,
    ) -> Self:
        """Make an axis of named nodes, which are smoothed over any distances."""
        labels = np.array(names)
        smoothing = None if distances is None else _gaussian_rows(distances, sd)
        return cls(labels, labels, neighbours, smoothing)

    @classmethod
    def in_sequence(cls, values: np.ndarray, *, touching: bool) -> Self:
        """Make an axis without smoothing: frequencies, or bands that lie apart."""
        return cls(values, values, _chain(len(values)) * touching, None)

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
        return cls(samples, points, _chain(len(points)), smoothing, membership)

    def blend(self, maps: np.ndarray) -> np.ndarray:
        """Smooth ``(..., n_nodes, n_others)`` values over the nodes."""
        if self.smoothing is None:
            return maps
        return self.smoothing.astype(maps.dtype) @ maps


@dataclass(frozen=True, eq=False, kw_only=True)
class LinkAxis(Axis):
    """Pairs of nodes, whose values are smoothed at both ends, as K·A·Kᵀ."""

    links: np.ndarray  # (n_links, 2)
    is_antisymmetric: bool

    @classmethod
    def between(cls, nodes: Axis, links: np.ndarray, is_antisymmetric: bool) -> Self:
        """Let links touch that share one end while their other ends are neighbours."""
        n_nodes, (first, second) = len(nodes.points), links.T
        # The graph of ordered pairs, in which a link stands twice.
        pairs = sparse.csr_array(sparse.kronsum(*[nodes.neighbours.astype(float)] * 2))
        forward, backward = first * n_nodes + second, second * n_nodes + first
        neighbours = pairs[forward][:, forward] + pairs[forward][:, backward]
        numbers = np.arange(len(links))
        return cls(
            numbers,
            numbers,
            neighbours,
            nodes.smoothing,
            links=links,
            is_antisymmetric=is_antisymmetric,
        )

    def blend(self, maps: np.ndarray) -> np.ndarray:
        """Smooth ``(..., n_links, n_others)`` values over both ends' neighbours."""
        if self.smoothing is None:
            return maps
        kernel, (first, second) = self.smoothing.astype(maps.dtype), self.links.T
        n_nodes = len(kernel)

        def blended(values: np.ndarray, mirror: int) -> np.ndarray:
            matrices = np.zeros((n_nodes, n_nodes, values.shape[1]), maps.dtype)
            matrices[first, second], matrices[second, first] = values, mirror * values
            rows = (kernel @ matrices.reshape(n_nodes, -1)).reshape(matrices.shape)
            return (kernel @ rows)[first, second]

        # The diagonal and any absent links hold nothing, so they get no weight.
        weights = blended(np.ones((len(first), 1)), 1)
        smooth = np.empty_like(maps)
        for index in np.ndindex(maps.shape[:-2]):
            smooth[index] = blended(maps[index], -1 if self.is_antisymmetric else 1)
        smooth /= weights
        return smooth


class Space:
    """The product of some axes, which end every array. The first has the places."""

    def __init__(self, *axes: Axis) -> None:
        self.axes = axes
        self.shape = tuple(len(axis.points) for axis in axes)  # of a map

    @cached_property
    def graph(self) -> sparse.csr_array:
        """Which points of a raveled map touch: they are neighbours along one axis."""
        graph = sparse.csr_array((1, 1), dtype=np.int8)
        for axis in reversed(self.axes):
            graph = sparse.kronsum(graph, (axis.neighbours != 0).astype(np.int8), "csr")
        graph.eliminate_zeros()
        return sparse.csr_array(graph)

    @property
    def signs_are_arbitrary(self) -> bool:
        """Whether a value's sign depends on which end of its link is named first."""
        return isinstance(self.axes[0], LinkAxis) and self.axes[0].is_antisymmetric

    def _along_last(self, data: np.ndarray, matrix: Any) -> np.ndarray:
        """Multiply the data along the last axis, which is the only continuous one."""
        precision = np.result_type(data, np.float32)
        rows = data.reshape(-1, data.shape[-1]) @ matrix.T.astype(precision)
        return rows.reshape(*data.shape[:-1], len(matrix))

    def to_points(self, data: np.ndarray) -> np.ndarray:
        """Smooth data over time, from its samples to its points."""
        return self._along_last(data, self.axes[-1].smoothing)

    def smooth_nodes(self, maps: np.ndarray) -> np.ndarray:
        """Blend each place of the maps with those near it."""
        by_place = maps.reshape(*maps.shape[: -len(self.axes)], self.shape[0], -1)
        return self.axes[0].blend(by_place).reshape(maps.shape)

    @cached_property
    def _shares(self) -> np.ndarray:
        """The ``(n_samples, n_points)`` share of each sample of time in its point."""
        membership = np.asarray(self.axes[-1].membership)
        return membership.T / membership.sum(axis=1)

    def to_samples(self, weights: np.ndarray) -> np.ndarray:
        """Share each point's weight equally among its samples."""
        return self._along_last(weights, self._shares)

    def mean_of_samples(self, data: np.ndarray) -> np.ndarray:
        """Return the mean of each point's own samples, without smoothing."""
        return self._along_last(data, self._shares.T)
