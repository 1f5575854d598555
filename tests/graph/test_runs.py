from itertools import combinations

import numpy as np
import pytest

from mne_graphmine import graph


def test_wald_wolfowitz_worked_example():
    X = [(0, 0), (1, 0), (0, 1.1), (-1.2, 0)]
    Y = [(2.3, 0), (3.7, 0), (2.3, 1.5), (0, -1.6)]
    found = graph.wald_wolfowitz(X, Y)
    assert found.statistic == pytest.approx(-1.78376517, abs=1e-8)
    assert found.pvalue == pytest.approx(0.03723, abs=1e-5)


def test_wald_wolfowitz_is_nominal_with_unequal_samples():
    rng = np.random.default_rng(0)
    tests = [
        graph.wald_wolfowitz(*np.split(rng.normal(size=(100, 8)), [25]))
        for _ in range(600)
    ]
    statistics, p_values, _ = np.transpose(tests)
    assert 0.025 < (p_values < 0.05).mean() < 0.08
    assert abs(statistics.mean()) < 0.13
    assert 0.9 < statistics.std() < 1.1


def test_ties_do_not_separate_samples():
    rng = np.random.default_rng(0)
    assert abs(graph.wald_wolfowitz(*rng.integers(2, size=(2, 60, 2))).statistic) < 3
    with pytest.raises(ValueError, match="at least 2 rows"):
        graph.wald_wolfowitz([[0.0]], [[1.0], [2.0]])


def test_the_statistic_and_permuted_p_equal_those_of_all_relabellings():
    points = np.random.default_rng(0).normal(size=(9, 3))
    points[:3] += 1.5
    tests = [
        graph.wald_wolfowitz(points[list(chosen)], np.delete(points, chosen, axis=0))
        for chosen in combinations(range(9), 3)
    ]
    statistics, _, runs = np.transpose(tests)
    assert (statistics.mean(), statistics.std()) == pytest.approx((0, 1))
    found = graph.wald_wolfowitz(points[:3], points[3:], n_permutations=20_000, rng=0)
    assert found.statistic == statistics[0]
    assert found.pvalue == pytest.approx(np.mean(runs <= runs[0]), abs=0.01)
    with pytest.raises(ValueError, match="n_permutations must be at least 1"):
        graph.wald_wolfowitz(points[:3], points[3:], n_permutations=0)
