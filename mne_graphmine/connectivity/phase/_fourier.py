"""Sums over trials by FFT: for long wavelets at many times.

Each signal's spectrum is taken once. Then, for each wavelet and chunk, inverse
transforms give the coefficients at all times, which are summed block by block. The work
hardly depends on a wavelet's length, so it grows with the sampling rate and not with
its square.

In a large request the threads share out each wavelet's signals, and then its blocks. In
a small one those steps are too short to wait for, so each thread takes whole wavelets.

At decimated times, a wavelet's coefficients are far fewer than the spectra. A few
wavelets then go through each step together, and share what it brings into cache.
"""

import math
import threading
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from ._fft_plan import FftPlan, FilterPlans, cheapest_size, filter_cost
from ._flat_stretches import FlatStretch, correct_flat_stretches, find_flat_stretches
from ._layout import WIDTH, TrialSums, aligned_zeros
from ._request import Receiver, Request, even_slices, kernels
from ._team import ShareOut, Turns, alone, thread_team

_TRIALS_IN_CHUNK = (128, 512)  # the limit lies between, as their coefficients allow
_CHUNK_BYTES = 50e6
_MOST_SIGNALS_IN_BATCH = 64
_MOST_WAVELETS_TOGETHER = 4
_PACKED_BYTES = 2e6  # of the signals that a thread holds while it takes their spectra
_MOST_BYTES_APART = 100e6  # that more threads may add, to take a wavelet each


class _Workspace(threading.local):
    """A thread's arrays, which take no memory until it writes to them."""

    def __init__(self, request: Request, n_doubles: int, n_times_summed: int) -> None:
        self.coefficients = aligned_zeros(n_doubles)
        self.sums = request.zero_sums(n_times_summed)


