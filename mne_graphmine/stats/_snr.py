"""Signal and noise power of repeated trials."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from .._runtime import InputError, check_option


def signal_and_noise_power(trials: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Estimate the power of the common signal, and of the noise in one trial.

    Parameters
    ----------
    trials : array, shape (n_trials, ..., n_times)
        At least two trials.

    Returns
    -------
    signal : array, shape (...)
        The mean square of the average, less the noise left in it. It is unbiased,
        so it can be negative.
    noise : array, shape (...)
        The variance across trials, averaged over time.

    References
    ----------
    Laskaris, Fotopoulos & Ioannides (2004), IEEE Signal Processing Magazine 21(3):66.
    """
    trials = np.asarray(trials, dtype=float)
    if trials.ndim < 2 or len(trials) < 2:
        raise InputError(
            "trials must have the shape (n_trials, ..., n_times) with at least 2 "
            f"trials, got {trials.shape}."
        )
    noise = trials.var(axis=0, ddof=1).mean(axis=-1)
    power_of_average = np.mean(trials.mean(axis=0) ** 2, axis=-1)
    noise_in_average = noise / len(trials)
    return power_of_average - noise_in_average, noise


def signal_to_noise(trials: ArrayLike, *, of: str = "average") -> np.ndarray:
    """Estimate the ratio of signal power to noise power.

    Parameters
    ----------
    trials : array, shape (n_trials, ..., n_times)
        At least two trials.
    of : "average" | "trial"
        The SNR of the average is ``n_trials`` times that of one trial.

    Returns
    -------
    array, shape (...)
        A ratio of powers, not in dB. It is 0 where the trials do not differ, since
        their noise cannot be estimated.
    """
    check_option("of", of, ("average", "trial"))
    trials = np.asarray(trials, dtype=float)
    signal, noise = signal_and_noise_power(trials)
    snr_of_trial = _ratio(signal, noise)
    if of == "trial":
        return snr_of_trial
    return snr_of_trial * len(trials)


def snr_profile(
    trials: ArrayLike, sfreq: float, *, duration: float = 0.02
) -> np.ndarray:
    """Estimate the SNR of the average in a window that slides over time.

    Parameters
    ----------
    trials : array, shape (n_trials, ..., n_times)
        At least two trials.
    sfreq : float
        The sampling rate in Hz.
    duration : float
        The window's length in seconds.

    Returns
    -------
    array, shape (..., n_times)
        A ratio of powers.
    """
    trials = np.asarray(trials, dtype=float)
    # Both powers at each sample, by treating it as a trial that is one sample long.
    signal, noise = signal_and_noise_power(trials[..., np.newaxis])
    # Sum each over the window before dividing. An odd width keeps it centred.
    half_width = round(duration * sfreq / 2)
    window = np.ones(2 * half_width + 1)
    signal = ndimage.convolve1d(signal, window)
    noise = ndimage.convolve1d(noise, window)
    return _ratio(signal, noise) * len(trials)


def _ratio(signal: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Divide, with 0 where the noise is no more than rounding error."""
    is_noiseless = noise <= 1e-24 * np.abs(signal)
    return signal / np.where(is_noiseless, np.inf, noise)
