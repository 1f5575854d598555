"""Warn of a rule that cannot keep its error rate, or could find no link."""

import math
from dataclasses import replace

import numpy as np

from ..._runtime import warn
from ...stats import T_TESTS, spread_ratio, warn_if_groups_are_unlike
from ._link_tests import LinkRule

_MOST_ADDED_SUBJECTS = 200  # in the search for a size that would do


def _tolerated_spread_ratio(n_smaller: int, n_larger: int) -> float:
    """Return the ratio of SDs up to which Welch's test with FDR holds, as measured.

    The skew of two like groups cancels in their difference. It does not once the error
    of one group's mean dominates, as that of a small, variable group does. Few degrees
    of freedom make up for that, but many do not.
    """
    if n_smaller >= 20 and n_larger >= 3 * n_smaller:
        return 1.2
    return 2.0


def warn_if_too_liberal(rule: LinkRule, samples: list[np.ndarray]) -> None:
    """Warn if independent groups differ in a way that gives false links."""
    if rule.paired or not rule.supervised:
        return
    a, b = samples
    warn_if_groups_are_unlike(a, b, rule.test)
    if rule.test != "t" or rule.correction == "nbs":
        return
    smaller, larger = sorted(samples, key=len)
    ratio = spread_ratio(smaller, larger)
    if len(larger) < 2 * len(smaller):
        # Unless it is much the larger one, either group may be the variable one.
        ratio = max(ratio, 1 / ratio)
    if ratio > _tolerated_spread_ratio(len(smaller), len(larger)):
        warn(
            f"One group's SD is typically {ratio:.1f} times the other's. With skewed "
            "values, such as wPLI, the t test then gives too many false links. Use "
            "correction='nbs'."
        )


def warn_if_powerless(
    rule: LinkRule, sizes: list[int], n_cells: int, n_windows: int
) -> None:
    """Warn if the lowest p-value that the test can give is not low enough.

    ``n_cells`` counts bands, windows and links in the coarsest cut that was tried, and
    ``n_windows`` the windows of the cut that was chosen.
    """
    if not rule.supervised:
        return
    is_nbs = rule.correction == "nbs"
    needed = fewest_permutations(rule.alpha, rule.n_searched)
    if is_nbs and rule.n_permutations < needed:
        warn(
            f"With {rule.n_permutations} permutations, the network-based statistic "
            f"cannot reach alpha={rule.alpha:g}, so an empty network means nothing. It "
            f"needs n_permutations={needed}, and better several times that."
        )
    elif is_nbs or rule.test not in T_TESTS:
        _warn_of_few_subjects(rule, sizes, n_cells)

    lowest_p_across_windows = 2 / math.comb(2 * n_windows, n_windows)
    if rule.subject_fraction and lowest_p_across_windows >= rule.alpha:
        warn(
            f"No subject can differ at alpha={rule.alpha:g} across {n_windows} "
            "window(s), so subject_fraction removes every link. Use shorter windows."
        )


def _has_enough_subjects(rule: LinkRule, sizes: list[int], n_cells: int) -> bool:
    """Return whether the rule could find a single, enormous effect with these sizes."""
    # Ask the test itself, since it may approximate, or draw the true labels among its
    # permutations. The samples are (subject, band, window, link), of one cell.
    a = 1e5 + np.arange(sizes[0]).reshape(-1, 1, 1, 1)
    b = -1.0 * np.arange(sizes[1]).reshape(-1, 1, 1, 1)
    lowest_p = replace(rule, subject_fraction=None).decide([a, b]).p_values.item()
    if rule.correction == "nbs":
        return lowest_p <= rule.alpha
    # FDR multiplies the p-value of a lone effect by the number of tests.
    return lowest_p * n_cells <= rule.alpha


def describe_sizes(sizes: list[int], paired: bool) -> str:
    """Write the number of subjects, or that of each of two groups."""
    return f"{sizes[0]} subjects" if paired else f"{sizes[0]} and {sizes[1]} subjects"


def fewest_permutations(alpha: float, n_searched: int = 1) -> int:
    """Return the number of permutations that a p-value as low as ``alpha`` needs."""
    # The lowest p-value is 1 / (1 + n_permutations), times the cuts that were tried.
    return math.ceil(round(n_searched / alpha, 9)) - 1


def _warn_of_few_subjects(rule: LinkRule, sizes: list[int], n_cells: int) -> None:
    if _has_enough_subjects(rule, sizes, n_cells):
        return
    # Add subjects to the smaller group, and to both once they are level.
    for fewest in range(min(sizes) + 1, min(sizes) + _MOST_ADDED_SUBJECTS):
        needed = [max(size, fewest) for size in sizes]
        if _has_enough_subjects(rule, needed, n_cells):
            break

    if rule.correction == "nbs":
        what = "the network-based statistic"
        where = f"in these {rule.n_permutations} permutations"
    else:
        what = f"the {rule.test_name}"
        where = f"in a lone link among {n_cells} tests"
    if rule.n_searched > 1:
        where += f", after trying {rule.n_searched} window lengths"
    warn(
        f"With {describe_sizes(sizes, rule.paired)}, {what} cannot reach "
        f"alpha={rule.alpha:g} {where}, however large the effect. So a missing link "
        f"means nothing. It needs at least {describe_sizes(needed, rule.paired)}; or "
        "use test='t' with FDR."
    )
