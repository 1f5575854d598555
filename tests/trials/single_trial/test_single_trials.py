import numpy as np
import pytest
from helpers import as_epochs, oddball, with_values
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.decomposition import PCA

import mne_graphmine as gm

WINDOW = {"tmin": 0.07, "tmax": 0.27, "polarity": "neg"}
P3 = {"tmin": 0.2, "tmax": 0.5, "polarity": "pos"}
METHODS = ["whitened", "woody", "mlr", "mlrd"]


def estimates(method, n_sets=1, **options):
    sets = gm.simulation.simulate_single_trials(n_sets, rng=0, **options)
    return [
        gm.estimate_single_trials(s.epochs, "Fz", method=method, **WINDOW).metadata
        for s in sets
    ]


def latency_error(tables):
    return np.sqrt(np.mean([(t.latency - t.true_latency) ** 2 for t in tables]))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_recovers_clear_peaks(method):
    (table,) = estimates(method, snr=300, jitter=0.008, amplitude_sd=0.3)
    assert table.latency.corr(table.true_latency) > 0.9
    assert table.amplitude.corr(table.true_amplitude) > 0.9
    assert abs((table.latency - table.true_latency).mean()) < 0.003
    assert (table.amplitude / table.true_amplitude).mean() == pytest.approx(1, abs=0.1)


def test_whitening_beats_woody_and_knows_its_own_error():
    whitened = estimates("whitened", 4, snr=0.5)
    assert latency_error(whitened) < 0.6 * latency_error(estimates("woody", 4, snr=0.5))
    assert np.mean([t.jitter for t in whitened]) == pytest.approx(0.025, rel=0.2)
    claimed = np.sqrt(np.mean([t.latency_sd**2 for t in whitened]))
    assert claimed == pytest.approx(latency_error(whitened), rel=0.25)


@pytest.mark.parametrize("method", METHODS)
def test_pure_noise_warns(method):
    with pytest.warns(RuntimeWarning, match="no response to align"):
        gm.estimate_single_trials(oddball(60, 0, response=0), "Pz", method=method, **P3)


def test_p3_latency_follows_reaction_time(attention):
    table = gm.estimate_single_trials(
        attention, "Pz", tmin=0.25, tmax=0.65, polarity="pos"
    ).metadata
    assert table.latency.corr(table.rt) > 0.23  # p < 0.05 with these 74 trials
    assert list(table)[:2] == ["position", "rt"]


def test_conditions_have_their_own_templates_and_flat_trials_are_nan():
    epochs = oddball(30, 30, response=40, jitter=0.01)
    data, late = epochs.get_data(), epochs.events[:, 2] == 1
    data[late], data[0] = np.roll(data[late], 8, axis=-1), 0
    with pytest.warns(RuntimeWarning, match="flat trials"):
        table = gm.estimate_single_trials(
            with_values(epochs, data), "Pz", **P3
        ).metadata
    assert np.flatnonzero(table.latency.isna()).tolist() == [0]
    assert (table.latency - table.p3_latency - late * 8 / 128).abs().max() < 0.02
    assert table.jitter.max() < 0.02


def test_alignment_undoes_known_shifts():
    peaks = np.array([20, 25, 30, 41, 33])
    epochs = as_epochs(np.eye(60)[peaks][:, None], sfreq=100.0)
    assert_array_equal(
        gm.align_trials(epochs, peaks / 100).get_data().argmax(axis=-1), 30
    )
    with pytest.warns(RuntimeWarning, match="1 trial.* no latency"):
        aligned = gm.align_trials(epochs, [np.nan, 0.25, 0.3, 0.41, 0.33])
    assert aligned.drop_log[0] == ("NO_LATENCY",)
    with pytest.raises(ValueError, match="Give latencies in seconds"):
        gm.align_trials(epochs, peaks * 10)
    with pytest.raises(ValueError, match="no column 'latency'"):
        gm.align_trials(epochs, "latency")


def test_the_erp_image_is_sorted():
    single = gm.estimate_single_trials(oddball(0, 20, response=4), "Pz", **P3)
    ax = gm.plot_erp_image(single, "Pz", smoothing=0, show=False).axes[0]
    expected = single.get_data("Pz")[np.argsort(single.metadata.latency), 0]
    assert_allclose(ax.collections[0].get_array(), 1e6 * expected)


def test_denoising_equals_pca_and_svd(epochs):
    own = epochs["target"].get_data("Pz")[:, 0]
    pca = PCA(0.95).fit(own)
    found = gm.denoise_trials(epochs, "Pz")
    assert_allclose(
        found["target"].get_data("Pz")[:, 0],
        pca.inverse_transform(pca.transform(own)),
        atol=1e-15,
    )
    assert_array_equal(found.get_data("Cz"), epochs.get_data("Cz"))
    right = np.linalg.svd(own)[2][[3, 4]]
    found = gm.denoise_trials(epochs, "Pz", method="svd", components=[3, 4])
    assert_allclose(
        found["target"].get_data("Pz")[:, 0], own @ right.T @ right, atol=1e-15
    )
    with pytest.raises(ValueError, match="components 0 to 23, not 50"):
        gm.denoise_trials(epochs, method="svd", components=[50])


def test_differences_use_the_preceding_standards():
    codes = [1, 2, 1, 1, 2, 1, 2]
    events = np.column_stack([np.arange(7) * 10, np.zeros(7, int), codes])
    data = 2.0 ** np.arange(7)[:, None, None] * np.ones((1, 2, 3))
    epochs = as_epochs(
        data, ch_types=["eeg", "eog"], events=events, event_id={"s": 1, "d": 2}
    )
    found = gm.difference_trials(epochs, "d", "s")
    assert_array_equal(found.get_data()[..., 0], [[16 - 6, 16], [64 - 20, 64]])
    assert found.drop_log[1] == ("NO_STANDARD",)
    with pytest.raises(
        ValueError, match="no trial of condition 'x'. Choose from 's', 'd'"
    ):
        gm.difference_trials(epochs, "x", "s")
