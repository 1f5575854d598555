"""``make_bna_classifier(waveforms=True)``."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from result_checks import check_result
from scipy.integrate import trapezoid
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GridSearchCV, GroupKFold
from step.cohorts import PATCH, evoked, noise, plateau

import mne_graphmine as gm


def recordings(n_subjects, n_classes=2, amplitude=1e-6, rng=0):
    """Return X and y, where class a has a plateau and class b another."""
    data = noise(rng, n_subjects, n_classes)
    data[:, 0] += amplitude * plateau()
    if n_classes > 2:
        data[:, 1] += amplitude * plateau(0.1, 0.2, ["Fz", "F3", "F4"])
    X = [evoked(each) for subject in data for each in subject]
    return X, np.resize(list("abc"[:n_classes]), len(X))


def with_vote(**options):
    return gm.make_bna_classifier(waveforms=True, **options)


def bin_means(X):
    """Average 0 to 600 ms in bins of 20 ms, which at 100 Hz span three samples."""
    data = np.array([each.get_data(tmin=0) for each in X])
    bins = [trapezoid(data[..., k : k + 3]) / 2 for k in range(0, 60, 2)]
    return np.stack(bins, axis=-1).reshape(len(X), -1)


def sum_by_hand(default, X, y, new, sample_weight=None):
    """Add a fitted default classifier's vote to that of a separate regression."""
    mean = bin_means(X).mean(axis=0)
    scale = np.std(bin_means(X) - mean)
    training, held_out = ((bin_means(each) - mean) / scale for each in (X, new))
    plain = LogisticRegression(C=0.01, class_weight=default["svm"].class_weight)
    plain.fit(training, y, sample_weight)
    return (
        default.decision_function(new) / default.decision_function(X).std()
        + plain.decision_function(held_out) / plain.decision_function(training).std()
    )


@pytest.fixture(scope="module")
def fitted():
    return with_vote().fit(*recordings(10))


@pytest.mark.parametrize("n_classes", [2, 3])
def test_the_decision_is_the_sum_of_two_separately_fitted_models(n_classes):
    X, y = recordings(8, n_classes)
    new, truth = recordings(10, n_classes, amplitude=0.3e-6, rng=1)
    expected = sum_by_hand(gm.make_bna_classifier().fit(X, y), X, y, new)
    classifier = with_vote().fit(X, y)
    assert_allclose(classifier.decision_function(new), expected, atol=1e-6)
    winners = expected > 0 if n_classes == 2 else expected.argmax(axis=1)
    predicted = np.unique(y)[winners.astype(int)]
    assert_array_equal(classifier.predict(new), predicted)
    assert classifier.score(new, truth) == np.mean(predicted == truth)
    assert classifier.score(new, truth, sample_weight=predicted == truth) == 1


def test_both_models_use_the_sample_and_class_weights():
    (X, y), (new, _) = recordings(8), recordings(2, rng=1)
    weights = np.linspace(0.2, 2, len(X))
    default, classifier = (
        each.set_params(svm__class_weight={"a": 3}).fit(
            X, y, svm__sample_weight=weights
        )
        for each in (gm.make_bna_classifier(), with_vote())
    )
    expected = sum_by_hand(default, X, y, new, weights)
    assert_allclose(classifier.decision_function(new), expected, atol=1e-6)


@pytest.mark.parametrize("n_classes", [2, 3])
def test_the_weights_rebuild_the_decision_and_point_to_the_effect(n_classes):
    X, y = recordings(10, n_classes, amplitude=3e-6)
    classifier = with_vote().fit(X, y)
    table = classifier.to_data_frame()
    assert table.weight.abs().round(12).is_monotonic_decreasing
    target, label, sign = ("b", "a", -1) if n_classes == 2 else ("a", "a", 1)
    weights = table[table["for"] == target].set_index("name").weight
    names = list(classifier["bna"].get_feature_names_out()) + [
        f"{label}:{channel} at {start} to {start + 20} ms:waveform"
        for channel in X[0].ch_names
        for start in range(0, 600, 20)
    ]
    features = np.hstack([classifier["bna"].transform(X), bin_means(X)])
    rebuilt = (features - features.mean(0)) / features.std(0) @ weights[names].values
    decisions = classifier.decision_function(X).reshape(len(X), -1)[:, 0]
    assert_allclose(rebuilt, decisions - decisions.mean(), atol=1e-6)
    top = table[(table.kind == "waveform") & (table["for"] == target)].iloc[0]
    channel, _, start, *_ = top.step.split()
    assert (channel in PATCH, np.sign(top.weight)) == (True, sign)
    assert 240 <= int(start) <= 400


@pytest.mark.parametrize(
    ("templates", "n_classes"), [("effects", 2), ("effects", 3), ("clusters", 2)]
)
def test_it_prints_plots_reports_and_reads_back(templates, n_classes, tmp_path):
    X, y = recordings(5, n_classes, amplitude=1e-5)
    for each in X:  # a response that every class shares, for the clusters
        each.data += 2e-5 * plateau(0.45, 0.55)
    classifier = with_vote(templates=templates, bands=["theta"]).fit(X, y)
    assert "plus logistic regression on 570 waveform" in classifier.summary()
    assert classifier.score(X, y) == 1
    check_result(classifier, tmp_path)
    expected = classifier.decision_function(X[:2])
    for again in (
        gm.read_result(tmp_path / "result.h5"),
        pickle.loads(pickle.dumps(classifier)),
    ):
        assert clone(again).waveforms
        assert_array_equal(again.decision_function(X[:2]), expected)
    assert gm.score_recording(X[0], tmp_path / "result.h5", label="a").label == "a"


