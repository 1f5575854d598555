"""Check frequencies and bands, and make their wavelets."""

import math
from dataclasses import dataclass

import numpy as np
from mne.time_frequency import morlet
from numpy.typing import ArrayLike

from ..._runtime import InputError, logger, number

# The published bands, which are the default wherever there is one.
BANDS = {
    "delta": (2.0, 5.0),
    "theta": (5.0, 8.0),
    "alpha": (8.0, 14.0),
    "beta": (14.0, 30.0),
}
# Gamma ends below the mains frequencies.
NAMED_BANDS = BANDS | {"gamma": (30.0, 45.0)}

_MOST_DEFAULT_CYCLES = 7
_EDGE_TOLERANCE = 1e-9  # Hz; so that rounding moves no frequency out of its band


@dataclass(frozen=True)
class FilterBank:
    """Morlet wavelets, and how their values are averaged into bands.

    Where no bands were asked for, each wavelet is a band of its own.
    """

    wavelets: list[np.ndarray]
    weights: np.ndarray  # (n_bands, n_wavelets); each row sums to 1
    freqs: np.ndarray  # of the wavelets

    @property
    def centres(self) -> np.ndarray:
        """The mean frequency of each band."""
        return np.array([self.freqs[shares > 0].mean() for shares in self.weights])


def band_frequencies(bands: dict[str, tuple[float, float]]) -> np.ndarray:
    """Cover each band from edge to edge, in steps of at most 1 Hz."""
    freqs = [
        np.linspace(low, high, math.ceil(high - low) + 1)
        for low, high in bands.values()
    ]
    return np.unique(np.concatenate(freqs))


def band_weights(
    freqs: np.ndarray, bands: dict[str, tuple[float, float]]
) -> np.ndarray:
    """Return the ``(n_bands, n_freqs)`` weights of a mean, edges included."""
    weights = []
    for name, (low, high) in bands.items():
        members = (freqs >= low - _EDGE_TOLERANCE) & (freqs <= high + _EDGE_TOLERANCE)
        if not members.any():
            raise InputError(
                f"The band '{name}' ({low:g} to {high:g} Hz) holds none of the "
                f"frequencies, which run from {freqs.min():g} to {freqs.max():g} Hz. "
                "Add one in it, or leave the band out."
            )
        first = freqs[members].min()
        last = freqs[members].max()
        widest_gap_to_edge = max(first - low, high - last)
        if widest_gap_to_edge > (high - low) / 4:
            logger.info(
                f"The band '{name}' has frequencies only from {first:g} to {last:g} Hz."
            )
        weights.append(members / members.sum())
    return np.array(weights)


def _checked_freqs(freqs: ArrayLike, sfreq: float) -> np.ndarray:
    values = np.atleast_1d(np.asarray(freqs, dtype=float))
    if values.ndim != 1 or not len(values) or not (values > 0).all():
        raise InputError(
            f"freqs must be a list of positive numbers in Hz, got {freqs!r}."
        )
    if values.max() >= sfreq / 2:
        raise InputError(
            f"freqs reaches {values.max():g} Hz, but must stay below the Nyquist "
            f"frequency, {sfreq / 2:g} Hz. Leave the higher ones out."
        )
    return values


def checked_wavelets(
    freqs: ArrayLike, n_cycles: ArrayLike | None, sfreq: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the frequencies, and the cycles of each."""
    values = _checked_freqs(freqs, sfreq)
    return values, _checked_cycles(n_cycles, values)


def _checked_cycles(n_cycles: ArrayLike | None, freqs: np.ndarray) -> np.ndarray:
    if n_cycles is None:
        return np.minimum(freqs / 2, _MOST_DEFAULT_CYCLES)
    cycles = np.asarray(n_cycles, dtype=float)
    if cycles.shape not in ((), (1,), freqs.shape) or not (cycles > 0).all():
        raise InputError(
            f"n_cycles must be one positive number, or one for each of the "
            f"{len(freqs)} frequencies, got {n_cycles}."
        )
    return np.broadcast_to(cycles, freqs.shape)


def _check_lengths(
    freqs: np.ndarray, cycles: np.ndarray, sfreq: float, n_times: int, *, default: bool
) -> None:
    """Refuse a wavelet that is longer than the epoch; ``default`` cycles are ours."""
    # MNE's wavelets reach 5 SDs to each side, and one SD is n_cycles / 2πf.
    half_epoch = math.ceil(n_times / 2) / sfreq
    most_cycles_per_hz = half_epoch * 2 * np.pi / 5
    too_long = np.flatnonzero(cycles > most_cycles_per_hz * freqs)
    if not len(too_long):
        return
    worst = too_long[freqs[too_long].argmin()]
    # The default wavelets all last equally long until their cycles stop growing.
    cycles_to_fit = _MOST_DEFAULT_CYCLES if default else cycles[worst]
    lowest = cycles_to_fit / most_cycles_per_hz
    # Round both limits toward the side that works.
    lowest = math.ceil(10 * lowest) / 10
    most_cycles_per_hz = math.floor(100 * most_cycles_per_hz) / 100
    raise InputError(
        f"The wavelet of {cycles[worst]:g} cycles at {freqs[worst]:g} Hz is longer "
        f"than the epoch of {number(n_times / sfreq)} s. The lowest usable frequency "
        f"is then {lowest:g} Hz; or cut longer epochs, or keep n_cycles under "
        f"{most_cycles_per_hz:g} × freqs."
    )


def make_bank(
    freqs: ArrayLike,
    n_cycles: ArrayLike | None,
    bands: dict[str, tuple[float, float]] | None,
    sfreq: float,
    n_times: int,
) -> FilterBank:
    """Make the wavelets that the bands need, refusing any longer than the epoch."""
    freqs, cycles = checked_wavelets(freqs, n_cycles, sfreq)
    weights = np.eye(len(freqs)) if bands is None else band_weights(freqs, bands)
    in_a_band = weights.any(axis=0)
    freqs = freqs[in_a_band]
    cycles = cycles[in_a_band]
    _check_lengths(freqs, cycles, sfreq, n_times, default=n_cycles is None)
    wavelets = morlet(sfreq, freqs, cycles, zero_mean=True)
    return FilterBank(wavelets, weights[:, in_a_band], freqs)
