from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from helpers import quiet_peer, random_weights
from hypothesis import given
from hypothesis import strategies as st
from mne_connectivity import Connectivity, EpochConnectivity, TemporalConnectivity
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.sparse import csgraph

from mne_graphmine import graph

with quiet_peer():
    import bct
    import pygsp


def lengths_of(weights):
    return np.divide(1, weights, out=np.zeros_like(weights), where=weights > 0)


@given(st.integers(0, 2**32), st.sampled_from([0.12, 0.4, 1.0]))
def test_paths_and_efficiencies_equal_the_peers(seed, density):
    weights = random_weights(12, seed, density)
    lengths = lengths_of(weights)
    with quiet_peer():
        whole, local = (
            bct.efficiency_wei(weights),
            bct.efficiency_wei(weights, local=True),
        )
    assert graph.global_efficiency(sparse.csr_array(lengths)) == pytest.approx(whole)
    assert_allclose(graph.local_efficiency(lengths), local)
    assert_allclose(graph.geodesic_distances(lengths), csgraph.dijkstra(lengths))
    binary = nx.from_numpy_array(weights > 0)
    assert graph.local_efficiency(weights > 0).mean() == pytest.approx(
        nx.local_efficiency(binary)
    )


@pytest.mark.parametrize("density", [0.5, 1.0])
def test_centralities_and_modularity_equal_networkx(density):
    weights = random_weights(15, 0, density)
    peer = nx.from_numpy_array(weights)
    assert_allclose(
        graph.strength(weights), [d for _, d in peer.degree(weight="weight")]
    )
    expected = nx.eigenvector_centrality_numpy(peer, weight="weight")
    assert_allclose(graph.eigenvector_centrality(weights), list(expected.values()))
    labels = np.arange(15) % 3
    parts = [set(np.flatnonzero(labels == k)) for k in range(3)]
    assert graph.modularity(weights, labels) == pytest.approx(
        nx.community.modularity(peer, parts)
    )
    weights[0] = weights[:, 0] = 0
    expected = nx.pagerank(nx.from_numpy_array(weights), tol=1e-14, max_iter=1000)
    assert_allclose(graph.pagerank(weights), list(expected.values()))


@pytest.mark.parametrize("storage", ["full", "lower", "indices"])
def test_a_container_gives_a_time_course(storage):
    stack = np.array([random_weights(6, seed) for seed in range(4)])
    data, indices = stack.reshape(4, -1).T, "all"
    if storage == "lower":
        data = np.tril(stack).reshape(4, -1).T
    elif storage != "full":
        indices = np.triu_indices(6, 1)
        data = stack[:, *indices].T
    with quiet_peer():
        con = TemporalConnectivity(data, np.arange(4.0), 6, indices=indices)
    expected = [graph.global_efficiency(lengths_of(weights)) for weights in stack]
    assert_allclose(graph.global_efficiency(con), expected)
    assert_allclose(graph.pagerank(con)[2], graph.pagerank(stack[2]))
    assert_allclose(graph.strength(con), stack.sum(axis=1))


@pytest.mark.parametrize(
    ("layout", "ends"),
    [
        ("symmetric", np.triu_indices(6)),
        ("lower", np.tril_indices(6, -1)),
        ("upper", np.triu_indices(6, 1)),
    ],
)
def test_the_named_layouts_of_any_version_are_read(layout, ends):
    """No one version of mne-connectivity makes all three, so this stands in for it."""
    weights = random_weights(6, 0)
    con = SimpleNamespace(
        get_data={"raveled": weights[ends]}.__getitem__,
        indices=layout,
        n_nodes=6,
        method="wpli",
        is_epoched=False,
    )
    assert_allclose(graph.link_matrices(graph.connectivity_links(con)), weights)


def test_a_container_of_epochs_gives_a_value_for_each():
    stack = np.array([random_weights(4, seed) for seed in range(3)])
    with quiet_peer():
        con = EpochConnectivity(stack.reshape(3, -1), n_nodes=4, indices="all")
    assert_allclose(graph.strength(con), stack.sum(axis=1))


@pytest.mark.parametrize("method", ["wpli2_debiased", "ppc"])
def test_a_debiased_container_below_zero_has_no_edge(method):
    ends = ([0, 1], [1, 2])
    with quiet_peer():
        con = Connectivity(
            np.array([0.5, -0.2]), n_nodes=3, indices=ends, method=method
        )
    assert_allclose(graph.strength(con), [0.5, 0.5, 0])
    assert graph.global_efficiency(con) == pytest.approx(0.5 / 3)
    with pytest.raises(ValueError, match="holds weights"):
        graph.global_efficiency(con, kind="lengths")