class FourierConvolution:
    """Answers a request by multiplying spectra."""

    def __init__(self, request: Request) -> None:
        self._request = request
        trial_bytes = 16 * request.n_channels * len(request.samples)
        most_trials = np.clip(_CHUNK_BYTES // trial_bytes, *_TRIALS_IN_CHUNK)
        self._chunks = request.group_chunks(int(most_trials))
        self._doubles_per_time = request.doubles_per_time(self._chunks)

        # Only the span of samples that the longest wavelet touches is transformed.
        reach = max(len(wavelet) for wavelet in request.wavelets) // 2
        first = int(request.samples[0]) - reach
        stop = int(request.samples[-1]) + reach + 1
        self._span = slice(max(first, 0), min(stop, request.data.shape[-1]))
        self._n_samples = self._span.stop - self._span.start

        # The FFT's convolution is circular. What a wavelet finds beyond one end of the
        # epoch must be zeros, and not the other end.
        overhang = max(self._span.start - first, stop - self._span.stop)
        self._size = cheapest_size(
            self._n_samples + overhang, request.samples, len(request.wavelets)
        )

    @property
    def cost(self) -> float:
        """The time for one signal, in taps of the direct convolution."""
        request = self._request
        return filter_cost(self._size, len(request.samples), len(request.wavelets))

    @property
    def _n_times_summed(self) -> int:
        """With one chunk, a block's sums are finished at once and need not be kept."""
        n_times = len(self._request.samples)
        return (
            n_times if len(self._chunks) > 1 else min(n_times, self._request.block_size)
        )

    @property
    def _n_together(self) -> int:
        """How many wavelets make one job; several chunks' sums would be too large."""
        n_folds = self._size.n_folds if len(self._chunks) == 1 else 1
        return min(n_folds, _MOST_WAVELETS_TOGETHER)

    @property
    def _n_doubles(self) -> int:
        """The size of a job's coefficients."""
        return self._n_together * len(self._request.samples) * self._doubles_per_time

    @property
    def _job_bytes(self) -> float:
        return 8 * self._n_doubles + self._n_times_summed * self._request.sum_bytes

    @cached_property
    def _jobs(self) -> list[range]:
        """The indices of each job's wavelets."""
        indices = range(len(self._request.wavelets))
        return [indices[job] for job in even_slices(len(indices), self._n_together, 1)]

    @property
    def _n_apart(self) -> int:
        """How many jobs are each taken by one thread; the last few are shared."""
        n_threads = self._request.n_threads
        if not 0 < (n_threads - 1) * self._job_bytes <= _MOST_BYTES_APART:
            return 0
        return len(self._jobs) - len(self._jobs) % n_threads

    @property
    def n_bytes(self) -> float:
        """The memory needed for the spectra, the coefficients and the sums."""
        request = self._request
        n_signals = request.n_channels * request.n_groups * WIDTH
        spectra = 16 * n_signals * self._size.n_bins
        jobs = self._job_bytes * (request.n_threads if self._n_apart else 1)
        n_times = min(request.n_threads * request.block_size, len(request.samples))
        return spectra + jobs + n_times * (request.sum_bytes + 8 * request.n_links)

    def run(
        self, receive: Receiver, progress: Callable[[Sequence], Any] = iter
    ) -> None:
        """Hand the sums of each wavelet and block to ``receive``."""
        request = self._request
        n_times = len(request.samples)
        outputs = request.samples - self._span.start
        plans = FilterPlans(self._size, self._n_samples, outputs)
        blocks = even_slices(n_times, request.block_size, request.n_threads)
        own = _Workspace(request, self._n_doubles, self._n_times_summed)
        turns = Turns(len(blocks))

        def add_block(
            job: range, chunk: slice, coefficients: np.ndarray, kept: TrialSums, k: int
        ) -> None:
            block = blocks[k]
            if len(self._chunks) == 1:
                sums = own.sums.at(slice(block.stop - block.start))
            else:
                sums = kept.at(block)
            for index, of_wavelet in zip(job, coefficients, strict=True):
                kernels.accumulate(of_wavelet[block], sums)
                if chunk == self._chunks[-1]:
                    with turns.at(index, k):
                        receive(index, block.start, sums)
                    for array in sums:
                        array.fill(0.0)

        @turns.ended_by_errors()
        def convolve(share_out: ShareOut, job: range) -> None:
            wavelets = [request.wavelets[index] for index in job]
            inverses = list(map(plans.inverse, wavelets))
            for chunk, chunk_spectra in zip(self._chunks, spectra, strict=True):
                shape = (len(job), n_times, *chunk_spectra.shape[:2], 2, WIDTH)
                coefficients = own.coefficients[: math.prod(shape)].reshape(shape)
                self._invert(chunk_spectra, inverses, coefficients, share_out)
                for wavelet, values in zip(wavelets, coefficients, strict=True):
                    correct_flat_stretches(
                        stretches, wavelet, request.samples, chunk, values
                    )
                add = partial(add_block, job, chunk, coefficients, own.sums)
                share_out(add, range(len(blocks)))

        with thread_team(request.n_threads) as share_out, turns.ended_by_errors():
            spectra, stretches = self._spectra(plans, share_out)
            for number, job in enumerate(progress(self._jobs)):
                if number >= self._n_apart:
                    convolve(share_out, job)
                elif number == 0:
                    share_out(partial(convolve, alone), self._jobs[: self._n_apart])

    def _spectra(
        self, plans: FilterPlans, share_out: ShareOut
    ) -> tuple[list[np.ndarray], list[FlatStretch]]:
        """Return each chunk's spectra, and the signals' flat stretches."""
        request = self._request
        least_reach = min(len(wavelet) for wavelet in request.wavelets) // 2
        signal_shape = (self._n_samples, WIDTH)
        spectrum_shape = (self._size.n_bins, 2, WIDTH)
        spectra = [
            aligned_zeros(request.n_channels, chunk.stop - chunk.start, *spectrum_shape)
            for chunk in self._chunks
        ]
        stretches: list[FlatStretch] = []  # none overlap, so their order is free

        def transform(channels: slice) -> None:
            n_channels = channels.stop - channels.start
            by_channel = aligned_zeros(n_channels, request.n_groups, *signal_shape)
            signals = by_channel.swapaxes(0, 1)
            request.pack(channels, self._span, signals)
            for chunk, chunk_spectra in zip(self._chunks, spectra, strict=True):
                source = np.ascontiguousarray(by_channel[:, chunk])
                kernels.forward_fft(
                    source.reshape(-1, *signal_shape),
                    plans.forward,
                    chunk_spectra[channels].reshape(-1, *spectrum_shape),
                )
            first_sample = self._span.start
            stretches.extend(
                find_flat_stretches(signals, least_reach, channels.start, first_sample)
            )

        channel_bytes = 8 * request.n_groups * math.prod(signal_shape)
        batches = request.channel_batches(math.ceil(_PACKED_BYTES / channel_bytes))
        share_out(transform, batches)
        return spectra, stretches

    def _invert(
        self,
        spectra: np.ndarray,
        plans: list[FftPlan],
        coefficients: np.ndarray,
        share_out: ShareOut,
    ) -> None:
        """Fill a chunk's coefficients at all times, for each of a job's wavelets."""
        # To the kernel, channels and groups are one axis, and so are bins and parts.
        source = spectra.reshape(-1, 2 * self._size.n_bins, WIDTH)
        targets = coefficients.reshape(len(plans), -1, len(source), 2, WIDTH)

        def transform(signals: slice) -> None:
            for plan, target in zip(plans, targets, strict=True):
                kernels.inverse_fft(source[signals], plan, target, signals.start)

        n_threads = self._request.n_threads
        share_out(
            transform, even_slices(len(source), _MOST_SIGNALS_IN_BATCH, n_threads)
        )
