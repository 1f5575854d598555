"""Time courses of whole networks' strength and efficiency."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from connectivity.group.builders import CHANNELS, CONDITIONS, by_link, cohort, network
from helpers import renamed_events, with_values
from numpy.testing import assert_allclose, assert_array_equal
from result_checks import check_result
from scipy.sparse import csgraph

import mne_graphmine as gm
from mne_graphmine.simulation import Coupling


def courses(subjects, conditions=CONDITIONS, **options):
    defaults = {"bands": ["alpha"], "decim": 4, "n_permutations": 199, "rng": 0}
    return gm.compute_network_courses(subjects, conditions, **defaults | options)


@pytest.fixture(scope="module")
def equal():
    return list(cohort(8, n_target=6, n_standard=6).values())


@pytest.fixture(scope="module")
def coupled():
    people = cohort(12, n_target=30, n_standard=45, coupling=Coupling(strength=2))
    return list(people.values())


@pytest.mark.parametrize("method", ["wpli", "ppc"])
def test_the_measures_follow_their_definitions(equal, method):
    found = courses(equal, method=method, nodes="Pz", bands=["theta", "alpha"])
    con = gm.compute_phase_connectivity(
        equal[2]["standard"], bands=["alpha"], method=method, decim=4
    )
    assert_array_equal(found.times, con.times)
    weights = con.get_data("dense")[:, :, 0, 7].clip(0)
    with np.errstate(divide="ignore"):
        paths = csgraph.dijkstra(1 / weights)
    expected = [
        by_link(weights).mean(),
        np.mean(1 / by_link(paths)),
        weights[CHANNELS.index("Pz")].sum() / 9,
    ]
    assert_allclose(found.samples[1][2, :, 1, 7], expected)
    of_pz = found.node_strength[:, :, CHANNELS.index("Pz")]
    assert_allclose(of_pz, np.mean(found.samples, axis=1)[:, 2])


def test_a_baseline_may_lie_outside_the_window(equal):
    whole = courses(equal, decim=1, tmax=0.3)
    found = courses(equal, decim=1, tmin=0.2, tmax=0.3, baseline=(None, 0))
    values = np.array(whole.samples)
    level = values[..., whole.times <= 0].mean(axis=-1, keepdims=True)
    assert_allclose(found.samples, values[..., -len(found.times) :] - level)


def test_trials_are_matched_as_for_the_group_network(coupled):
    found = courses(coupled)
    links = network(coupled, windows="stationary", decim=4).samples
    assert set(found.params["n_trials"].values()) == {30}
    assert_allclose(
        np.mean(found.samples, axis=-1)[:, :, 0, 0], np.mean(links, axis=-1)[..., 0, 0]
    )


def test_a_planted_burst_is_found_and_worded_first_minus_second(coupled, tmp_path):
    found = courses(coupled)
    peaks = found.to_data_frame()
    assert sorted(peaks.measure) == ["efficiency", "strength"]
    assert peaks.significant.all()
    assert (peaks.low > 0).all()
    assert peaks.onset.between(0.15, 0.35).all()
    assert peaks.offset.between(0.4, 0.6).all()
    assert "between target and standard in 12 subjects" in found.summary()
    assert "higher in target than in standard" in found.summary()
    swapped = courses(coupled, CONDITIONS[::-1])
    assert "lower in standard than in target" in swapped.summary()
    assert "standard – target = -0." in swapped.summary()
    check_result(found, tmp_path)

    by_time = found.to_data_frame("times").set_index(["measure", "time"])
    values = found.to_data_frame("subjects").groupby(["condition", "measure", "time"])
    means = values.value.mean()
    difference = means["target"] - means["standard"]
    assert_allclose(by_time.difference, difference[by_time.index])


def test_groups_are_compared_on_the_conditions_difference(equal):
    paired = courses(equal)
    grouped = courses(equal, groups=list("bbbbbaaa"))
    difference = paired.samples[0] - paired.samples[1]
    assert_allclose(np.vstack(grouped.samples[::-1]), difference)
    assert (
        "(wPLI of target minus standard) were compared between the groups a and b "
        "(3 and 5 subjects)"
    ) in grouped.summary()
    assert list(grouped.to_data_frame("subjects").group.unique()) == ["a", "b"]


def test_no_difference_is_said_with_its_interval(equal):
    """Phases ignore a recording's scale, so these groups cannot differ by chance."""
    doubled = [with_values(epochs, 2 * epochs.get_data()) for epochs in equal[:4]]
    found = courses(equal[:4] + doubled, "target", groups=list("aaaabbbb"))
    peaks = found.to_data_frame()
    assert "No difference was found" in found.summary()
    assert peaks.onset.isna().all()
    assert ((peaks.low < 0) & (peaks.high > 0)).all()


def test_the_difference_is_plotted_under_awkward_names(equal):
    names = ["$x_$", "<b>x</b>"]
    found = courses(
        [renamed_events(epochs, names) for epochs in equal],
        "$x_$",
        groups=list("aaaabbbb"),
    )
    figure, axes = plt.subplots(1, 2)
    assert found.plot("difference", axes=axes, show=False) is figure
    assert_allclose(axes[1].lines[0].get_ydata(), found.difference[1, 0])
    plt.close(figure)


def test_the_default_step_is_at_most_10_ms(equal):
    fast = [epochs.copy().resample(512) for epochs in equal[:6]]
    assert_allclose(np.diff(courses(fast, decim=None, tmax=0).times), 5 / 512)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"conditions": "target"}, "two conditions, or groups"),
        ({"nodes": ["Cz"]}, "nodes has 'Cz'"),
        ({"n_permutations": 18}, "n_permutations=19"),
        ({"tmin": 200, "tmax": 500}, "Choose times from"),
    ],
)
def test_bad_arguments(equal, options, message):
    with pytest.raises(ValueError, match=message):
        courses(equal, **options)


def test_too_few_subjects_to_permute(equal):
    with pytest.warns(RuntimeWarning, match="With 5 subjects.* cannot reach"):
        courses(equal[:5])
    with pytest.warns(RuntimeWarning, match="With 3 and 3 subjects.* cannot reach"):
        courses(equal[:6], groups=list("aaabbb"))
