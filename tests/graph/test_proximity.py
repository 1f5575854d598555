from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist

from mne_graphmine import graph
from mne_graphmine.graph._delaunay import triangulate

RNG = np.random.default_rng(0)
GRID = np.array(list(product(range(8), range(7))), dtype=float)
POINTS = {
    "random 2-D": RNG.normal(size=(90, 2)),
    "random 5-D": RNG.normal(size=(50, 5)),
    "grid 2-D": GRID,
    "grid 5-D": np.array(list(product(range(2), repeat=5)), dtype=float),
    "collinear 2-D": np.outer(RNG.permutation(50), [1, 2]).astype(float),
    "collinear 5-D": np.outer(RNG.permutation(20), [1, 2, 3, 4, 5]).astype(float),
    "duplicated 2-D": RNG.normal(size=(50, 2))[RNG.integers(50, size=90)],
    "duplicated 5-D": RNG.normal(size=(20, 5))[RNG.integers(20, size=40)],
    "two scales": np.vstack([RNG.normal(size=(40, 2)) * s for s in (1, 1e-7)]),
    "identical": np.ones((4, 2)),
    "pair": np.eye(2),
    "single": np.ones((1, 2)),
}


def brute_force(points, blocks):
    d = cdist(points, points, "sqeuclidean")
    joined = np.zeros(d.shape, dtype=bool)
    for i, j in combinations(range(len(d)), 2):
        others = (d[i] > 0) & (d[j] > 0)
        joined[i, j] = joined[j, i] = not blocks(
            d[i, j], d[i, others], d[j, others]
        ).any()
    return joined


def check_all_three(points):
    gabriel = graph.gabriel_graph(points).toarray()
    lunes = graph.relative_neighborhood_graph(points).toarray() > 0
    tree = graph.minimum_spanning_tree(points).toarray()
    assert_array_equal(gabriel > 0, brute_force(points, lambda ij, a, b: ij >= a + b))
    assert_array_equal(
        lunes, brute_force(points, lambda ij, a, b: ij > np.maximum(a, b))
    )
    assert ((tree > 0) <= lunes).all()
    assert (lunes <= (gabriel > 0)).all()
    distances = cdist(points, points)
    assert_allclose(gabriel, distances * (gabriel > 0), atol=1e-300)
    peer = nx.minimum_spanning_tree(
        nx.from_numpy_array(distances + 1 - np.eye(len(tree)))
    )
    assert (tree > 0).sum() == 2 * (len(tree) - 1)
    assert tree.sum() / 2 + len(tree) - 1 == pytest.approx(peer.size("weight"))


@pytest.mark.parametrize("name", POINTS)
def test_graphs_equal_their_definitions_and_nest(name):
    check_all_three(POINTS[name])


@given(st.integers(0, 2**32), st.integers(2, 70), st.sampled_from([1, 2, 2, 3]))
def test_lattice_points_full_of_ties(seed, n, n_dims):
    check_all_three(
        np.random.default_rng(seed).integers(9, size=(n, n_dims)).astype(float)
    )


@pytest.mark.parametrize("scale", [0.1, 1e-200, 1e200])
def test_a_turned_grid_has_no_diagonals_in_any_unit(scale):
    turn = np.array([[np.cos(0.3), np.sin(0.3)], [-np.sin(0.3), np.cos(0.3)]])
    joined = graph.gabriel_graph((GRID @ turn + 5) * scale).toarray() > 0
    assert_array_equal(joined, cdist(GRID, GRID) == 1)


@pytest.mark.parametrize("name", ["random 5-D", "duplicated 2-D", "grid 2-D"])
@pytest.mark.parametrize(
    "build", [graph.gabriel_graph, graph.relative_neighborhood_graph]
)
def test_distances_give_the_graph_of_their_points(build, name):
    points = POINTS[name]
    found = build(cdist(points, points), precomputed=True)
    assert_allclose(found.toarray(), build(points).toarray())


def test_bad_points_are_named():
    with pytest.raises(ValueError, match=r"NaN or inf at index \(1, 0\)"):
        graph.gabriel_graph([[0, 0], [np.nan, 1]])
    with pytest.raises(ValueError, match=r"shape \(n_points, n_dims\)"):
        graph.minimum_spanning_tree(np.zeros((0, 2)))


@given(
    st.integers(0, 2**32),
    st.sampled_from(["circle", "line", "scales", "far", "lattice"]),
)
def test_the_planar_shortcut_equals_testing_all_pairs(seed, kind):
    rng = np.random.default_rng(seed)
    angles, noise = rng.uniform(0, 6, 300), rng.normal(size=(300, 2))
    points = {
        "circle": np.column_stack([np.cos(angles), np.sin(angles)]),
        "line": np.outer(angles, [1, 2]) + noise * 10.0 ** -rng.integers(3, 16),
        "scales": noise * 10 ** rng.uniform(-8, 0, (300, 1)),
        "far": noise + 1e7,
        "lattice": 0.1 * rng.integers(25, size=(300, 2)) + 1e-15 * noise.round(),
    }[kind]
    in_space = graph.gabriel_graph(np.pad(points, [(0, 0), (0, 1)]))
    assert_array_equal(
        graph.gabriel_graph(points).toarray() > 0, in_space.toarray() > 0
    )


def test_the_triangulation_is_qhulls():
    points = POINTS["random 2-D"]
    corners = triangulate(points)[0].reshape(-1, 3)
    inner = {
        frozenset(triangle) for triangle in corners if triangle.max() < len(points)
    }
    expected = set(map(frozenset, Delaunay(points).simplices))
    assert inner <= expected
    assert len(inner) > 0.95 * len(expected)  # slivers on the hull give way
