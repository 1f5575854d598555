"""Each statistic against its definition, worked out the slow way."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from mne_graphmine import stats


def test_response_p_value_is_that_of_all_sign_flips():
    trials = np.random.default_rng(0).normal(0.3, 1, (8, 5))
    flips = np.array(list(product([1, -1], repeat=8)))
    powers = np.sum((flips @ trials) ** 2, axis=1)
    exact = np.mean(powers >= powers[0] - 1e-9)
    assert 0.02 < exact < 0.8
    assert stats.response_p_value(trials) == pytest.approx(exact, abs=0.03)
    assert stats.response_p_value(np.ones((40, 5))) == 1 / 2000


def test_signal_power_is_the_mean_product_of_different_trials():
    trials = np.random.default_rng(0).normal(0.5, 1, (6, 20))
    products = trials @ trials.T / 20
    signal, noise = stats.signal_and_noise_power(trials)
    assert signal == pytest.approx(products[np.triu_indices(6, 1)].mean())
    assert signal + noise == pytest.approx(np.mean(trials**2))
    assert stats.signal_to_noise(trials) == pytest.approx(6 * signal / noise)
    assert stats.signal_to_noise(trials, of="trial") == pytest.approx(signal / noise)


def test_snr_profile_is_the_snr_of_each_window():
    trials = np.random.default_rng(0).normal(0.5, 1, (6, 20))
    expected = [stats.signal_to_noise(trials[:, t - 2 : t + 3]) for t in range(2, 18)]
    assert_allclose(stats.snr_profile(trials, 100, duration=0.04)[2:18], expected)


def test_effect_size_is_signed_and_pools_by_degrees_of_freedom():
    a, b = np.array([[1.0], [3.0]]), np.array([[3.0], [6.0], [9.0]])
    assert stats.effect_size(a, b, paired=False) == pytest.approx(-4 / np.sqrt(20 / 3))
    assert stats.effect_size(a, b[:2], paired=True) == pytest.approx(-2.5 / 0.5**0.5)


@pytest.mark.parametrize("paired", [True, False])
def test_links_join_clusters_under_the_two_sided_p_value(paired):
    a, b = np.random.default_rng(0).normal(size=(2, 8, 1, 1, 1))
    a += 3
    p_value = stats.two_sample_p_values(a, b, test="t", paired=paired).item()
    options = {"paired": paired, "n_permutations": 99, "rng": 0}
    assert stats.network_based_statistic(a, b, cluster_p=0.99 * p_value, **options) == 1
    found = stats.network_based_statistic(a, b, cluster_p=1.01 * p_value, **options)
    assert 0.01 <= found.item() < 0.1
