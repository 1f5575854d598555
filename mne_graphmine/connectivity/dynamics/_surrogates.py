"""Surrogate dynamic PLV, from trials that are shifted or relabelled at random.

A PLV is the modulus of a mean over trials. So each trial's *term* of that mean is
computed once, and a surrogate is only another weighted sum of the terms: a matrix
product. Terms are in single precision, which halves their memory.

An *arrangement* has one entry for each trial: its shift in time, or its condition.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft, signal

from ..._inputs import is_flat
from ..._runtime import map_in_threads

_TRIALS_AT_ONCE = 32
SURROGATES_AT_ONCE = 16

# Distances closer than this are ties: far above single precision, far below noise.
_TIE = 2e-5


def trial_terms(
    data: np.ndarray, taps: np.ndarray, samples: np.ndarray, reach: int
) -> np.ndarray:
    """Return (time, trial, link) mean phasors within ``reach`` of each of ``samples``.

    ``data`` is (trial, channel, sample), and ``taps`` a complex band-pass filter. The
    modulus of the mean over trials is the PLV of ``compute_dynamic_plv``.
    """
    n_trials, n_channels, _ = data.shape
    first, second = np.triu_indices(n_channels, 1)
    terms = np.empty((len(samples), n_trials, len(first)), dtype=np.complex64)
    for start in range(0, n_trials, _TRIALS_AT_ONCE):
        chunk = slice(start, start + _TRIALS_AT_ONCE)
        phasors = _unit_phasors(data[chunk], taps)
        for time, sample in enumerate(samples):
            window = phasors[:, max(sample - reach, 0) : sample + reach + 1]
            # (trial, channel, channel): phasors of the phase differences, summed.
            sums = window.mT @ window.conj()
            terms[time, chunk] = sums[:, first, second]
            terms[time, chunk] *= 1 / window.shape[1]
    return terms


def _unit_phasors(data: np.ndarray, taps: np.ndarray) -> np.ndarray:
    """Return (trial, sample, channel) phases as unit numbers; 0 if a signal is flat."""
    centred = data - data.mean(axis=-1, keepdims=True)
    analytic = signal.fftconvolve(centred, taps[None, None], mode="same", axes=-1)
    amplitudes = np.abs(analytic)
    has_phase = (amplitudes > 0) & ~is_flat(data)[..., None]
    analytic *= np.divide(1, amplitudes, out=np.zeros_like(amplitudes), where=has_phase)
    return np.ascontiguousarray(analytic.mT, dtype=np.complex64)


class ShiftedTrials:
    """Trials against their baseline. A surrogate rotates each in time, at random.

    All links of a trial move together. That keeps the network, its noise and each
    trial's own fluctuations, and spreads what was locked to the event over all times.
    """

    def __init__(self, terms: np.ndarray, baseline: slice) -> None:
        """Take over (time, trial, link) ``terms``, which are overwritten."""
        self._n_times, self._n_trials, _ = terms.shape
        self._baseline = baseline
        # (frequency, trial, link): here a rotation in time is a factor.
        self._spectra = fft.fft(terms, axis=0, overwrite_x=True)
        self.recorded = np.zeros(self._n_trials, dtype=int)
        self.is_tested = np.ones(self._n_times, dtype=bool)
        self.is_tested[baseline] = False

    def draw(self, n_surrogates: int, rng: np.random.Generator) -> np.ndarray:
        """Return (surrogate, trial) shifts."""
        return rng.integers(self._n_times, size=(n_surrogates, self._n_trials))

    def networks(self, shifts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the (time, arrangement, link) PLV, and its mean over the baseline."""
        # (frequency, arrangement, trial): the factors that shift and average trials.
        turns = np.multiply.outer(fft.fftfreq(self._n_times), shifts)
        weights = np.exp(-2j * np.pi * turns) / self._n_trials
        mean_spectra = weights.astype(np.complex64) @ self._spectra
        plv = np.abs(fft.ifft(mean_spectra, axis=0, overwrite_x=True))
        return plv, plv[self._baseline].mean(axis=0, keepdims=True)


