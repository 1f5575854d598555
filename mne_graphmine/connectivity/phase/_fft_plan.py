"""The tables that tell the FFT kernels which transform to take.

They compute ``y[t] = Σ v[k] exp(2πi k t / size)`` at chosen ``t``. The inputs ``v`` are
dealt out into a few *strands*, ``k = strand + n_strands * j``, whose length is a power
of 4. Each strand gets a radix-4 FFT, and each chosen output is a weighted sum of one
value from every strand. So the size need not be a power of 2, and outputs that nobody
asked for cost less.

If only every d-th output is wanted, inputs that lie size / d apart turn alike. They are
*folded*, that is added up, before a transform that is d times shorter.
"""

import math
from typing import NamedTuple

import numpy as np

from ._layout import IMAG, REAL

RADIX = 4

# Measured costs, in units of one tap of the direct convolution.
_BUTTERFLY_COST = 3  # for each value and pass
_FOLD_COST = 2  # for each input that is added to another
_STRAND_COST = 2  # for each output and strand
_OUTPUT_COST = 7  # to write an output to memory, and read it back


class FftSize(NamedTuple):
    """How a transform is divided."""

    n_strands: int
    n_passes: int
    n_folds: int = 1

    @property
    def strand_length(self) -> int:
        """The number of values in one strand."""
        return RADIX**self.n_passes

    @property
    def length(self) -> int:
        """The number of values in all strands."""
        return self.n_strands * self.strand_length

    @property
    def unfolded(self) -> "FftSize":
        """The transform of the same inputs that gives every output."""
        n_strands, n_passes = self.n_strands * self.n_folds, self.n_passes
        while n_strands % RADIX == 0:
            n_strands, n_passes = n_strands // RADIX, n_passes + 1
        return FftSize(n_strands, n_passes)

    @property
    def n_bins(self) -> int:
        """The lower half of a real signal's spectrum; the upper is its conjugate."""
        return self.n_folds * self.length // 2 + 1

    def cost(self, n_outputs: int) -> float:
        """Estimate one transform's time, in taps of the direct convolution."""
        per_value = _BUTTERFLY_COST * self.n_passes + _FOLD_COST * (self.n_folds - 1)
        per_output = _STRAND_COST * self.n_strands + _OUTPUT_COST
        return self.length * per_value + n_outputs * per_output

    def input_order(self) -> np.ndarray:
        """Return the (strand, position) ``k`` of the input that each place takes."""
        # An FFT in place needs its input with the base-4 digits of j reversed.
        digits = np.arange(self.strand_length).reshape([RADIX] * self.n_passes)
        reversed_j = digits.T.ravel()
        return np.arange(self.n_strands)[:, np.newaxis] + self.n_strands * reversed_j


class FftPlan(NamedTuple):
    """One transform. Each part of an input is a row of the source times a gain."""

    rows: np.ndarray  # (strand, position, fold, part), in the order of input_order
    gains: np.ndarray  # (strand, position, fold, part)
    twiddles: np.ndarray  # (position,): exp(2πi position / strand_length)
    outputs: np.ndarray  # (output,): the chosen t
    strand_weights: np.ndarray  # (output, strand): exp(2πi strand t / size)


def cheapest_size(least_length: int, outputs: np.ndarray, n_inverses: int) -> FftSize:
    """Choose the size for a real signal's spectrum and some inverse transforms."""
    step = max(int(np.gcd.reduce(outputs - outputs[0])), 1)
    most_passes = max(math.ceil(math.log(least_length, RADIX)), 1)
    sizes = [
        FftSize(
            math.ceil(least_length / (n_folds * RADIX**n_passes)), n_passes, n_folds
        )
        for n_passes in range(1, most_passes + 1)
        for n_folds in range(1, step + 1)
        if step % n_folds == 0
    ]
    return min(sizes, key=lambda size: filter_cost(size, len(outputs), n_inverses))


def filter_cost(size: FftSize, n_outputs: int, n_inverses: int) -> float:
    """Estimate the time for a real signal's spectrum and some inverse transforms."""
    return size.unfolded.cost(size.n_bins) + n_inverses * size.cost(n_outputs)


def _folded_order(size: FftSize) -> np.ndarray:
    """Return the (strand, position, fold) ``k`` of every input."""
    return size.input_order()[..., np.newaxis] + size.length * np.arange(size.n_folds)


def make_plan(
    size: FftSize, rows: np.ndarray, gains: np.ndarray, outputs: np.ndarray
) -> FftPlan:
    """Plan a transform; ``rows`` and ``gains`` are (k, part), in the order of ``k``."""
    order = _folded_order(size)
    roots = np.exp(2j * np.pi * np.arange(size.length) / size.length)
    turns = np.outer(outputs, np.arange(size.n_strands)) % size.length
    return FftPlan(
        rows=rows[order],
        gains=gains[order],
        twiddles=roots[:: size.n_strands].copy(),
        outputs=outputs,
        strand_weights=roots[turns],
    )


class FilterPlans:
    """The transforms that convolve real signals with wavelets, and lose nothing.

    No band is neglected, since a wavelet that is cut off has some of every frequency.

    Parameters
    ----------
    size : FftSize
        At least as long as the signals, which are followed by zeros.
    n_samples : int
        The signals' length.
    outputs : array of int
        The samples at which the convolution is wanted. They lie a multiple of the
        size's number of folds from the first.

    Attributes
    ----------
    forward : FftPlan
        From a signal to its spectrum, whose bins are in an order of their own.
    """

    def __init__(self, size: FftSize, n_samples: int, outputs: np.ndarray) -> None:
        self._length = length = size.unfolded.length
        self._order = _folded_order(size)
        k = np.arange(length)
        lower_bin = np.minimum(k, length - k)

        # Bins are stored as an inverse first reads them, so it walks along memory.
        bins_read = lower_bin[self._order].ravel()
        _, first_reads = np.unique(bins_read, return_index=True)
        stored_bins = bins_read[np.sort(first_reads)]

        # A forward transform is the inverse one, read backward. The signal is turned
        # round its circle, so that the first output lies at 0.
        rows = np.zeros((length, 2), dtype=np.intp)
        gains = np.zeros((length, 2))
        turned = (k[:n_samples] - outputs[0]) % length
        rows[turned, REAL] = k[:n_samples]
        gains[turned, REAL] = 1.0
        self.forward = make_plan(size.unfolded, rows, gains, -stored_bins % length)

        # The inverse of the spectrum as it is, which a wavelet's gains then multiply.
        places = np.argsort(stored_bins)[lower_bin]
        rows = np.column_stack([2 * places + REAL, 2 * places + IMAG])
        gains = np.full((length, 2), 1 / length)
        gains[size.n_bins :, IMAG] *= -1
        folded_outputs = (outputs - outputs[0]) // size.n_folds
        self._unfiltered = make_plan(size, rows, gains, folded_outputs)

    def inverse(self, wavelet: np.ndarray) -> FftPlan:
        """Plan the way from a spectrum to one wavelet's coefficients."""
        lags = np.arange(len(wavelet)) - len(wavelet) // 2
        centred = np.zeros(self._length, dtype=complex)
        np.add.at(centred, lags % self._length, wavelet)
        # Centred on sample 0, a conjugate-symmetric wavelet has a real spectrum.
        response = np.fft.fft(centred).real
        gains = self._unfiltered.gains * response[self._order, np.newaxis]
        return self._unfiltered._replace(gains=gains)
