import mne
import numpy as np
import pandas as pd
import pytest
from helpers import oddball
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GroupKFold, cross_val_score
from sklearn.svm import SVC

import mne_graphmine as gm
from mne_graphmine._inputs import head_coordinates
from mne_graphmine.step.bna.clusters._clustering import cluster_steps

WIDE = {"bands": {"wide": (0, 40)}, "time_windows": {"wide": 0.03}}
Y = np.array(["standard", "novel"] * 32)
SUBJECTS = np.arange(64) // 2


@pytest.fixture(scope="module")
def adults(data):
    files = sorted((data / "novelty_oddball").glob("*-ave.fif"))
    return [evoked for file in files for evoked in mne.read_evokeds(file)]


@pytest.fixture(scope="module")
def parcellated(adults):
    return gm.BNA().parcellate(adults)


def blobs(*events):
    """Make an average of (volts, latency, y) deflections on the midline."""
    template = oddball(1, 1, channels=32, sfreq=250.0)
    x, y = head_coordinates(template.info, template.ch_names).T[..., None]
    data = sum(
        size
        * np.exp(
            -(x**2 + (y - place) ** 2) / 0.2 - (template.times - latency) ** 2 / 1e-3
        )
        for size, latency, place in events
    )
    return mne.EvokedArray(data, template.info, template.tmin)


@pytest.fixture(scope="module")
def group():
    """All have two synchronous events, 7 of 10 a third, and 6 a fourth."""
    subjects = []
    for k in range(10):
        delay = 0.004 * (k - 4.5)
        events = [(-5e-6, 0.1 + delay, 0.5), (4e-6, 0.12 + delay, -0.5)]
        subjects.append(
            blobs(*events, *[(6e-6, 0.35, 0)] * (k < 7), *[(-6e-6, 0.6, 0)] * (k < 6))
        )
    return subjects


def test_group_steps_and_connections_follow_the_70_percent_rule(group):
    model = gm.BNA(**WIDE).fit(group)
    table = model.to_data_frame()
    assert_allclose(
        table[["latency", "polarity", "coverage"]],
        [[0.1, -1, 1], [0.12, 1, 1], [0.35, 1, 0.7]],
        atol=0.002,
    )
    # Peaks are aligned first, so their jitter does not shrink the mean.
    assert_allclose(table.amplitude, [-5e-6, 4e-6, 6e-6], rtol=0.08)
    (link,) = model.connections().itertuples()
    assert (link.first, link.second, link.peak_share) == (*table.name[:2], 1)
    assert link.peak_lag == pytest.approx(0.02, abs=0.002)
    assert (table.chance < 0.2).all()


def test_features_of_matches_and_of_missing_ones(group):
    model = gm.BNA(**WIDE).fit(group)
    probes = [blobs((-10e-6, 0.1, 0.5), (8e-6, 0.128, -0.5)), blobs((6e-6, 0.35, 0))]
    first, second = model.transform(probes)
    assert model.features_.kind.tolist() == ["similarity"] * 3 + ["gfp"] * 3 + [
        "peak_lag",
        "onset_lag",
    ]
    assert first[0] > 0.85 > first[1] > 0.3
    assert first[2] == first[5] == second[0] == 0
    assert first[3] == pytest.approx(2 * model.to_data_frame().gfp[0], rel=0.05)
    assert (first[6], second[6]) == pytest.approx((0.028, 0.02), abs=0.002)
    assert_array_equal(model.transform(probes[:1])[0], first)
    assert_allclose(clone(model).fit_transform(group), model.transform(group))
    assert model.get_feature_names_out()[2] == "all:wide_P350_Cz:similarity"


def test_a_late_response_is_matched_only_with_its_delay(group):
    late = [blobs((-5e-6, 0.16, 0.5), (4e-6, 0.18, -0.5), (6e-6, 0.41, 0))]
    assert not gm.BNA(**WIDE).fit(group).transform(late)[0, :6].any()
    features = gm.BNA(matching="delay", **WIDE).fit(group).transform(late)[0]
    assert features[:3].min() > 0.85
    assert features[-1] == pytest.approx(0.06)


def test_clusters_take_one_step_a_subject_and_prefer_compact_ones():
    times = [0, 0.9, -0.9, 0.1, 5, 5.1, 5.2]
    subjects = np.array([0, 1, 2, 0, 0, 1, 2])
    clusters = cluster_steps(np.column_stack([times, np.zeros((7, 2))]), subjects, 3, 3)
    assert [own.tolist() for own in clusters] == [[4, 5, 6], [0, 1, 2]]


