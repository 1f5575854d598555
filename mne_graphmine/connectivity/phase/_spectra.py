"""Each channel's power and phase locking, from the engine's convolution."""

import math

import numpy as np

from ..._inputs import is_flat
from ..._runtime import count_jobs, map_in_threads
from ..._runtime.jit import kernel
from ._layout import IMAG, REAL, WIDTH, aligned_zeros
from ._request import even_slices, kernels
from ._wavelets import FilterBank

_BYTES_IN_BATCH = 500e3  # of coefficients; few enough to stay in the cache
_LEAST_POWER = 1e-24  # of a signal's largest square; less is rounding error


@kernel()
def _power_products(coefficients: np.ndarray, products: np.ndarray) -> None:
    """Fill (group, time, channel) products of power, which spare most logarithms."""
    n_times, n_channels, n_groups = coefficients.shape[:3]
    for time in range(n_times):
        for channel in range(n_channels):
            for group in range(n_groups):
                product = 1.0
                for lane in range(WIDTH):
                    real = coefficients[time, channel, group, REAL, lane]
                    imag = coefficients[time, channel, group, IMAG, lane]
                    power = real * real + imag * imag
                    # A flat trial, or one that fills the last group, is exactly 0.
                    product *= max(power, _LEAST_POWER) if power > 0 else 1.0
                products[group, time, channel] = product


@kernel()
def _phasor_sum_lengths(coefficients: np.ndarray, lengths: np.ndarray) -> None:
    """Fill the (time, channel) lengths of the sums of the trials' unit phasors."""
    n_times, n_channels, n_groups = coefficients.shape[:3]
    for time in range(n_times):
        for channel in range(n_channels):
            real_sum = imag_sum = 0.0
            for group in range(n_groups):
                for lane in range(WIDTH):
                    real = coefficients[time, channel, group, REAL, lane]
                    imag = coefficients[time, channel, group, IMAG, lane]
                    scale = 1 / math.sqrt(real * real + imag * imag + _LEAST_POWER)
                    real_sum += real * scale
                    imag_sum += imag * scale
            lengths[time, channel] = math.hypot(real_sum, imag_sum)


def channel_spectra(
    data: np.ndarray,
    bank: FilterBank,
    samples: np.ndarray,
    measure: str,
    n_jobs: int | None,
) -> np.ndarray:
    """Return ``(channel, band, time)`` values of ``(trial, channel, sample)`` data.

    ``"power"`` is the mean over trials of 10·log₁₀ power, and ``"itc"`` the length of
    the trials' mean phasor. Trials in which a channel is flat do not count for it.
    """
    n_trials, n_channels, n_samples = data.shape
    n_groups = math.ceil(n_trials / WIDTH)
    by_wavelet = np.empty((n_channels, len(bank.wavelets), len(samples)))

    def fill(channels: slice) -> None:
        part = data[:, channels]
        extremes = np.stack([part.max(axis=-1), part.min(axis=-1)], axis=-1)
        is_live = ~is_flat(extremes)  # (trial, channel)
        sizes = np.where(is_live, np.abs(extremes).max(axis=-1), 1.0)
        signals = aligned_zeros(n_groups, part.shape[1], n_samples, WIDTH)
        kernels.pack(part, np.zeros(sizes.shape), is_live / sizes, signals)

        counts = np.maximum(is_live.sum(axis=0), 1)
        size_in_db = 20 * np.log10(sizes).sum(axis=0) / counts

        n_times, n_in_batch = len(samples), part.shape[1]
        coefficients = aligned_zeros(n_times, n_in_batch, n_groups, 2, WIDTH)
        products = np.empty((n_groups, n_times, n_in_batch))
        lengths = np.empty((n_times, n_in_batch))
        for index, wavelet in enumerate(bank.wavelets):
            kernels.transform(signals, wavelet, samples, coefficients)
            if measure == "power":
                _power_products(coefficients, products)
                values = 10 * np.log10(products).sum(axis=0) / counts + size_in_db
            else:
                _phasor_sum_lengths(coefficients, lengths)
                values = lengths / counts
            by_wavelet[channels, index] = values.T

    channel_bytes = 16 * WIDTH * n_groups * len(samples)
    most_channels = max(int(_BYTES_IN_BATCH / channel_bytes), 1)
    batches = even_slices(n_channels, most_channels, count_jobs(n_jobs))
    map_in_threads(fill, batches, n_jobs)
    return bank.weights @ by_wavelet
