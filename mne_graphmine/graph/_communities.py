"""Groups of nodes that are tightly linked."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csgraph

from .._runtime import InputError, check_number
from .._runtime.jit import kernel
from ..stats import permutation_p_values
from ._arrays import as_symmetric
from ._connectivity import as_weights, link_matrices
from ._fourier import fourier_basis

_MAX_ITERATIONS = 100_000
_CONVERGED = 1e-11  # the summed change of all shares in one iteration
_EXTINCT = 1e-100  # smaller shares become 0, before they turn into slow subnormals
_SUPPORT = 1e-5  # a set's members hold more than this part of the largest share
_LINKS_PER_GROUP = 5  # so few are of nearly one length, and still give 120 orders


class DominantSets(NamedTuple):
    """Node ``sets`` by falling ``cohesiveness``, and each node's set or -1."""

    sets: list[np.ndarray]
    cohesiveness: np.ndarray
    labels: np.ndarray


class ModularityTest(NamedTuple):
    """A partition's ``labels`` and ``modularity``, the ``null`` and the ``pvalue``."""

    labels: np.ndarray
    modularity: float
    null: np.ndarray
    pvalue: float


@kernel(reorder_sums=True)
def _replicator_shares(weights: np.ndarray) -> np.ndarray:
    """Iterate ``x <- x * (W @ x) / (x @ W @ x)`` to rest, and return the shares x.

    Nodes that are better linked to the others than the average gain, and the rest
    die out. The survivors are a dominant set.
    """
    n_nodes = len(weights)
    # From exactly equal shares, two equal cliques would never part. So start with a
    # small, irregular and repeatable ripple.
    shares = 1 + 1e-3 * np.sin(np.arange(1, n_nodes + 1) ** 2)
    shares /= shares.sum()
    payoffs = np.empty(n_nodes)
    for _ in range(_MAX_ITERATIONS):
        # payoffs = W @ x, skipping extinct nodes, and mean_payoff = x @ W @ x.
        mean_payoff = 0.0
        for node in range(n_nodes):
            payoff = 0.0
            if shares[node] > 0:
                for other in range(n_nodes):
                    payoff += weights[node, other] * shares[other]
            payoffs[node] = payoff
            mean_payoff += shares[node] * payoff

        change = 0.0
        for node in range(n_nodes):
            updated = shares[node] * payoffs[node] / mean_payoff
            change += abs(updated - shares[node])
            shares[node] = updated if updated > _EXTINCT else 0.0
        if change < _CONVERGED:
            break
    return shares


def dominant_sets(W: ArrayLike) -> DominantSets:
    """Peel off dominant sets while they are more cohesive than the whole graph.

    A set's cohesiveness is the sum of its weights over its size squared.

    Parameters
    ----------
    W : array, shape (n_nodes, n_nodes)
        Symmetric and non-negative, dense or sparse; the diagonal is ignored.

    Returns
    -------
    DominantSets
        Perhaps none.

    References
    ----------
    Pavan & Pelillo (2007), IEEE Transactions on Pattern Analysis and Machine
    Intelligence 29:167.
    """
    weights = as_symmetric("W", W)
    # To exceed this is to be more cohesive than the whole graph, beyond rounding.
    whole_cohesiveness = weights.mean() * (1 + 1e-12)
    remaining = np.arange(len(weights))
    sets = []
    cohesiveness = []
    while True:
        subgraph = weights[np.ix_(remaining, remaining)]
        if not subgraph.any():
            break
        shares = _replicator_shares(subgraph / subgraph.max())
        is_member = shares > _SUPPORT * shares.max()
        set_cohesiveness = subgraph[np.ix_(is_member, is_member)].mean()
        if set_cohesiveness <= whole_cohesiveness:
            break
        sets.append(remaining[is_member])
        cohesiveness.append(set_cohesiveness)
        remaining = remaining[~is_member]

    # The iteration finds local optima, so the sets did not come in order.
    order = np.argsort(np.negative(cohesiveness), kind="stable")
    sets = [sets[index] for index in order]
    labels = np.full(len(weights), -1)
    for label, members in enumerate(sets):
        labels[members] = label
    return DominantSets(sets, np.array(cohesiveness)[order], labels)


def spectral_bisection(weights: ArrayLike) -> np.ndarray:
    """Split the nodes in two by the sign of the Fiedler vector.

    Parameters
    ----------
    weights : array, shape (n_nodes, n_nodes)
        Symmetric and non-negative, dense or sparse.

    Returns
    -------
    array of int, shape (n_nodes,)
        0 on the first node's side and 1 on the other. A disconnected graph is split
        into its largest component and the rest.

    References
    ----------
    Fiedler (1973), Czechoslovak Mathematical Journal 23:298.
    """
    weights = as_symmetric("weights", weights)
    if len(weights) < 2:
        raise InputError("Bisection needs at least 2 nodes.")
    n_components, component = csgraph.connected_components(weights > 0, directed=False)
    if n_components > 1:
        largest_component = np.bincount(component).argmax()
        side = component == largest_component
    else:
        fiedler_vector = fourier_basis(weights).modes[:, 1]
        side = fiedler_vector > 0
    return (side != side[0]).astype(int)


