import mne
import numpy as np
import pytest
from helpers import with_values
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.manifold import Isomap

import mne_graphmine as gm
from mne_graphmine.spatial import sensor_weights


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


def test_an_average_takes_its_noise_from_the_baseline(epochs):
    data = np.zeros(epochs.get_data().shape)
    n_before = (epochs.times < 0).sum()
    data[:, :, :n_before] = 1e-6 * (-1) ** np.arange(n_before)
    data[:, :, n_before:] = 1e-6 * np.arange(19)[:, None]
    found = gm.embed_sensors(with_values(epochs, data).average())
    variance = n_before / (n_before - 1)
    assert_allclose(found.snr[:, -1], np.arange(19) ** 2 / variance - 1)


def test_sensor_weights_fall_as_a_gaussian_of_the_mean_edge():
    places = {"a": [0, 0, 0.09], "b": [0.01, 0, 0.09], "c": [0.04, 0, 0.09]}
    info = mne.create_info(list(places), 100.0, "eeg")
    info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
    short, long = np.exp(-0.5 * np.array([0.5, 1.5]) ** 2)
    expected = [[0, short, 0], [short, 0, long], [0, long, 0]]
    assert_allclose(sensor_weights(info, list(places)), expected, rtol=1e-3)
