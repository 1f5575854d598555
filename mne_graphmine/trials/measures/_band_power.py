"""An average's power in frequency bands. Arrays in, arrays out."""

import numpy as np
from scipy import signal

POWER_BANDS = {
    "delta": (0.5, 4.0),
    "theta": (4.0, 8.0),
    "alpha1": (8.0, 10.0),
    "alpha2": (10.0, 13.0),
    "beta1": (13.0, 20.0),
    "beta2": (20.0, 30.0),
    "gamma": (30.0, 45.0),
}

_SPAN = 1.0  # s; it resolves 1 Hz, half of the narrowest band
_PADDED = 20.0  # s; it puts a frequency of the periodogram at each band's edge


def power_span(times: np.ndarray, window: slice) -> slice:
    """Widen a window to 1 s, within the part of the epoch that has the response.

    A peak's window is far too short for a spectrum: whatever it cuts out of a slow
    wave looks like half a cycle of a fast one.
    """
    step = times[1] - times[0]
    n_window = window.stop - window.start
    stimulus = int(np.abs(times).argmin())
    earliest = min(stimulus, window.start)
    n_available = len(times) - earliest
    n_span = min(max(round(_SPAN / step), n_window), n_available)

    # Centre the span on the window, then push it back inside.
    start = window.start - (n_span - n_window) // 2
    start = int(np.clip(start, earliest, len(times) - n_span))
    return slice(start, start + n_span)


def _shortest_span(low: float, high: float) -> float:
    """Return the seconds that resolve a band's width and hold a cycle of its centre."""
    centre = (low + high) / 2
    return max(1 / (high - low), 1 / centre)


def band_powers(waveform: np.ndarray, sfreq: float) -> dict[str, float]:
    """Integrate the periodogram over each band; NaN if it cannot show the band."""
    n_fft = max(len(waveform), round(_PADDED * sfreq))
    freqs, density = signal.periodogram(waveform, sfreq, nfft=n_fft)
    spacing = freqs[1]
    duration = len(waveform) / sfreq
    powers = {}
    for name, (low, high) in POWER_BANDS.items():
        if high > sfreq / 2 or duration < _shortest_span(low, high):
            powers[name] = np.nan
        else:
            powers[name] = density[(freqs >= low) & (freqs < high)].sum() * spacing
    return powers