def test_scoring_against_the_group_and_an_earlier_recording(group):
    model = gm.BNA(**WIDE).fit(group)
    typical = blobs((-5e-6, 0.1, 0.5), (4e-6, 0.12, -0.5), (6e-6, 0.35, 0))
    odd = blobs((-15e-6, 0.1, 0.5))
    assert gm.score_recording(typical, model).percentile > 50
    score = gm.score_recording(odd, model)
    assert score.percentile < 10
    assert score.steps.matched.tolist() == [True, False, False]
    assert score.to_data_frame().query("kind == 'gfp'").percentile.iloc[0] == 100
    assert gm.score_recording(typical, typical, **WIDE).similarity == pytest.approx(1)
    assert 0.2 < gm.score_recording(odd, typical, **WIDE).similarity < 0.4


def test_bad_input(group):
    with pytest.raises(NotFittedError, match="not fitted"):
        gm.BNA().transform(group)
    with pytest.raises(ValueError, match="Class 'b' has 1 recording"):
        gm.BNA().fit(group, ["a"] * 9 + ["b"])
    with pytest.raises(TypeError, match="not one EvokedArray"):
        gm.BNA().fit(group[0])
    model = gm.BNA(**WIDE).fit(group)
    with pytest.raises(
        ValueError, match="Subject 'short' spans .* group STEP at 350 ms"
    ):
        model.transform({"short": group[0].copy().crop(tmax=0.3)})
    with pytest.raises(ValueError, match="Subject '0' has eeg in the bands"):
        model.transform([gm.parcellate_evoked(group[0])])


def test_the_novel_reference_has_the_n1_and_the_p3a(parcellated):
    table = gm.BNA().fit(parcellated, Y).to_data_frame()
    central = table[
        (table.label == "novel") & table.channel.isin(["Fz", "FC1", "FC2", "Cz"])
    ]
    assert ((central.polarity == -1) & central.latency.between(0.08, 0.14)).any()
    assert ((central.polarity == 1) & central.latency.between(0.2, 0.3)).any()


@pytest.mark.parametrize("templates", ["clusters", "effects"])
def test_novel_against_standard(parcellated, templates):
    scores = cross_val_score(
        gm.make_bna_classifier(templates=templates),
        parcellated,
        Y,
        groups=SUBJECTS,
        cv=GroupKFold(4),
        scoring="roc_auc",
    )
    assert scores.mean() >= 0.97


@pytest.fixture(scope="module")
def other_caps_and_children(adults):
    """Return the last 16 subjects on a small cap, and with later, larger responses."""

    def like_a_child(evoked):
        child = evoked.copy()
        child.data = 2 * np.pad(evoked.data, ((0, 0), (25, 0)), "edge")[:, :-25]
        return child

    ten_twenty = [name for name in oddball(1, 1).ch_names if name in adults[0].ch_names]
    fewer = [evoked.copy().pick(ten_twenty).resample(250) for evoked in adults[32:]]
    return fewer, gm.BNA().parcellate(list(map(like_a_child, adults[32:])))


@pytest.mark.parametrize("templates", ["clusters", "effects"])
def test_it_transfers_to_other_caps_and_to_later_larger_responses(
    parcellated, other_caps_and_children, templates
):
    fewer, children = other_caps_and_children
    classifier = gm.make_bna_classifier(templates=templates).fit(
        parcellated[:32], Y[:32]
    )
    assert roc_auc_score(Y[32:], classifier.decision_function(fewer)) >= 0.93
    assert roc_auc_score(Y[32:], classifier.decision_function(children)) >= 0.90
    features = classifier[:2].transform(parcellated[:32])
    libsvm = SVC(kernel="linear", C=np.exp(-3.5)).fit(features, Y[:32])
    weights = classifier.to_data_frame().set_index("name").weight
    assert_allclose(
        weights[classifier["bna"].get_feature_names_out()], libsvm.coef_[0], atol=2e-3
    )


