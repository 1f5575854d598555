"""What a minimum spanning tree gives: a plane, and an order of the points."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse import csgraph

from ._arrays import as_distances
from ._proximity import minimum_spanning_tree


def _diameter(tree: sparse.csr_array) -> list[int]:
    """Return the nodes of a path with the most edges."""
    # The node farthest from any node is one end, and the farthest from that the other.
    outward, _ = csgraph.breadth_first_order(tree, 0)
    first_end = outward[-1]
    outward, parents = csgraph.breadth_first_order(tree, first_end)
    path = [outward[-1]]
    while path[-1] != first_end:
        path.append(parents[path[-1]])
    return path


def _circle_crossings(
    centre: np.ndarray, radius: float, other_centre: np.ndarray, other_radius: float
) -> np.ndarray:
    """Return the two points, as rows, where one circle crosses another.

    If they do not meet, both are the first circle's point nearest to the other.
    """
    gap = np.linalg.norm(other_centre - centre)
    if gap > 0:
        direction = (other_centre - centre) / gap
        # How far along the line between the centres the common chord lies.
        along = (radius**2 - other_radius**2 + gap**2) / (2 * gap)
        along = np.clip(along, -radius, radius)
    else:  # any direction will do
        direction = np.array([1.0, 0.0])
        along = radius
    chord_middle = centre + along * direction
    perpendicular = np.array([-direction[1], direction[0]])
    half_chord = np.sqrt(radius**2 - along**2) * perpendicular
    return np.array([chord_middle + half_chord, chord_middle - half_chord])


def plane_tree(points: ArrayLike, *, precomputed: bool = False) -> np.ndarray:
    """Lay the minimum spanning tree out in a plane, keeping every edge's length.

    Nodes are placed outward from the tree's centre: each at its exact distance from
    its parent and, where the circles meet, from the placed node farthest from the
    parent. Of two solutions, the one truer to all placed nodes is taken.

    Parameters
    ----------
    points : array, shape (n_points, n_dims)
        Coordinates.
    precomputed : bool
        If True, ``points`` is the square matrix of distances.

    Returns
    -------
    array, shape (n_points, 2)
        Coordinates in the same units.

    References
    ----------
    Friedman & Rafsky (1981), Journal of the American Statistical Association 76:277.
    """
    distances = as_distances(points, precomputed)
    tree = minimum_spanning_tree(distances, precomputed=True)
    diameter = _diameter(tree)
    centre = diameter[len(diameter) // 2]
    outward, parents = csgraph.breadth_first_order(tree, centre)

    plane = np.zeros((len(distances), 2))  # the centre stays at the origin
    for n_placed, node in enumerate(outward[1:], start=1):
        placed = outward[:n_placed]
        parent = parents[node]
        anchor = placed[distances[parent, placed].argmax()]
        candidates = _circle_crossings(
            plane[parent],
            distances[node, parent],
            plane[anchor],
            distances[node, anchor],
        )
        # (candidate, placed node): the distances that each candidate would give.
        in_plane = np.linalg.norm(candidates[:, None] - plane[placed], axis=-1)
        stress = ((in_plane - distances[node, placed]) ** 2).sum(axis=1)
        # Mirror images tie, and rounding must not choose between them.
        second_is_better = stress[1] < stress[0] * (1 - 1e-6)
        plane[node] = candidates[int(second_is_better)]
    return plane


def tree_order(points: ArrayLike, *, precomputed: bool = False) -> np.ndarray:
    """Order points by a walk of their minimum spanning tree.

    The walk is depth-first from one end of a diameter, shallowest subtree first.

    Parameters
    ----------
    points : array, shape (n_points, n_dims)
        Coordinates.
    precomputed : bool
        If True, ``points`` is the square matrix of distances.

    Returns
    -------
    array of int, shape (n_points,)
        A permutation in which neighbours tend to be alike.

    References
    ----------
    Friedman & Rafsky (1979), Annals of Statistics 7:697.
    """
    tree = minimum_spanning_tree(points, precomputed=precomputed)
    root = _diameter(tree)[0]
    outward, parents = csgraph.breadth_first_order(tree, root)

    # From the leaves inward, find the height of the subtree below each node.
    heights = np.zeros(len(outward), dtype=int)
    children: list[list[int]] = [[] for _ in outward]
    for node in reversed(outward[1:]):
        parent = parents[node]
        heights[parent] = max(heights[parent], heights[node] + 1)
        children[parent].append(node)

    def shallowest_then_nearest(child: int) -> tuple[int, float, int]:
        return heights[child], tree[parents[child], child], child

    order = []
    stack = [root]
    while stack:
        node = stack.pop()
        order.append(node)
        # Reversed, since the last child on the stack is the first to be visited.
        stack += sorted(children[node], key=shallowest_then_nearest, reverse=True)
    return np.array(order, dtype=int)
