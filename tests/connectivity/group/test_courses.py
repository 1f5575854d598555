"""What goes into the tests: subjects' values, brought to common times and windows."""

import mne
import numpy as np
import pytest
from connectivity.group.builders import CONDITIONS, by_link, cohort, network, threshold
from numpy.testing import assert_allclose
from scipy import stats

import mne_graphmine as gm
from mne_graphmine.connectivity import CommonGrid, LinkCourses
from mne_graphmine.connectivity.group._windows import change_point_edges


@pytest.fixture(scope="module")
def subjects():
    return list(cohort(5, n_target=6, n_standard=6, response=2).values())


def test_a_groups_values_are_the_first_condition_minus_the_second(subjects):
    options = {"windows": "stationary", "baseline": (None, 0)}
    paired = network(subjects, **options)
    grouped = network(subjects, groups=list("aabbb"), **options)
    first, second = paired.samples
    assert_allclose(np.vstack(grouped.samples), first - second)

    con = gm.compute_phase_connectivity(
        subjects[0]["target"], np.arange(8, 15), bands=["alpha"], baseline=(None, 0)
    )
    expected = by_link(con.get_data("dense").mean(axis=(2, 3)))
    assert_allclose(first[0, 0, 0], expected, atol=1e-12)

    # (subject, condition, channel, time)
    erps = np.array([[e[c].average().data for c in CONDITIONS] for e in subjects])
    assert_allclose(paired.erp, erps.mean(axis=0))
    contrasts = erps[:, 0] - erps[:, 1]
    assert_allclose(grouped.erp[1], contrasts[2:].mean(axis=0))


def test_other_times_are_interpolated_and_channels_matched_by_name():
    grid = CommonGrid(
        labels=["a"],
        n_records=1,
        bands={"alpha": (8, 14)},
        ch_names=["C", "B", "A"],
        times=np.array([0.025, 0.1, 0.18]),
        positions=None,
    )
    times = np.array([0, 0.1, 0.2])
    ramps = np.outer(times, [1, 2, 3])  # the links A-B, A-C and B-C
    courses = LinkCourses("one", 0, ["A", "B", "C"], times, ramps[np.newaxis], ramps.T)
    expected = np.outer(grid.times, [3, 2, 1])
    assert_allclose(grid.align_links(courses)[0], expected)
    assert_allclose(grid.align_erp(courses), expected.T)


def test_of_two_close_turning_points_the_more_extreme_cuts():
    times = np.arange(51) / 50
    # A peak at 500 ms between two lesser troughs, which are under 80 ms from it.
    ripple = 0.3 * np.cos(2 * np.pi * (times - 0.5) / 0.12)
    accuracy = 0.5 + np.where(np.abs(times - 0.5) < 0.07, ripple, 0)
    accuracy[25] += 0.2
    edges = change_point_edges(times, times, accuracy)
    assert_allclose(edges[np.abs(edges - 0.5) < 0.07], [0.5])
    assert np.diff(edges).min() >= 0.08


def test_a_pair_that_fills_every_window_buys_no_other_its_place():
    a, b = np.random.default_rng(0).normal(5, 1, (2, 12, 100, 6))
    a[..., 0] += 3
    found = threshold(a, b)
    uncorrected = stats.ttest_rel(*found.samples).pvalue[0]  # (window, link)
    simes = np.min(np.sort(uncorrected, axis=0).T * 10 / np.arange(1, 11), axis=1)
    over_pairs = mne.stats.fdr_correction(simes)[1]
    over_cells = mne.stats.fdr_correction(uncorrected)[1]
    assert np.any(over_pairs > over_cells)
    assert_allclose(by_link(found.p_values)[0], np.maximum(over_cells, over_pairs))
