"""Warn of a rule that could find no link, however large the effect."""

import math

from ..._runtime import warn
from ._link_tests import LinkRule


def warn_if_powerless(rule: LinkRule, sizes: list[int], n_windows: int) -> None:
    """Warn if a test that counts arrangements has too few of them to reach alpha."""
    if not rule.supervised:
        return
    if rule.paired and rule.test != "mannwhitney":
        n_arrangements = 2 ** sizes[0]
    else:
        n_arrangements = math.comb(sum(sizes), sizes[0])
    smallest_p = 2 / n_arrangements
    if rule.correction == "nbs":
        smallest_p = max(smallest_p, 1 / (1 + rule.n_permutations))
    by_counting = rule.test != "t" or rule.correction == "nbs"
    if by_counting and smallest_p * rule.n_searched > rule.alpha:
        warn(
            f"This test cannot reach alpha={rule.alpha:g}, so an empty network means "
            "nothing. Add subjects or permutations, or use test='t' with FDR."
        )
    smallest_p_across_windows = 2 / math.comb(2 * n_windows, n_windows)
    if rule.subject_fraction and smallest_p_across_windows >= rule.alpha:
        warn(
            f"No subject can differ at alpha={rule.alpha:g} across {n_windows} "
            "window(s), so subject_fraction removes every link. Use shorter windows."
        )
