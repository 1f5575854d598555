"""A planar Delaunay triangulation, by insertion and edge flips.

Qhull is several times slower, and drops points that lie close together. The Gabriel
graph needs no convex hull, so a large outer triangle can stay in, and collinear or
cocircular points are no special case.

Half-edge ``e`` belongs to triangle ``e // 3``, which runs anticlockwise. It starts
at ``origin[e]``, and ``twin[e]`` is its reverse in the next triangle, or -1.
"""

import numpy as np

from .._runtime.jit import kernel

# The outer triangle's corners, in extents of the points.
_OUTER_CORNERS = np.array([[-16.0, -8.0], [16.0, -8.0], [0.0, 16.0]])
_NONE = -1  # no half-edge
# Every 512th point is inserted first, then every 64th, every 8th and the rest.
_ROUND_STRIDES = (8, 64, 512)


@kernel(inline=True)
def following(edge: int) -> int:
    """Return the next half-edge of the same triangle."""
    return edge - 2 if edge % 3 == 2 else edge + 1


@kernel(inline=True)
def _angle_at(points: np.ndarray, start: int, end: int, apex: int) -> complex:
    """Return a number whose argument is the angle that an edge spans from ``apex``.

    Its imaginary part is positive if ``apex`` lies left of the edge. Multiplying two
    such numbers adds their angles, without any trigonometry.
    """
    start_x = points[start, 0] - points[apex, 0]
    start_y = points[start, 1] - points[apex, 1]
    end_x = points[end, 0] - points[apex, 0]
    end_y = points[end, 1] - points[apex, 1]
    dot_product = start_x * end_x + start_y * end_y
    cross_product = start_x * end_y - start_y * end_x
    return complex(dot_product, cross_product)


@kernel(inline=True)
def _set_edge(
    origin: np.ndarray, twin: np.ndarray, edge: int, start: int, reverse: int
) -> None:
    """Let a half-edge start at a point, and pair it with its reverse."""
    origin[edge] = start
    twin[edge] = reverse
    if reverse >= 0:
        twin[reverse] = edge


@kernel()
def _locate(
    points: np.ndarray, origin: np.ndarray, twin: np.ndarray, point: int, first: int
) -> int:
    """Walk to the triangle that holds a point; return its first half-edge, or -1.

    The walk starts in the triangle whose first half-edge is ``first``.
    """
    for _ in range(len(points)):  # rounding could send the walk in circles
        for edge in range(first, first + 3):
            start = origin[edge]
            end = origin[following(edge)]
            if _angle_at(points, start, end, point).imag < 0:
                # The point lies beyond this edge, so cross it.
                next_triangle = twin[edge] // 3
                first = 3 * next_triangle
                break
        else:  # it lies left of all three
            return first
        if first < 0:  # the walk has left the outer triangle
            break
    return _NONE


@kernel(inline=True)
def _split_triangle(
    origin: np.ndarray,
    twin: np.ndarray,
    point: int,
    first: int,
    second: int,
    third: int,
) -> None:
    """Split triangle a-b-c into a-b-point, b-c-point and c-a-point.

    These begin at the half-edges ``first`` (the old triangle's), ``second`` and
    ``third`` (both unused so far).
    """
    a = origin[first]
    b = origin[first + 1]
    c = origin[first + 2]
    # The sides b-c and c-a move to the new triangles, and keep their neighbours.
    _set_edge(origin, twin, second, b, twin[first + 1])
    _set_edge(origin, twin, third, c, twin[first + 2])
    # Each triangle's edge toward the point is the reverse of the next one's from it.
    _set_edge(origin, twin, first + 1, b, second + 2)
    _set_edge(origin, twin, second + 1, c, third + 2)
    _set_edge(origin, twin, third + 1, a, first + 2)
    origin[first + 2] = point
    origin[second + 2] = point
    origin[third + 2] = point


