"""The convolution by FFT against the direct one and the peer, and the choice."""

import mne
import numpy as np
import pytest
from helpers import peer_matrices, quiet_peer
from hypothesis import given
from hypothesis import strategies as st
from mne_connectivity import spectral_connectivity_epochs
from numpy.testing import assert_allclose, assert_array_equal

import mne_graphmine as gm
from mne_graphmine.connectivity.phase import (
    METHODS,
    _engine,
    _fourier,
    _phase_arrays,
    make_bank,
    phase_connectivity,
)
from mne_graphmine.connectivity.phase._direct import DirectConvolution
from mne_graphmine.connectivity.phase._fourier import FourierConvolution
from mne_graphmine.connectivity.phase._layout import Measure
from mne_graphmine.connectivity.phase._request import Request

FREQS = np.array([6.0, 30])
CYCLES = np.array([2.0, 5])


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


def links_by(convolution, data, sfreq, samples=None, n_jobs=None):
    """Return the (method, link, frequency, time) values by one kind of convolution."""
    bank = make_bank(FREQS, CYCLES, None, sfreq, data.shape[-1])
    samples = np.arange(data.shape[-1]) if samples is None else np.sort(samples)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_fourier, "_CHUNK_BYTES", 0)  # so that 140 trials make two chunks
        patch.setattr(
            _phase_arrays, "choose_convolution", lambda request, _: convolution(request)
        )
        return np.array(
            phase_connectivity(
                data, bank, samples, list(METHODS), square=False, n_jobs=n_jobs
            )
        )


def chosen(sfreq, decim=1, freqs=FREQS, cycles=CYCLES, seconds=1.0):
    n_samples = int(seconds * sfreq)
    bank = make_bank(freqs, cycles, None, sfreq, n_samples)
    samples = np.arange(0, n_samples, decim)
    data = np.broadcast_to(0.0, (100, 32, n_samples))
    request = Request(data, bank.wavelets, samples, [Measure.WPLI], n_jobs=None)
    return type(_engine.choose_convolution(request, output_bytes=0))


@pytest.mark.parametrize(("sfreq", "offset"), [(500, 0), (1000, 0), (2000, 1000)])
def test_high_rates_equal_mne_connectivity(sfreq, offset):
    assert chosen(sfreq) is FourierConvolution
    data = noise(11, 3, sfreq) + offset * noise(3, 1)
    epochs = mne.EpochsArray(data, mne.create_info(3, sfreq, "eeg"))
    methods = list(METHODS)
    ours = gm.compute_phase_connectivity(epochs, FREQS, n_cycles=CYCLES, method=methods)
    with quiet_peer():
        peers = spectral_connectivity_epochs(
            epochs,
            method=methods,
            mode="cwt_morlet",
            cwt_freqs=FREQS,
            cwt_n_cycles=CYCLES,
            fmin=FREQS[0],
        )
    for found, expected in zip(ours, peers, strict=True):
        assert_allclose(
            found.get_data("dense"), peer_matrices(expected), rtol=0, atol=1e-10
        )


@given(st.integers(55, 300), st.sampled_from([5, 17, 140]), st.data())
def test_both_convolutions_agree_at_any_samples(n_samples, n_trials, draws):
    samples = draws.draw(st.lists(st.integers(0, n_samples - 1), min_size=1))
    data = noise(n_trials, 3, n_samples)
    assert_allclose(
        links_by(FourierConvolution, data, 100, samples),
        links_by(DirectConvolution, data, 100, samples),
        rtol=0,
        atol=1e-12,
    )


@given(st.integers(100, 300), st.integers(0, 40), st.integers(2, 12), st.booleans())
def test_folded_spectra_give_the_decimated_times(n_samples, first, step, is_large):
    samples = np.arange(first, n_samples, step)
    data = noise(140 if is_large else 9, 3, n_samples)
    assert_allclose(
        links_by(FourierConvolution, data, 100, samples),
        links_by(DirectConvolution, data, 100, samples),
        rtol=0,
        atol=1e-12,
    )