def test_it_is_a_parameter_that_scikit_learn_can_search():
    X, y = recordings(8, amplitude=3e-6)
    search = GridSearchCV(
        gm.make_bna_classifier(),
        {"waveforms": [False, True]},
        scoring="roc_auc",
        cv=GroupKFold(2),
        error_score="raise",
    ).fit(X, y, groups=np.arange(16) // 2)
    assert search.cv_results_["mean_test_score"].tolist() == [1, 1]


def test_cross_validation_fits_both_models_without_the_held_out_fold():
    X, y = recordings(8, amplitude=0)
    subjects = np.arange(16) // 2
    options = {"n_splits": 2, "rng": 0}
    found = gm.cross_validate_bna(X, y, subjects, classifier=with_vote(), **options)
    test = (found.decisions.fold == 0).to_numpy()
    training, held_out = ([X[i] for i in np.flatnonzero(s)] for s in (~test, test))
    default = gm.make_bna_classifier().fit(training, y[~test])
    expected = sum_by_hand(default, training, y[~test], held_out)
    assert_allclose(found.decisions.decision[test], expected, atol=1e-6)
    assert "with the waveforms' vote" in found.summary()
    without = gm.cross_validate_bna(X, y, subjects, **options)
    assert found.waveform_auc == without.waveform_auc
    assert "vote" not in without.summary()


def test_it_finds_a_slow_effect_that_the_steps_miss():
    """An offset of the whole epoch has nothing in the alpha band."""
    (X, y), (new, truth) = recordings(10, amplitude=0), recordings(30, 2, 0, rng=1)
    for each in X[::2] + new[::2]:
        each.data += 0.4e-6 * plateau(-0.2, 0.6, each.ch_names[:12])
    aucs = [
        roc_auc_score(truth, each.fit(X, y).decision_function(new))
        for each in (
            gm.make_bna_classifier(bands=["alpha"]),
            with_vote(bands=["alpha"]),
        )
    ]
    chance_sd = np.sqrt(61 / (12 * 30 * 30))  # of Mann-Whitney's U, as an AUC
    assert abs(aucs[0] - 0.5) < 2 * chance_sd
    assert aucs[1] - 0.5 > 3 * chance_sd


def test_units_channel_order_reference_and_rate_do_not_matter():
    X, y = recordings(8)
    X = [each.set_eeg_reference() for each in X]
    new = recordings(2, rng=1)[0]
    classifier = with_vote().fit(X, y)
    expected = classifier.decision_function([e.copy().set_eeg_reference() for e in new])
    mirrored = [each.copy().reorder_channels(each.ch_names[::-1]) for each in new]
    assert_allclose(classifier.decision_function(mirrored), expected, atol=1e-6)
    faster = [each.copy().resample(250) for each in new]
    assert_allclose(classifier.decision_function(faster), expected, atol=0.05)
    large, large_new = ([evoked(1e6 * e.data) for e in each] for each in (X, new))
    in_microvolts = with_vote().fit(large, y).decision_function(large_new)
    assert_allclose(in_microvolts, expected, atol=1e-3)


def test_labels_are_matched_by_name(fitted):
    X, y = recordings(10)
    named = {f"s{number}": each for number, each in enumerate(X)}
    shuffled = pd.Series(y, index=list(named)).sort_values()
    classifier = with_vote().fit(named, shuffled)
    assert_allclose(classifier.decision_function(X), fitted.decision_function(X))
    assert classifier.score(named, shuffled) == fitted.score(X, y)


def test_a_model_with_constant_decisions_has_no_vote():
    """Without group STEPs, the clusters' only feature is a delay, held at 0 here."""
    X, y = recordings(6, amplitude=3e-6)
    classifier = with_vote(templates="clusters", radius=1e-3, coverage=1, max_delay=0)
    with pytest.warns(RuntimeWarning, match="is empty"):
        classifier.fit(X, y)
    decisions = classifier.decision_function(X)
    assert decisions.std() == pytest.approx(1)
    assert_array_equal(decisions > 0, y == "b")


def test_bad_input(fitted):
    X, y = recordings(4, amplitude=1e-5)
    with pytest.raises(TypeError, match="waveforms must be True or False, got 'no'"):
        gm.make_bna_classifier(waveforms="no")
    with pytest.raises(TypeError, match="waveforms must be True or False, got 0.5"):
        with_vote().set_params(waveforms=0.5).fit(X, y)
    with pytest.raises(TypeError, match="Pass y"):
        with_vote().fit(X)
    with pytest.raises(TypeError, match="Pass y"):
        fitted.score(X)
    with pytest.raises(TypeError, match="needs the steps of make_bna_classifier"):
        with_vote().set_params(svm=LogisticRegression()).fit(X, y)
    with pytest.raises(ValueError, match="'short': .* all of 0 to 600 ms. Fit with"):
        fitted.predict({"short": X[0].copy().crop(tmax=0.55)})
    refitted = with_vote().fit(X, y).set_params(waveforms=False).fit(X, y)
    for unfitted in (with_vote(), refitted.set_params(waveforms=True)):
        with pytest.raises(NotFittedError, match="not fitted with waveforms=True"):
            unfitted.predict(X)


@pytest.mark.parametrize("waveforms", [False, True])
def test_a_series_of_classes_is_matched_by_name(waveforms):
    X, y = recordings(8, amplitude=5e-6)
    named = {f"r{index}": each for index, each in enumerate(X)}
    reversed_classes = pd.Series(y, index=list(named))[::-1]
    by_name, by_position = (
        gm.make_bna_classifier(waveforms=waveforms).fit(named, classes)
        for classes in (reversed_classes, y)
    )
    assert_allclose(by_name.decision_function(X), by_position.decision_function(X))