@kernel(inline=True)
def _flip_edges(
    points: np.ndarray,
    origin: np.ndarray,
    twin: np.ndarray,
    point: int,
    stack: np.ndarray,
) -> bool:
    """Flip edges around a new point until all are Delaunay; False if that fails.

    ``stack`` holds the half-edges still to test, at first three. Each of them is the
    side opposite ``point`` in one of its triangles.
    """
    n_waiting = 3
    while n_waiting > 0:
        n_waiting -= 1
        edge = stack[n_waiting]
        reverse = twin[edge]
        if reverse < 0:  # a side of the outer triangle
            continue
        # The triangles start-end-point and end-start-far share this edge.
        end_to_point = following(edge)
        start_to_far = following(reverse)
        far_to_end = following(start_to_far)
        start = origin[edge]
        end = origin[reverse]
        far = origin[far_to_end]

        # The edge is Delaunay unless the two angles that face it exceed π together.
        near_angle = _angle_at(points, start, end, point)
        far_angle = _angle_at(points, end, start, far)
        angle_sum = near_angle * far_angle
        if angle_sum.imag < -1e-13 * abs(angle_sum.real):
            if n_waiting + 2 > len(stack):
                return False
            # Take the other diagonal, for start-far-point and end-point-far.
            _set_edge(origin, twin, edge, start, twin[start_to_far])
            _set_edge(origin, twin, start_to_far, point, _NONE)
            _set_edge(origin, twin, reverse, end, twin[end_to_point])
            _set_edge(origin, twin, end_to_point, far, start_to_far)
            # Two more edges now face the point.
            stack[n_waiting] = edge
            stack[n_waiting + 1] = far_to_end
            n_waiting += 2
    return True


@kernel()
def _insert_all(
    points: np.ndarray, order: np.ndarray, origin: np.ndarray, twin: np.ndarray
) -> bool:
    """Insert points into the outer triangle, in place; False if rounding spoils it."""
    stack = np.empty(len(points), np.int64)
    n_edges = 3
    first = 0  # each walk starts where the last one ended
    for point in order:
        first = _locate(points, origin, twin, point, first)
        if first < 0:
            return False
        second = n_edges
        third = n_edges + 3
        n_edges += 6
        _split_triangle(origin, twin, point, first, second, third)
        stack[0] = first
        stack[1] = second
        stack[2] = third
        if not _flip_edges(points, origin, twin, point, stack):
            return False

    # Rounding shows as a triangle that is flat or turned over.
    for edge in range(0, n_edges, 3):
        angle = _angle_at(points, origin[edge], origin[edge + 1], origin[edge + 2])
        if angle.imag <= 0:
            return False
    return True


def _insertion_order(points: np.ndarray) -> np.ndarray:
    """Order the points for speed; any order gives a Delaunay triangulation."""
    n_points = len(points)
    x, y = points.T
    # Going to and fro in horizontal strips keeps each walk short.
    n_strips = int(np.sqrt(n_points) / 2) + 1
    strips = []
    for index, strip in enumerate(np.array_split(np.argsort(y), n_strips)):
        direction = 1 if index % 2 == 0 else -1
        strips.append(strip[np.argsort(direction * x[strip])])
    order = np.concatenate(strips)

    # A coarse mesh first, refined in rounds, keeps the flips few.
    rounds = np.full(n_points, len(_ROUND_STRIDES), dtype=np.int8)
    for stride in _ROUND_STRIDES:
        rounds[::stride] -= 1
    return order[np.argsort(rounds, kind="stable")]


def triangulate(points: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """Return ``origin`` and ``twin`` of distinct points; None if rounding spoils it.

    The three highest indices are the outer corners, outside every Gabriel circle.
    """
    n_points = len(points)
    extent = max(np.ptp(points[:, 0]), np.ptp(points[:, 1]))
    with_corners = np.vstack([points, points[0] + _OUTER_CORNERS * extent])
    # The mesh starts as the outer triangle, and each point adds two triangles.
    n_edges = 3 * (1 + 2 * n_points)
    origin = np.empty(n_edges, np.int32)
    origin[:3] = np.arange(n_points, n_points + 3)
    twin = np.full(n_edges, _NONE, np.int32)
    if not _insert_all(with_corners, _insertion_order(points), origin, twin):
        return None
    return origin, twin
