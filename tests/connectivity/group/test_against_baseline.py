"""One condition's network against its own baseline."""

import mne
import pytest
from error_rates import assert_valid, generators
from numpy.testing import assert_allclose
from result_checks import check_result
from signals.rhythms import cap, cohort, lagged

import mne_graphmine as gm
from mne_graphmine.graph import connectivity_links

OPTIONS = {"bands": ["alpha"], "baseline": (None, 0), "rng": 0}
BOTH = [gm.compute_group_network, gm.compute_network_courses]


def test_each_window_meets_an_equally_long_end_of_the_baseline(tmp_path):
    subjects = cohort(lagged, 12)
    network = gm.compute_group_network(subjects, "a", **OPTIONS)
    assert network.labels == ["a", "baseline"]
    clearest = network.to_data_frame().nlargest(1, "difference").iloc[0]
    assert (clearest.channel_1, clearest.channel_2) == ("C3", "P4")
    assert network.windows[[0, -1], [0, 1]] == pytest.approx([0, 0.8])

    options = {"bands": ["alpha"], "tmin": -0.25, "tmax": -0.16}
    con = gm.compute_phase_connectivity(subjects["s0"]["a"], **options)
    assert_allclose(
        network.samples[1][0, 0, 0], connectivity_links(con)[0].mean(axis=0)
    )
    check_result(network, tmp_path)


def test_courses_rise_above_their_baseline(tmp_path):
    courses = gm.compute_network_courses(
        cohort(lagged, 12), "a", picks=["C3", "Cz", "P4"], **OPTIONS
    )
    clearest = courses.to_data_frame().iloc[0]
    assert clearest.difference > 0.1
    assert 0.15 < clearest.latency < 0.65  # within the burst
    check_result(courses, tmp_path)


@pytest.mark.parametrize("compute", BOTH)
def test_false_alarms(compute):
    info = mne.pick_info(cap(), [5, 6, 7])

    def smallest_p(rng):
        subjects = cohort(None, 8, rng, counts=(10, 2), info=info)
        options = OPTIONS | {"bands": {"alpha": (10, 10)}, "n_permutations": 199}
        return compute(subjects, "a", **options).p_values.min()

    assert_valid([smallest_p(rng) for rng in generators(100)], [0.2])


@pytest.mark.parametrize("compute", BOTH)
def test_a_baseline_within_the_wavelets_reach_is_refused(compute):
    subjects = {name: s.crop(-0.2) for name, s in cohort().items()}
    with pytest.raises(ValueError, match="199 ms after the epoch's start and 159 ms"):
        compute(subjects, "a", **OPTIONS)


def test_a_window_longer_than_the_baseline_is_warned_of():
    with pytest.warns(RuntimeWarning, match="longer than the usable baseline"):
        network = gm.compute_group_network(cohort(), "a", windows=0.4, **OPTIONS)
    assert "find_effects with signal='wpli'" in network.summary()
