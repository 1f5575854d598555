"""Time-resolved phase connectivity of arrays; ``_engine`` explains the steps."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._runtime.jit import kernel
from ._engine import choose_convolution
from ._layout import Measure, Scratch, TrialSums
from ._request import MOST_TIMES_IN_BLOCK, Request, kernels
from ._wavelets import FilterBank

METHODS = ("wpli", "pli", "wpli2_debiased", "plv", "ppc")  # those that users can name


_BLOCK_BYTES = 300e3  # of the sums of some times, which then stay in cache


def _matrix_rows(n_channels: int, n_packed: int) -> np.ndarray:
    """Return the two rows that each packed link has in a flattened symmetric matrix.

    A link of the channel that packing added has the rows -1, which are none.
    """
    first, second = np.triu_indices(n_packed, 1)
    above_diagonal = first * n_channels + second
    below_diagonal = second * n_channels + first
    rows = np.column_stack([above_diagonal, below_diagonal])
    rows[second >= n_channels] = -1
    return rows


@kernel()
def _add_weighted(values: np.ndarray, weight: float, out: np.ndarray) -> None:
    for time in range(len(values)):
        for link in range(values.shape[1]):
            out[time, link] += weight * values[time, link]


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
    """Compute each method at ascending ``samples`` of (trial, channel, sample) data.

    Each result is (n_channels², band, time) if ``square``, and otherwise (link,
    band, time) with links in the order of ``triu_indices``.
    """
    n_trials, n_channels, _ = data.shape
    measures = [Measure[name.upper()] for name in methods]
    request = Request(data, bank.wavelets, samples, measures, n_jobs)
    shape = (n_channels**2, len(bank.weights), len(samples))
    if not square:
        # (band, time, link) is how the sums lie, so a few times can be written at once.
        shape = (len(bank.weights), len(samples), request.n_links)
        n_times = np.clip(_BLOCK_BYTES // request.sum_bytes, 1, MOST_TIMES_IN_BLOCK)
        request = replace(request, block_size=int(n_times))
    convolution = choose_convolution(request, 8.0 * len(measures) * math.prod(shape))
    outputs = [np.zeros(shape) for _ in measures]
    rows = _matrix_rows(n_channels, request.n_channels)
    scratch = Scratch()

    # Each block writes to other times of the outputs, so threads need no lock.
    def write_block(wavelet_index: int, start: int, sums: TrialSums) -> None:
        values = scratch.take(len(sums.power), request.n_links)
        band_shares = bank.weights[:, wavelet_index]
        for measure, out in zip(measures, outputs, strict=True):
            # By value, since numba takes long to find the type of an enum.
            kernels.evaluate(measure.value, sums, n_trials, values)
            # A band is the mean of its wavelets; one on an edge is in two bands.
            for band in np.flatnonzero(band_shares):
                if square:
                    kernels.scatter(values, band_shares[band], rows, out, band, start)
                else:
                    _add_weighted(values, band_shares[band], out[band, start:])

    convolution.run(write_block, progress)
    if square:
        return outputs
    if request.n_channels > n_channels:
        outputs = [out.compress(rows[:, 0] >= 0, axis=-1) for out in outputs]
    return [np.moveaxis(out, -1, 0) for out in outputs]


def sliding_plv(
    data: np.ndarray, taps: np.ndarray, reach: int, decim: int, n_jobs: int | None
) -> np.ndarray:
    """Return the (n_channels², time) PLV over trials and ``reach`` samples each way.

    ``data`` is (trial, channel, sample), and ``taps`` is a complex band-pass filter,
    odd in length and conjugate-symmetric.
    """
    n_trials, n_channels, n_samples = data.shape
    samples = np.arange(n_samples)
    n_times = math.ceil(n_samples / decim)
    request = Request(data, [taps], samples, [Measure.PLV], n_jobs, remove_mean=True)
    output_bytes = 8.0 * n_channels**2 * (n_samples + n_times)
    convolution = choose_convolution(request, output_bytes)

    # Windows cross the blocks' borders, so first sum over trials at every sample.
    phasor_sums = np.empty((n_samples, request.n_links, 2))

    def keep_block(_: int, start: int, sums: TrialSums) -> None:
        phasor_sums[start : start + len(sums.phasor)] = sums.phasor

    convolution.run(keep_block)

    # (time, link): then over each window, and only then take the modulus.
    values = kernels.sliding_modulus(phasor_sums, reach, decim, n_trials)

    # Transpose into the output, as its only band, in blocks that stay in cache.
    out = np.zeros((n_channels**2, 1, n_times))
    rows = _matrix_rows(n_channels, request.n_channels)
    for start in range(0, n_times, MOST_TIMES_IN_BLOCK):
        block_values = values[start : start + MOST_TIMES_IN_BLOCK]
        kernels.scatter(
            block_values, weight=1.0, rows=rows, out=out, band=0, start=start
        )
    return out[:, 0]
