"""Groups of unequal size and spread; benchmarks/_calibration has their error rates."""

import dataclasses

import numpy as np
import pytest
from connectivity.group.builders import by_link, cohort, network, threshold
from numpy.testing import assert_allclose
from scipy import stats

import mne_graphmine as gm


def groups(sizes, spreads, effect=0.0):
    """Return two (subject, time, link) samples; link 0 has the effect."""
    rng = np.random.default_rng(0)
    a = rng.normal(5, spreads[0], (sizes[0], 30, 15))
    b = rng.normal(5, spreads[1], (sizes[1], 30, 15))
    a[..., 0] += effect
    return a, b


def welch_p_values(a, b):
    t_values = stats.ttest_ind(a, b, equal_var=False).statistic
    return 2 * stats.t.sf(np.abs(t_values), min(len(a), len(b)) - 1)


def test_groups_of_epochs_are_compared_by_welchs_test():
    subjects = cohort(9, n_target=8, n_standard=8)
    found = network(
        subjects, groups=list("aaabbbbbb"), correction="fdr_flat", alpha=0.99
    )
    expected = stats.false_discovery_control(welch_p_values(*found.samples), axis=None)
    assert expected.min() < 0.99
    assert_allclose(by_link(found.p_values).ravel(), expected)
    assert "3 and 6 subjects" in found.summary()
    assert "Welch's t test" in found.summary()


def test_a_released_file_keeps_students_test(tmp_path):
    found = threshold(*groups((6, 12), (1.5, 1), effect=5), paired=False)
    a, b = (sample[:, 0, :, 0] for sample in found.samples)
    assert_allclose(found.to_data_frame().p_uncorrected, welch_p_values(a, b))

    params = {key: found.params[key] for key in ("method", "windows", "rule")}
    dataclasses.replace(found, params=params).save(tmp_path / "released.h5")
    released = gm.read_result(tmp_path / "released.h5")
    assert_allclose(
        released.to_data_frame().p_uncorrected, stats.ttest_ind(a, b).pvalue
    )
    assert "Student's t test" in released.summary()


@pytest.mark.parametrize(
    "options",
    [
        {"test": "mannwhitney"},
        {"test": "student"},
        {"test": "student", "windows": "tuned"},
        {"test": "student", "correction": "nbs", "n_permutations": 50},
    ],
)
def test_tests_that_assume_one_spread_warn_once(options):
    with pytest.warns(RuntimeWarning, match=r"10 and 20 subjects.* 1\.\d times") as log:
        found = threshold(*groups((10, 20), (1.5, 1), 5), paired=False, **options)
    assert len(log) == 1
    # Neither of these warns again.
    assert len(found.to_data_frame()) > 0
    assert len(found.stability(max_subsets=2)) > 0


def test_very_unequal_spreads_are_left_to_the_cluster_test():
    small_varies = groups((6, 18), (3, 1))
    with pytest.warns(RuntimeWarning, match=r"\d\.\d times.* Use correction='nbs'"):
        threshold(*small_varies, paired=False)
    with pytest.warns(RuntimeWarning, match="Use correction='nbs'"):
        threshold(*groups((9, 9), (1, 3)), paired=False)
    with pytest.warns(RuntimeWarning, match="Use correction='nbs'"):
        threshold(*groups((20, 60), (1.5, 1)), paired=False)
    threshold(*small_varies, paired=False, correction="nbs", n_permutations=50)
    threshold(*groups((6, 18), (1, 3)), paired=False)
