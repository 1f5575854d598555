"""Choose wavelets and times that suit the epochs, once for the whole group."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from .._inputs import (
    resolve_bands,
    sampling_interval,
    time_window,
)
from .._runtime import InputError, milliseconds, warn
from ..connectivity import NAMED_BANDS
from ..connectivity.phase import (
    FilterBank,
    band_frequencies,
    between,
    checked_wavelets,
    clear_baseline,
    clear_span,
    longest_sd,
    make_bank,
    widest_sd,
)
from ._descriptions import Connectivity, Spectral
from ._layout import SPECTRAL_TIME_SD, stride_of
from ._selection import Selection

# About one SD of the default wavelets apart: 2 Hz, and a seventh of f above 14 Hz.
_FREQS = np.array([4.0, 6, 8, 10, 12, 14, 16, 18, 21, 24, 27, 30, 35, 40])
_BANDS = ("theta", "alpha", "beta")
_HIGHEST_SHARE = 0.4  # of the sampling rate
_FEWEST_CYCLES = 2
_OFFSET = 3  # SDs of a trial; a larger mean would leak in at the epoch's edges


def time_step(signal: Spectral) -> float:
    """Return the seconds between the values that a search needs."""
    return SPECTRAL_TIME_SD / (1 if isinstance(signal, Connectivity) else 2)


def _frequencies(
    signal: Spectral, lowest: float, highest: float, sfreq: float
) -> tuple[np.ndarray, dict | None]:
    """Return the frequencies and any bands; only the defaults yield to the limits."""
    bands: Any = signal.bands if isinstance(signal, Connectivity) else None
    if isinstance(signal, Connectivity) and bands is None:
        spans = [NAMED_BANDS[name] for name in _BANDS]
        low, high = (lowest, highest) if signal.freqs is None else (0, np.inf)
        cut = [(max(a, np.ceil(low)), min(b, np.floor(high))) for a, b in spans]
        bands = {name: e for name, e in zip(_BANDS, cut, strict=True) if e[0] < e[1]}
    if bands:
        bands = resolve_bands(bands, NAMED_BANDS, sfreq)
    if signal.freqs is not None:
        return np.ravel(signal.freqs), bands
    if isinstance(signal, Connectivity):
        return band_frequencies(bands) if bands else np.empty(0), bands
    return _FREQS[(lowest <= _FREQS) & (highest >= _FREQS)], None


def _wavelets(
    signal: Spectral, times: np.ndarray, lowpass: float
) -> tuple[np.ndarray, np.ndarray, dict | None]:
    """Return the frequencies, their cycles and any bands, as they fit the epoch."""
    sfreq = round(1 / sampling_interval(times), 6)
    widest = widest_sd(times, signal.baseline)
    # A wavelet of n cycles has an SD of n / 2πf.
    cycles = _FEWEST_CYCLES if signal.n_cycles is None else np.min(signal.n_cycles)
    lowest = float(cycles / (2 * np.pi * widest))
    highest = min(lowpass, _HIGHEST_SHARE * sfreq) + 1e-6
    freqs, bands = _frequencies(signal, lowest, highest, sfreq)
    room = (
        "the epoch" if signal.baseline is None else "the baseline, clear of the event,"
    )
    too_short = (
        f"Only wavelets of {math.ceil(lowest * 10) / 10:g} Hz or more fit into {room} "
        f"with {cycles:g} cycles"
    )
    if not len(freqs):
        raise InputError(
            f"{too_short}, and the data reach {highest:.3g} Hz. Cut longer epochs, or "
            "give freqs."
        )
    freqs, n_cycles = checked_wavelets(freqs, signal.n_cycles, sfreq)
    most_cycles = 2 * np.pi * freqs * widest
    if signal.n_cycles is None:
        n_cycles = np.minimum(n_cycles, np.maximum(most_cycles, _FEWEST_CYCLES))
    if (n_cycles > most_cycles * (1 + 1e-9)).any():
        raise InputError(
            f"{too_short}. Leave out lower frequencies, use fewer cycles, or cut "
            "epochs that start earlier."
        )
    if freqs[0] > _frequencies(signal, 0, np.inf, np.inf)[0][0]:
        warn(
            f"{too_short}, so the search starts at {freqs[0]:g} Hz. Cut longer epochs."
        )
    return freqs, n_cycles, bands


@dataclass(frozen=True, eq=False)
class Transform:
    """The wavelets and the times at which every subject's trials are convolved."""

    freqs: np.ndarray
    n_cycles: np.ndarray
    bands: dict[str, tuple[float, float]] | None
    epoch: np.ndarray  # the times that all subjects cover, at the lowest rate
    times: np.ndarray
    baseline_times: np.ndarray  # empty without a baseline
    _banks: dict[float, FilterBank] = field(default_factory=dict, init=False)

    @classmethod
    def plan(
        cls, signal: Spectral, epoch: np.ndarray, lowpass: float, selection: Selection
    ) -> Self:
        """Fit the signal's description to the times that all subjects cover."""
        freqs, n_cycles, bands = _wavelets(signal, epoch, lowpass)
        sd = longest_sd(freqs, n_cycles)
        stride = 1 if selection.every_sample else stride_of(epoch, time_step(signal))
        baseline_times, tmin = np.empty(0), selection.tmin
        if signal.baseline is not None:
            clear = clear_baseline(epoch, signal.baseline, sd)
            n_kept = math.ceil((len(clear) - 1) / stride) + 1
            baseline_times = clear[np.linspace(0, len(clear) - 1, n_kept, dtype=int)]
            tmin = 0.0 if tmin is None and not signal.over_time else tmin

        asked = epoch[time_window(epoch, tmin, selection.tmax)]
        first, last = clear_span(epoch, sd, signal.baseline is not None)
        grid = epoch[np.abs(epoch).argmin() % stride :: stride]  # through time zero
        times = between(grid, max(asked[0], first), min(asked[-1], last))
        if len(times) < (2 if signal.over_time else 1):
            raise InputError(
                f"The window {milliseconds(asked[0], asked[-1])} is too short, or too "
                "near the epoch's edge for these wavelets. Choose at least 100 ms "
                f"within {milliseconds(first, last)}."
            )
        return cls(freqs, n_cycles, bands, epoch, times, baseline_times)

    @property
    def baseline(self) -> tuple[float, float] | None:
        """The first and last time of any baseline."""
        times = self.baseline_times
        return (float(times[0]), float(times[-1])) if len(times) else None

    def narrowed(self, bands: np.ndarray, times: np.ndarray) -> Self:
        """Keep only the bands and times that two masks mark."""
        items = zip((self.bands or {}).items(), bands, strict=True)
        kept = dict(item for item, is_kept in items if is_kept)
        return replace(self, bands=kept, times=self.times[times])

    def bank(self, times: np.ndarray) -> FilterBank:
        """Make the wavelets for a subject's own times."""
        sfreq = round(1 / sampling_interval(times), 6)
        if sfreq not in self._banks:
            arguments = self.freqs, self.n_cycles, self.bands
            self._banks[sfreq] = make_bank(*arguments, sfreq, len(times) + 1)
        return self._banks[sfreq]

    def cropped(
        self, data: np.ndarray, times: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Cut trials to the common span, so that all have the same edges."""
        span = time_window(times, self.epoch[0], self.epoch[-1])
        data = data[..., span]
        # (trial, channel). A wavelet sees a constant only at the edges, as a step.
        means = data.mean(axis=-1)
        spreads = data[:: max(len(data) // 4, 1)].std(axis=-1).max(axis=0)
        has_offset = np.median(np.abs(means), axis=0) > _OFFSET * spreads
        if has_offset.any():
            data = data - (means * has_offset)[..., None]
        return data, times[span]

    def samples(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return a subject's samples to compute, and the place of each of our times.

        Our times are those of the baseline, followed by the others.
        """
        wanted = np.concatenate([self.baseline_times, self.times])
        nearest = np.rint((wanted - times[0]) / sampling_interval(times)).astype(int)
        return np.unique(nearest, return_inverse=True)