class RelabelledTrials:
    """Trials of two conditions. A surrogate deals them out anew, in the same counts.

    A PLV of fewer trials is higher. The surrogates have that bias too, so it cancels.
    """

    def __init__(self, terms: np.ndarray, n_first: int) -> None:
        """Take (time, trial, link) ``terms``, those of the first condition first."""
        n_times, n_trials, _ = terms.shape
        self._terms = terms
        self.recorded = np.arange(n_trials) < n_first
        self.is_tested = np.ones(n_times, dtype=bool)

    def draw(self, n_surrogates: int, rng: np.random.Generator) -> np.ndarray:
        """Return (surrogate, trial) masks of the first condition."""
        return rng.permuted(np.tile(self.recorded, (n_surrogates, 1)), axis=1)

    def networks(self, is_first: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each condition's (time, arrangement, link) PLV."""
        return self._plv(is_first), self._plv(~is_first)

    def at_equal_counts(self) -> tuple[np.ndarray, np.ndarray]:
        """Return each condition's (time, link) PLV of as many evenly spaced trials."""
        conditions = [np.flatnonzero(self.recorded), np.flatnonzero(~self.recorded)]
        count = min(len(trials) for trials in conditions)
        is_used = np.zeros((2, len(self.recorded)), dtype=bool)
        for mask, trials in zip(is_used, conditions, strict=True):
            mask[trials[np.arange(count) * len(trials) // count]] = True
        plv = self._plv(is_used).astype(float)
        return plv[:, 0], plv[:, 1]

    def _plv(self, is_member: np.ndarray) -> np.ndarray:
        weights = is_member / is_member.sum(axis=1, keepdims=True)
        # The weights are real, so real and imaginary parts can pass as two columns.
        mean_parts = weights.astype(np.float32) @ self._terms.view(np.float32)
        return np.abs(mean_parts.view(np.complex64))


def surrogate_profiles(
    trials: ShiftedTrials | RelabelledTrials,
    distance: Callable[[np.ndarray, np.ndarray], np.ndarray],
    n_surrogates: int,
    rng: np.random.Generator,
    n_jobs: int | None,
    progress: Callable[[Sequence], Any] = iter,
) -> np.ndarray:
    """Return the (tested time, surrogate) distances of random arrangements."""
    # All are drawn at once, so that the number of threads changes nothing.
    arrangements = trials.draw(n_surrogates, rng)
    batches = np.array_split(arrangements, math.ceil(n_surrogates / SURROGATES_AT_ONCE))

    def profiles_of(batch: np.ndarray) -> np.ndarray:
        links, reference = trials.networks(batch)
        return distance(links, reference)[trials.is_tested]

    profiles = map_in_threads(profiles_of, batches, n_jobs, progress)
    return np.hstack(profiles, dtype=float)


@dataclass(frozen=True)
class HighestPeaks:
    """The highest point of each surrogate's profile.

    Judging every time against these pays for the search over times and links (Nichols &
    Holmes, 2002). The recorded arrangement counts as one more surrogate.
    """

    heights: np.ndarray

    def p_values(self, profile: np.ndarray) -> np.ndarray:
        """Return the share of arrangements that reach each height of the profile."""
        n_reaching = (self.heights + _TIE >= profile[:, None]).sum(axis=1)
        return (n_reaching + 1) / (len(self.heights) + 1)

    def threshold(self, alpha: float) -> float:
        """Return the height above which the p-value is at most ``alpha``."""
        # Just above the k-th highest surrogate, p is k / (n + 1); below all, it is 1.
        descending = np.append(np.sort(self.heights)[::-1], 0.0)
        p_above = np.arange(1, len(descending) + 1) / len(descending)
        return float(descending[p_above <= alpha][-1] + _TIE)
