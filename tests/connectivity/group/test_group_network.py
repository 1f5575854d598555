import gc
import weakref

import mne
import numpy as np
import pytest
from connectivity.group.builders import (
    CHANNELS,
    CONDITIONS,
    PLANTED,
    cohort,
    containers,
    network,
    pairs,
)
from helpers import renamed_events
from mne_connectivity import SpectroTemporalConnectivity
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import mne_graphmine as gm
from mne_graphmine.connectivity.group import _cohort_trials
from mne_graphmine.simulation import Coupling


@pytest.fixture(scope="module")
def coupled():
    return cohort(coupling=Coupling())


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"windows": "tuned"},
        {"windows": "decoding"},
        {"windows": [0, 0.3, 0.45, 0.8]},
        {"test": "mannwhitney"},
        {"correction": "nbs", "n_permutations": 200},
    ],
)
def test_a_planted_burst_is_found_in_its_window(coupled, options):
    table = network(coupled, **options).to_data_frame()
    during = table[(table.start < 0.45) & (table.stop > 0.3) & (table.difference > 0)]
    assert pairs(during) >= PLANTED
    assert len(pairs(table) - PLANTED) <= 1
    strongest = table.loc[table.effect_size.idxmax()]
    assert strongest.start < 0.45
    assert strongest.stop > 0.3


def test_the_burst_is_strongest_in_its_band(coupled):
    table = network(coupled, bands=["delta", "theta", "alpha", "beta"]).to_data_frame()
    assert table.groupby("band").difference.max().idxmax() == "alpha"


def test_unequal_counts_make_links_only_if_left_unmatched():
    cohorts = [cohort(12, seed, n_target=15, n_standard=60) for seed in range(20)]
    assert sum(network(subjects).mask.any() for subjects in cohorts) <= 3
    with pytest.warns(RuntimeWarning, match="unequal counts alone"):
        assert (
            network(cohorts[0], match_trials=False, windows="stationary").density > 0.9
        )


def test_zero_lag_mixing_gives_no_link_but_plv_sees_it():
    mixed = cohort(coupling=Coupling(lag=0, strength=2))
    assert not pairs(network(mixed).to_data_frame()) & PLANTED
    assert pairs(network(mixed, method="plv").to_data_frame()) >= PLANTED


def test_equation_5_as_published():
    a, b = np.random.default_rng(0).random((2, 17, 40, 10))
    a[:, 10:20, 3] += 0.3
    found = gm.threshold_group_connectivity(
        containers(a), containers(b), test="mannwhitney", correction="fdr_flat"
    )
    means = [values.reshape(17, 4, 10, 10).mean(axis=2) for values in (a, b)]
    expected = mne.stats.fdr_correction(stats.mannwhitneyu(*means).pvalue)[1]
    assert_allclose(found.p_values[0][:, *np.triu_indices(5, 1)], expected)
    assert_allclose(found.windows, [[0, 0.1], [0.1, 0.2], [0.2, 0.3], [0.3, 0.39]])
    assert_array_equal(np.argwhere(found.mask), [[0, 1, 0, 4], [0, 1, 4, 0]])
    assert_allclose(found.density, [[0, 0.1, 0, 0]])
    assert_allclose(found.node_strength[0, 0, [0, 4]], [a[..., 3].mean(axis=0)] * 2)
    assert not found.node_strength[:, :, 1:4].any()
    effect = found.to_connectivity().get_data("dense")
    assert effect[4, 0, 0, 1] == pytest.approx((means[0] - means[1])[:, 1, 3].mean())
    assert np.count_nonzero(effect) == 2


def test_equation_4_and_the_stationary_window():
    values = np.tile([1.0, 0.71, 0.69], (3, 20, 1))
    for windows in ("stationary", 0.2, 5):
        found = gm.threshold_group_connectivity(containers(values), windows=windows)
        assert_array_equal(
            found.mask[0][:, *np.triu_indices(3, 1)], [[True, True, False]]
        )


