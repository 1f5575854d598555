"""The single-channel simulation of Dimitriadis et al. (2018)."""

from dataclasses import dataclass

import mne
import numpy as np
import pandas as pd
from mne.utils import verbose
from scipy import linalg, signal

from .._inputs import Picks, baseline_window, is_flat, load_trials, pick_one
from .._runtime import Seed, check_number, check_option
from ._head import eeg_spectrum, make_info
from ._oddball import Simulation, gaussian_peaks

_DURATION = 0.4
_PEAKS = ((-5e-6, 0.17, 0.025), (3e-6, 0.29, 0.03))  # volts, latency, width
_GAIN_LIMITS = (0.2, 4.0)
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


def _yule_walker(autocovariance: np.ndarray, order: int) -> tuple[np.ndarray, float]:
    lagged = autocovariance[1 : order + 1]
    coefficients = linalg.solve_toeplitz(autocovariance[:order], lagged)
    return coefficients, autocovariance[0] - coefficients @ lagged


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
    data = data - data.mean(axis=0)
    if is_flat(data).all():
        raise ValueError(f"Channel '{trials.ch_names[0]}' has no noise. Pick another.")
    power = (np.abs(np.fft.rfft(data, 2 * n_times)) ** 2).mean(axis=0)
    fits = [_yule_walker(np.fft.irfft(power), candidate) for candidate in orders]
    best = min(fits, key=lambda fit: data.size * np.log(fit[1]) + 2 * len(fit[0]))
    return ARNoise(best[0], epochs.info["sfreq"])


def _default_noise() -> ARNoise:
    power = eeg_spectrum(np.fft.rfftfreq(8192, 1 / 512))
    return ARNoise(_yule_walker(np.fft.irfft(power), 5)[0], 512.0)


def _ar_trials(
    model: ARNoise, n_trials: int, n_times: int, rng: np.random.Generator
) -> np.ndarray:
    denominator = np.r_[1, -model.coefficients]
    n_settling = round(2 * model.sfreq)
    innovations = rng.standard_normal((n_trials, n_settling + n_times))
    impulse = signal.lfilter([1], denominator, signal.unit_impulse(n_settling))
    noise = signal.lfilter([1], denominator, innovations)[:, n_settling:]
    return noise / np.linalg.norm(impulse)


def _gains(sd: float, n: int, rng: np.random.Generator) -> np.ndarray:
    """Draw from the lognormal of mean 1, again wherever a draw is out of limits."""
    sigma = np.sqrt(np.log1p(sd**2))
    gains = np.zeros(n)
    while (again := (gains < _GAIN_LIMITS[0]) | (gains > _GAIN_LIMITS[1])).any():
        gains[again] = rng.lognormal(-(sigma**2) / 2, sigma, again.sum())
    return gains


@verbose
def simulate_single_trials(
    n_sets: int = 42,
    *,
    n_trials: int = 128,
    snr: float = 1.0,
    scenario: str = "together",
    jitter: float = 0.025,
    amplitude_sd: float = 1.2,
    noise: ARNoise | None = None,
    rng: Seed = None,
    verbose: bool | str | int | None = None,
) -> list[Simulation]:
    """Simulate sets of 400 ms trials with known amplitudes and latencies.

    The response at Fz has a negative peak at 170 ms and a positive one at 290 ms.

    Parameters
    ----------
    n_sets, n_trials : int
        The number of sets, and of trials in each.
    snr : float
        The power of the unscaled response over the epoch, divided by that of the
        noise. The paper uses 0.5, 1 and 2.
    scenario : "together" | "apart"
        Whether a trial's two peaks are shifted and scaled by the same amounts.
    jitter : float
        The SD of the normal latencies, in seconds.
    amplitude_sd : float
        The SD of the lognormal gains of mean 1, before they are restricted to the
        range 0.2 to 4.
    noise : ARNoise | None
        From :func:`fit_ar_noise`; it sets the sampling rate. None is an AR(5) model
        of a typical EEG spectrum at 512 Hz.
    rng : int | numpy.random.Generator | None
        Seeds the trials.
    %(verbose)s

    Returns
    -------
    list of Simulation
        The metadata have the negative peak's ``true_amplitude`` and ``true_latency``.

    References
    ----------
    Dimitriadis, Brindley, Evans, Linden & Singh (2018), Frontiers in
    Neuroinformatics 12:59.
    """
    check_number("n_sets", n_sets, 1, whole=True)
    check_number("n_trials", n_trials, 1, whole=True)
    check_number("snr", snr, 0, strict=True)
    check_number("jitter", jitter, 0)
    check_number("amplitude_sd", amplitude_sd, 0, 10)
    check_option("scenario", scenario, ("together", "apart"))
    rng, noise = np.random.default_rng(rng), noise or _default_noise()
    info = make_info(["Fz"], noise.sfreq)
    times = np.arange(round(_DURATION * noise.sfreq)) / noise.sfreq
    typical = sum(v * gaussian_peaks(times, np.array([t]), w) for v, t, w in _PEAKS)
    noise_sd = np.sqrt(np.mean(typical**2) / snr)
    sets = []
    for _ in range(n_sets):
        draws = [
            (_gains(amplitude_sd, n_trials, rng), rng.normal(0, jitter, n_trials))
            for _ in _PEAKS
        ]
        if scenario == "together":
            draws = draws[:1] * len(_PEAKS)
        clean = np.sum(
            [
                volts * gains[:, None] * gaussian_peaks(times, latency + lags, width)
                for (volts, latency, width), (gains, lags) in zip(
                    _PEAKS, draws, strict=True
                )
            ],
            axis=0,
        )
        truth = {
            "true_amplitude": _PEAKS[0][0] * draws[0][0],
            "true_latency": _PEAKS[0][1] + draws[0][1],
        }
        data = clean + noise_sd * _ar_trials(noise, n_trials, len(times), rng)
        epochs = mne.EpochsArray(
            data[:, None],
            info,
            event_id={"response": 1},
            metadata=pd.DataFrame(truth),
            verbose=False,
        )
        average = mne.EvokedArray(clean.mean(axis=0)[None], info, comment="response")
        sets.append(Simulation(epochs, {"response": average}))
    return sets
