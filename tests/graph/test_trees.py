import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

from mne_graphmine import graph


@given(st.integers(0, 2**32), st.integers(1, 30), st.booleans())
def test_planing_keeps_every_edge_and_the_order_is_a_permutation(seed, n, with_copies):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(n, 6))[
        rng.integers(n, size=n) if with_copies else slice(None)
    ]
    tree, plane = graph.minimum_spanning_tree(points).tocoo(), graph.plane_tree(points)
    assert_allclose(
        np.linalg.norm(plane[tree.row] - plane[tree.col], axis=1), tree.data, atol=1e-9
    )
    assert sorted(graph.tree_order(points)) == list(range(n))


def test_planing_a_plane_keeps_all_distances():
    points = np.random.default_rng(0).normal(size=(25, 2))
    assert_allclose(pdist(graph.plane_tree(points)), pdist(points), atol=1e-6)


def test_the_walk_takes_a_side_branch_before_the_trunk():
    points = [[0, 0], [1, 0], [2, 0], [3, 0], [4, 0], [2, 0.9]]
    assert graph.tree_order(points).tolist() in ([0, 1, 2, 5, 3, 4], [4, 3, 2, 5, 1, 0])