def test_equations_6_and_7_need_enough_subjects():
    a, b = 0.1 * np.random.default_rng(0).random((2, 12, 100, 6))
    a[..., 0] += 0.5
    a[:9, :, 1] += 0.5

    def links(**options):
        found = gm.threshold_group_connectivity(containers(a), containers(b), **options)
        return np.flatnonzero(found.mask.any(axis=1)[0][np.triu_indices(4, 1)]).tolist()

    assert links(subject_fraction=1.0) == [0]
    assert links(subject_fraction=0.7) == [0, 1]
    with pytest.warns(RuntimeWarning, match="removes every link"):
        assert not links(subject_fraction=1.0, windows=0.5)


def test_the_search_over_windows_is_paid_for(coupled):
    tuned = network(coupled, windows="tuned")
    given = network(coupled, windows=np.unique(tuned.windows))
    assert_allclose(tuned.p_values, np.minimum(7 * given.p_values, 1))


def test_stability_equals_running_without_each_subject():
    a, b = np.random.default_rng(1).random((2, 8, 10, 15))
    a[..., :6] += np.geomspace(0.05, 0.4, 6)
    one, other = containers(a), containers(b)
    reruns = [
        gm.threshold_group_connectivity(
            one[:k] + one[k + 1 :], other[:k] + other[k + 1 :]
        )
        for k in range(8)
    ]
    share = np.mean([rerun.mask[0, 0] for rerun in reruns], axis=0)
    whole = gm.threshold_group_connectivity(one, other)
    table = whole.stability()
    assert_allclose(
        table.share, share[table.channel_1.astype(int), table.channel_2.astype(int)]
    )
    assert {"stable", "lost"} <= set(table.status)
    assert whole.stability(2).share.sum() < table.share.sum()


def test_independent_groups_are_matched_across_subjects(coupled):
    controls = cohort(12, 1, n_target=20)
    subjects = [*coupled.values(), *controls.values()]
    found = network(subjects, "target", groups=["a"] * 14 + ["b"] * 12)
    assert set(found.params["n_trials"].values()) == {20}
    assert len(pairs(found.to_data_frame()) ^ PLANTED) <= 1
    assert (found.stability(max_subsets=5).status == "stable").sum() >= 4


def test_containers_give_the_network_of_their_epochs():
    subjects = cohort(6, n_target=20, n_standard=20, coupling=Coupling(strength=3))
    sides = [
        {
            name: gm.compute_phase_connectivity(e[c], np.arange(8, 15))
            for name, e in subjects.items()
        }
        for c in CONDITIONS
    ]
    found = gm.threshold_group_connectivity(
        sides[0], dict(reversed(sides[1].items())), bands=["alpha"]
    )
    assert_allclose(found.p_values, network(subjects).p_values)


def test_unmatched_containers_warn():
    a, b = np.random.default_rng(0).random((2, 5, 10, 3))
    with pytest.warns(RuntimeWarning, match=r"not matched \(75 against 300"):
        gm.threshold_group_connectivity(containers(a, 75), containers(b, 300))


def test_subjects_are_aligned_by_name_and_time(coupled):
    odd = {name: epochs.copy() for name, epochs in coupled.items()}
    odd["sim-02"].reorder_channels(CHANNELS[::-1])
    odd["sim-03"].resample(256)
    odd["sim-04"].crop(tmax=0.7)
    odd["sim-05"].info["bads"] = ["O2"]
    odd["sim-06"].drop_channels("C4")
    found = network(odd, n_cycles=3)
    assert found.ch_names == [name for name in CHANNELS if name not in ("O2", "C4")]
    assert found.times[-1] == pytest.approx(0.7, abs=0.005)
    assert pairs(found.to_data_frame()) >= PLANTED - {frozenset(("C4", "O2"))}
    odd["sim-07"] = renamed_events(odd["sim-07"], ["standard", "other"])
    with pytest.raises(
        ValueError, match="Subject 'sim-07': There is no trial of condition 'target'"
    ):
        network(odd)


