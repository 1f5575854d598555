"""Greedy clustering of the subjects' STEPs of one band and polarity.

Every STEP is the *seed* of one candidate cluster: each subject's nearest STEP within
reach of it that no earlier cluster has taken. The kernels share these arrays:

- ``points``, ``(n_steps, 3)``: latency, x and y, sorted by latency, and scaled so
  that a seed reaches 1 in time and 1 on the scalp.
- ``subject``, ``(n_steps,)``: each STEP's subject.
- ``free``, ``(n_steps,)``: whether it is in no cluster yet.
- ``members``, ``(n_subjects,)``: a candidate's STEP of each subject, or -1.
"""

import numpy as np

from ...._runtime.jit import kernel


@kernel()
def _gather_members(
    seed: int,
    points: np.ndarray,
    subject: np.ndarray,
    free: np.ndarray,
    members: np.ndarray,
    distances: np.ndarray,
) -> tuple[int, float]:
    """Fill ``members`` with a seed's candidate; return their count and spread.

    The spread is the sum of the members' squared ``distances`` from the seed.
    """
    members[:] = -1
    distances[:] = 0.0
    seed_time, seed_x, seed_y = points[seed]

    # The STEPs within reach in time are one run, since they are sorted.
    times = points[:, 0]
    start = np.searchsorted(times, seed_time - 1)
    stop = np.searchsorted(times, seed_time + 1, "right")
    for step in range(start, stop):
        on_scalp = (points[step, 1] - seed_x) ** 2 + (points[step, 2] - seed_y) ** 2
        if not free[step] or on_scalp > 1:
            continue
        distance = on_scalp + (times[step] - seed_time) ** 2
        owner = subject[step]
        if members[owner] < 0 or distance < distances[owner]:
            members[owner] = step
            distances[owner] = distance
    return int((members >= 0).sum()), float(distances.sum())


@kernel()
def _best_candidate(
    points: np.ndarray,
    subject: np.ndarray,
    free: np.ndarray,
    count_bounds: np.ndarray,
    members: np.ndarray,
) -> int:
    """Fill ``members`` with the largest candidate cluster, and return its size.

    Of equal counts the smallest spread wins. ``count_bounds`` is each seed's count
    when last looked at, and is updated. Counts only fall as STEPs are taken.
    """
    distances = np.empty(len(members))
    best_seed = -1
    best_count = 0
    best_spread = np.inf
    # Try the most promising seeds first, until no other can match the best count.
    for seed in np.argsort(-count_bounds, kind="mergesort"):
        if count_bounds[seed] < best_count:
            break
        if not free[seed]:
            continue
        count, spread = _gather_members(seed, points, subject, free, members, distances)
        count_bounds[seed] = count
        if count > best_count or (count == best_count and spread < best_spread):
            best_seed = seed
            best_count = count
            best_spread = spread

    # members holds the last seed's candidate by now, so gather the best again.
    if best_seed >= 0:
        _gather_members(best_seed, points, subject, free, members, distances)
    return best_count


def cluster_steps(
    points: np.ndarray, subject: np.ndarray, n_subjects: int, min_count: int
) -> list[np.ndarray]:
    """Take the best candidate cluster again and again, while it is large enough.

    Parameters
    ----------
    points : array, shape (n_steps, 3)
        Latency, x and y, scaled so that the time window and the scalp radius are 1.
    subject : array of int, shape (n_steps,)
        Each STEP's subject, from 0 to ``n_subjects - 1``.
    n_subjects : int
        The size of the group.
    min_count : int
        The fewest subjects that make a cluster; at least 1.

    Returns
    -------
    list of array of int, shape (n_subjects,)
        For each cluster, every subject's member as a row of ``points``, or -1.
    """
    # By latency, then x, then y, so that ties do not go by the order of subjects.
    latency, x, y = points.T
    order = np.lexsort((y, x, latency))
    sorted_points = np.ascontiguousarray(points[order])
    sorted_subject = subject[order]

    free: np.ndarray = np.ones(len(points), dtype=bool)
    count_bounds: np.ndarray = np.full(len(points), n_subjects)
    members: np.ndarray = np.empty(n_subjects, dtype=np.int64)
    clusters: list[np.ndarray] = []
    while True:
        count = _best_candidate(
            sorted_points, sorted_subject, free, count_bounds, members
        )
        if count < min_count:
            return clusters
        present = members >= 0
        free[members[present]] = False
        clusters.append(np.where(present, order[members], -1))
