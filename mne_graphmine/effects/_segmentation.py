"""Cut a map into basins, on the graph that joins its points."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .._runtime.jit import kernel

# A peak joins a higher one unless the way there falls by this share of it.
_PROMINENCE = 0.2


@dataclass(frozen=True)
class Segmentation:
    """A map's peaks, the highest first, and the slopes that lead to each."""

    peaks: np.ndarray  # (n_steps,): flat indices into the map
    basins: np.ndarray  # map-shaped: the peak that each point climbs to

    def basin(self, step: int) -> np.ndarray:
        """Return the mask of the points that climb to one STEP's peak."""
        return self.basins == self.peaks[step]


@kernel()
def _summit(joined_to: np.ndarray, point: int) -> int:
    """Follow the links uphill to the peak of a point's basin, shortening them."""
    while joined_to[point] != point:
        joined_to[point] = joined_to[joined_to[point]]
        point = joined_to[point]
    return point


@kernel()
def _flood(
    values: np.ndarray, order: np.ndarray, starts: np.ndarray, neighbours: np.ndarray
) -> np.ndarray:
    """Return the peak of each point's basin, visiting the largest values first."""
    joined_to = np.full(len(values), -1)
    for point in order:
        nearby = neighbours[starts[point] : starts[point + 1]]

        # Join the highest neighbour of the same sign. Without one, this is a peak.
        joined_to[point] = point
        highest = 0.0
        for other in nearby:
            height = values[other] * values[point]
            if joined_to[other] >= 0 and height > highest:
                joined_to[point] = other
                highest = height

        # Where two basins meet, the lower one is absorbed if the pass is shallow.
        for other in nearby:
            if joined_to[other] < 0 or values[other] * values[point] <= 0:
                continue
            higher = _summit(joined_to, point)
            lower = _summit(joined_to, other)
            if abs(values[lower]) > abs(values[higher]):
                higher, lower = lower, higher
            if abs(values[point]) >= (1 - _PROMINENCE) * abs(values[lower]):
                joined_to[lower] = higher
    for point in order:
        joined_to[point] = _summit(joined_to, point)
    return joined_to


def segment_map(effect_map: np.ndarray, graph: sparse.csr_array) -> Segmentation:
    """Divide a map among its extremes, by a watershed."""
    values = np.ascontiguousarray(effect_map, dtype=float).ravel()
    nonzero = np.flatnonzero(values)
    order = nonzero[np.argsort(-np.abs(values[nonzero]))]
    summits = _flood(values, order, graph.indptr, graph.indices)
    peaks = order[summits[order] == order]
    return Segmentation(peaks, summits.reshape(effect_map.shape))


@kernel()
def _spread(
    allowed: np.ndarray, origin: int, starts: np.ndarray, neighbours: np.ndarray
) -> np.ndarray:
    """Mark the points that are reached from the origin through allowed ones."""
    reached = np.zeros(len(allowed), dtype=np.bool_)
    reached[origin] = True
    pending = [np.int64(origin)]
    while pending:
        point = pending.pop()
        for other in neighbours[starts[point] : starts[point + 1]]:
            if allowed[other] and not reached[other]:
                reached[other] = True
                pending.append(np.int64(other))
    return reached


def connected_part(
    mask: np.ndarray, origin: int, graph: sparse.csr_array
) -> np.ndarray:
    """Return the part of a map's mask that is joined to the flat index ``origin``."""
    reached = _spread(mask.ravel(), origin, graph.indptr, graph.indices)
    return reached.reshape(mask.shape)
