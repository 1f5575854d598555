"""Kernels that test the edges of proximity graphs. Points are distinct."""

import numpy as np

from .._runtime.jit import kernel

# A point this close to the border of a circle or lune, relatively, is on it.
_TOLERANCE = 1e-10


@kernel()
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
def _angle(points: np.ndarray, i: int, j: int, k: int) -> float:
    ax, ay = points[i, 0] - points[k, 0], points[i, 1] - points[k, 1]
    bx, by = points[j, 0] - points[k, 0], points[j, 1] - points[k, 1]
    return np.arctan2(abs(ax * by - ay * bx), ax * bx + ay * by)


@kernel()
def delaunay_gabriel_edges(
    points: np.ndarray, triangles: np.ndarray, neighbors: np.ndarray
) -> tuple[np.ndarray, bool]:
    """Test Delaunay edges against their two opposite corners.

    Also returns whether the triangulation really is Delaunay, which rounding in
    Qhull can break when the points span many orders of magnitude.
    """
    edges = np.empty((3 * len(points), 2), dtype=np.int64)
    count = 0
    for triangle in range(len(triangles)):
        for corner in range(3):
            across = neighbors[triangle, corner]
            if across > triangle:
                continue
            k = triangles[triangle, corner]
            i = triangles[triangle, (corner + 1) % 3]
            j = triangles[triangle, (corner + 2) % 3]
            m = k if across < 0 else triangles[across].sum() - i - j
            if m < 0 or m >= len(points) or count == len(edges):
                return edges[:0], False
            ij = _squared(points, False, i, j)
            ik, jk = _squared(points, False, i, k), _squared(points, False, j, k)
            im, jm = _squared(points, False, i, m), _squared(points, False, j, m)
            if not (_in_circle(ij, ik, jk) or _in_circle(ij, im, jm)):
                edges[count, 0], edges[count, 1] = i, j
                count += 1
            elif m != k and (
                _angle(points, i, j, k) + _angle(points, i, j, m) > np.pi + 1e-11
            ):
                return edges[:0], False
    return edges[:count], True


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
