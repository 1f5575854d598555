"""Kernels that test the edges of proximity graphs. Points are distinct."""

import numpy as np

from .._runtime.jit import kernel
from ._delaunay import following

# A point this close to the border of a circle or lune, relatively, is on it.
_TOLERANCE = 1e-10


@kernel(inline=True)
def _squared(points: np.ndarray, precomputed: bool, i: int, j: int) -> float:
    if precomputed:
        return points[i, j] ** 2
    total = 0.0
    for dim in range(points.shape[1]):
        total += (points[i, dim] - points[j, dim]) ** 2
    return total


@kernel()
def _in_circle(ij: float, ik: float, jk: float) -> bool:
    """Tell from squared distances whether k is in or on the circle over i and j."""
    nearer = ik if ik < jk else jk
    return (ij > ik) & (ij > jk) & (ik + jk - ij <= _TOLERANCE * nearer)


@kernel()
def gabriel_edges(points: np.ndarray) -> np.ndarray:
    """Test all pairs of coordinates, trying the nearest points first as blockers."""
    n = len(points)
    ends = []
    row = np.empty(n)
    for i in range(n):
        for k in range(n):
            row[k] = _squared(points, False, i, k)
        order = np.argsort(row)
        for rank in range(n):
            j = order[rank]
            if j <= i:
                continue
            for nearer in range(rank):
                k = order[nearer]
                if _in_circle(row[j], row[k], _squared(points, False, j, k)):
                    break
            else:
                ends.append(i)
                ends.append(j)
    return np.array(ends, dtype=np.int64).reshape(-1, 2)


@kernel()
def gabriel_pairs(squared: np.ndarray) -> np.ndarray:
    """Mark edges above the diagonal, from squared distances.

    In many dimensions few edges are blocked, so vectorising beats stopping early.
    """
    n = len(squared)
    joined = np.zeros((n, n), dtype=np.bool_)
    for i in range(n):
        for j in range(i + 1, n):
            ij, from_i, from_j = squared[i, j], squared[i], squared[j]
            blockers = 0
            for k in range(n):
                blockers += _in_circle(ij, from_i[k], from_j[k])
            joined[i, j] = blockers == 0
    return joined


@kernel()
def delaunay_gabriel_edges(
    points: np.ndarray, origin: np.ndarray, twin: np.ndarray
) -> np.ndarray | None:
    """Test Delaunay edges against their two opposite corners, which is enough.

    Returns None where points are so close that squared distances cannot part them.
    """
    n = len(points)
    edges, count = np.empty((3 * n, 2), dtype=np.int64), 0
    for edge in range(len(origin)):
        i, j = origin[edge], origin[following(edge)]
        if i < j < n:
            ij, blocked = _squared(points, False, i, j), False
            for side in (edge, np.int64(twin[edge])):
                k = origin[following(following(side))]
                if k < n:
                    ik, jk = (
                        _squared(points, False, i, k),
                        _squared(points, False, j, k),
                    )
                    if min(ik, jk) < 1e-14 * ij:
                        return None
                    blocked |= _in_circle(ij, ik, jk)
            edges[count, 0], edges[count, 1] = i, j
            count += not blocked
    return edges[:count]


@kernel()
def has_empty_lune(
    points: np.ndarray, precomputed: bool, edges: np.ndarray
) -> np.ndarray:
    """Tell for each edge whether no point is nearer to both of its ends."""
    empty = np.ones(len(edges), dtype=np.bool_)
    for edge in range(len(edges)):
        i, j = edges[edge, 0], edges[edge, 1]
        limit = _squared(points, precomputed, i, j) * (1 - _TOLERANCE)
        for k in range(len(points)):
            if (
                _squared(points, precomputed, i, k) < limit
                and _squared(points, precomputed, j, k) < limit
            ):
                empty[edge] = False
                break
    return empty
