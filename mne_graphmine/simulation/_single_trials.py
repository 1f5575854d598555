"""The single-channel simulation of Dimitriadis et al. (2018)."""

from typing import NamedTuple

import mne
import numpy as np
import pandas as pd
from mne import verbose

from .._runtime import Seed, check_number, check_option
from ._autoregression import ARNoise, draw_noise, typical_noise
from ._head import make_info
from ._oddball import Simulation, gaussian_peaks

_DURATION = 0.4  # seconds
_LOWEST_GAIN = 0.2
_HIGHEST_GAIN = 4.0


class _Deflection(NamedTuple):
    """A Gaussian deflection."""

    amplitude: float  # volts
    latency: float  # seconds
    width: float  # its SD in seconds


_NEGATIVE = _Deflection(amplitude=-5e-6, latency=0.17, width=0.025)
_POSITIVE = _Deflection(amplitude=3e-6, latency=0.29, width=0.03)


class _Variation(NamedTuple):
    """How a peak is scaled and shifted in each trial; both are ``(n_trials,)``."""

    gains: np.ndarray
    lags: np.ndarray  # seconds


def _draw_variation(
    sd: float, jitter: float, n_trials: int, rng: np.random.Generator
) -> _Variation:
    """Draw normal lags, and lognormal gains of mean 1 that are redrawn if extreme."""
    log_sd = np.sqrt(np.log1p(sd**2))
    log_mean = -(log_sd**2) / 2
    gains = np.empty(n_trials)
    to_draw = np.arange(n_trials)
    while len(to_draw):
        gains[to_draw] = rng.lognormal(log_mean, log_sd, len(to_draw))
        to_draw = np.flatnonzero((gains < _LOWEST_GAIN) | (gains > _HIGHEST_GAIN))
    return _Variation(gains, lags=rng.normal(0, jitter, n_trials))


def _response(
    times: np.ndarray, negative: _Variation, positive: _Variation
) -> np.ndarray:
    """Return ``(n_trials, n_times)``: both peaks, each varied as given."""
    response = np.zeros((len(negative.gains), len(times)))
    for peak, variation in ((_NEGATIVE, negative), (_POSITIVE, positive)):
        shapes = gaussian_peaks(times, peak.latency + variation.lags, peak.width)
        response += peak.amplitude * variation.gains[:, None] * shapes
    return response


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
    rng = np.random.default_rng(rng)
    if noise is None:
        noise = typical_noise()
    info = make_info(["Fz"], noise.sfreq)
    times = np.arange(round(_DURATION * noise.sfreq)) / noise.sfreq

    # The SNR is that of a trial which is neither scaled nor shifted.
    unvaried = _Variation(gains=np.ones(1), lags=np.zeros(1))
    signal_power = np.mean(_response(times, unvaried, unvaried) ** 2)
    noise_sd = np.sqrt(signal_power / snr)

    sets = []
    for _ in range(n_sets):
        # Both are always drawn, so that one seed gives both scenarios the same noise.
        negative = _draw_variation(amplitude_sd, jitter, n_trials, rng)
        positive = _draw_variation(amplitude_sd, jitter, n_trials, rng)
        if scenario == "together":
            positive = negative
        clean = _response(times, negative, positive)
        truth = {
            "true_amplitude": _NEGATIVE.amplitude * negative.gains,
            "true_latency": _NEGATIVE.latency + negative.lags,
        }
        data = clean + noise_sd * draw_noise(noise, n_trials, len(times), rng)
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
