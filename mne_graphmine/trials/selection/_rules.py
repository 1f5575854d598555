"""Which of one condition's trials to keep. Arrays in, arrays out."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import distance

from ... import graph
from ..._inputs import is_flat
from ..._runtime import InputError, check_number, check_option
from ...stats import signal_to_noise

MIN_TRIALS = 4
DEGREES = (1, 2, 3, 4)  # the thresholds that the paper searches

_GRAPHS = {
    "gabriel": graph.gabriel_graph,
    "rng": graph.relative_neighborhood_graph,
    "mst": graph.minimum_spanning_tree,
}
_CLEAR_FALL = 0.8  # the core must lower the average's noise power to this share
_ROUNDING = 1e-11  # a smaller dissimilarity is that of a trial and its copy


@dataclass(frozen=True)
class Choice:
    """A rule's decision on one condition."""

    keep: np.ndarray  # bool, (n_trials,)
    edges: sparse.csr_array  # (n_trials, n_trials)
    min_degree: int  # 0 where no degree threshold was applied


@dataclass(frozen=True)
class Rule:
    """The checked settings of a selection."""

    method: str = "hubs"
    min_degree: int | str = "auto"
    graph: str = "gabriel"
    metric: str = "correlation"
    snr_of: str = "average"

    def __post_init__(self) -> None:
        check_option("method", self.method, ("hubs", "core"))
        check_option("graph", self.graph, _GRAPHS)
        check_option("metric", self.metric, ("correlation", "euclidean"))
        check_option("snr_of", self.snr_of, ("average", "trial"))
        if isinstance(self.min_degree, str):
            check_option("min_degree, unless a number,", self.min_degree, ("auto",))
        else:
            check_number("min_degree", self.min_degree, 1, whole=True)
        if self.method == "core" and self.min_degree != "auto":
            raise InputError("min_degree applies to method='hubs' only. Leave it out.")

    def distances(self, data: np.ndarray) -> np.ndarray:
        """Return the dissimilarities of ``(n_trials, n_channels, n_times)`` data."""
        if self.metric == "euclidean":
            return graph.euclidean_distances(data)
        distances = 1 - graph.distance_correlation(data)
        distances[distances < _ROUNDING] = 0
        np.fill_diagonal(distances, 0)
        return distances

    def choose(
        self,
        data: np.ndarray,
        distances: np.ndarray,
        embedding: np.ndarray | None = None,
    ) -> Choice:
        """Decide on trials that are not flat; too few to judge are all kept."""
        n_trials = len(data)
        if n_trials < MIN_TRIALS:
            no_edges = sparse.csr_array((n_trials, n_trials))
            return Choice(np.ones(n_trials, dtype=bool), no_edges, min_degree=0)
        build_graph = _GRAPHS[self.graph]
        if self.method == "core":
            # In the full space: a plane would hide noisy trials near its centre.
            edges = build_graph(distances, precomputed=True)
            return Choice(keep=_core(data, edges), edges=edges, min_degree=0)

        if embedding is None:
            embedding = graph.classical_mds(distances)
        edges = build_graph(embedding)
        degree = degrees(edges)
        threshold = self._degree_threshold(data, degree)
        return Choice(keep=degree >= threshold, edges=edges, min_degree=threshold)

    def _degree_threshold(self, data: np.ndarray, degree: np.ndarray) -> int:
        """Return the degree that makes a hub; 0 if the one asked for leaves none."""
        if isinstance(self.min_degree, str):
            snr = snr_by_degree(data, degree, self.snr_of)
            return DEGREES[snr.argmax()]
        if degree.max() < self.min_degree:
            return 0
        return self.min_degree


def make_rule(
    method: str,
    min_degree: int | str = "auto",
    graph: str = "gabriel",
    metric: str | None = None,
    snr_of: str = "average",
) -> Rule:
    """Check the settings, giving each method its own default metric."""
    default = "euclidean" if method == "core" else "correlation"
    return Rule(method, min_degree, graph, metric or default, snr_of)


def usable(data: np.ndarray) -> np.ndarray:
    """Tell which trials vary in some channel; if none does, all are usable."""
    varies = ~np.asarray(is_flat(data).all(axis=1))
    return varies if varies.any() else ~varies


def degrees(edges: sparse.csr_array) -> np.ndarray:
    """Count each node's edges."""
    return np.diff(edges.indptr)


def pooled_snr(data: np.ndarray, of: str = "average") -> float:
    """Return the SNR of all channels together; NaN for a single trial."""
    if len(data) < 2:
        return np.nan
    return float(signal_to_noise(data.reshape(len(data), -1), of=of))


def snr_by_degree(data: np.ndarray, degree: np.ndarray, of: str) -> np.ndarray:
    """Return the SNR at each threshold; -inf where it leaves under two trials."""
    snr = np.array([pooled_snr(data[degree >= k], of) for k in DEGREES])
    return np.where(np.isnan(snr), -np.inf, snr)


def _noise_of_growing_average(data: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Return the noise power of the average of the first k trials, at index k.

    It is infinite for fewer than two trials, whose noise is unknown.
    """
    noise = np.full(len(data) + 1, np.inf)
    # Welford's update keeps the mean and the summed squared deviations from it, so
    # that all prefixes together cost one pass.
    mean = np.zeros(data[0].size)
    scatter = 0.0
    for count, trial in enumerate(order, start=1):
        deviation = data[trial].ravel() - mean
        mean += deviation / count
        scatter += deviation @ deviation * (count - 1) / count
        if count >= 2:
            trial_variance = scatter / (count - 1)
            noise[count] = trial_variance / count
    return noise


def _core(data: np.ndarray, edges: sparse.csr_array) -> np.ndarray:
    """Keep the most central trials, if that clearly lowers the average's noise."""
    n_trials = len(data)
    # A noisy trial is far even from its neighbours, so it comes last.
    mean_edge_length = edges.sum(axis=1) / degrees(edges)
    central_first = np.argsort(mean_edge_length, kind="stable")

    # Find the quietest average that has at least half of the trials.
    noise = _noise_of_growing_average(data, central_first)
    fewest = math.ceil(n_trials / 2)
    n_kept = fewest + int(noise[fewest:].argmin())

    # Some prefix is a little quieter by chance, even in clean data.
    if noise[n_kept] >= _CLEAR_FALL * noise[n_trials]:
        n_kept = n_trials
    keep = np.zeros(n_trials, dtype=bool)
    keep[central_first[:n_kept]] = True
    return keep


def selection_efficiency(embedding: np.ndarray, keep: np.ndarray) -> float:
    """Return the kept trials' global efficiency: 0 to 1, higher when tighter."""
    if keep.sum() < 2:
        return np.nan
    distances = distance.squareform(distance.pdist(embedding))
    # The scale is that of all trials, so that selections can be compared.
    largest = distances.max() or 1.0
    # (kept, kept): 1 for trials at one place, and 0 for the two farthest apart
    weights = 1 - distances[np.ix_(keep, keep)] / largest
    # A length of 0 means that there is no edge.
    lengths = np.divide(1, weights, out=np.zeros_like(weights), where=weights > 0)
    return float(graph.global_efficiency(lengths))
