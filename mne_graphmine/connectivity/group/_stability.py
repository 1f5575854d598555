"""Which links remain when a few subjects are left out."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ._link_tests import LinkRule


def _ways_to_leave_out(
    n_people: int, n_left_out: int, max_subsets: int, seed: int
) -> Sequence[Sequence[int]]:
    """Return every choice of people to leave out, or some drawn if they are many."""
    if math.comb(n_people, n_left_out) <= max_subsets:
        return list(combinations(range(n_people), n_left_out))
    rng = np.random.default_rng(seed)
    return [
        rng.choice(n_people, n_left_out, replace=False).tolist()
        for _ in range(max_subsets)
    ]


def share_of_subsets(
    samples: list[np.ndarray], rule: LinkRule, n_left_out: int, max_subsets: int
) -> np.ndarray:
    """Return the share of subsets that have each (band, link) in any window."""
    # Subjects are numbered through the first group and on through the second.
    n_first = len(samples[0])
    n_people = n_first if rule.paired else n_first + len(samples[1])

    found = []
    for left_out in _ways_to_leave_out(n_people, n_left_out, max_subsets, rule.seed):
        is_kept = ~np.isin(np.arange(n_people), left_out)
        if rule.paired:
            subset = [sample[is_kept] for sample in samples]
        else:
            subset = [samples[0][is_kept[:n_first]], samples[1][is_kept[n_first:]]]
        found.append(rule.decide(subset).mask.any(axis=1))
    return np.mean(found, axis=0)
