import numpy as np
import pandas as pd
import pytest
from helpers import quiet_peer
from numpy.testing import assert_allclose
from scipy import stats as peer

from mne_graphmine import stats
from mne_graphmine.stats._link_clusters import ClusterFinder


@pytest.mark.parametrize("n_visits", [2, 3])
def test_icc_equals_pingouin(n_visits):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(12, 1, 2)) + rng.normal(size=(12, n_visits, 2))
    table = pd.DataFrame(values[..., 1]).melt(ignore_index=False).reset_index()
    with quiet_peer():
        import pingouin

        expected = pingouin.intraclass_corr(table, "index", "variable", "value").iloc[0]
    found = stats.icc(values)
    assert found.icc[1] == pytest.approx(expected["ICC"])
    interval = expected.filter(like="CI95").iloc[0]
    assert_allclose([found.ci_low[1], found.ci_high[1]], interval, atol=0.006)


def test_icc_of_degenerate_features():
    assert stats.icc([[1, 1], [2, 2], [5, 5]]) == (1, 1, 1)
    with pytest.warns(RuntimeWarning, match="never vary"):
        assert np.isnan(stats.icc(np.ones((4, 2))).icc)
    with pytest.raises(ValueError, match="Subject 1 has NaN or inf at visit 0"):
        stats.icc([[1, 2], [np.nan, 3]])


@pytest.mark.parametrize(
    ("test", "paired", "function"),
    [
        ("t", True, peer.ttest_rel),
        ("student", True, peer.ttest_rel),
        ("student", False, peer.ttest_ind),
        ("wilcoxon", True, peer.wilcoxon),
        ("mannwhitney", False, peer.mannwhitneyu),
    ],
)
def test_p_values_equal_scipy_and_are_one_without_a_difference(test, paired, function):
    a, b = np.random.default_rng(0).normal(size=(2, 12, 6))
    a[:, 0] = b[:, 0] = 0
    found = stats.two_sample_p_values(a, b, test=test, paired=paired)
    assert found[0] == 1
    assert_allclose(found[1:], function(a[:, 1:], b[:, 1:]).pvalue)


def test_nbs_joins_links_by_channel_and_window_but_not_band_or_sign():
    t = np.zeros((2, 3, 15))
    t[0, 1, [0, 1]] = 3, 4  # 0-1 and 0-2 share a channel
    t[0, 2, 1] = 5  # 0-2 goes on
    t[0, 1, 2] = -6  # 0-3 has the other sign
    t[0, 1, 14] = 7  # 4-5 shares no channel
    t[1, 0, 1] = 8  # 0-2 in the next band
    _, masses = ClusterFinder(t.shape, threshold=2).masses(t.ravel())
    assert masses.tolist() == [12, 12, 6, 7, 12, 8]


@pytest.mark.parametrize("paired", [True, False])
def test_nbs_finds_a_planted_cluster(paired):
    a, b = np.random.default_rng(0).normal(size=(2, 16, 2, 4, 15))
    a[:, 0, 1, :3] += 3
    found = stats.network_based_statistic(
        a, b, paired=paired, n_permutations=300, rng=0
    )
    assert np.argwhere(found < 0.01).tolist() == [[0, 1, 0], [0, 1, 1], [0, 1, 2]]


def test_nbs_holds_the_family_wise_error():
    rng = np.random.default_rng(0)
    options = {"paired": True, "cluster_p": 0.02, "n_permutations": 59, "rng": rng}
    smallest = [
        stats.network_based_statistic(
            *rng.normal(size=(2, 12, 1, 4, 28)), **options
        ).min()
        for _ in range(150)
    ]
    assert 0.005 < np.mean(np.less_equal(smallest, 0.05)) < 0.1
