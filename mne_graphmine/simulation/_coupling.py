"""Lagged coupling planted in known links."""

from dataclasses import dataclass

import mne
import numpy as np
from scipy import signal

from .._inputs import channel_indices, check_band, time_window
from .._runtime import Seed, check_number


@dataclass(frozen=True, kw_only=True)
class Coupling:
    """A burst of oscillation that couples pairs of electrodes in target trials.

    Each link has its own source, with a new phase and frequency in every trial, so
    the burst leaves no trace in the average and couples no other pair.

    Parameters
    ----------
    links : tuple of (str, str)
        The coupled pairs. The second electrode lags the first.
    band : tuple of float
        In Hz. Frequencies are drawn from the middle half of the band.
    interval : tuple of float
        The start and end of the burst, in seconds.
    strength : float
        Its amplitude, in standard deviations of the broadband noise.
    lag : float
        The phase lag in radians. At 0 this is the mixing of a common source.
    """

    links: tuple[tuple[str, str], ...] = (
        ("F3", "P3"),
        ("F4", "P4"),
        ("Fz", "Pz"),
        ("C3", "O1"),
        ("C4", "O2"),
    )
    band: tuple[float, float] = (8.0, 14.0)
    interval: tuple[float, float] = (0.3, 0.45)
    strength: float = 1.0
    lag: float = np.pi / 2


def coupled_bursts(
    coupling: Coupling,
    info: mne.Info,
    times: np.ndarray,
    n_trials: int,
    *,
    rng: Seed = None,
) -> np.ndarray:
    """Make the bursts alone, to add to trials of your own.

    Parameters
    ----------
    coupling : Coupling
        What to plant.
    info : mne.Info
        The channels and the sampling rate.
    times : array, shape (n_times,)
        In seconds.
    n_trials : int
        The number of trials.
    rng : int | numpy.random.Generator | None
        Seeds the phases and frequencies.

    Returns
    -------
    array, shape (n_trials, n_channels, n_times)
        With the amplitude ``coupling.strength``; multiply by the noise's SD.
    """
    rng = np.random.default_rng(rng)
    check_number("strength", coupling.strength, 0)
    low, high = check_band("coupling", coupling.band, info["sfreq"])
    window = time_window(times, *coupling.interval, minimum=3, name="interval")
    envelope = coupling.strength * signal.windows.tukey(len(times[window]), 0.5)
    bursts = np.zeros((n_trials, len(info["ch_names"]), len(times)))
    for link in coupling.links:
        # (trial, 1): the source's frequency, and its phase at the stimulus in cycles.
        freqs = low + (high - low) * rng.uniform(0.25, 0.75, (n_trials, 1))
        start_cycles = rng.random((n_trials, 1))
        phase = 2 * np.pi * (freqs * times[window] + start_cycles)  # (trial, time)
        first, second = channel_indices(info, link)
        bursts[:, first, window] += envelope * np.cos(phase)
        bursts[:, second, window] += envelope * np.cos(phase - coupling.lag)
    return bursts
