"""A component's size and latency in one waveform. Arrays in, arrays out."""

import numpy as np
from scipy import integrate, ndimage, signal

from ..._inputs import is_flat
from ...trials.measures import has_wrong_sign

_NEIGHBOURHOOD = 0.01  # s on each side, over which a local peak is the highest point


def _upright(waveform: np.ndarray, polarity: str) -> np.ndarray:
    """Return the waveform with the wanted deflections pointing up."""
    if polarity == "abs":
        return np.abs(waveform)
    return waveform if polarity == "pos" else -waveform


def local_peak(
    waveform: np.ndarray, times: np.ndarray, window: slice, polarity: str
) -> tuple[float, float, str | None]:
    """Return the amplitude, latency and flag of the window's largest local peak.

    The waveform is the whole epoch's, as samples beyond the window tell whether one
    at its border is a peak or the flank of a neighbouring component.
    """
    if is_flat(waveform[window]):
        return np.nan, np.nan, "flat"
    heights = _upright(waveform, polarity)
    # A peak tops a neighbourhood of fixed duration, so that a higher sampling rate
    # does not turn ripples on a flank into peaks.
    n_neighbours = max(round(_NEIGHBOURHOOD / (times[1] - times[0])), 1)
    highest_nearby = ndimage.maximum_filter1d(heights, 2 * n_neighbours + 1)
    peaks, _ = signal.find_peaks(heights, height=highest_nearby)
    peaks = peaks[(peaks >= window.start) & (peaks < window.stop)]

    flag = None
    if len(peaks):
        index = peaks[heights[peaks].argmax()]
        if has_wrong_sign(waveform[index], polarity):
            flag = "wrong sign"
    else:
        # Leaving these out would keep only the subjects with a clear component.
        index = window.start + heights[window].argmax()
        flag = "edge"
    return float(waveform[index]), float(times[index]), flag


def fractional_area_latency(
    waveform: np.ndarray, times: np.ndarray, polarity: str, fraction: float
) -> float:
    """Return when a share of the window's area on the wanted side of zero has passed.

    It is NaN if there is no such area.
    """
    heights = np.maximum(_upright(waveform, polarity), 0)
    area_so_far = integrate.cumulative_trapezoid(heights, times, initial=0)
    if area_so_far[-1] == 0:
        return np.nan
    # Interpolate within the step that crosses the share. Taking the sample after it
    # would be late by half a step on average, and so depend on the sampling rate.
    wanted_area = fraction * area_so_far[-1]
    after = int(np.searchsorted(area_so_far, wanted_area))
    step = slice(after - 1, after + 1)
    return float(np.interp(wanted_area, area_so_far[step], times[step]))


def standardised_measurement_error(trials: np.ndarray) -> float:
    """Return the standard error of the mean amplitude of ``(n_trials, n_times)``."""
    if len(trials) < 2:
        return np.nan
    mean_amplitudes = trials.mean(axis=1)
    return float(mean_amplitudes.std(ddof=1) / np.sqrt(len(trials)))
