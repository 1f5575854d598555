"""A simulated head: its electrodes, dipole topographies and background EEG."""

from collections.abc import Sequence
from functools import lru_cache

import mne
import numpy as np
from scipy import fft

from .._inputs import sensor_directions, standard_montage
from .._runtime import name_list
from ..reference import sphere_lead_field

_TEN_TWENTY = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2"
_N_SOURCES = 300
_SENSOR_NOISE = 0.1  # its share of the variance


@lru_cache(maxsize=8)
def _cached_info(names: tuple[str, ...], sfreq: float) -> mne.Info:
    montage = standard_montage()
    if unknown := [name for name in names if name not in montage.ch_names]:
        raise ValueError(f"{name_list(unknown)} is not a 10-05 label such as 'Cz'.")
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
        raise ValueError(f"channels must be 19, 32, 64 or names, got {channels}.")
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
    fixed = np.random.default_rng(0)
    positions = fixed.normal(size=(_N_SOURCES, 3))
    positions[:, 2] = np.abs(positions[:, 2])
    positions *= 0.7 / np.linalg.norm(positions, axis=1, keepdims=True)
    electrodes = sensor_directions(_cached_info(names, 1.0), names)
    gain = sphere_lead_field(electrodes, positions, fixed.normal(size=positions.shape))
    gain /= np.linalg.norm(gain, axis=1, keepdims=True)
    identity = np.eye(len(names))
    return np.linalg.cholesky(
        (1 - _SENSOR_NOISE) * gain @ gain.T + _SENSOR_NOISE * identity
    )


def eeg_spectrum(freqs: np.ndarray) -> np.ndarray:
    """Return the power of resting EEG: 1/f with an alpha peak, fading above 45 Hz."""
    alpha = 0.15 * np.exp(-0.5 * ((freqs - 10) / 1.5) ** 2)
    return (1 / (1 + freqs) + alpha) / (1 + (freqs / 45) ** 4)


def background(
    info: mne.Info, n_trials: int, n_times: int, rng: np.random.Generator
) -> np.ndarray:
    """Return unit-variance trials, correlated in time and (at zero lag) in space."""
    length = fft.next_fast_len(n_times + n_times // 2, real=True)  # not periodic
    power = eeg_spectrum(fft.rfftfreq(length, 1 / info["sfreq"]))
    white = rng.standard_normal((n_trials, len(info["ch_names"]), length))
    noise = fft.irfft(fft.rfft(white) * np.sqrt(power / power.mean()), length)
    return _mixing(tuple(info["ch_names"])) @ noise[..., :n_times]
