"""Clustering, connecting and matching, against their definitions and planted STEPs."""

import dataclasses

import mne
import numpy as np
import pandas as pd
import pytest
from helpers import oddball
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from step.cohorts import evoked, paired

import mne_graphmine as gm
from mne_graphmine._inputs import head_coordinates
from mne_graphmine.step.bna.clusters._clustering import cluster_steps
from mne_graphmine.step.bna.clusters._constraints import Constraints
from mne_graphmine.step.bna.clusters._matching import (
    estimate_delay,
    feature_table,
    match,
    step_names,
)
from mne_graphmine.step.bna.clusters._reference import build_reference, own_reference

LIMITS = Constraints(
    time_windows={"wide": 0.03},
    radius=0.5,
    coverage=0.7,
    synchrony=0.03,
    span=(-np.inf, np.inf),
)


def deflection(latency, y=0.0, volts=5e-6, width=0.02):
    """Return a Gaussian on the midline, as a function of place and time."""

    def values(sensor_x, sensor_y, times):
        pattern = np.exp(-(sensor_x**2 + (sensor_y - y) ** 2) / 0.15)
        course = np.exp(-0.5 * ((times - latency) / width) ** 2)
        return volts * np.outer(pattern, course)

    return values


def recording(*deflections, channels=32, tmin=None):
    cap = oddball(1, 1, channels=channels, sfreq=250.0)
    x, y = head_coordinates(cap.info, cap.ch_names).T
    data = sum(values(x, y, cap.times) for values in deflections)
    evoked = mne.EvokedArray(data, cap.info, cap.tmin)
    return gm.parcellate_evoked(evoked, bands={"wide": (0, 40)}, tmin=tmin)


def group_reference(*subjects):
    return build_reference({str(k): one for k, one in enumerate(subjects)}, LIMITS)


def matched_to(parcellation, reference, limits=LIMITS):
    _, parcels = parcellation.activity_and_parcels()
    return match(parcellation, parcels, reference, limits, delay=0)


def clusters_by_definition(points, subject, n_subjects, min_count):
    """Build every candidate anew in each round; give each cluster as a set."""
    free = set(range(len(points)))

    def candidate(seed):
        gaps = points - points[seed]
        distances = (gaps**2).sum(axis=1)
        in_reach = (np.abs(gaps[:, 0]) <= 1) & (np.hypot(*gaps[:, 1:].T) <= 1)
        members = set()
        for number in range(n_subjects):
            steps = [k for k in free if subject[k] == number and in_reach[k]]
            if steps:
                members.add(min(steps, key=lambda k: distances[k]))
        return members, distances[list(members)].sum()

    clusters = []
    while free:
        members, _ = min(map(candidate, free), key=lambda c: (-len(c[0]), c[1]))
        if len(members) < min_count:
            break
        clusters.append(members)
        free -= members
    return clusters


@given(st.integers(0, 2**32), st.integers(3, 5))
def test_clusters_are_those_of_the_definition_in_any_order(seed, min_count):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, [5, 2.5, 2.5], (40, 3))
    subject = rng.integers(5, size=40)
    expected = clusters_by_definition(points, subject, 5, min_count)
    order = rng.permutation(40)
    found = cluster_steps(points[order], subject[order], 5, min_count)
    assert [set(order[members[members >= 0]]) for members in found] == expected
    for members in found:
        present = members >= 0
        assert_array_equal(subject[order[members[present]]], np.flatnonzero(present))


@pytest.mark.parametrize(
    ("latency", "peak_share", "onset_share"), [(0.3, 1, 0), (0.36, 0, 1)]
)
def test_either_peaks_or_onsets_connect(latency, peak_share, onset_share):
    """A wide deflection peaks with a narrow one, or starts with it."""
    subject = recording(
        deflection(0.3, y=0.5), deflection(latency, y=-0.5, volts=-4e-6, width=0.07)
    )
    reference = own_reference(subject, LIMITS)
    (link,) = reference.connections.itertuples()
    assert (link.peak_share, link.onset_share) == (peak_share, onset_share)

    # A Gaussian is at half its height 1.177 SDs before its peak.
    peak_lag = latency - 0.3
    onset_lag = peak_lag - 1.177 * (0.07 - 0.02)
    assert_allclose([link.peak_lag, link.onset_lag], [peak_lag, onset_lag], atol=0.005)
    features, _ = matched_to(subject, reference)
    by_kind = pd.Series(features, feature_table(reference).kind)
    assert_allclose(
        by_kind[["peak_lag", "onset_lag"]], [peak_lag, onset_lag], atol=0.005
    )