def test_the_conventional_peak_has_its_known_auc(parcellated):
    found = gm.compare_bna_with_peaks(
        parcellated,
        Y,
        SUBJECTS,
        classifier=gm.make_bna_classifier(),
        peaks={"P3a": ("Cz", 0.2, 0.35, "pos")},
        rng=0,
    )
    aucs = found.separation.set_index("measure").auc
    assert aucs["P3a amplitude"] == pytest.approx(0.90, abs=0.006)
    assert aucs["P3a mean"] == pytest.approx(0.998, abs=0.002)
    assert aucs["BNA"] >= 0.97
    assert found.repeatability.empty


def test_repeatability_across_visits():
    options = {"n_standard": 0, "n_target": 60, "channels": 19, "noise": 2e-6, "rng": 0}
    X = [
        e.average()
        for visit in (0, 1)
        for e in gm.simulation.simulate_cohort(12, visit=visit, **options).values()
    ]
    design = {
        "y": ["t"] * 24,
        "subjects": list(range(12)) * 2,
        "visits": [1] * 12 + [2] * 12,
    }
    found = gm.compare_bna_with_peaks(
        X, peaks={"P3": ("Pz", 0.25, 0.45, "pos")}, **design
    )
    amplitudes = [
        gm.measure_peak(e, "Pz", tmin=0.25, tmax=0.45, polarity="pos").amplitude
        for e in X
    ]
    table = found.repeatability.set_index("measure")
    assert table.icc["amplitude"] == pytest.approx(
        gm.stats.icc(np.reshape(amplitudes, (2, 12)).T).icc
    )
    assert table.icc["gfp"] > 0.8
    assert table.step["gfp"].startswith("delta_P")


def test_labels_go_by_name_and_folds_keep_to_the_common_span(group):
    X = {f"p{k}": evoked for k, evoked in enumerate(group)}
    X["p0"] = X["p0"].copy().crop(tmax=0.3)
    y = pd.Series(list("ab" * 5), index=list(X))
    classifier = gm.make_bna_classifier(**WIDE)
    found = gm.cross_validate_bna(
        X, y.sort_values(), list(X), classifier=classifier, rng=0
    )
    assert found.decisions.label.tolist() == y.tolist()
    assert found.params["tmax"] == pytest.approx(0.3)


def test_a_separate_visit_builds_the_reference_and_is_not_compared(group):
    """Only the third visit has the late event, and only its classes are swapped."""

    def visit(sizes, *more):
        return [blobs((size * 1e-6, 0.1, 0.5), *more) for size in sizes]

    small, large = np.linspace(2, 3, 4), np.linspace(6, 7, 4)
    X = visit([*small, *large]) * 2 + visit([*large, *small], (6e-6, 0.35, 0))
    options = {
        "y": np.tile(np.repeat(["a", "b"], 4), 3),
        "subjects": np.tile(range(4), 6),
        "visits": np.repeat([1, 2, 3], 8),
        "peaks": {"P1": ("Fz", 0.05, 0.15, "pos")},
        "classifier": gm.make_bna_classifier(**WIDE),
    }
    X = gm.BNA(**WIDE).parcellate(X)
    found = gm.compare_bna_with_peaks(X, reference_visit=3, **options)
    aucs = found.separation.query("measure == 'BNA'")
    assert (aucs.visit.tolist(), aucs.auc.tolist()) == ([1, 2], [0, 0])
    assert found.feature_icc.step.str.contains("P350").any()
    assert_allclose(found.repeatability.query("measure == 'gfp'").icc, [1, 1])
    with pytest.raises(ValueError, match="reference_visit must be one of several"):
        gm.compare_bna_with_peaks(X, reference_visit=4, **options)


def test_an_empty_network_says_what_to_do():
    X = [blobs((5e-6, 0.05 + 0.08 * k, 0)) for k in range(8)]  # no two are alike
    y = list("ab" * 4)
    with pytest.warns(RuntimeWarning, match="'a', 'b' is empty.*templates='effects'"):
        gm.make_bna_classifier(**WIDE).fit(X, y)
    with (
        pytest.warns(RuntimeWarning, match="is empty"),
        pytest.raises(ValueError, match="has no features.*templates='effects'"),
    ):
        gm.make_bna_classifier(matching="fixed", **WIDE).fit(X, y)
    with pytest.warns(RuntimeWarning, match="In 2 of 2 folds: The reference network"):
        gm.cross_validate_bna(
            X, y, range(8), classifier=gm.make_bna_classifier(**WIDE), n_splits=2
        )
