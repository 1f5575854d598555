"""What tests of two samples assume, and warnings where the samples are otherwise."""

import numpy as np

from .._runtime import InputError, warn

# Groups count as alike within these ratios.
_LIKE_SIZES = 1.25
_LIKE_SPREADS = 1.2
_ASSUMING_ONE_SPREAD = {
    "student": "Student's t test",
    "mannwhitney": "The Mann-Whitney test",
}


def spread_ratio(a: np.ndarray, b: np.ndarray) -> float:
    """Return the SD of ``a`` over that of ``b``, as the median over cells.

    The samples are (subject, ...). A ratio that chance could explain is given as 1.
    """
    if min(len(a), len(b)) < 2:
        return 1.0
    sd_a = np.ravel(a.std(axis=0, ddof=1))
    sd_b = np.ravel(b.std(axis=0, ddof=1))
    both_vary = (sd_a > 0) & (sd_b > 0)
    if not both_vary.any():
        return 1.0
    log_ratios = np.log(sd_a[both_vary] / sd_b[both_vary])
    typical = np.median(log_ratios)

    # The logarithm of a normal sample's SD has a variance near 1 / (2 (n - 1)).
    variance_in_a_cell = 1 / (2 * (len(a) - 1)) + 1 / (2 * (len(b) - 1))
    standard_error = np.sqrt(variance_in_a_cell / len(log_ratios))
    if abs(typical) < 3 * standard_error:
        return 1.0
    return float(np.exp(typical))


def warn_if_groups_are_unlike(a: np.ndarray, b: np.ndarray, test: str) -> None:
    """Warn if a test would take two independent groups' spreads for a difference."""
    if test not in _ASSUMING_ONE_SPREAD:
        return
    ratio = spread_ratio(a, b)
    ratio = max(ratio, 1 / ratio)
    if ratio > _LIKE_SPREADS:
        finding = f"one group's SD is typically {ratio:.1f} times the other's"
    elif max(len(a), len(b)) > _LIKE_SIZES * min(len(a), len(b)):
        finding = "with such unequal sizes, a small difference in spread is enough"
    else:
        return
    warn(
        f"{_ASSUMING_ONE_SPREAD[test]} gives too many false alarms if groups differ in "
        f"spread. These have {len(a)} and {len(b)} subjects, and {finding}. Use "
        "test='t', which allows for unequal spreads."
    )


def usable_test(a: np.ndarray, b: np.ndarray, test: str, paired: bool) -> str:
    """Check two (subject, ...) samples, and return the test that they allow."""
    if a.shape[1:] != b.shape[1:]:
        raise InputError(
            f"a and b must differ only in their first axis, of subjects; got the "
            f"shapes {a.shape} and {b.shape}."
        )
    for name, sample in {"a": a, "b": b}.items():
        if not np.isfinite(sample).all():
            subject = np.argwhere(~np.isfinite(sample))[0, 0]
            warn(
                f"Subject {subject} of {name} has NaN or inf, so some p-values are "
                "NaN. Leave out such subjects, or those cells."
            )
    if paired:
        return test
    if test == "t" and min(len(a), len(b)) == 1:
        warn("A group of 1 has no spread, so Student's t test gives it the other's.")
        return "student"
    warn_if_groups_are_unlike(a, b, test)
    return test
