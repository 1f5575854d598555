"""Bounds on a count of errors, which refuse a check that could hardly fail."""

import numpy as np
from scipy.stats import binom


def most_errors(n_sets, rate, detects=2):
    """Return how many of the independent data sets may err, if ``rate`` is true.

    There must be enough of them to expose a rate ``detects`` times as high.
    """
    # Many checks share the suite, so each is allowed one chance failure in 1000.
    most = int(binom.ppf(0.999, n_sets, rate))
    assert binom.cdf(most, n_sets, rate) >= 0.995
    power = binom.sf(most, n_sets, detects * rate)
    assert power >= 0.9, (
        f"{n_sets} data sets expose {detects} times a rate of {rate:g} only "
        f"{power:.0%} of the time. Use more, or a looser alpha."
    )
    return most


def assert_rate(errors, rate, detects=2, name="errors"):
    """Check one truth value for each data set, which is true where it erred."""
    count, n_sets = np.count_nonzero(errors), len(errors)
    most = most_errors(n_sets, rate, detects)
    assert count <= most, f"{name}: {count} of {n_sets}, at a stated rate of {rate:g}"


def assert_valid(p_values, alphas, detects=2):
    """Check that null p-values, one for each data set, reach no alpha too often."""
    p_values = np.asarray(p_values)
    assert p_values.ndim == 1
    assert (p_values > 0).all()  # NaN would never raise an alarm
    for alpha in alphas:
        assert_rate(p_values <= alpha, alpha, detects, name="false alarms")


def generators(n_sets):
    """Return an independent, seeded generator for each data set."""
    return np.random.default_rng(0).spawn(n_sets)
