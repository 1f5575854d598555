"""The background EEG as stationary noise: its spectrum and its inverse covariance."""

import numpy as np
from scipy import linalg, signal

_TAPERED_SHARE = 0.25  # of the epoch
_RIDGE = 1e-3  # of the noise variance; filtered data have empty bands
_SMALLEST_VARIANCE = 1e-9  # for trials of unit variance that have no noise


def power_spectra(signals: np.ndarray) -> np.ndarray:
    """Return the ``(n_signals, n_times + 1)`` power of ``(n_signals, n_times)``."""
    n_times = signals.shape[1]
    centred = signals - signals.mean(axis=1, keepdims=True)
    # Tapered, or the strong slow noise would leak over the whole spectrum. Padded to
    # twice the length, or the autocovariance would wrap around the epoch.
    taper = signal.windows.tukey(n_times, _TAPERED_SHARE)
    spectra = np.fft.rfft(centred * taper, 2 * n_times)
    return np.abs(spectra) ** 2 / (taper @ taper)


def noise_precision(power: np.ndarray, n_window: int) -> np.ndarray:
    """Return the ``(n_window, n_window)`` inverse covariance of noise of this power.

    ``a @ precision @ b`` is then the product of two waveforms after whitening, in
    which each frequency counts by how little noise it has. Offsets do not count.
    """
    # The covariance of two samples depends only on the time between them.
    autocovariance = np.fft.irfft(power)[:n_window]
    autocovariance[0] += _RIDGE * autocovariance[0] + _SMALLEST_VARIANCE
    precision = linalg.inv(linalg.toeplitz(autocovariance))
    # Project the constant waveform out, as if each trial's offset were fitted.
    whitened_constant = precision.sum(axis=0)
    offset_part = np.outer(whitened_constant, whitened_constant) / precision.sum()
    return precision - offset_part
