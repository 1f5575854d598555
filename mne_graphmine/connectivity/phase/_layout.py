"""How the engine's arrays lie in memory.

A processor's vector holds ``WIDTH`` doubles, one in each *lane*, and one instruction
works on all of them. Every trial undergoes the same arithmetic, so each lane holds
another trial: trial ``t`` is lane ``t % WIDTH`` of *group* ``t // WIDTH``. The lane is
the last axis, which makes a vector contiguous.

============  ===================================  ====================================
Array         Axes                                 Why in this order
============  ===================================  ====================================
signals       (group, channel, sample, lane)       The convolution walks along samples
spectra       (channel, group, bin, part, lane)    The FFT walks along bins
coefficients  (time, channel, group, part, lane)   The sums walk along groups
============  ===================================  ====================================

A *sample* is a position in the epoch, a *time* is one of the samples that were asked
for, and *part* is ``REAL`` or ``IMAG``. A *link* is a pair of channels i < j, in the
order of ``numpy.triu_indices``.

The last group is filled up with trials of zeros, which add nothing to any sum. An odd
number of channels gets one more, also of zeros, since the sums take channels in pairs;
its links are dropped from the output.
"""

import math
import threading
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numba import config
from numba.core import codegen


def _native_width() -> int:
    # The features that numba compiles for, and by which it keys its cache.
    features = config.CPU_FEATURES
    if features is None:
        features = codegen.get_host_cpu_features()
    return 8 if "+avx512f" in features else 4


WIDTH = _native_width()
REAL = 0
IMAG = 1
TIMES_IN_TILE = 4  # the compiled transform is written out for so many times at once

# Σ |Im S| below this share of √(power × power) is the rounding of a copy.
NO_LAG = 1e-6
# A coefficient can be wrong by so much, as a share of its channel's largest sample.
ROUNDING = 1e-14
# Products of different trials below this share of the squares mean a single trial.
ONE_TRIAL = 1e-14

_CACHE_LINE_BYTES = 64


class Measure(IntEnum):
    """A measure of phase connectivity, as the kernels know it."""

    WPLI = 0
    PLI = 1
    WPLI2_DEBIASED = 2
    PLV = 3
    PPC = 4
    SIGNED_WPLI = 5  # wPLI before its modulus; positive if the first channel leads
    IN_PHASE = 6  # the mean cosine of the phase difference, which mixing changes


class TrialSums(NamedTuple):
    """Sums over trials, with S = a · conj(b) for the coefficients of a link's channels.

    One pass over the coefficients gives two sums, so these are stored side by side.
    An array that no measure needs has no times, and its pass is skipped.
    """

    power: np.ndarray  # (time, channel): Σ |a|²
    lag: np.ndarray  # (time, link, 2): Σ Im S and Σ |Im S|
    sign: np.ndarray  # (time, link, 2): Σ (Im S)² and Σ sign Im S
    phasor: np.ndarray  # (time, link, 2): Σ Im S/|S| first, then Σ Re S/|S|

    def at(self, times: slice) -> "TrialSums":
        """Return views of some times."""
        return TrialSums(*(array[times] for array in self))


def aligned_zeros(*shape: int) -> np.ndarray:
    """Return an array of zeros in which no vector straddles two cache lines."""
    size = math.prod(shape)
    doubles_per_line = _CACHE_LINE_BYTES // 8
    oversized = np.zeros(size + doubles_per_line)
    bytes_to_next_line = -oversized.ctypes.data % _CACHE_LINE_BYTES
    start = bytes_to_next_line // 8
    return oversized[start : start + size].reshape(shape)


class Scratch(threading.local):
    """An aligned array for each thread, to use again and again.

    Fresh memory costs the system as much to hand out as a kernel needs to fill it.
    """

    def __init__(self) -> None:
        self._buffer = np.empty(0)

    def take(self, *shape: int) -> np.ndarray:
        """Return this thread's array in a shape, with whatever it holds."""
        size = math.prod(shape)
        if size > len(self._buffer):
            self._buffer = aligned_zeros(size)
        return self._buffer[:size].reshape(shape)
