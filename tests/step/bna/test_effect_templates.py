"""``BNA(templates="effects")``, its classifier, and its cross-validation."""

import pickle

import numpy as np
import pytest
from _shared import COHORTS, read_cohort
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.base import clone
from sklearn.metrics import roc_auc_score
from step.cohorts import PATCH, evoked, noise, paired, plateau

import mne_graphmine as gm
from mne_graphmine.step.bna._auc import _score_interval, auc_interval


def recordings(data):
    """Return X, y and the subjects of (subject, condition, channel, time) data."""
    X = [evoked(each) for subject in data for each in subject]
    y = np.resize(list("abc"[: data.shape[1]]), len(X))
    return X, y, np.arange(len(X)) // data.shape[1]


@pytest.fixture(scope="module")
def model():
    X, y, _ = recordings(paired(16))
    return gm.BNA(templates="effects").fit(X, y)


def test_the_clearest_step_is_the_planted_one_and_reads_its_amplitude(model):
    steps = model.to_data_frame()
    top = steps[steps.band == "broad"].iloc[0]
    assert (top.label, top.polarity, top.channel in PATCH) == ("a", 1, True)
    assert 0.23 <= top.onset <= top.latency <= top.offset <= 0.42
    assert top.coverage == 1
    assert model.summary().startswith("a minus b: ")
    names = model.get_feature_names_out().tolist()
    assert len(set(names)) == len(names) == 2 * len(steps)
    (features,) = model.transform([evoked(2e-6 * plateau())])
    for kind in ("amplitude", "filtered"):
        value = features[names.index(f"a:{top['name']}:{kind}")]
        assert value == pytest.approx(2e-6, rel=0.1)


def test_features_are_linear_and_the_same_by_every_route(model):
    X, y, _ = recordings(paired(16))
    features = model.transform(X[:2])
    total = evoked(X[0].data + 2 * X[1].data)
    assert_allclose(model.transform([total])[0], features[0] + 2 * features[1])
    assert_allclose(clone(model).fit_transform(X, y)[:2], features)
    assert_allclose(model.transform(gm.BNA().parcellate(X[:2])), features, atol=1e-15)
    mirrored = X[0].copy().reorder_channels(X[0].ch_names[::-1])
    assert_allclose(model.transform([mirrored])[0], features[0])
    assert_array_equal(pickle.loads(pickle.dumps(model)).transform(X[:2]), features)


def test_a_recording_must_span_whole_templates_and_named_bads_stay_out(model):
    with pytest.raises(ValueError, match="spans -200 to 300 ms"):
        model.transform([evoked(plateau()).crop(tmax=0.3)])
    X, y, _ = recordings(paired(4))
    X[0].data[X[0].ch_names.index("Fz")] = np.nan
    X[0].info["bads"] = ["Fz"]
    named = gm.BNA(templates="effects", picks=X[0].ch_names).fit(X, y)
    assert np.isfinite(named.train_features_).all()


def test_the_spatial_filter_cancels_what_subjects_differ_in():
    data = paired(20, amplitude=1.5e-6)
    data += np.random.default_rng(1).normal(0, 5e-6, (20, 1, 1, 1))  # on all channels
    X, y, _ = recordings(data)
    fitted = gm.BNA(templates="effects", bands=["slow"]).fit(X[:24], y[:24])
    plain, filtered = fitted.transform(X[24:]).T[:2]
    assert roc_auc_score(y[24:] == "a", plain) < 0.8
    assert roc_auc_score(y[24:] == "a", filtered) > 0.9


def test_one_artefact_does_not_become_the_template():
    data = paired(12)
    data[0, 0] += 1e-3 * plateau(0.05, 0.2, ["Fp1", "Fp2"])
    steps = gm.BNA(templates="effects").fit(*recordings(data)[:2]).to_data_frame()
    assert steps.channel[0] in PATCH
    assert steps.amplitude.abs().max() < 5e-6


