"""Autoregressive noise: fit a model to real trials, and draw new trials from it."""

from dataclasses import dataclass
from typing import NamedTuple

import mne
import numpy as np
from mne import verbose
from scipy import linalg, signal

from .._inputs import Picks, baseline_window, is_flat, load_trials, pick_one
from .._runtime import InputError, check_number, check_option
from ._head import eeg_spectrum

_HIGHEST_ORDER = 20


@dataclass(frozen=True)
class ARNoise:
    """An autoregressive model, ``x[t] = Σ coefficients[k] x[t - 1 - k] + e[t]``.

    Attributes
    ----------
    coefficients : array, shape (order,)
        The weights of the past samples.
    sfreq : float
        The sampling rate in Hz.
    """

    coefficients: np.ndarray
    sfreq: float


class _NoiseFit(NamedTuple):
    """An autoregressive model of one order."""

    coefficients: np.ndarray
    residual_variance: float  # in the units of the autocovariance


def _yule_walker(autocovariance: np.ndarray, order: int) -> _NoiseFit:
    """Solve for the model whose autocovariance agrees up to the lag ``order``."""
    lagged = autocovariance[1 : order + 1]
    coefficients = linalg.solve_toeplitz(autocovariance[:order], lagged)
    return _NoiseFit(coefficients, autocovariance[0] - coefficients @ lagged)


@verbose
def fit_ar_noise(
    epochs: mne.BaseEpochs,
    pick: Picks,
    *,
    order: int | str = 5,
    baseline: tuple[float | None, float | None] = (None, 0),
    verbose: bool | str | int | None = None,
) -> ARNoise:
    """Fit an autoregressive model to the baseline of real trials (Yule-Walker).

    Parameters
    ----------
    epochs : mne.Epochs
        The trials. Resample them to 512 Hz for the paper's 205 samples.
    pick : str | int
        One channel.
    order : int | "aic"
        The order, or that of 1 to 20 with the lowest Akaike criterion.
    baseline : tuple of (float | None)
        The interval in seconds.
    %(verbose)s

    Returns
    -------
    ARNoise
        The model, which is always stable.
    """
    trials = load_trials(epochs, [pick_one(epochs.info, pick)])
    data = trials.data[:, 0, baseline_window(trials.times, baseline, minimum=4)]
    n_times = data.shape[1]
    if isinstance(order, str):
        check_option("order, unless a number,", order, ("aic",))
        orders = range(1, min(_HIGHEST_ORDER, n_times // 2) + 1)
    else:
        check_number("order", order, 1, n_times - 1, whole=True)
        orders = range(order, order + 1)

    # (trial, time): the noise is what the average leaves.
    noise = data - data.mean(axis=0)
    if is_flat(noise).all():
        raise InputError(f"Channel '{trials.ch_names[0]}' has no noise. Pick another.")

    # The autocovariance, up to a factor. Padding keeps the lags from wrapping round.
    power = (np.abs(np.fft.rfft(noise, 2 * n_times)) ** 2).mean(axis=0)
    autocovariance = np.fft.irfft(power)

    def akaike(fit: _NoiseFit) -> float:
        return noise.size * np.log(fit.residual_variance) + 2 * len(fit.coefficients)

    fits = [_yule_walker(autocovariance, candidate) for candidate in orders]
    best = min(fits, key=akaike)
    return ARNoise(best.coefficients, epochs.info["sfreq"])


def typical_noise() -> ARNoise:
    """Return an AR(5) model of a typical EEG spectrum at 512 Hz."""
    sfreq = 512.0
    power = eeg_spectrum(np.fft.rfftfreq(8192, 1 / sfreq))
    fit = _yule_walker(np.fft.irfft(power), order=5)
    return ARNoise(fit.coefficients, sfreq)


def draw_noise(
    model: ARNoise, n_trials: int, n_times: int, rng: np.random.Generator
) -> np.ndarray:
    """Return ``(n_trials, n_times)`` noise of unit variance."""
    denominator = np.concatenate([[1], -model.coefficients])
    # The filter starts from rest, so its first two seconds are thrown away.
    n_settling = round(2 * model.sfreq)
    innovations = rng.standard_normal((n_trials, n_settling + n_times))
    noise = signal.lfilter([1], denominator, innovations)[:, n_settling:]

    # The SD of filtered white noise is the norm of the impulse response.
    response = signal.lfilter([1], denominator, signal.unit_impulse(n_settling))
    return noise / np.linalg.norm(response)
