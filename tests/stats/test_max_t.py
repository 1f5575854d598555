"""The permutation test of the largest t value, and its intervals."""

import mne
import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from mne_graphmine.stats import max_t_test


def run(a, b, paired=True, n_permutations=199):
    rng = np.random.default_rng(0)
    return max_t_test(
        a, b, paired=paired, alpha=0.05, n_permutations=n_permutations, rng=rng
    )


def test_p_values_are_those_of_mne():
    a, b = np.random.default_rng(0).normal(size=(2, 25, 40))
    a[:, :4] += np.linspace(0.6, 1.5, 4)
    _, expected, _ = mne.stats.permutation_t_test(a - b, 5000, seed=0)
    assert expected.min() < 0.05
    assert_allclose(run(a, b, n_permutations=5000).p_values, expected, atol=0.04)


@given(st.integers(0, 2**32), st.booleans())
def test_an_interval_excludes_zero_just_where_the_test_passes(seed, paired):
    a, b = np.random.default_rng(seed).normal(size=(2, 9, 30))
    a += np.linspace(0, 4, 30)
    b = b if paired else b[:6]
    found = run(a, b, paired)
    difference = a.mean(axis=0) - b.mean(axis=0)
    assert_array_equal(np.abs(difference) > found.margin, found.p_values <= 0.05)
