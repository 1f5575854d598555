"""Each channel's power and phase locking, from the engine's convolution."""

import math

import numpy as np

from ..._inputs import is_flat
from ..._runtime import count_jobs, map_in_threads
from ._layout import IMAG, REAL, WIDTH, aligned_zeros
from ._request import even_slices, kernels
from ._wavelets import FilterBank

_BYTES_IN_BATCH = 500e3  # of coefficients; few enough to stay in the cache
_LEAST_POWER = 1e-24  # of a signal's largest square; less is rounding error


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
        is_live = ~is_flat(part)  # (trial, channel)
        sizes = np.where(is_live, np.abs(part).max(axis=-1), 1.0)
        signals = aligned_zeros(n_groups, part.shape[1], n_samples, WIDTH)
        kernels.pack(part, np.zeros(sizes.shape), is_live / sizes, signals)

        # (channel, lane of all groups, 1): each trial's share in the mean
        shares = is_live / np.maximum(is_live.sum(axis=0), 1)
        lane_shares = np.pad(shares.T, [(0, 0), (0, -n_trials % WIDTH)])[..., None]
        size_in_db = 20 * np.sum(shares * np.log10(sizes), axis=0)

        def trial_mean(values: np.ndarray) -> np.ndarray:
            by_channel = values.reshape(*values.shape[:2], -1).swapaxes(0, 1)
            return (by_channel @ lane_shares)[..., 0]  # (channel, time)

        coefficients = aligned_zeros(len(samples), part.shape[1], n_groups, 2, WIDTH)
        real, imag = coefficients[..., REAL, :], coefficients[..., IMAG, :]
        for index, wavelet in enumerate(bank.wavelets):
            kernels.transform(signals, wavelet, samples, coefficients)
            power = np.einsum("tcgpl,tcgpl->tcgl", coefficients, coefficients)
            power += _LEAST_POWER
            if measure == "power":
                values = 10 * trial_mean(np.log10(power)) + size_in_db[:, None]
            else:
                modulus = np.sqrt(power)
                values = np.hypot(
                    trial_mean(real / modulus), trial_mean(imag / modulus)
                )
            by_wavelet[channels, index] = values

    channel_bytes = 16 * WIDTH * n_groups * len(samples)
    most_channels = max(int(_BYTES_IN_BATCH / channel_bytes), 1)
    batches = even_slices(n_channels, most_channels, count_jobs(n_jobs))
    map_in_threads(fill, batches, n_jobs)
    return bank.weights @ by_wavelet
