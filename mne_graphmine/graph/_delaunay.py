"""A planar Delaunay triangulation, by insertion and edge flips.

Qhull is several times slower, and drops points that lie close together. The Gabriel
graph needs no convex hull, so a large outer triangle can stay in, and collinear or
cocircular points are no special case.

Half-edge ``e`` belongs to triangle ``e // 3``, which runs anticlockwise. It starts
at ``origin[e]``, and ``twin[e]`` is its reverse in the next triangle, or -1.
"""

import numpy as np

from .._runtime.jit import kernel

_OUTER = np.array([[-8.0, -4.0], [8.0, -4.0], [0.0, 8.0]])  # in extents of the points


@kernel(inline=True)
def following(edge: int) -> int:
    """Return the next half-edge of the same triangle."""
    return edge - 2 if edge % 3 == 2 else edge + 1


@kernel(inline=True)
def _corner(points: np.ndarray, i: int, j: int, k: int) -> complex:
    """Return a number whose argument is the angle at k, positive left of i to j."""
    ax, ay = points[i, 0] - points[k, 0], points[i, 1] - points[k, 1]
    bx, by = points[j, 0] - points[k, 0], points[j, 1] - points[k, 1]
    return complex(ax * bx + ay * by, ax * by - ay * bx)


@kernel(inline=True)
def _set(
    origin: np.ndarray, twin: np.ndarray, edge: int, start: int, reverse: int
) -> None:
    origin[edge], twin[edge] = start, reverse
    if reverse >= 0:
        twin[reverse] = edge


@kernel()
def _locate(
    points: np.ndarray, origin: np.ndarray, twin: np.ndarray, point: int, first: int
) -> int:
    """Walk to the triangle that holds a point; return its first half-edge, or -1."""
    for _ in range(len(points)):
        for edge in range(first, first + 3):
            if _corner(points, origin[edge], origin[following(edge)], point).imag < 0:
                first = twin[edge] // 3 * 3
                break
        else:
            return first
        if first < 0:
            break
    return -1


@kernel()
def _insert_all(
    points: np.ndarray, order: np.ndarray
) -> tuple[np.ndarray, np.ndarray, bool]:
    n = len(order)
    origin, twin = np.empty(6 * n + 3, np.int32), np.full(6 * n + 3, -1, np.int32)
    origin[:3] = np.arange(n, n + 3)
    waiting, count, first = np.empty(n + 3, np.int64), 3, 0
    for point in order:
        first = _locate(points, origin, twin, point, first)
        if first < 0:
            return origin, twin, False
        a, b, c = origin[first], origin[first + 1], origin[first + 2]
        second, third = count, count + 3
        count += 6
        _set(origin, twin, second, b, twin[first + 1])
        _set(origin, twin, third, c, twin[first + 2])
        for own, end, after in (
            (first, b, second),
            (second, c, third),
            (third, a, first),
        ):
            _set(origin, twin, own + 1, end, after + 2)
            origin[own + 2] = point
        waiting[0], waiting[1], waiting[2], top = first, second, third, 3
        while top:  # each waiting edge faces the new point
            top -= 1
            edge = waiting[top]
            other = twin[edge]
            if other < 0:
                continue
            edge_1, other_1 = following(edge), following(other)
            other_2 = following(other_1)
            i, j, far = origin[edge], origin[other], origin[other_2]
            angles = _corner(points, i, j, point) * _corner(points, j, i, far)
            if angles.imag < -1e-13 * abs(angles.real):  # more than π together
                if top + 2 > len(waiting):
                    return origin, twin, False
                _set(origin, twin, edge, i, twin[other_1])
                _set(origin, twin, other_1, point, -1)
                _set(origin, twin, other, j, twin[edge_1])
                _set(origin, twin, edge_1, far, other_1)
                waiting[top], waiting[top + 1] = edge, other_2
                top += 2
    # Rounding shows as a triangle that is flat or turned over.
    for edge in range(0, count, 3):
        if _corner(points, origin[edge], origin[edge + 1], origin[edge + 2]).imag <= 0:
            return origin, twin, False
    return origin, twin, True


def triangulate(points: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """Return ``origin`` and ``twin`` of distinct points; None if rounding spoils it.

    The three highest indices are the outer corners, outside every Gabriel circle.
    """
    n, (x, y) = len(points), points.T
    outer = points[0] + _OUTER * 2 * max(np.ptp(x), np.ptp(y))
    # To and fro in strips keeps the walks short; coarse rounds first, the flips few.
    strips = np.array_split(np.argsort(y), int(np.sqrt(n) / 2) + 1)
    order = np.concatenate(
        [s[np.argsort(x[s] * (-1) ** k)] for k, s in enumerate(strips)]
    )
    places = np.arange(n)
    rounds = np.sum([places % step > 0 for step in (8, 64, 512)], axis=0, dtype=np.int8)
    order = order[np.argsort(rounds, kind="stable")]
    origin, twin, sound = _insert_all(np.vstack([points, outer]), order)
    return (origin, twin) if sound else None
