"""Tests of independent groups that differ in size and spread."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats as peer

from mne_graphmine import stats
from mne_graphmine.stats._permuted_t import PermutedT


def groups(sizes, spreads, seed=0):
    rng = np.random.default_rng(seed)
    a = rng.normal(0, spreads[0], (sizes[0], 2, 3, 15))
    b = rng.normal(0, spreads[1], (sizes[1], 2, 3, 15))
    return a, b


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    sizes=st.tuples(st.integers(2, 20), st.integers(2, 20)),
    ratio=st.floats(0.1, 10),
    unit=st.sampled_from([1e-6, 1.0]),
    seed=st.integers(0, 1000),
)
def test_welchs_statistic_with_the_smaller_groups_degrees(sizes, ratio, unit, seed):
    a, b = groups(sizes, (ratio, 1), seed)
    welch = peer.ttest_ind(a, b, equal_var=False)
    found = stats.two_sample_p_values(a * unit, b * unit, test="t", paired=False)
    assert_allclose(found, 2 * peer.t.sf(np.abs(welch.statistic), min(sizes) - 1))
    assert_allclose(stats.two_sample_p_values(b, a, test="t", paired=False), found)
    assert np.all(found >= welch.pvalue - 1e-12)

    # The true labels give the same statistic among the permutations.
    observed = PermutedT(a, b, "t", paired=False).observed()
    assert_allclose(observed, welch.statistic.ravel(), 1e-5)


def test_resampled_t_values_equal_scipys():
    rng = np.random.default_rng(0)
    a, b = rng.normal(size=(2, 8, 5))
    paired = PermutedT(a, b, "t", paired=True)
    flips = paired.draw(3, rng)
    for signs, found in zip(flips.draws, paired(flips), strict=True):
        expected = peer.ttest_1samp(signs[:, np.newaxis] * (a - b), 0).statistic
        assert_allclose(found, expected)

    student = PermutedT(a[:3], b, "student", paired=False)
    shuffles = student.draw(3, rng)
    both = np.vstack([a[:3], b])
    for rows, found in zip(shuffles.draws, student(shuffles), strict=True):
        assert_allclose(
            found, peer.ttest_ind(both[rows < 3], both[rows >= 3]).statistic
        )


def test_groups_that_do_not_vary_give_defined_results():
    a, b = groups((6, 12), (1, 1))
    a[:, 0, 0, 0], b[:, 0, 0, 0] = 0, 0  # nothing varies or differs
    a[:, 0, 1, 14], b[:, 0, 1, 14] = 1, 2  # nothing varies, but they differ
    a[:, 1, 2, 0] = 9  # only one group varies
    by_cell = stats.two_sample_p_values(a, b, test="t", paired=False)
    by_cluster = stats.network_based_statistic(
        a, b, paired=False, n_permutations=99, rng=0
    )
    for p_values in (by_cell, by_cluster):
        assert p_values[0, 0, 0] == 1
        assert p_values[0, 1, 14] < 0.05
        assert p_values[1, 2, 0] < 0.05


@pytest.mark.parametrize("test", ["student", "mannwhitney"])
@pytest.mark.parametrize(
    ("sizes", "spreads", "message"),
    [
        ((10, 40), (1.5, 1), r"10 and 40 subjects.* typically 1\.[456] times"),
        ((20, 20), (1, 1.5), r"20 and 20 subjects.* typically 1\.[456] times"),
        ((15, 30), (1, 1), "15 and 30 subjects, and with such unequal sizes"),
    ],
)
def test_tests_that_assume_one_spread_warn(test, sizes, spreads, message):
    with pytest.warns(RuntimeWarning, match=message):
        stats.two_sample_p_values(*groups(sizes, spreads), test=test, paired=False)


def test_like_groups_and_pairs_earn_no_warning():
    for seed in range(20):
        a, b = groups((10, 12), (1, 1), seed)
        assert stats.spread_ratio(a, b) == pytest.approx(1, abs=0.2)
        one_cell = a[:, 0, 0, 0], b[:, 0, 0, 0]
        stats.two_sample_p_values(*one_cell, test="student", paired=False)
    stats.two_sample_p_values(*groups((9, 9), (3, 1)), test="mannwhitney", paired=True)


def test_students_clusters_warn():
    with pytest.warns(RuntimeWarning, match="Student's t test gives too many false"):
        stats.network_based_statistic(
            *groups((10, 40), (1.5, 1)), paired=False, test="student", n_permutations=9
        )


def test_one_subject_is_compared_by_students_test():
    a, b = groups((1, 12), (1, 1))
    with pytest.warns(RuntimeWarning, match="A group of 1 has no spread"):
        found = stats.two_sample_p_values(a, b, test="t", paired=False)
    assert_allclose(found, peer.ttest_ind(a, b).pvalue)


@pytest.mark.parametrize("function", ["two_sample_p_values", "network_based_statistic"])
def test_bad_samples(function):
    compare = getattr(stats, function)
    a, b = groups((6, 8), (1, 1))
    with pytest.raises(ValueError, match="must differ only in their first axis"):
        compare(a, b[..., :10], test="t", paired=False)
    b[3, 0, 1, 2] = np.nan
    with pytest.warns(RuntimeWarning, match="Subject 3 of b has NaN or inf"):
        found = compare(a, b, test="t", paired=False)
    assert np.argwhere(np.isnan(found)).tolist() == [[0, 1, 2]]
