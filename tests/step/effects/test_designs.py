"""The fits at every point, against SciPy and the definitions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import ndimage, sparse, stats

from mne_graphmine.step.effects._designs import AgainstZero, Slope, TwoGroups
from mne_graphmine.step.effects._segmentation import (
    connected_part,
    segment_map,
    space_time_graph,
)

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
    fit = Slope(ages).fit(np.ones((1, 11)), values[:, None])
    assert_allclose(np.ravel(fit), [inverse[1] @ values, error])
    assert Slope(ages).effect_size(values) == pytest.approx(
        stats.pearsonr(ages, values)[0]
    )


@pytest.mark.parametrize(
    "design",
    [
        AgainstZero(np.ones(9)),
        TwoGroups(np.repeat([1.0, 0.0], [4, 5])),
        Slope(np.arange(9.0) ** 2),
    ],
)
def test_leaving_a_person_out_is_fitting_without_them(design):
    data = np.random.default_rng(0).normal(3, 1, (9, 4))
    found = design.fit(design.leaving_out(np.arange(9)), data)
    for person in range(9):
        without = type(design)(np.delete(design.codes, person))
        expected = without.fit(without.as_observed, np.delete(data, person, axis=0))
        assert_allclose(np.array(found)[:, person], np.array(expected)[:, 0])


@given(SEEDS)
def test_groups_flip_their_departures_from_the_common_mean(seed):
    rng = np.random.default_rng(seed)
    values, signs = rng.normal(3, 1, 9), rng.choice([-1, 1], 9)
    fit = TwoGroups(np.repeat([1.0, 0.0], [4, 5])).fit(signs[None], values[:, None])
    flipped = signs * (values - values.mean())
    welch = stats.ttest_ind(flipped[:4], flipped[4:], equal_var=False)
    assert (fit.effect / fit.standard_error).item() == pytest.approx(welch.statistic)


def line_graph(n_sensors, n_times):
    neighbours = sparse.eye_array(n_sensors, k=1) + sparse.eye_array(n_sensors, k=-1)
    return space_time_graph(sparse.csr_array(neighbours), n_times)


@given(SEEDS)
def test_basins_have_one_sign_and_regions_are_connected(seed):
    values = ndimage.gaussian_filter(
        np.random.default_rng(seed).normal(size=(9, 20)), 1
    )
    found = segment_map(values, line_graph(9, 20))
    assert np.isin(found.basins, found.peaks).all()
    assert (np.diff(np.abs(values.flat[found.peaks])) <= 0).all()
    for step, peak in enumerate(found.peaks):
        relative = np.where(found.basin(step), values / values.flat[peak], np.nan)
        assert 0 < np.nanmin(relative) <= np.nanmax(relative) == 1
        parts = ndimage.label(relative >= 0.5)[0]
        region = connected_part(relative >= 0.5, peak, line_graph(9, 20))
        assert (region == (parts == parts.flat[peak])).all()


@pytest.mark.parametrize(("valley", "peaks"), [(0.85, [0]), (0.75, [0, 2])])
def test_a_peak_behind_a_shallow_pass_joins_the_higher(valley, peaks):
    found = segment_map(np.array([[2, valley, 1]]), line_graph(1, 3))
    assert found.peaks.tolist() == peaks
