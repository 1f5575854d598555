"""Which of one condition's trials to keep. Arrays in, arrays out."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import distance

from ... import graph
from ..._inputs import is_flat
from ..._runtime import check_number, check_option
from ...stats import signal_to_noise

MIN_TRIALS = 4
DEGREES = (1, 2, 3, 4)

_GRAPHS = {
    "gabriel": graph.gabriel_graph,
    "rng": graph.relative_neighborhood_graph,
    "mst": graph.minimum_spanning_tree,
}
_CLEAR_FALL = 0.8  # the core must lower the average's noise power to this share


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
            raise ValueError("min_degree applies to method='hubs' only. Leave it out.")

    def distances(self, data: np.ndarray) -> np.ndarray:
        """Return the dissimilarities of ``(n_trials, n_channels, n_times)`` data."""
        if self.metric == "euclidean":
            return graph.euclidean_distances(data)
        distances = 1 - graph.distance_correlation(data)
        distances[distances < 1e-11] = 0  # copies, but for rounding
        np.fill_diagonal(distances, 0)
        return distances

    def choose(
        self,
        data: np.ndarray,
        distances: np.ndarray,
        embedding: np.ndarray | None = None,
    ) -> Choice:
        """Decide on trials that are not flat; too few to judge are all kept."""
        n = len(data)
        if n < MIN_TRIALS:
            return Choice(np.ones(n, dtype=bool), sparse.csr_array((n, n)), 0)
        if self.method == "core":
            edges = _GRAPHS[self.graph](distances, precomputed=True)
            return Choice(_core(data, edges), edges, 0)
        if embedding is None:
            embedding = graph.classical_mds(distances)
        edges = _GRAPHS[self.graph](embedding)
        degree = degrees(edges)
        if isinstance(self.min_degree, str):
            threshold = DEGREES[snr_by_degree(data, degree, self.snr_of).argmax()]
        else:
            threshold = self.min_degree if degree.max() >= self.min_degree else 0
        return Choice(degree >= threshold, edges, threshold)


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


def _core(data: np.ndarray, edges: sparse.csr_array) -> np.ndarray:
    """Keep the most central trials, if that clearly lowers the average's noise."""
    n = len(data)
    order = np.argsort(edges.sum(axis=1) / degrees(edges), kind="stable")
    mean, scatter, noise = np.zeros(data[0].size), 0.0, np.full(n + 1, np.inf)
    for count, trial in enumerate(order, start=1):  # Welford's running variance
        deviation = data[trial].ravel() - mean
        mean += deviation / count
        scatter += deviation @ deviation * (count - 1) / count
        if count >= max(n / 2, 2):
            noise[count] = scatter / (count - 1) / count
    best = int(noise.argmin())
    keep = np.zeros(n, dtype=bool)
    keep[order[: best if noise[best] < _CLEAR_FALL * noise[n] else n]] = True
    return keep


def selection_efficiency(embedding: np.ndarray, keep: np.ndarray) -> float:
    """Return the kept trials' global efficiency: 0 to 1, higher when tighter."""
    if keep.sum() < 2:
        return np.nan
    distances = distance.squareform(distance.pdist(embedding))
    weights = 1 - distances[np.ix_(keep, keep)] / (distances.max() or 1.0)
    lengths = np.divide(1, weights, out=np.zeros_like(weights), where=weights > 0)
    return float(graph.global_efficiency(lengths))
