"""A simulated head: its electrodes, dipole topographies and background EEG."""

from collections.abc import Sequence
from functools import lru_cache

import mne
import numpy as np
from scipy import fft

from .._inputs import sensor_directions, standard_montage
from .._runtime import InputError, name_list
from ..reference import sphere_lead_field

_TEN_TWENTY = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2"
_N_SOURCES = 300
_SENSOR_NOISE = 0.1  # its share of the variance


@lru_cache(maxsize=8)
def _cached_info(names: tuple[str, ...], sfreq: float) -> mne.Info:
    montage = standard_montage()
    unknown = [name for name in names if name not in montage.ch_names]
    if unknown:
        raise InputError(f"{name_list(unknown)} is not a 10-05 label such as 'Cz'.")
    info = mne.create_info(list(names), sfreq, "eeg").set_montage(montage)
    info["description"] = "Simulated by mne-graphmine"
    return info


def make_info(channels: int | Sequence[str], sfreq: float) -> mne.Info:
    """Return a cap of 19, 32 or 64 electrodes, or of the named ones."""
    if not isinstance(channels, int):
        names = list(channels)
    elif channels == 19:
        names = _TEN_TWENTY.split()
    elif channels in (32, 64):
        names = mne.channels.make_standard_montage(f"biosemi{channels}").ch_names
    else:
        raise InputError(f"channels must be 19, 32, 64 or names, got {channels}.")
    return _cached_info(tuple(names), sfreq).copy()


def topography(
    info: mne.Info, positions: np.ndarray, moments: np.ndarray
) -> np.ndarray:
    """Return the summed potential of dipoles, with a largest size of 1."""
    electrodes = sensor_directions(info, info["ch_names"])
    potential = sphere_lead_field(electrodes, positions, moments).sum(axis=1)
    return potential / np.abs(potential).max()


@lru_cache(maxsize=8)
def _mixing(names: tuple[str, ...]) -> np.ndarray:
    """Return a square root of the covariance of dipoles all over the brain."""
    # The same sources in every simulation: on the upper half of a sphere, with
    # random moments.
    rng = np.random.default_rng(0)
    positions = rng.normal(size=(_N_SOURCES, 3))
    positions[:, 2] = np.abs(positions[:, 2])
    positions *= 0.7 / np.linalg.norm(positions, axis=1, keepdims=True)
    moments = rng.normal(size=positions.shape)

    # (electrode, source), scaled so that every electrode has unit variance.
    electrodes = sensor_directions(_cached_info(names, 1.0), names)
    gain = sphere_lead_field(electrodes, positions, moments)
    gain /= np.linalg.norm(gain, axis=1, keepdims=True)

    from_brain = (1 - _SENSOR_NOISE) * gain @ gain.T
    from_sensors = _SENSOR_NOISE * np.eye(len(names))
    return np.linalg.cholesky(from_brain + from_sensors)


def eeg_spectrum(freqs: np.ndarray) -> np.ndarray:
    """Return the power of resting EEG: 1/f with an alpha peak, fading above 45 Hz."""
    alpha = 0.15 * np.exp(-0.5 * ((freqs - 10) / 1.5) ** 2)
    return (1 / (1 + freqs) + alpha) / (1 + (freqs / 45) ** 4)


def background(
    info: mne.Info, n_trials: int, n_times: int, rng: np.random.Generator
) -> np.ndarray:
    """Return unit-variance trials, correlated in time and (at zero lag) in space."""
    # Noise that is shaped by an FFT is periodic. Making it half as long again keeps
    # a trial's end from resembling its start.
    length = fft.next_fast_len(n_times + n_times // 2, real=True)
    white = rng.standard_normal((n_trials, len(info["ch_names"]), length))

    # Give each channel the spectrum of EEG, and then mix the channels.
    power = eeg_spectrum(fft.rfftfreq(length, 1 / info["sfreq"]))
    amplitudes = np.sqrt(power / power.mean())
    coloured = fft.irfft(fft.rfft(white) * amplitudes, length)
    return _mixing(tuple(info["ch_names"])) @ coloured[..., :n_times]