@pytest.mark.parametrize(
    "measure",
    [graph.global_efficiency, graph.local_efficiency, graph.geodesic_distances],
)
def test_an_array_says_whether_it_holds_weights_or_lengths(measure):
    weights = random_weights(8, 0, 0.7)
    assert_allclose(measure(weights, kind="weights"), measure(lengths_of(weights)))
    with pytest.warns(RuntimeWarning, match="read as lengths.* kind='weights'"):
        unstated = measure(weights + np.eye(8))
    assert_allclose(unstated, measure(weights, kind="lengths"))
    assert_allclose(unstated, measure(sparse.csr_array(weights)))
    with pytest.raises(ValueError, match="kind must be one of 'weights', 'lengths'"):
        measure(weights, kind="weight")


def test_normalized_strength_is_the_mean_weight():
    assert_allclose(graph.strength(np.full((5, 5), 0.3), normalize=True), 0.3)


def test_equal_components_are_equally_central():
    twins = np.kron(np.eye(2), np.ones((3, 3)))
    assert_allclose(graph.eigenvector_centrality(twins), 1 / np.sqrt(6))


def test_fourier_modes_have_their_largest_entry_positive():
    modes = graph.fourier_basis(random_weights(12, 0)).modes[:, 1:]
    assert (modes.max(axis=0) > -modes.min(axis=0)).all()


def test_fourier_spectrum_equals_pygsp():
    weights, signal = (
        random_weights(12, 1, 0.6),
        np.random.default_rng(0).normal(size=12),
    )
    with quiet_peer():
        peer = pygsp.graphs.Graph(weights)
        peer.compute_fourier_basis()
    basis = graph.fourier_basis(weights)
    spectrum = graph.fourier_transform(signal, basis)
    assert_allclose(basis.eigenvalues, peer.e, atol=1e-12)
    assert_allclose(spectrum**2, peer.gft(signal) ** 2, atol=1e-12)
    assert_allclose(graph.inverse_fourier_transform(spectrum, basis), signal)
    assert graph.smoothness(signal, weights) == pytest.approx(
        peer.dirichlet_energy(signal)
    )


def planted(cliques, n=24):
    weights = 0.1 * random_weights(n, 0)
    for members, level in cliques:
        weights[np.ix_(members, members)] = level
    return weights


def test_dominant_sets_recover_cliques_by_cohesiveness():
    cliques = [
        ([3, 9, 10, 17, 20], 0.9),
        ([0, 1, 2, 4, 5, 6], 0.7),
        ([7, 8, 11, 12], 0.5),
    ]
    found = graph.dominant_sets(planted(cliques))
    assert [members.tolist() for members in found.sets] == [
        members for members, _ in cliques
    ]
    assert_allclose(found.cohesiveness, [0.9 * 4 / 5, 0.7 * 5 / 6, 0.5 * 3 / 4])
    assert found.labels[23] == -1


def test_dominant_sets_part_equal_cliques_and_find_none_in_a_uniform_graph():
    twins = graph.dominant_sets(np.kron(np.eye(2), np.ones((4, 4))))
    assert sorted(members.tolist() for members in twins.sets) == [
        [0, 1, 2, 3],
        [4, 5, 6, 7],
    ]
    assert not graph.dominant_sets(np.ones((6, 6))).sets
    assert not graph.dominant_sets(np.zeros((6, 6))).sets


def test_modularity_beats_random_graphs_only_if_there_are_modules():
    found = graph.modularity_test(
        planted([(range(12), 0.5), (range(12, 24), 0.5)]), rng=0
    )
    assert_array_equal(found.labels, np.arange(24) >= 12)
    assert found.pvalue == 1 / 201
    nulls = [
        graph.modularity_test(random_weights(14, s), n_random=39, rng=s)
        for s in range(30)
    ]
    assert 0.3 < np.mean([test.pvalue for test in nulls]) < 0.7


def test_closeness_alone_is_modular_unless_distances_are_given():
    places = np.random.default_rng(0).random(20)
    distances = np.abs(places[:, None] - places)
    weights = np.exp(-5 * distances) * (0.5 + random_weights(20, 1))
    options = {"n_random": 99, "rng": 0}
    assert graph.modularity_test(weights, **options).pvalue == 0.01
    assert graph.modularity_test(weights, distances=distances, **options).pvalue > 0.05
    weights[::2, ::2] *= 10
    weights[1::2, 1::2] *= 10
    found = graph.modularity_test(
        weights, distances=distances, partition=lambda _: np.arange(20) % 2, **options
    )
    assert found.pvalue == 0.01
    with pytest.raises(ValueError, match="each of the 20 nodes"):
        graph.modularity_test(weights, distances=distances[:5, :5])


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (np.triu(np.ones((3, 3))), "not symmetric"),
        (-np.ones((3, 3)), "negative value -1"),
        (np.ones((2, 3)), "must have the shape"),
    ],
)
def test_bad_weights_are_refused(matrix, message):
    with pytest.raises(ValueError, match=message):
        graph.pagerank(matrix)
