import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import mne_graphmine as gm
from mne_graphmine.trials.selection._filtering import filter_trials


@pytest.mark.parametrize("kind", ["fir", "butterworth"])
def test_the_filters_are_scipys_forward_and_backward(kind):
    data = np.random.default_rng(0).normal(size=(60, 100))
    if kind == "fir":
        design = signal.firwin(2 * 128, (1, 30), pass_zero=False, fs=128), 1
    else:
        design = signal.butter(2, (1, 30), "bandpass", fs=128)
    expected = signal.filtfilt(*design, data.ravel()).reshape(data.shape)
    assert_allclose(
        filter_trials(data, kind, 2, (1, 30), 128)[10:-10], expected[10:-10], atol=1e-8
    )


def test_the_winning_setting_gives_its_snr_when_applied(epochs):
    targets = epochs["target"]
    tuning = gm.tune_selection(targets, "Pz", l_freq=1, h_freq=20, tmin=0)
    table = tuning.to_data_frame()
    assert (len(table), table.score.sum()) == (24, 1)
    assert tuning.best["mean_snr"] == table.mean_snr.max()
    assert gm.compute_snr(tuning.apply(targets), "Pz", tmin=0) == pytest.approx(
        tuning.best["mean_snr"]
    )


def test_tuning_refuses_impossible_filters(epochs):
    with pytest.raises(ValueError, match="Nyquist frequency, 64 Hz"):
        gm.tune_selection(epochs, h_freq=70)
    with pytest.raises(ValueError, match="lowest usable l_freq is"):
        gm.tune_selection(epochs, l_freq=0.05)


def test_filtered_trials_keep_their_baseline_correction(epochs):
    targets = epochs["target"].apply_baseline((None, 0))
    filtered = gm.tune_selection(targets, "Pz").apply(targets)
    baselines = filtered.get_data()[..., filtered.times <= 0].mean(axis=-1)
    assert_allclose(baselines, 0, atol=1e-15)
