import numpy as np
import pytest
from helpers import as_epochs
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.decomposition import PCA

import mne_graphmine as gm


def test_denoising_equals_pca_and_svd(epochs):
    trials = epochs["target"].get_data("Pz")[:, 0]
    pca = PCA(0.95).fit(trials)
    found = gm.denoise_trials(epochs, "Pz")
    assert_allclose(
        found["target"].get_data("Pz")[:, 0],
        pca.inverse_transform(pca.transform(trials)),
        atol=1e-15,
    )
    assert_array_equal(found.get_data("Cz"), epochs.get_data("Cz"))
    right = np.linalg.svd(trials)[2][[3, 4]]
    found = gm.denoise_trials(epochs, "Pz", method="svd", components=[3, 4])
    assert_allclose(
        found["target"].get_data("Pz")[:, 0], trials @ right.T @ right, atol=1e-15
    )
    with pytest.raises(ValueError, match="components 0 to 23, not 50"):
        gm.denoise_trials(epochs, method="svd", components=[50])


@pytest.mark.parametrize("components", [[3, 4], (0, 1)])
def test_pca_keeps_the_components_that_are_asked_for(components, epochs):
    trials = epochs["target"].get_data("Pz")[:, 0]
    pca = PCA().fit(trials)
    kept = list(components)
    expected = pca.mean_ + pca.transform(trials)[:, kept] @ pca.components_[kept]
    found = gm.denoise_trials(epochs, "Pz", components=components)
    assert_allclose(found["target"].get_data("Pz")[:, 0], expected, atol=1e-15)


def test_pca_warns_of_components_that_do_not_exist(epochs):
    with pytest.warns(RuntimeWarning, match="components 0 to 15, not 50"):
        found = gm.denoise_trials(epochs["target"], components=[1, 50])
    expected = gm.denoise_trials(epochs["target"], components=[1])
    assert_array_equal(found.get_data(), expected.get_data())


def test_mlr_returns_the_least_squares_fit_to_the_lobes():
    # An average of two lobes, which meet between samples 29 and 30 after the stimulus
    average = np.sin(2 * np.pi * (np.arange(60) + 0.5) / 60)
    noise = np.random.default_rng(0).normal(size=(12, 70))
    trials = np.pad(average, (10, 0)) + noise - noise.mean(axis=0)
    lobes = [np.maximum(average, 0), np.minimum(average, 0)]
    design = np.array([*lobes, *np.gradient(lobes, axis=1), np.ones(60)])
    weights = trials[:, 10:] @ np.linalg.pinv(design)

    epochs = as_epochs(np.stack([trials, 0 * trials], axis=1), sfreq=100.0, tmin=-0.1)
    found = gm.denoise_trials(epochs, method="mlr").get_data()
    assert_allclose(found[:, 0, 10:], weights @ design, atol=1e-9)
    assert_allclose(found[:, 0, :10], np.tile(weights[:, -1:], 10), atol=1e-9)
    assert_array_equal(found[:, 1], 0)
    with pytest.raises(ValueError, match="'mlr' has no components"):
        gm.denoise_trials(epochs, method="mlr", components=[1])
    with pytest.raises(ValueError, match="fits from time 0 on.* at least 5"):
        gm.denoise_trials(epochs.crop(None, 0), method="mlr")


def test_mlrd_follows_larger_shifts_than_mlr():
    rng = np.random.default_rng(0)
    times = np.arange(80) / 128
    clean = np.exp(-0.5 * ((times - rng.uniform(0.25, 0.35, (30, 1))) / 0.03) ** 2)
    noisy = clean + 0.2 * rng.normal(size=clean.shape)
    errors = {"none": np.linalg.norm(noisy - clean)}
    for method in ("mlr", "mlrd"):
        fitted = gm.denoise_trials(as_epochs(noisy[:, None]), method=method)
        errors[method] = np.linalg.norm(fitted.get_data()[:, 0] - clean)
    assert errors["mlrd"] < errors["mlr"] < 0.7 * errors["none"]
