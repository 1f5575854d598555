"""The watershed and the space that it runs on, against their definitions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import ndimage

from mne_graphmine.effects._segmentation import connected_part, segment_map
from mne_graphmine.signals import Axis, Space

SEEDS = st.integers(0, 10**6)


def line(length, stride=1, sd=1.0):
    return Axis.continuous(np.arange(float(length)), slice(None), stride, sd)


def line_graph(*shape):
    return Space(*map(line, shape)).graph


@given(SEEDS)
def test_a_space_of_three_axes_is_a_lattice(seed):
    rng = np.random.default_rng(seed)
    mask = rng.random((4, 5, 6)) < 0.5
    mask.flat[37] = True
    parts = ndimage.label(mask)[0]
    found = connected_part(mask, 37, line_graph(4, 5, 6))
    assert (found == (parts == parts.flat[37])).all()

    space = Space(line(4), line(6), line(21, stride=2, sd=1.5))
    data = rng.normal(size=(2, 4, 6, 21))
    options = {"sigma": (0, 0, 0, 1.5), "mode": "constant", "truncate": 8}
    smooth = ndimage.gaussian_filter(data, **options)
    smooth /= ndimage.gaussian_filter(np.ones_like(data), **options)
    assert_allclose(space.to_points(data), smooth[..., ::2], atol=1e-9)
    weights = rng.random(space.shape)
    assert space.to_samples(weights).sum() == pytest.approx(weights.sum())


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
