"""The fits at every point, against SciPy and the definitions."""

import numpy as np
import pingouin
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from mne_graphmine.stats import (
    AgainstZero,
    BatchedFit,
    LinearModel,
    SignFlips,
    Slope,
    TwoGroups,
    holm,
    permutation_p_values,
)
from mne_graphmine.stats._resampling import Shuffles

SEEDS = st.integers(0, 10**6)


@given(SEEDS)
def test_intervals_are_students_and_welchs(seed):
    values = np.random.default_rng(seed).normal(1, 2, 13)
    found = AgainstZero(np.ones(13)).estimate(values)
    assert_allclose(found[1:3], stats.ttest_1samp(values, 0).confidence_interval())
    assert found.effect_size == pytest.approx(values.mean() / values.std(ddof=1))
    found = TwoGroups(np.repeat([1.0, 0.0], [4, 9])).estimate(values)
    welch = stats.ttest_ind(values[:4], values[4:], equal_var=False)
    assert_allclose(found[1:3], welch.confidence_interval())


@given(SEEDS)
def test_a_slope_has_the_hc2_standard_error(seed):
    rng = np.random.default_rng(seed)
    ages, values = rng.exponential(10, 11), rng.normal(5, 1, 11)
    design = np.column_stack([np.ones(11), ages])
    inverse = np.linalg.pinv(design)
    leverage = np.diag(design @ inverse)
    residuals = values - design @ inverse @ values
    error = np.sqrt(inverse[1] ** 2 @ (residuals**2 / (1 - leverage)))
    fit = Slope(ages).fit(values[:, None])
    assert_allclose([*fit.effect, *fit.standard_error], [inverse[1] @ values, error])
    assert Slope(ages).estimate(values).effect_size == pytest.approx(
        stats.pearsonr(ages, values)[0]
    )


@pytest.mark.parametrize(
    "model",
    [
        AgainstZero(np.ones(9)),
        TwoGroups(np.repeat([1.0, 0.0], [4, 5])),
        Slope(np.arange(9.0) ** 2),
    ],
)
def test_leaving_a_subject_out_is_fitting_without_them(model):
    data = np.random.default_rng(0).normal(3, 1, (9, 4))
    for subject in range(9):
        found = model.without(subject).fit(data)
        without = type(model)(np.delete(model.codes, subject))
        expected = without.fit(np.delete(data, subject, axis=0))
        assert_allclose(found.effect, expected.effect)
        assert_allclose(found.standard_error, expected.standard_error)


@given(SEEDS)
def test_groups_flip_their_departures_from_the_common_mean(seed):
    rng = np.random.default_rng(seed)
    values, flips = rng.normal(3, 1, 9), SignFlips.draw(9, 1, rng)
    model = TwoGroups(np.repeat([1.0, 0.0], [4, 5]))
    fit = BatchedFit(model, model.residuals(values[:, None], under_null=True))(flips)
    flipped = flips.draws[0] * (values - values.mean())
    welch = stats.ttest_ind(flipped[:4], flipped[4:], equal_var=False)
    assert (fit.effect / fit.standard_error).item() == pytest.approx(welch.statistic)


@given(SEEDS, st.sampled_from([SignFlips, Shuffles]))
def test_a_batch_is_the_sandwich_of_each_resample(seed, scheme):
    rng = np.random.default_rng(seed)
    matrix, contrast = rng.normal(size=(12, 4)), rng.normal(size=(2, 4))
    data, resamples = rng.normal(size=(12, 3, 2)), scheme.draw(12, 2, rng)
    found = BatchedFit(LinearModel(matrix, contrast), data)(resamples)
    for index, draw in enumerate(resamples.draws):
        rows = matrix[draw] if scheme is Shuffles else matrix
        values = data[..., 1] if scheme is Shuffles else data[..., 1] * draw[:, None]
        inverse = np.linalg.pinv(rows)
        residuals = values - rows @ inverse @ values
        residuals /= np.sqrt(1 - np.diag(rows @ inverse))[:, None]
        parts = np.array(list(map(np.kron, (contrast @ inverse).T, residuals)))
        expected = contrast @ inverse @ values
        assert_allclose(found.estimates[index, :, 1], expected.ravel(), atol=1e-9)
        assert_allclose(found.covariance[index, ..., 1], parts.T @ parts, atol=1e-9)


def test_p_values_count_the_observed_data_and_ties():
    null = np.array([3.0, 1.0, 2.0 - 1e-12, 0.5])
    found = permutation_p_values(np.array([9, 2, 0]), null)
    assert_allclose(found, [1 / 5, 3 / 5, 1])
    assert permutation_p_values(2.0, null, tie=0) == 2 / 5


@given(st.lists(st.floats(0, 1), min_size=1, max_size=8))
def test_holms_correction_is_pingouins(p_values):
    expected = pingouin.multicomp(p_values, method="holm")[1]
    assert_allclose(holm([*p_values, np.nan]), [*expected, np.nan])
