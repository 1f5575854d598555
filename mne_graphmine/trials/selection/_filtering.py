"""The band-pass filters that the paper compares, run over trials laid end to end."""

import mne
import numpy as np
from scipy import signal

from ..._inputs import is_flat

_TIME_ROUNDING = 1e-9  # s


def filter_trials(
    data: np.ndarray, kind: str, order: int, band: tuple[float, float], sfreq: float
) -> np.ndarray:
    """Band-pass ``(n_trials, n_times)`` trials end to end, forward and backward."""
    joined = data.ravel()
    samples_per_cycle = int(sfreq // band[0])
    n_taps = order * samples_per_cycle
    if kind == "butterworth":
        sections = signal.butter(order, band, "bandpass", fs=sfreq, output="sos")
        # SciPy's own padding is far shorter than the ringing at the low edge.
        n_padding = min(3 * n_taps, len(joined) - 1)
        filtered = signal.sosfiltfilt(sections, joined, padlen=n_padding)
    else:
        # Forward and backward is one convolution with the taps' autocorrelation.
        taps = signal.firwin(n_taps, band, pass_zero=False, fs=sfreq)
        two_way_taps = signal.correlate(taps, taps)
        padded = np.pad(joined, n_taps - 1, "reflect", reflect_type="odd")
        filtered = signal.fftconvolve(padded, two_way_taps, "valid")
    return filtered.reshape(data.shape)


class TrialFilter:
    """A filter with the epochs' rate and baseline; threads may share it."""

    def __init__(
        self, epochs: mne.BaseEpochs, kind: str, order: int, band: tuple[float, float]
    ) -> None:
        self._design = kind, order, band, epochs.info["sfreq"]
        times = epochs.times
        self._in_baseline = np.zeros(len(times), dtype=bool)
        if epochs.baseline is not None:
            start, stop = epochs.baseline
            has_started = times >= start - _TIME_ROUNDING
            self._in_baseline = has_started & (times <= stop + _TIME_ROUNDING)

    def apply(self, data: np.ndarray) -> np.ndarray:
        """Filter one channel's trials, and correct their baseline as it was before."""
        filtered = filter_trials(data, *self._design)
        if self._in_baseline.any():
            offsets = filtered[:, self._in_baseline].mean(axis=1, keepdims=True)
            filtered = filtered - offsets
        # A flat trial must stay flat, though its neighbours leak into it.
        return np.where(is_flat(data)[:, np.newaxis], 0.0, filtered)
