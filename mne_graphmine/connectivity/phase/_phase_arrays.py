"""Time-resolved phase connectivity of arrays."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._inputs import is_flat
from ..._runtime import check_memory, count_jobs, map_in_threads
from . import _phase_kernels as kernels
from ._lanes import WIDTH, aligned_zeros

METHODS = {
    "wpli": (kernels.WPLI, {kernels.LAG}),
    "pli": (kernels.PLI, {kernels.LAG, kernels.SIGN}),
    "wpli2_debiased": (kernels.WPLI2_DEBIASED, {kernels.LAG, kernels.SIGN}),
    "plv": (kernels.PLV, {kernels.PHASOR}),
}
SMALLER = "Use bands, a larger decim, a shorter window or fewer picks."

# One block of coefficients should stay in cache between its transform and its sums.
_TRIALS_AT_ONCE = 256
_BLOCK_BYTES = 14e6
_MOST_TIMES = 64


@dataclass(frozen=True)
class FilterBank:
    """Morlet wavelets, and how their values are averaged into the output's rows."""

    wavelets: list[np.ndarray]
    weights: np.ndarray  # (n_rows, n_wavelets); each row sums to 1
    freqs: np.ndarray  # of the wavelets

    @property
    def centres(self) -> np.ndarray:
        """The mean frequency of each row."""
        return np.array([self.freqs[row > 0].mean() for row in self.weights])