def test_files_are_read_one_at_a_time(tmp_path, monkeypatch):
    subjects = cohort(3, n_target=8, n_standard=8)
    for name, epochs in subjects.items():
        epochs.save(tmp_path / f"{name}-epo.fif", fmt="double")
    expected, alive, read = (
        network(subjects),
        weakref.WeakValueDictionary(),
        _cohort_trials.subject_epochs,
    )

    def watched(path, **options):
        gc.collect()
        assert not alive
        alive[path] = epochs = read(path, **options)
        return epochs

    monkeypatch.setattr(_cohort_trials, "subject_epochs", watched)
    assert_allclose(network(sorted(tmp_path.iterdir())).p_values, expected.p_values)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"conditions": "target"}, "compares two things"),
        ({"conditions": ["target", "target"]}, "share trials"),
        ({"windows": [0.5, 0.2]}, "rising edges"),
        ({"windows": [0, 300]}, "Choose edges from"),
        ({"windows": 100}, "Give it in seconds"),
        ({"windows": 0.001}, "holds no sample"),
        ({"bands": {"gamma": (40, 90)}}, "Subject 'sim-01'.* Nyquist"),
        ({"groups": ["a"] * 14}, "Two groups of at least 2"),
        ({"rule": "unsupervised", "windows": "tuned"}, "ranks p-values"),
    ],
)
def test_bad_arguments(coupled, options, message):
    with pytest.raises(ValueError, match=message):
        network(coupled, **options)


def test_too_few_subjects(coupled):
    with pytest.raises(ValueError, match="At least 2 subjects"):
        network([coupled["sim-01"]])
    with pytest.warns(RuntimeWarning, match="cannot reach alpha"):
        network(list(coupled.values())[:4], test="wilcoxon")


def test_groups_cut_over_other_spans_do_not_differ_at_the_edges():
    steady = Coupling(interval=(-0.5, 1.0), strength=0.7)
    subjects = list(
        cohort(20, n_standard=0, tmin=-0.5, tmax=1.0, coupling=steady).values()
    )
    options = {"groups": ["a", "b"] * 10, "tmin": 0, "tmax": 0.8}
    cut = [epochs.copy().crop(0, 0.8) for epochs in subjects]
    subjects[::2] = cut[::2]
    assert_allclose(
        network(subjects, "target", **options).p_values,
        network(cut, "target", **options).p_values,
    )


def test_links_that_were_never_computed_are_not_tested():
    full = containers(0.5 + np.random.default_rng(0).random((8, 10, 3)))
    seeded = [
        SpectroTemporalConnectivity(
            con.get_data("raveled")[[1, 2]],
            [10.0],
            con.times,
            3,
            indices=([0, 0], [1, 2]),
            n_epochs_used=30,
        )
        for con in full
    ]
    assert not gm.threshold_group_connectivity(seeded, full).mask.any()


def test_doubtful_designs_are_named(coupled):
    people = list(coupled.values())[:6]
    with pytest.raises(ValueError, match="Subject '4', '5' has no group"):
        network(people, groups=["a", "a", "b", "b", np.nan, None])
    with pytest.warns(RuntimeWarning, match="Subject '6' repeats an earlier one"):
        network([*people, people[0]])
    with pytest.warns(RuntimeWarning, match="Subject '6' limits everyone to 3 trials"):
        network(
            [*people, coupled["sim-07"]["target"][:3]], "target", groups=list("aaabbbb")
        )


def test_paired_files_in_other_orders_are_refused():
    one, other = ([f"sub-{k}_{name}.nc" for k in range(3)] for name in "ab")
    with pytest.raises(ValueError, match="different orders"):
        gm.threshold_group_connectivity(one, other[::-1])
