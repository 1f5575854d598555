"""Time-resolved phase connectivity of arrays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._inputs import is_flat
from .._runtime import check_memory, count_jobs, map_in_threads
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


def _packed(
    data: np.ndarray, n_slots: int, n_jobs: int | None
) -> list[tuple[np.ndarray, int]]:
    """Return chunks of trials in the kernels' layout, with their numbers of groups."""
    # No measure depends on a channel's scale; at about 1, no product underflows.
    size = np.maximum(data.max(axis=(0, 2)), -data.min(axis=(0, 2)))
    scales = np.where(is_flat(data), 0.0, np.ldexp(1.0, -np.frexp(size)[1]))
    n_chunks = -(-len(data) // _TRIALS_AT_ONCE)
    step = -(-len(data) // (n_chunks * WIDTH)) * WIDTH

    def pack(first: int) -> tuple[np.ndarray, int]:
        chunk = slice(first, first + step)
        n_groups = -(-len(data[chunk]) // WIDTH)
        signals = aligned_zeros(n_groups * WIDTH * n_slots * data.shape[2])
        kernels.pack(data[chunk], scales[chunk], n_slots, signals)
        return signals, n_groups

    return map_in_threads(pack, range(0, len(data), step), n_jobs)


def _output_rows(n_channels: int, n_slots: int, square: bool) -> np.ndarray:
    i, j = np.triu_indices(n_slots, 1)
    real = j < n_channels
    rows = [i * n_channels + j, j * n_channels + i] if square else [np.cumsum(real) - 1]
    return np.where(real[:, None], np.column_stack(rows), -1)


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
    n_trials, n_channels, n_samples = data.shape
    n_slots = n_channels + n_channels % 2
    n_out = n_channels**2 if square else n_channels * (n_channels - 1) // 2
    n_links = n_slots * (n_slots - 1) // 2
    shape = (n_out, len(bank.weights), len(samples))
    passes = np.array(sorted(set().union(*(METHODS[name][1] for name in methods))))
    n_threads, tile = count_jobs(n_jobs), kernels.TIMES_AT_ONCE
    per_time = 16 * n_slots * min(n_trials + WIDTH, _TRIALS_AT_ONCE)
    block = min(_BLOCK_BYTES / per_time, _MOST_TIMES, len(samples) / n_threads)
    block = tile * max(int(block // tile), 2)
    scratch = block * (per_time + 8.0 * n_links * (2 * len(passes) + 1))
    check_memory(
        8.0 * len(methods) * np.prod(shape, dtype=float)
        + data.nbytes
        + n_threads * scratch,
        f"Connectivity of {n_channels} channels × {shape[1]} frequencies × "
        f"{shape[2]} times",
        SMALLER,
    )
    outputs = [np.zeros(shape) for _ in methods]
    rows = _output_rows(n_channels, n_slots, square)
    chunks = _packed(data, n_slots, n_jobs)
    halves = [_half(wavelet) for wavelet in bank.wavelets]

    def compute_block(start: int) -> None:
        own = samples[start : start + block]
        padded = np.pad(own, (0, -len(own) % tile), "edge")
        line = aligned_zeros(WIDTH * (np.ptp(own) + 2 * max(map(len, halves))))
        coefficients = aligned_zeros(2 * WIDTH * len(padded) * n_slots * chunks[0][1])
        sums = np.empty((len(own), len(passes), n_links, 2))
        power, values = np.empty((len(own), n_slots)), np.empty((len(own), n_links))
        for half, weights in zip(halves, bank.weights.T, strict=True):
            sums[:], power[:] = 0, 0
            for signals, n_groups in chunks:
                layout = (n_groups, n_slots, n_samples)
                kernels.transform(signals, layout, half, padded, line, coefficients)
                kernels.accumulate(coefficients, n_groups, passes, sums, power)
            for name, out in zip(methods, outputs, strict=True):
                kernels.measure(METHODS[name][0], sums, power, n_trials, values)
                for band in np.flatnonzero(weights):
                    kernels.scatter(values, weights[band], rows, out, band, start)

    map_in_threads(compute_block, range(0, len(samples), block), n_jobs, progress)
    return outputs
