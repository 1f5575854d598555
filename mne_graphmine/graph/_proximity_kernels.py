"""Kernels that test the edges of proximity graphs. Points are distinct.

Throughout, the edge under test joins points i and j, and k is a point that may block
it. ``ij``, ``ik`` and ``jk`` are the squared distances between them.
"""

import numpy as np

from .._runtime.jit import kernel
from ._delaunay import following

# A point this close to the border of a circle or lune, relatively, is on it.
_TOLERANCE = 1e-10
# A squared distance below this part of another is lost when the two are added.
_RESOLUTION = 1e-14


@kernel(inline=True)
def _squared_distance(points: np.ndarray, i: int, j: int) -> float:
    total = 0.0
    for dim in range(points.shape[1]):
        total += (points[i, dim] - points[j, dim]) ** 2
    return total


@kernel(inline=True)
def _squared_separation(points: np.ndarray, precomputed: bool, i: int, j: int) -> float:
    """Return a squared distance, from coordinates or from a matrix of distances."""
    if precomputed:
        return points[i, j] ** 2
    return _squared_distance(points, i, j)


@kernel()
def _in_circle(ij: float, ik: float, jk: float) -> bool:
    """Tell whether k is in or on the circle whose diameter is the edge."""
    # By Thales, it is where ik + jk <= ij. The first two tests keep out i and j
    # themselves. Unlike ``and``, ``&`` does not branch, so callers' loops vectorise.
    nearer = ik if ik < jk else jk
    return (ij > ik) & (ij > jk) & (ik + jk - ij <= _TOLERANCE * nearer)


@kernel()
def gabriel_edges(points: np.ndarray) -> np.ndarray:
    """Test all pairs of coordinates, and return the (n_edges, 2) edges."""
    n_points = len(points)
    ends = []
    from_i = np.empty(n_points)
    for i in range(n_points):
        for k in range(n_points):
            from_i[k] = _squared_distance(points, i, k)
        nearest_first = np.argsort(from_i)
        for rank in range(n_points):
            j = nearest_first[rank]
            if j <= i:
                continue
            # Only points nearer to i than j is can block, the nearest most likely.
            for nearer_rank in range(rank):
                k = nearest_first[nearer_rank]
                if _in_circle(from_i[j], from_i[k], _squared_distance(points, j, k)):
                    break
            else:  # nothing blocks the edge
                ends.append(i)
                ends.append(j)
    return np.array(ends, dtype=np.int64).reshape(-1, 2)


@kernel()
def gabriel_pairs(squared: np.ndarray) -> np.ndarray:
    """Mark edges above the diagonal, from (n_points, n_points) squared distances.

    In many dimensions few edges are blocked, so vectorising beats stopping early.
    """
    n_points = len(squared)
    joined = np.zeros((n_points, n_points), dtype=np.bool_)
    for i in range(n_points):
        from_i = squared[i]
        for j in range(i + 1, n_points):
            from_j = squared[j]
            ij = from_i[j]
            n_blockers = 0
            for k in range(n_points):
                if _in_circle(ij, from_i[k], from_j[k]):
                    n_blockers += 1
            joined[i, j] = n_blockers == 0
    return joined


@kernel()
def delaunay_gabriel_edges(
    points: np.ndarray, origin: np.ndarray, twin: np.ndarray
) -> np.ndarray | None:
    """Test Delaunay edges against their two opposite corners, which is enough.

    Returns None where points are so close that squared distances cannot part them.
    """
    n_points = len(points)  # higher indices are the outer triangle's corners
    edges = np.empty((3 * n_points, 2), dtype=np.int64)  # a planar graph has fewer
    n_edges = 0
    for edge in range(len(origin)):
        i = origin[edge]
        j = origin[following(edge)]
        if not i < j < n_points:  # of two twins, one is enough
            continue
        ij = _squared_distance(points, i, j)
        blocked = False
        for side in (edge, np.int64(twin[edge])):
            k = origin[following(following(side))]
            if k < n_points:
                ik = _squared_distance(points, i, k)
                jk = _squared_distance(points, j, k)
                if min(ik, jk) < _RESOLUTION * ij:
                    return None
                blocked |= _in_circle(ij, ik, jk)
        # The next edge overwrites a blocked one, which spares an unpredictable branch.
        edges[n_edges, 0] = i
        edges[n_edges, 1] = j
        if not blocked:
            n_edges += 1
    return edges[:n_edges]


@kernel()
def has_empty_lune(
    points: np.ndarray, precomputed: bool, edges: np.ndarray
) -> np.ndarray:
    """Tell for each edge whether no point is nearer to both of its ends."""
    is_empty = np.ones(len(edges), dtype=np.bool_)
    for edge in range(len(edges)):
        i = edges[edge, 0]
        j = edges[edge, 1]
        # A point on the lune's border does not block the edge.
        limit = _squared_separation(points, precomputed, i, j) * (1 - _TOLERANCE)
        for k in range(len(points)):
            if (
                _squared_separation(points, precomputed, i, k) < limit
                and _squared_separation(points, precomputed, j, k) < limit
            ):
                is_empty[edge] = False
                break
    return is_empty