def modularity(weights: Any, labels: ArrayLike) -> Any:
    """Compute Newman's modularity of a partition.

    Parameters
    ----------
    weights : array, shape ([...,] n_nodes, n_nodes) | connectivity object
        As in :func:`strength`.
    labels : array, shape (n_nodes,)
        Each node's community. A node labelled -1 is a community by itself.

    Returns
    -------
    float | array, shape (...)
        0 for a graph without edges.

    References
    ----------
    Newman (2006), Proceedings of the National Academy of Sciences 103:8577.
    """
    weights = as_weights(weights)
    labels = np.asarray(labels)
    n_nodes = weights.shape[-1]
    if labels.shape != (n_nodes,):
        raise InputError(f"labels must have an entry for each of the {n_nodes} nodes.")
    # (node, node): whether the two are in one community.
    together = (labels[:, None] == labels) & (labels != -1)
    np.fill_diagonal(together, True)

    total_weight = weights.sum(axis=(-2, -1), keepdims=True)
    edge_shares = weights / np.where(total_weight > 0, total_weight, 1)
    node_shares = edge_shares.sum(axis=-1)
    # The share of the weight that lies within communities, and the share that would
    # if edges joined nodes at random, in proportion to their strengths.
    within = (edge_shares * together).sum(axis=(-2, -1))
    expected = ((node_shares @ together) * node_shares).sum(axis=-1)
    return within - expected


def _exchangeable_links(distances: ArrayLike | None, n_nodes: int) -> list[np.ndarray]:
    """Return the groups of links within which weights may be shuffled."""
    pairs = np.triu_indices(n_nodes, 1)
    n_links = len(pairs[0])
    if distances is None:
        return [np.arange(n_links)]
    distances = as_symmetric("distances", distances)
    if len(distances) != n_nodes:
        raise InputError(
            f"distances must have a row and a column for each of the {n_nodes} nodes, "
            f"got the shape {distances.shape}."
        )
    shortest_first = np.argsort(distances[pairs], kind="stable")
    return np.array_split(shortest_first, max(n_links // _LINKS_PER_GROUP, 1))


def modularity_test(
    weights: ArrayLike,
    *,
    partition: Callable[[np.ndarray], np.ndarray] = spectral_bisection,
    distances: ArrayLike | None = None,
    n_random: int = 200,
    rng: int | np.random.Generator | None = None,
) -> ModularityTest:
    """Compare a partition's modularity with the same algorithm's on random graphs.

    The random graphs have the same weights, shuffled over the pairs of nodes. A small
    p-value says only that the weights do not lie at random. Between sensors they never
    do, since near ones are more alike, so pass ``distances`` there. Even then, volume
    conduction and the reference can make modules that no brain network does.

    Parameters
    ----------
    weights : array, shape (n_nodes, n_nodes)
        Symmetric and non-negative, dense or sparse.
    partition : callable
        Turns weights into labels, such as ``lambda W: dominant_sets(W).labels``.
    distances : array, shape (n_nodes, n_nodes) | None
        The distances between the nodes. Weights are then shuffled only among pairs
        that are about equally far apart, which tests for more modularity than
        closeness explains. None shuffles them over all pairs.
    n_random : int
        The number of random graphs.
    rng : int | numpy.random.Generator | None
        Seeds them.

    Returns
    -------
    ModularityTest
        The p-value is one-sided.
    """
    check_number("n_random", n_random, 1, whole=True)
    weights = as_symmetric("weights", weights)
    generator = np.random.default_rng(rng)
    groups = _exchangeable_links(distances, len(weights))
    labels = partition(weights)
    observed = float(modularity(weights, labels))

    # Each random graph is partitioned anew, since the search itself finds modularity.
    links = weights[np.triu_indices(len(weights), 1)]
    null = np.empty(n_random)
    for index in range(n_random):
        shuffled_links = np.empty_like(links)
        for group in groups:
            shuffled_links[group] = generator.permutation(links[group])
        shuffled = link_matrices(shuffled_links)
        null[index] = modularity(shuffled, partition(shuffled))
    # A modularity may be 0, so ties are judged by an absolute tolerance.
    pvalue = permutation_p_values(observed - 1e-12, null, tie=0)
    return ModularityTest(labels, observed, null, float(pvalue))
