"""What the engine is asked for, and the steps that its two convolutions share."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..._inputs import is_flat
from ..._runtime import count_jobs
from ..._runtime.jit import JIT_DISABLED
from . import _numpy_kernels, _simd_kernels
from ._layout import WIDTH, Measure, TrialSums

kernels = _numpy_kernels if JIT_DISABLED else _simd_kernels

MOST_TIMES_IN_BLOCK = 64

# Takes a wavelet's index, the first time of a block, and the block's finished sums.
# Threads call it at once for different blocks, and for each time in wavelet order.
# The sums' arrays are reused after it returns.
Receiver = Callable[[int, int, TrialSums], None]

# The fields of TrialSums that each measure reads, besides the power.
_SUMS_NEEDED = {
    Measure.WPLI: {"lag"},
    Measure.PLI: {"lag", "sign"},
    Measure.WPLI2_DEBIASED: {"lag", "sign"},
    Measure.PLV: {"phasor"},
    Measure.PPC: {"phasor"},
    Measure.SIGNED_WPLI: {"lag"},
    Measure.IN_PHASE: {"phasor"},
}


@dataclass(frozen=True)
class Request:
    """The sums over trials that some measures need, for each wavelet and time."""

    data: np.ndarray  # (trial, channel, sample)
    wavelets: list[np.ndarray]  # each odd in length, and conjugate-symmetric
    samples: np.ndarray  # ascending; these are the times
    measures: Collection[Measure]
    n_jobs: int | None
    remove_mean: bool = False  # from each signal
    block_size: int = (
        MOST_TIMES_IN_BLOCK  # the most times that are best received at once
    )

    @property
    def n_threads(self) -> int:
        """How many threads may work at once."""
        return count_jobs(self.n_jobs)

    @property
    def n_channels(self) -> int:
        """Including the channel of zeros that makes an odd count even."""
        return 2 * math.ceil(self.data.shape[1] / 2)

    @property
    def n_groups(self) -> int:
        """How many vectors the trials fill."""
        return math.ceil(len(self.data) / WIDTH)

    @property
    def n_links(self) -> int:
        """Including those of the channel of zeros."""
        return math.comb(self.n_channels, 2)

    @property
    def sum_bytes(self) -> int:
        """The size of one time's sums: two of each kind for each link."""
        return 16 * self.n_links * len(self._sum_names)

    @property
    def _sum_names(self) -> set[str]:
        return {name for measure in self.measures for name in _SUMS_NEEDED[measure]}

    def zero_sums(self, n_times: int) -> TrialSums:
        """Return the sums of no trials."""

        def link_sums(name: str) -> np.ndarray:
            length = n_times if name in self._sum_names else 0
            return np.zeros((length, self.n_links, 2))

        return TrialSums(
            power=np.zeros((n_times, self.n_channels)),
            lag=link_sums("lag"),
            sign=link_sums("sign"),
            phasor=link_sums("phasor"),
        )

    def group_chunks(self, most_trials: int) -> list[slice]:
        """Divide the groups of trials evenly into chunks."""
        return even_slices(self.n_groups, most_trials // WIDTH, n_threads=1)

    def doubles_per_time(self, chunks: list[slice]) -> int:
        """Return the size of one time's coefficients, for the largest of the chunks."""
        most_groups = max(chunk.stop - chunk.start for chunk in chunks)
        return self.n_channels * most_groups * 2 * WIDTH

    def channel_batches(self, most_channels: int) -> list[slice]:
        """Divide the data's channels evenly among the threads, in small batches."""
        n_channels = self.data.shape[1]
        return even_slices(n_channels, most_channels, self.n_threads)

    def pack(self, channels: slice, span: slice, signals: np.ndarray) -> None:
        """Fill ``signals`` with a span of samples of some channels, in all trials.

        No measure depends on a channel's scale, so its largest value is brought near
        1, where no product underflows. Powers of two change no digit. A flat signal
        has no phase, so it becomes 0.
        """
        data = self.data[:, channels]
        extremes = np.stack([data.max(axis=2), data.min(axis=2)], axis=-1)
        _, exponents = np.frexp(np.abs(extremes).max(axis=(0, 2)))
        scales = np.where(is_flat(extremes), 0.0, np.ldexp(1.0, -exponents))
        offsets = data.mean(axis=2) if self.remove_mean else np.zeros(scales.shape)
        kernels.pack(data[..., span], offsets, scales, signals)


def even_slices(n_items: int, most_in_slice: int, n_threads: int) -> list[slice]:
    """Divide items into slices of nearly one size, as many for each thread."""
    n_rounds = math.ceil(n_items / (most_in_slice * n_threads))
    n_slices = min(n_rounds * n_threads, n_items)
    edges = [n_items * number // n_slices for number in range(n_slices + 1)]
    return [slice(start, stop) for start, stop in pairwise(edges)]
