import mne
import numpy as np
import pytest
from helpers import as_epochs, peer_matrices, quiet_peer
from hypothesis import given
from hypothesis import strategies as st
from mne_connectivity import (
    SpectralConnectivity,
    SpectroTemporalConnectivity,
    read_connectivity,
    spectral_connectivity_epochs,
)
from numpy.testing import assert_allclose, assert_array_equal

import mne_graphmine as gm

METHODS = ["wpli", "pli", "wpli2_debiased", "plv", "ppc"]
FREQS = np.array([4.0, 8, 10, 21, 30])
CYCLES = np.clip(FREQS / 2, 2, 7)


def noise(n_trials=20, n_channels=5, n_times=130, seed=0):
    data = np.random.default_rng(seed).normal(size=(n_trials, n_channels, n_times))
    return as_epochs(data, tmin=-0.25)


def dense(epochs, **options):
    return gm.compute_phase_connectivity(epochs, FREQS, **options).get_data("dense")


def peer(epochs, method=METHODS, **options):
    with quiet_peer():
        return spectral_connectivity_epochs(
            epochs.copy(),
            method=method,
            mode="cwt_morlet",
            cwt_freqs=FREQS,
            cwt_n_cycles=CYCLES,
            **{"fmin": 4} | options,
        )


def check_against_peer(epochs):
    ours = gm.compute_phase_connectivity(
        epochs, FREQS, n_cycles=CYCLES, method=METHODS, n_jobs=2
    )
    for found, expected in zip(ours, peer(epochs), strict=True):
        assert_allclose(
            found.get_data("dense"), peer_matrices(expected), rtol=0, atol=1e-10
        )
        assert (type(found), found.method) == (
            SpectroTemporalConnectivity,
            expected.method,
        )


@pytest.mark.parametrize(("n_trials", "n_channels"), [(5, 2), (17, 7), (270, 4)])
def test_all_measures_equal_mne_connectivity(n_trials, n_channels):
    check_against_peer(noise(n_trials, n_channels))


def test_all_measures_equal_mne_connectivity_on_real_data(attention):
    check_against_peer(attention.pick("eeg"))


def test_bands_equal_mne_connectivity():
    epochs = noise()
    expected = peer(epochs, "wpli", fmin=(4, 8), fmax=(8, 21), faverage=True)
    found = dense(epochs, n_cycles=CYCLES, bands={"a": (4, 8), "b": (8, 21)})
    assert_allclose(found, peer_matrices(expected), atol=1e-10)


@given(st.integers(1, 40), st.integers(0, 60), st.integers(61, 129))
def test_cropping_and_decimation_pick_from_the_full_result(decim, first, last):
    epochs = noise(9, 3)
    full = dense(epochs)
    window = {"tmin": epochs.times[first], "tmax": epochs.times[last], "decim": decim}
    expected = full[..., first : last + 1 : decim]
    assert_allclose(dense(epochs, **window), expected, atol=1e-13)
    level = full[..., :33].mean(axis=-1, keepdims=True)
    assert_allclose(
        dense(epochs, baseline=(None, 0), **window), expected - level, atol=1e-13
    )


def test_copies_and_flat_channels_have_no_lag():
    data = noise().get_data()
    data[:, 1], data[:, 2], data[:, 3] = data[:, 0], -2.7 * data[:, 0], 5
    with pytest.warns(RuntimeWarning, match="Channel '3' is flat"):
        cons = gm.compute_phase_connectivity(as_epochs(data), FREQS, method=METHODS)
    *lagged, plv, ppc = (con.get_data("dense") for con in cons)
    assert not np.array(lagged)[:, :4, :4].any()
    for locking in (plv, ppc):
        assert_allclose(locking[0, 1:3], 1)
        assert not locking[3].any()


def test_duplicated_trials_warn():
    with pytest.warns(RuntimeWarning, match="2 trial.* duplicated"):
        dense(as_epochs(noise().get_data()[[0, 0, 1, 1, 2]]))


def test_containers_save_load_average_and_plot(tmp_path, epochs):
    con = gm.compute_phase_connectivity(
        epochs, FREQS, bands=["alpha"], baseline=(None, 0)
    )
    average = gm.average_connectivity(con, tmin=0, tmax=0.5)
    assert type(average) is SpectralConnectivity
    assert_allclose(average.get_data(), con.get_data()[..., 26:91].mean(axis=-1))
    for number, saved in enumerate(
        [con, average, gm.compute_dynamic_plv(epochs, 8, 13)]
    ):
        with quiet_peer():
            saved.save(tmp_path / f"{number}.nc")
            again = read_connectivity(tmp_path / f"{number}.nc")
        assert_array_equal(again.get_data("dense"), saved.get_data("dense"))
        assert again.names == epochs.ch_names
    with quiet_peer():
        from mne_connectivity.viz import plot_connectivity_circle

        _, ax = plot_connectivity_circle(
            average.get_data("dense")[..., 0], average.names, show=False
        )
    assert len(ax.texts) == 19


def test_mne_connectivitys_own_results_are_read():
    epochs = noise()
    expected = dense(epochs, n_cycles=CYCLES).mean(axis=-1)
    assert_allclose(
        gm.average_connectivity(peer(epochs, "wpli")).get_data("dense"),
        expected,
        atol=1e-10,
    )
    seeded = gm.average_connectivity(peer(epochs, "wpli", indices=([0, 3], [2, 1])))
    assert_allclose(seeded.get_data("raveled"), expected[[0, 3], [2, 1]], atol=1e-10)
    with pytest.raises(ValueError, match=r"directed \(imcoh\)"):
        gm.average_connectivity(peer(epochs, "imcoh"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"freqs": [3], "n_cycles": 7}, "lowest usable frequency is then 11 Hz"),
        ({"freqs": [64]}, "Nyquist frequency, 64 Hz"),
        ({"freqs": [0]}, "positive numbers"),
        ({"freqs": [9], "bands": ["beta"]}, "'beta' .* holds none"),
        ({"freqs": [9], "method": "coh"}, "method must be one of 'wpli'"),
        ({"freqs": [9], "n_cycles": [1, 2]}, "one for each of the 1"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        gm.compute_phase_connectivity(noise(), **options)


def test_no_pre_stimulus_interval():
    with pytest.raises(ValueError, match="no pre-stimulus interval"):
        dense(noise().crop(0), baseline=(None, 0), n_cycles=1)


def test_more_than_memory_holds_is_refused_at_once():
    data = np.random.default_rng(0).normal(size=(2, 1500, 1000))
    epochs = mne.EpochsArray(data, mne.create_info(1500, 1000.0, "eeg"))
    with pytest.raises(ValueError, match=r"needs [\d,.]+ GB .* bands, a larger decim"):
        gm.compute_phase_connectivity(epochs, np.arange(10, 400))


@pytest.mark.parametrize("unit", [1e-120, 1e120])
def test_no_unit_is_too_small_or_too_large(unit):
    epochs = noise()
    scaled = as_epochs(unit * epochs.get_data(), tmin=epochs.tmin)
    assert_allclose(
        dense(scaled, method="wpli2_debiased"),
        dense(epochs, method="wpli2_debiased"),
        atol=1e-10,
    )


def test_the_default_cycles_and_the_frequency_of_a_band():
    epochs = noise()
    assert_array_equal(dense(epochs), dense(epochs, n_cycles=[2, 4, 5, 7, 7]))
    con = gm.compute_phase_connectivity(epochs, FREQS, bands=["alpha", "beta"])
    assert con.freqs == [9, 25.5]
