import mne
import numpy as np
import pytest
from helpers import oddball, with_values
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import LogisticRegression
from sklearn.manifold import Isomap
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import mne_graphmine as gm


def in_sensor_noise(n_trials=120, seed=0):
    clean = oddball(0, n_trials, channels=64, noise=0, response=1, jitter=0)
    data = clean.get_data()
    return with_values(
        clean, data + 30e-6 * np.random.default_rng(seed).normal(size=data.shape)
    )


def test_the_sensor_embedding_equals_scikit_learn(attention):
    found = gm.embed_sensors(attention, tmin=0, tmax=0.5)
    points = attention.average().crop(0, 0.5).data / np.sqrt(65)
    expected = Isomap(n_neighbors=None, radius=found.params["radius"]).fit_transform(
        points
    )
    assert_allclose(np.abs(found.embedding), np.abs(expected), atol=1e-12)
    assert_allclose(
        gm.embed_sensors(attention.average(), tmax=0.5).embedding, found.embedding
    )
    around = attention.times[[118, 120]]
    assert_allclose(
        found.snr[:, 119], gm.compute_snr(attention, tmin=around[0], tmax=around[1])
    )


@pytest.mark.parametrize("kind", ["mag", "grad"])
def test_meg(meg_eeg, kind):
    noise = np.random.default_rng(0).normal(size=(12, *meg_eeg.data.shape))
    data = meg_eeg.data + noise * meg_eeg.data.std(axis=1, keepdims=True)
    epochs = mne.EpochsArray(data, meg_eeg.info, tmin=meg_eeg.tmin, proj=False)
    with pytest.raises(ValueError, match="one channel type at a time"):
        gm.GraphFourierFilter().fit(epochs)
    fitted = gm.GraphFourierFilter(picks=kind, min_snr=10, rng=0).fit(epochs)
    filtered = fitted.apply(meg_eeg)
    assert_array_equal(filtered.get_data("eeg"), meg_eeg.get_data("eeg"))
    assert (
        0
        < np.linalg.norm(filtered.get_data(kind))
        < np.linalg.norm(meg_eeg.get_data(kind))
    )
    assert "fT" in fitted.plot(show=False).axes[3].get_ylabel()
    assert "fT" in gm.embed_sensors(meg_eeg, kind).plot(show=False).axes[1].get_ylabel()
    assert gm.compute_dynamic_plv(epochs, 8, 13, picks=kind, decim=20).n_nodes == len(
        fitted.ch_names_
    )


def test_the_filter_is_a_projection_and_can_be_the_identity(epochs):
    fitted = gm.GraphFourierFilter(tmin=0.2, tmax=0.5).fit(epochs)
    once = fitted.apply(epochs)
    assert 0 < np.linalg.matrix_rank(fitted.matrix_) == fitted.kept_.sum() < 19
    assert_allclose(fitted.apply(once).get_data(), once.get_data(), atol=1e-18)
    assert_allclose(
        fitted.apply(epochs.average()).data, once.average().data, atol=1e-18
    )
    raw = mne.io.RawArray(epochs.get_data()[0], epochs.info).reorder_channels(
        epochs.ch_names[::-1]
    )
    assert_allclose(fitted.apply(raw).get_data()[::-1], once.get_data()[0], atol=1e-18)
    everything = gm.GraphFourierFilter(min_snr=-np.inf).fit(epochs.set_eeg_reference())
    assert_allclose(everything.apply(once).get_data(), once.get_data(), atol=1e-18)


def test_the_filter_raises_held_out_snr_as_it_claims():
    train, test = in_sensor_noise(), in_sensor_noise(seed=1)
    window = {"tmin": 0.2, "tmax": 0.5}
    fitted = gm.GraphFourierFilter(rng=0, **window).fit(train)
    before, after = (
        gm.compute_snr(own, **window).mean() for own in (test, fitted.apply(test))
    )
    assert after > 1.25 * before
    assert fitted.held_out_gain_ > 0.25
    assert 0.8 < fitted.held_out_signal_ < 1.02


def test_the_filter_refuses_what_it_cannot_do(epochs):
    with pytest.raises(ValueError, match="not fitted"):
        gm.GraphFourierFilter().apply(epochs)
    fitted = gm.GraphFourierFilter().fit(epochs)
    with pytest.raises(ValueError, match="no channel 'Cz'"):
        fitted.apply(epochs.copy().drop_channels("Cz"))
    epochs.info["bads"] = ["Cz"]
    with pytest.raises(ValueError, match="'Cz' is bad here"):
        fitted.apply(epochs)


@pytest.fixture
def differing():
    """Two conditions in sensor noise that differ in mode 5 alone."""
    template = oddball(60, 40, channels=32)
    mode = gm.GraphFourierFeatures().fit(template).modes_[:, 5]
    data = np.random.default_rng(0).normal(size=template.get_data().shape)
    data[template.events[:, 2] == 2] += 0.8 * mode[:, None]
    return with_values(template, 1e-6 * data)


def test_the_planted_mode_ranks_first_and_beats_every_sensor(differing):
    table = gm.rank_graph_modes(
        differing["target"], differing["standard"]
    ).to_data_frame()
    assert table[table.separable]["mode"].tolist() == [5]
    assert table.beats_sensors[0]


def test_the_mode_removed_by_the_average_reference_scores_zero(differing):
    differing.set_eeg_reference()
    assert (
        gm.rank_graph_modes(differing["target"], differing["standard"]).scores[0] == 0
    )
    with pytest.raises(ValueError, match="different times"):
        gm.rank_graph_modes(differing, differing.copy().resample(64))


def test_features_decode_from_epochs_and_from_arrays(differing):
    features = gm.GraphFourierFeatures(differing.info, n_modes=1, select="separable")
    decoder, y = (
        make_pipeline(features, StandardScaler(), LogisticRegression()),
        differing.events[:, 2],
    )
    from_arrays = cross_val_score(decoder, differing.get_data(), y, cv=2)
    assert from_arrays.mean() > 0.95
    assert_allclose(cross_val_score(decoder, differing, y, cv=2), from_arrays)
    assert features.fit(differing, y).get_feature_names_out()[3] == "mode5_sample3"
