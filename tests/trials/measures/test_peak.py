import mne
import numpy as np
import pytest
from helpers import as_epochs
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import mne_graphmine as gm


def test_known_peaks_of_the_real_recording(attention):
    p3 = gm.measure_peak(attention, "Pz", polarity="pos", rng=0)
    assert (p3.amplitude, p3.latency) == pytest.approx((31.1e-6, 0.430), rel=3e-3)
    assert p3.amplitude_interval[0] < p3.amplitude < p3.amplitude_interval[1]
    n2 = gm.measure_peak(
        attention.average(), "PO8", tmin=0.2, tmax=0.35, polarity="neg"
    )
    assert (n2.amplitude, n2.latency) == pytest.approx((-16.1e-6, 0.281), rel=3e-3)
    assert n2.flag is None


@pytest.mark.parametrize(("sign", "polarity"), [(1, "pos"), (-1, "neg"), (-1, "abs")])
def test_a_sharp_peak_has_the_t_interval_of_its_sample(sign, polarity):
    data = np.random.default_rng(0).normal(size=(12, 1, 9))
    data[..., 4] += sign * 20
    peak = gm.measure_peak(as_epochs(data), 0, polarity=polarity, rng=0)
    expected = stats.ttest_1samp(data[:, 0, 4], 0).confidence_interval()
    assert_allclose(peak.amplitude_interval, expected)
    assert_allclose(peak.latency_interval, [3.5 / 128, 4.5 / 128])


@pytest.mark.parametrize(("polarity", "n_tests"), [("pos", 20), ("abs", 40)])
def test_the_band_pays_for_independent_samples_but_not_for_copies(polarity, n_tests):
    def lower_t(trials):
        # The same mean and SD everywhere, but for a hair at one sample.
        trials = stats.zscore(trials, ddof=1) + 0.01 + 1e-6 * (np.arange(20) == 9)
        epochs = as_epochs(trials[:, np.newaxis])
        peak = gm.measure_peak(epochs, 0, polarity=polarity, n_boot=4000, rng=0)
        return (peak.amplitude - peak.amplitude_interval[0]) * np.sqrt(len(trials))

    noise = np.random.default_rng(0).normal(size=(100, 20))
    assert lower_t(noise) == pytest.approx(stats.t.isf(0.025 / n_tests, 99), rel=0.03)
    one_sample = stats.t.isf(0.025 / (n_tests / 20), 99)
    assert lower_t(noise[:, [0] * 20]) == pytest.approx(one_sample, rel=0.05)


@given(
    st.integers(0, 1000),
    st.integers(2, 30),
    st.integers(1, 40),
    st.sampled_from(["pos", "neg", "abs"]),
)
def test_intervals_hold_their_estimates(seed, n_trials, n_times, polarity):
    data = np.random.default_rng(seed).standard_t(2, size=(n_trials, 1, n_times))
    peak = gm.measure_peak(as_epochs(data), 0, polarity=polarity, n_boot=50, rng=0)
    assert peak.amplitude_interval[0] < peak.amplitude < peak.amplitude_interval[1]
    assert peak.latency_interval[0] <= peak.latency <= peak.latency_interval[1]
    assert peak.to_data_frame().mean_amplitude[0] == pytest.approx(data.mean())


def test_the_latency_interval_is_that_of_the_mean_latency():
    """With a little jitter and no noise, the average peaks at the trials' mean."""
    times = np.arange(1000) / 2000
    latencies = 0.25 + 0.01 * stats.norm.ppf((np.arange(8) + 0.5) / 8)
    trials = np.exp(-0.5 * ((times - latencies[:, np.newaxis]) / 0.1) ** 2)
    peak = gm.measure_peak(as_epochs(trials[:, np.newaxis], 2000), 0, rng=0)
    expected = stats.ttest_1samp(latencies, 0).confidence_interval()
    assert_allclose(peak.latency_interval, expected, atol=1e-3)
    few = gm.measure_peak(as_epochs(trials[:4, np.newaxis], 2000), 0, rng=0)
    assert few.latency_interval == (times[0], times[-1])


@pytest.mark.parametrize(("sign", "polarity"), [(1, "pos"), (-1, "neg")])
@pytest.mark.parametrize(
    ("values", "amplitude", "flag", "words"),
    [
        ([1, 2, 3], 3, "edge", "edge"),
        ([-1, -2, -3], -1, "edge", "edge"),
        ([-3, -1, -2], -1, "wrong sign", "other side of zero"),
        ([2, 2, 2], np.nan, "flat", "flat"),
    ],
)
def test_doubtful_peaks_are_flagged(values, amplitude, flag, words, sign, polarity):
    evoked = mne.EvokedArray(
        sign * np.array([values]), mne.create_info(1, 100.0, "eeg")
    )
    peak = gm.measure_peak(evoked, 0, polarity=polarity)
    assert peak.flag == flag
    assert_allclose(peak.amplitude, sign * amplitude)
    assert words in peak.summary()


def test_the_interval_stays_with_the_peak_that_was_found():
    data = np.random.default_rng(0).normal(size=(50, 1, 5))
    peak = gm.measure_peak(as_epochs(data + np.array([0, 5, 0, -5, 0])), 0, rng=0)
    assert np.prod(peak.amplitude_interval) > 0
