"""Which links remain when a few subjects are left out."""

import math
from collections.abc import Iterable
from itertools import combinations

import numpy as np

from ._link_tests import LinkRule


def share_of_subsets(
    samples: list[np.ndarray], rule: LinkRule, n_left_out: int, max_subsets: int
) -> np.ndarray:
    """Return the share of subsets that have each (band, link) in any window."""
    # Subjects are numbered through the first group and on through the second.
    n_first = len(samples[0])
    n_total = n_first if rule.paired else n_first + len(samples[1])

    choices: Iterable = combinations(range(n_total), n_left_out)
    if math.comb(n_total, n_left_out) > max_subsets:
        rng = np.random.default_rng(rule.seed)
        choices = [
            rng.choice(n_total, n_left_out, replace=False) for _ in range(max_subsets)
        ]

    found = []
    for left_out in choices:
        is_kept = ~np.isin(np.arange(n_total), left_out)
        if rule.paired:
            subset = [sample[is_kept] for sample in samples]
        else:
            subset = [samples[0][is_kept[:n_first]], samples[1][is_kept[n_first:]]]
        found.append(rule.decide(subset).mask.any(axis=1))
    return np.mean(found, axis=0)
