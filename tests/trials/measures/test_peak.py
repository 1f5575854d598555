import mne
import numpy as np
import pytest
from helpers import as_epochs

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


def test_the_bootstrap_interval_is_that_of_the_mean():
    rng = np.random.default_rng(0)
    data = rng.normal(size=(400, 1, 9)) + 10 * (np.arange(9) == 4)
    low, high = gm.measure_peak(as_epochs(data), 0, rng=0).amplitude_interval
    assert high - low == pytest.approx(2 * 1.96 / 20, rel=0.15)


@pytest.mark.parametrize(
    ("values", "flag"),
    [([1, 2, 3], "edge"), ([-3, -1, -2], "wrong sign"), ([2, 2, 2], "flat")],
)
def test_doubtful_peaks_are_flagged(values, flag):
    evoked = mne.EvokedArray([values], mne.create_info(1, 100.0, "eeg"))
    peak = gm.measure_peak(evoked, 0, polarity="pos")
    assert peak.flag == flag
    assert np.isnan(peak.amplitude) == (flag != "edge")
    assert flag in peak.plot(show=False).axes[0].get_title()


def test_the_interval_stays_with_the_peak_that_was_found():
    data = np.random.default_rng(0).normal(size=(50, 1, 5))
    peak = gm.measure_peak(as_epochs(data + np.array([0, 5, 0, -5, 0])), 0, rng=0)
    assert np.prod(peak.amplitude_interval) > 0
