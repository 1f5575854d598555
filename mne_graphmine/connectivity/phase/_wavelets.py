"""Check frequencies and bands, and make their wavelets."""

import numpy as np
from mne.time_frequency import morlet
from mne.utils import logger
from numpy.typing import ArrayLike

from ._phase_arrays import FilterBank

BANDS = {
    "delta": (2.0, 5.0),
    "theta": (5.0, 8.0),
    "alpha": (8.0, 14.0),
    "beta": (14.0, 30.0),
}


def band_frequencies(bands: dict[str, tuple[float, float]]) -> np.ndarray:
    """Cover each band from edge to edge, in steps of at most 1 Hz."""
    steps = [np.linspace(a, b, int(np.ceil(b - a)) + 1) for a, b in bands.values()]
    return np.unique(np.concatenate(steps))


def band_weights(
    freqs: np.ndarray, bands: dict[str, tuple[float, float]]
) -> np.ndarray:
    """Return the ``(n_bands, n_freqs)`` weights of a mean, edges included."""
    inside = np.array(
        [(freqs >= low - 1e-9) & (freqs <= high + 1e-9) for low, high in bands.values()]
    )
    for (name, (low, high)), members in zip(bands.items(), inside, strict=True):
        if not members.any():
            raise ValueError(
                f"The band '{name}' ({low:g} to {high:g} Hz) holds none of the "
                f"frequencies, which run from {freqs.min():g} to {freqs.max():g} Hz. "
                "Add one in it, or leave the band out."
            )
        first, last = freqs[members].min(), freqs[members].max()
        if max(first - low, high - last) > (high - low) / 4:
            logger.info(
                f"The band '{name}' has frequencies only from {first:g} to {last:g} Hz."
            )
    return inside / inside.sum(axis=1, keepdims=True)


def _checked_freqs(freqs: ArrayLike, sfreq: float) -> np.ndarray:
    values = np.atleast_1d(np.asarray(freqs, dtype=float))
    if values.ndim != 1 or not len(values) or not (values > 0).all():
        raise ValueError(
            f"freqs must be a list of positive numbers in Hz, got {freqs!r}."
        )
    if values.max() >= sfreq / 2:
        raise ValueError(
            f"freqs reaches {values.max():g} Hz, but must stay below the Nyquist "
            f"frequency, {sfreq / 2:g} Hz. Leave the higher ones out."
        )
    return values


def _checked_cycles(n_cycles: ArrayLike | None, freqs: np.ndarray) -> np.ndarray:
    if n_cycles is None:
        return np.minimum(freqs / 2, 7)
    cycles = np.asarray(n_cycles, dtype=float)
    if cycles.shape not in ((), (1,), freqs.shape) or not (cycles > 0).all():
        raise ValueError(
            f"n_cycles must be one positive number, or one for each of the "
            f"{len(freqs)} frequencies, got {n_cycles}."
        )
    return np.broadcast_to(cycles, freqs.shape)


def make_bank(
    freqs: ArrayLike,
    n_cycles: ArrayLike | None,
    bands: dict[str, tuple[float, float]] | None,
    sfreq: float,
    n_times: int,
) -> FilterBank:
    """Make the wavelets that the bands need, refusing any longer than the epoch."""
    freqs = _checked_freqs(freqs, sfreq)
    cycles = _checked_cycles(n_cycles, freqs)
    weights = np.eye(len(freqs)) if bands is None else band_weights(freqs, bands)
    used = weights.any(axis=0)
    freqs, cycles, weights = freqs[used], cycles[used], weights[:, used]
    # MNE's wavelets reach 5 SDs to each side, and one SD is n_cycles / 2πf.
    most_cycles_per_hz = ((n_times + 1) // 2) / sfreq * 2 * np.pi / 5
    if (too_long := cycles > most_cycles_per_hz * freqs).any():
        worst = np.flatnonzero(too_long)[freqs[too_long].argmin()]
        lowest = (7 if n_cycles is None else cycles[worst]) / most_cycles_per_hz
        raise ValueError(
            f"The wavelet of {cycles[worst]:g} cycles at {freqs[worst]:g} Hz is longer "
            f"than the epoch of {n_times / sfreq:.3g} s. The lowest usable frequency "
            f"is then {np.ceil(10 * lowest) / 10:g} Hz; or cut longer epochs, or keep "
            f"n_cycles under {np.floor(100 * most_cycles_per_hz) / 100:g} × freqs."
        )
    return FilterBank(morlet(sfreq, freqs, cycles, zero_mean=True), weights, freqs)
