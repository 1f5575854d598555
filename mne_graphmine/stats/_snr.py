"""Signal and noise power of repeated trials."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from .._runtime import check_option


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
        raise ValueError(
            "trials must have the shape (n_trials, ..., n_times) with at least 2 "
            f"trials, got {trials.shape}."
        )
    noise = trials.var(axis=0, ddof=1).mean(axis=-1)
    return (trials.mean(axis=0) ** 2).mean(axis=-1) - noise / len(trials), noise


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
    return _ratio(signal, noise) * (len(trials) if of == "average" else 1)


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
    powers = np.array(signal_and_noise_power(trials[..., None]))
    width = 2 * round(duration * sfreq / 2) + 1
    return _ratio(*ndimage.convolve1d(powers, np.ones(width))) * len(trials)


def _ratio(signal: np.ndarray, noise: np.ndarray) -> np.ndarray:
    return signal / np.where(noise <= 1e-24 * np.abs(signal), np.inf, noise)
