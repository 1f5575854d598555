import numpy as np
import pingouin
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from study.cohort import CONDITIONS, averages

import mne_graphmine as gm

COMPONENTS = {
    "P3": ("Pz", 0.25, 0.45, "abs"),
    "N1": ("Fz", 0.05, 0.15, "abs"),
    "late": ("Cz", 0.5, 0.6, "abs"),
}


@pytest.fixture(scope="module")
def measures():
    return gm.measure_erps(averages(np.linspace(0, 2, 11)), CONDITIONS, COMPONENTS)


def test_the_tests_equal_scipys_and_pingouins(measures):
    is_old = np.arange(11) >= 7
    table = measures.compare(groups=np.where(is_old, "old", "young").tolist())
    first, second = (
        measures.table.mean_amplitude.to_numpy().reshape(11, 2, 3).swapaxes(0, 1)
    )
    expected = {"conditions": stats.ttest_rel(first, second)}
    for name, values in (
        ("groups", (first + second) / 2),
        ("interaction", first - second),
    ):
        expected[name] = stats.ttest_ind(
            values[is_old], values[~is_old], equal_var=False
        )
    for name, peer in expected.items():
        rows = table[table.test == name]
        ours = rows[["t", "p_value", "df", "low", "high"]].T
        assert_allclose(ours, [*peer, peer.df, *peer.confidence_interval()])
        assert_allclose(rows.p_holm, pingouin.multicomp(peer.pvalue, method="holm")[1])
    assert table.contrast[2] == "target minus standard, in old minus young"
    assert_allclose(measures.compare(CONDITIONS[::-1]).t, -expected["conditions"][0])


def test_two_conditions_and_two_groups_are_needed(measures):
    with pytest.raises(
        ValueError, match="'novel' is no condition.* 'target', 'standard'"
    ):
        measures.compare(["target", "novel"])
    with pytest.raises(ValueError, match="but 'a' has 4, 'b' has 4, 'c' has 3"):
        measures.compare(groups=list("abcabcabcab"))
    alone = measures.compare(groups=list("abbbbbbbbbb"))
    assert alone.p_value.isna().tolist() == [False, True, True] * 3