def test_chance_is_the_share_of_time_in_reach_of_the_subjects_steps():
    twice = recording(deflection(0.1), deflection(0.5))
    once = recording(deflection(0.1), deflection(0.5, volts=-5e-6))
    elsewhere = recording(deflection(0.1), deflection(0.5, y=0.7))
    (step,) = group_reference(twice, once, elsewhere).steps.itertuples()
    # Three subjects have four STEPs of this sign and place, each in reach 6% of 1 s.
    assert step.chance == pytest.approx(4 * 0.06 / 3, abs=0.008)


def test_the_mean_field_is_over_those_who_have_each_cell_and_time():
    dense = recording(deflection(0.3, y=-0.7), channels=64)
    sparse = recording(deflection(0.3, y=-0.7, volts=3e-6), channels=19, tmin=0)
    reference = group_reference(dense, sparse)
    assert_array_equal(reference.times, sparse.times)

    volumes = np.ma.masked_invalid(
        [dense.volume("wide")[..., dense.times >= 0], sparse.volume("wide")]
    )
    assert (volumes.count(axis=0) == 1).any()
    activity, _ = reference.maps(0, "wide", np.arange(len(reference.times)))
    assert_allclose(activity, volumes.mean(axis=0).filled(np.nan), atol=1e-12)


@pytest.mark.parametrize(
    ("change", "is_matched"),
    [
        ({"latency": 0.324}, True),
        ({"latency": 0.336}, False),
        ({"y": 0.35}, True),
        ({"y": 0.7}, False),
        ({"volts": -5e-6}, False),
    ],
)
def test_a_match_is_near_in_time_and_place_and_has_the_sign(change, is_matched):
    reference = own_reference(recording(deflection(0.3)), LIMITS)
    probe = recording(deflection(**{"latency": 0.3, **change}))
    (_, gfp), (row,) = matched_to(probe, reference)
    assert (row, gfp) == ((0, probe.steps.gfp[0]) if is_matched else (-1, 0))


def test_the_most_similar_step_is_matched_and_not_the_largest():
    limits = dataclasses.replace(LIMITS, time_windows={"wide": 0.2})
    reference = own_reference(recording(deflection(0.3)), limits)
    probe = recording(deflection(0.3), deflection(0.42, volts=9e-6))
    (similarity, gfp), (row,) = matched_to(probe, reference, limits)
    assert (row, gfp) == (1, probe.steps.gfp[1])
    assert similarity > 0.99


@pytest.mark.parametrize("delay", [-10, 0, 7])
def test_a_delay_is_found_whatever_the_recordings_start(delay):
    other = own_reference(recording(deflection(0.35, volts=-5e-6)), LIMITS)
    reference = own_reference(recording(deflection(0.3)), LIMITS)
    probe = recording(deflection(0.3 + 0.004 * delay), tmin=0.1)
    field, _ = probe.activity_and_parcels()
    assert estimate_delay(field, probe.ticks, [other, reference], 0.1) == delay
    assert estimate_delay(0 * field, probe.ticks, [reference], 0.1) == 0


def test_steps_that_round_to_one_name_get_primes():
    steps = pd.DataFrame(
        {"polarity": [-1, -1, 1, -1], "latency": [0.1041, 0.1039, 0.104, 0.104]}
    ).assign(band="theta", channel="Fz")
    name = "theta_N104_Fz"
    assert step_names(steps) == [name, f"{name}'", "theta_P104_Fz", f"{name}''"]


def test_a_shorter_epoch_than_the_models_is_warned_of():
    evokeds = [evoked(subject[0]) for subject in paired(4, amplitude=2e-5)]
    model = gm.BNA(bands=["theta"], tmax=0.5).fit(evokeds)
    model.transform(evokeds[:1])
    with pytest.warns(RuntimeWarning, match="lasts 600 ms, and the model's at least"):
        model.transform([evokeds[0].copy().crop(0, None)])
