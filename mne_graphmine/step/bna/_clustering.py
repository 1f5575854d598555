"""Greedy clustering of the subjects' STEPs of one band and polarity."""

import numpy as np

from ..._runtime.jit import kernel


@kernel()
def _gather(
    seed: int,
    points: np.ndarray,
    subject: np.ndarray,
    free: np.ndarray,
    members: np.ndarray,
    costs: np.ndarray,
) -> tuple[int, float]:
    """Take each subject's free STEP nearest the seed; return their count and cost."""
    members[:], costs[:] = -1, 0.0
    t, x, y = points[seed]
    times = points[:, 0]
    for step in range(
        np.searchsorted(times, t - 1), np.searchsorted(times, t + 1, "right")
    ):
        across = (points[step, 1] - x) ** 2 + (points[step, 2] - y) ** 2
        cost, own = across + (times[step] - t) ** 2, subject[step]
        if free[step] and across <= 1 and (members[own] < 0 or cost < costs[own]):
            members[own], costs[own] = step, cost
    return (members >= 0).sum(), costs.sum()


@kernel()
def _best_candidate(
    points: np.ndarray,
    subject: np.ndarray,
    free: np.ndarray,
    counts: np.ndarray,
    members: np.ndarray,
) -> int:
    """Fill ``members`` with the widest candidate, ties by compactness; count it.

    Coverage only falls as STEPs are taken, so earlier ``counts`` are upper bounds.
    """
    costs = np.empty(len(members))
    best, best_count, best_cost = -1, 0, np.inf
    for seed in np.argsort(-counts, kind="mergesort"):
        if counts[seed] < best_count:
            break
        if free[seed]:
            counts[seed], cost = _gather(seed, points, subject, free, members, costs)
            if counts[seed] > best_count or (
                counts[seed] == best_count and cost < best_cost
            ):
                best, best_count, best_cost = seed, counts[seed], cost
    if best >= 0:
        _gather(best, points, subject, free, members, costs)
    return best_count


def cluster_steps(
    points: np.ndarray, subject: np.ndarray, n_subjects: int, min_count: int
) -> list[np.ndarray]:
    """Return, for each cluster, every subject's member in ``points`` or -1.

    ``points`` is (latency, x, y), scaled so that the time window and the scalp
    radius are 1. Every STEP is the centre of one candidate.
    """
    order = np.lexsort(points.T[::-1])
    points, subject = np.ascontiguousarray(points[order]), subject[order]
    free, counts = np.ones(len(points), dtype=bool), np.full(len(points), n_subjects)
    members, clusters = np.empty(n_subjects, dtype=np.int64), []
    while _best_candidate(points, subject, free, counts, members) >= min_count:
        free[members[members >= 0]] = False
        clusters.append(np.where(members >= 0, order[members], -1))
    return clusters