def test_only_a_recording_that_is_out_of_step_is_shifted():
    data = paired(12) + 6e-6 * plateau(0.08, 0.12, ["Fz", "F3", "F4"])
    X, y, _ = recordings(data)
    fixed = gm.BNA(templates="effects").fit(X, y)
    shifting = gm.BNA(templates="effects", matching="delay").fit(X, y)
    assert_array_equal(shifting.transform(X), fixed.transform(X))
    late = [evoked(np.roll(X[0].data, 8, axis=1))]
    expected = fixed.transform(X[:1])[0, 0]
    assert shifting.transform(late)[0, 0] == pytest.approx(expected, rel=0.05)
    assert fixed.transform(late)[0, 0] < 0.7 * expected


def test_three_classes():
    data = noise(0, 10, 3)
    data[:, 0] += 3e-6 * plateau()
    data[:, 1] += 3e-6 * plateau(0.1, 0.2, ["Fz", "F3", "F4"])
    X, y, _ = recordings(data)
    classifier = gm.make_bna_classifier().fit(X[:21], y[:21])
    assert classifier.score(X[21:], y[21:]) >= 8 / 9
    assert "c minus the others" in classifier.summary()
    assert classifier["bna"].plot(label="b", show=False).axes[0].get_title()[0] == "b"


def test_options_of_the_clustering_choose_it():
    assert gm.make_bna_classifier()["bna"].templates == "effects"
    assert gm.make_bna_classifier(coverage=0.5)["bna"].templates == "clusters"
    X, y, _ = recordings(paired(4))
    with pytest.warns(RuntimeWarning, match="'coverage' has no effect"):
        gm.BNA(templates="effects", coverage=0.5).fit(X, y)
    with pytest.raises(ValueError, match="templates must be one of"):
        gm.BNA(templates="effect").fit(X, y)


def test_held_out_decisions_know_nothing_of_their_own_fold():
    X, y, subjects = recordings(paired(8, amplitude=0))
    found = gm.cross_validate_bna(X, y, subjects, n_splits=2, rng=0)
    test = (found.decisions.fold == 0).to_numpy()
    fitted = gm.make_bna_classifier().fit(
        [X[i] for i in np.flatnonzero(~test)], y[~test]
    )
    expected = fitted.decision_function([X[i] for i in np.flatnonzero(test)])
    assert_allclose(found.decisions.decision[test], expected)
    assert found.waveform_auc < 0.85  # in-sample, it would be 1
    assert found.auc_interval[0] < 0.5 < found.auc_interval[1]


def test_unequal_noise_shows_before_the_stimulus_and_visits_stay_together():
    data = paired(8)
    data[:, 1] *= 1.5
    X, y, subjects = recordings(data)
    visits = [f"S{subject // 2}_run{subject % 2}" for subject in subjects]
    found = gm.cross_validate_bna(X, y, visits, rng=0)
    assert found.prestimulus_auc > 0.95
    assert found.waveform_auc > 0.9
    assert "pre-stimulus noise alone" in found.summary()
    assert found.decisions.groupby(subjects // 2).fold.nunique().tolist() == [1] * 4
    cropped = [each.copy().crop(0) for each in X]
    assert np.isnan(gm.cross_validate_bna(cropped, y, subjects, rng=0).prestimulus_auc)


@pytest.mark.parametrize("separation", [0, 1.2, 3])
def test_the_auc_interval_covers_the_truth_and_is_not_far_too_wide(separation):
    truth = stats.norm.cdf(separation / np.sqrt(2))
    positive, rng = np.arange(32) < 12, np.random.default_rng(0)
    draws = rng.normal(size=(60, 32)) + separation * positive
    low, high = np.transpose(
        [auc_interval(positive, decisions, np.arange(32), 0) for decisions in draws]
    )
    assert np.mean((low <= truth) & (truth <= high)) >= 0.93
    assert np.mean(high - low) < {0: 0.7, 1.2: 0.55, 3: 0.25}[separation]


def test_a_perfect_auc_still_has_an_interval():
    low, high = _score_interval(1.0, 8, 8)
    assert 0.6 < low < 0.85
    assert high == 1


@pytest.mark.parametrize("name", ["face_n170", "picture_matching"])
def test_ordinary_studies_are_classified_as_well_as_by_waveforms(name, data):
    X = [each for subject in read_cohort(name).values() for each in subject]
    y = np.resize(COHORTS[name], len(X))
    found = gm.cross_validate_bna(X, y, np.arange(len(X)) // 2, rng=0)
    assert found.auc > max(found.waveform_auc - 0.05, 0.8)