def _half(wavelet: np.ndarray) -> np.ndarray:
    half = wavelet[len(wavelet) // 2 :].copy()
    half[0] /= 2
    return half


def _output_rows(n_channels: int, square: bool) -> np.ndarray:
    """Return the output rows of each of the kernels' links; -1 for the padding."""
    i, j = np.triu_indices(n_channels + n_channels % 2, 1)
    real = j < n_channels
    rows = [i * n_channels + j, j * n_channels + i] if square else [np.cumsum(real) - 1]
    return np.where(real[:, None], np.column_stack(rows), -1)


class _Engine:
    """Trials in the kernels' layout, and their sums over a block of times."""

    def __init__(
        self,
        data: np.ndarray,
        passes: set[int],
        n_times: int,
        output_bytes: float,
        n_jobs: int | None,
        *,
        centre: bool = False,
    ) -> None:
        n_trials, n_channels, self.n_samples = data.shape
        self.passes = np.array(sorted(passes))
        self.n_slots = n_channels + n_channels % 2
        self.n_links = self.n_slots * (self.n_slots - 1) // 2
        n_threads, tile = count_jobs(n_jobs), kernels.TIMES_AT_ONCE
        per_time = 16 * self.n_slots * min(n_trials + WIDTH, _TRIALS_AT_ONCE)
        block = min(_BLOCK_BYTES / per_time, _MOST_TIMES, n_times / n_threads)
        self.block = tile * max(int(block // tile), 2)
        scratch = self.block * (per_time + 8.0 * self.n_links * (2 * len(passes) + 1))
        check_memory(
            output_bytes + data.nbytes + n_threads * scratch,
            f"Connectivity of {n_channels} channels at {n_times} times",
            SMALLER,
        )
        high, low = data.max(axis=2), data.min(axis=2)
        # No measure depends on a channel's scale; at about 1, no product underflows.
        exponents = np.frexp(np.maximum(high, -low).max(axis=0))[1]
        flat = is_flat(np.stack([high, low], axis=-1))
        scales = np.where(flat, 0.0, np.ldexp(1.0, -exponents))
        offsets = data.mean(axis=2) if centre else np.zeros(scales.shape)
        step = -(-n_trials // (-(-n_trials // _TRIALS_AT_ONCE) * WIDTH)) * WIDTH

        def pack(first: int) -> tuple[np.ndarray, int]:
            own = slice(first, first + step)
            n_groups = -(-len(data[own]) // WIDTH)
            signals = aligned_zeros(n_groups * WIDTH * self.n_slots * self.n_samples)
            kernels.pack(data[own], offsets[own], scales[own], self.n_slots, signals)
            return signals, n_groups

        self.chunks = map_in_threads(pack, range(0, n_trials, step), n_jobs)

    def sums(
        self, wavelets: list[np.ndarray], samples: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield each wavelet's sums and power, in arrays that the next overwrites."""
        padded = np.pad(samples, (0, -len(samples) % kernels.TIMES_AT_ONCE), "edge")
        line = aligned_zeros(WIDTH * (np.ptp(samples) + max(map(len, wavelets))))
        n_vectors = 2 * len(padded) * self.n_slots * self.chunks[0][1]
        coefficients = aligned_zeros(WIDTH * n_vectors)
        sums = np.empty((len(samples), len(self.passes), self.n_links, 2))
        power = np.empty((len(samples), self.n_slots))
        for wavelet in wavelets:
            sums[:], power[:] = 0, 0
            for signals, n_groups in self.chunks:
                layout = (n_groups, self.n_slots, self.n_samples)
                kernels.transform(
                    signals, layout, _half(wavelet), padded, line, coefficients
                )
                kernels.accumulate(coefficients, n_groups, self.passes, sums, power)
            yield sums, power


def phase_connectivity(
    data: np.ndarray,
    bank: FilterBank,
    samples: np.ndarray,
    methods: Sequence[str],
    *,
    square: bool,
    n_jobs: int | None,
    progress: Callable[[Sequence], Any] = iter,
) -> list[np.ndarray]:
    """Compute each method at ascending ``samples`` of (trial, channel, time) data.

    Each result is (n_channels², row, sample) if ``square``, and otherwise (link,
    row, sample) with links in the order of ``triu_indices``.
    """
    n_trials, n_channels, _ = data.shape
    n_out = n_channels**2 if square else n_channels * (n_channels - 1) // 2
    shape = (n_out, len(bank.weights), len(samples))
    passes = set().union(*(METHODS[name][1] for name in methods))
    engine = _Engine(
        data, passes, len(samples), 8.0 * len(methods) * math.prod(shape), n_jobs
    )
    outputs = [np.zeros(shape) for _ in methods]
    rows = _output_rows(n_channels, square)

    def compute_block(start: int) -> None:
        own = samples[start : start + engine.block]
        values = np.empty((len(own), engine.n_links))
        for totals, weights in zip(
            engine.sums(bank.wavelets, own), bank.weights.T, strict=True
        ):
            for name, out in zip(methods, outputs, strict=True):
                kernels.measure(METHODS[name][0], *totals, n_trials, values)
                for band in np.flatnonzero(weights):
                    kernels.scatter(values, weights[band], rows, out, band, start)

    map_in_threads(
        compute_block, range(0, len(samples), engine.block), n_jobs, progress
    )
    return outputs


def sliding_plv(
    data: np.ndarray, taps: np.ndarray, reach: int, decim: int, n_jobs: int | None
) -> np.ndarray:
    """Return the (n_channels², time) PLV over trials and ``reach`` samples each way."""
    n_trials, n_channels, n_samples = data.shape
    samples = np.arange(n_samples)
    size = 8.0 * n_channels**2 * (n_samples + len(samples[::decim]))
    engine = _Engine(data, {kernels.PHASOR}, n_samples, size, n_jobs, centre=True)
    phasors = np.empty((n_samples, engine.n_links, 2))

    def compute_block(start: int) -> None:
        own = slice(start, start + engine.block)
        ((sums, _),) = engine.sums([taps], samples[own])
        phasors[own] = sums[:, 0]

    map_in_threads(compute_block, range(0, n_samples, engine.block), n_jobs)
    values = kernels.sliding_modulus(phasors, reach, decim, n_trials)
    out = np.zeros((n_channels**2, 1, len(values)))
    rows = _output_rows(n_channels, True)
    for start in range(0, len(values), _MOST_TIMES):
        kernels.scatter(values[start : start + _MOST_TIMES], 1.0, rows, out, 0, start)
    return out[:, 0]