def test_a_direct_current_amplifiers_offset_costs_few_digits():
    # 50 mV under 5 µV. Near the epoch's ends its step swamps the signal.
    data = noise(20, 3, 1500) + 1e4 * np.array([[1.0], [-0.6], [0.3]])
    middle = np.arange(300, 1200)
    assert_allclose(
        links_by(FourierConvolution, data, 1000)[..., middle],
        links_by(DirectConvolution, data, 1000, middle),
        rtol=0,
        atol=1e-10,
    )


@pytest.mark.parametrize("n_trials", [20, 140])
def test_threads_change_no_digit(n_trials):
    data = noise(n_trials, 5, 300)
    assert_array_equal(
        links_by(FourierConvolution, data, 500, n_jobs=3),
        links_by(FourierConvolution, data, 500),
    )


@pytest.mark.parametrize("decim", [1, 4])
@pytest.mark.parametrize("n_jobs", [2, 3])
def test_threads_with_whole_wavelets_add_up_a_band_in_one_order(decim, n_jobs):
    epochs = mne.EpochsArray(noise(20, 5, 400), mne.create_info(5, 400, "eeg"))
    one, several = (
        gm.compute_phase_connectivity(epochs, bands=["beta"], decim=decim, n_jobs=n)
        for n in (1, n_jobs)
    )
    assert_array_equal(one.get_data("raveled"), several.get_data("raveled"))


@pytest.mark.parametrize("failing", [0, 1, 4])
def test_a_threads_error_leaves_no_other_waiting(failing):
    bank = make_bank(np.arange(8.0, 14), 3, None, 200, 300)
    request = Request(
        noise(9, 4, 300), bank.wavelets, np.arange(300), [Measure.WPLI], 3
    )

    def receive(index, start, sums):
        if index == failing:
            raise KeyError("planted")

    with pytest.raises(KeyError, match="planted"):
        FourierConvolution(request).run(receive)


def test_copies_and_flat_channels_have_no_lag():
    data = noise(20, 4, 1000)
    data[:, 1], data[:, 2], data[:, 3] = data[:, 0], -2.7 * data[:, 0], 5
    wpli, pli, debiased, plv, _ = links_by(FourierConvolution, data, 1000)
    assert not np.any([wpli, pli, debiased])
    assert_allclose(plv[:, 0, 500], [1, 1, 0, 1, 0, 0])


@pytest.mark.parametrize("convolution", [FourierConvolution, DirectConvolution])
def test_one_source_without_noise_has_no_lag_where_it_dies_away(convolution):
    latencies = 1.2 + 0.02 * noise(20, 1, 1)
    source = np.exp(-(((np.arange(1500) / 1000 - latencies) / 0.03) ** 2))
    data = np.array([[1.0], [-0.6], [0.3]]) * source
    wpli, pli, debiased, plv, ppc = links_by(convolution, data, 1000)
    assert not np.any([wpli, pli, debiased])
    assert_allclose(plv[..., 1200], 1)
    assert not np.any([plv[..., :700], ppc[..., :700]])


@pytest.mark.parametrize("first_sample", [0, 350])
def test_blanked_and_clipped_stretches_have_no_lag(first_sample):
    data = noise(140, 4, 700)
    data[:, 0, :100] = 0  # padded, for less than the longer wavelet's length
    data[:, 0, 620:] = 0
    data[:, 1, 250:500] = 0  # blanked
    data[:, 2:, 250:500] = 3 + noise(140, 2, 1)  # clipped
    samples = np.arange(first_sample, 700)
    found = links_by(FourierConvolution, data, 250, samples)
    expected = links_by(DirectConvolution, data, 250, samples)
    assert_array_equal(found[0] == 0, expected[0] == 0)
    assert not found[:, :3, :, -1].any()
    assert not found[:3, 3:, :, 375 - first_sample].any()
    # A wavelet whose tail alone leaves a stretch sees little beside the FFT's rounding.
    assert_allclose(found, expected, atol=1e-8)


def test_few_times_and_short_wavelets_are_convolved_directly():
    assert chosen(2000, decim=2) is FourierConvolution
    assert chosen(250, decim=25) is DirectConvolution
    assert chosen(128, freqs=[50], cycles=3) is DirectConvolution


def test_the_direct_convolution_takes_over_where_spectra_would_not_fit(monkeypatch):
    monkeypatch.setattr(FourierConvolution, "n_bytes", 1e18)
    assert chosen(2000) is DirectConvolution
