"""The FFT kernels, compiled and working on a vector of trials at a time.

``_numpy_kernels`` says what they compute, and ``_fft_plan`` how. Each lane holds
another signal, so the butterflies are those of a scalar FFT, with no shuffle between
lanes. A complex vector is a tuple of its real and imaginary parts.

A constant argument is wrapped in ``np.intp``, or numba compiles the function once more.
"""

from typing import Any

import numpy as np

from ..._runtime.jit import kernel
from ._fft_plan import RADIX, FftPlan
from ._layout import IMAG, REAL, WIDTH, Scratch
from ._simd_intrinsics import (
    element,
    finish_streams,
    load,
    prefetch,
    spread,
    store,
    stream,
)

_LEAF_LENGTH = 256  # so many values stay in the first-level cache through their passes
# Memory takes neighbouring signals' outputs faster together than one by one. So a few
# are transformed first: as many as fill half of a 512 KB second-level cache.
_SCRATCH_BYTES = 2**18
_SCRATCH = Scratch()


def forward_fft(signals: np.ndarray, plan: FftPlan, spectra: np.ndarray) -> None:
    """Fill (signal, output, part, lane) ``spectra`` with the planned transforms."""
    steps = (len(plan.outputs), 1)
    _transform(signals, plan, _scratch(plan), spectra.reshape(-1, 2, WIDTH), steps)


def inverse_fft(
    spectra: np.ndarray, plan: FftPlan, coefficients: np.ndarray, first_signal: int
) -> None:
    """Fill (output, signal, part, lane) ``coefficients`` from ``first_signal`` on."""
    steps = (1, coefficients.shape[1])
    out = coefficients.reshape(-1, 2, WIDTH)[first_signal:]
    _transform(spectra, plan, _scratch(plan), out, steps)


def _scratch(plan: FftPlan) -> np.ndarray:
    n_strands, strand_length = plan.rows.shape[:2]
    signal_bytes = 16 * WIDTH * n_strands * strand_length
    n_signals = max(_SCRATCH_BYTES // signal_bytes, 1)
    # One spare position, or the strands would compete for the same places in cache.
    return _SCRATCH.take(n_signals, n_strands, strand_length + 1, 2, WIDTH)


@kernel(allocates=False)
def _transform(
    source: np.ndarray,
    plan: FftPlan,
    scratch: np.ndarray,
    out: np.ndarray,
    steps: tuple[int, int],
) -> None:
    """Transform each signal of a (signal, row, lane) source.

    ``out`` is (place, part, lane), and ``steps`` are the distances in it from one
    signal to the next, and from one output to the next.
    """
    n_signals = len(source)
    n_strands, length = plan.rows.shape[:2]
    leaf_length = min(_LEAF_LENGTH, length)
    for signal in range(n_signals):
        # The butterflies leave the way to memory idle, so they request the next signal.
        coming = source[min(signal + 1, n_signals - 1)]
        row = np.intp(0)
        place = signal % len(scratch)
        for strand in range(n_strands):
            values = scratch[place, strand]
            for start in range(0, length, leaf_length):
                leaf = values[start : start + leaf_length]
                rows = plan.rows[strand, start:]
                gains = plan.gains[strand, start:]
                row = _first_pass(source[signal], rows, gains, leaf, coming, row)
                row = _later_passes(leaf, np.intp(RADIX), plan.twiddles, coming, row)
            row = _later_passes(
                values[:length], leaf_length, plan.twiddles, coming, row
            )
        if place == len(scratch) - 1 or signal == n_signals - 1:
            first_out = out[(signal - place) * steps[0] :]
            _join_strands(scratch[: place + 1], plan, first_out, steps)
    finish_streams()


@kernel(allocates=False)
def _first_pass(
    signal: np.ndarray,
    rows: np.ndarray,
    gains: np.ndarray,
    values: np.ndarray,
    coming: np.ndarray,
    row: int,
) -> int:
    """Gather and fold the inputs, and transform them four at a time.

    Folds leave too few butterflies to request all of ``coming``, so they do that too.
    """
    zero = spread(0.0)
    for position in range(0, len(values), RADIX):
        a = b = c = d = (zero, zero)
        for fold in range(rows.shape[1]):
            if fold:
                for _ in range(RADIX):
                    prefetch(coming, (row,))
                    row += 1
            a = _add_input(a, signal, rows, gains, position, fold)
            b = _add_input(b, signal, rows, gains, position + 1, fold)
            c = _add_input(c, signal, rows, gains, position + 2, fold)
            d = _add_input(d, signal, rows, gains, position + 3, fold)
        _butterfly(a, b, c, d, values, position, np.intp(1))
    return row


@kernel(allocates=False)
def _later_passes(
    values: np.ndarray, span: int, twiddles: np.ndarray, coming: np.ndarray, row: int
) -> int:
    """Join transforms of length ``span`` four at a time, until one is left.

    Each butterfly requests a row of ``coming``, from ``row`` on; the next is returned.
    """
    while span < len(values):
        twiddle_step = len(twiddles) // (RADIX * span)
        for start in range(0, len(values), RADIX * span):
            for offset in range(span):
                prefetch(coming, (row,))
                row += 1
                position = start + offset
                turn = offset * twiddle_step
                a = _value(values, position)
                b = _turned(_value(values, position + span), twiddles, turn)
                c = _turned(_value(values, position + 2 * span), twiddles, 2 * turn)
                d = _turned(_value(values, position + 3 * span), twiddles, 3 * turn)
                _butterfly(a, b, c, d, values, position, span)
        span *= RADIX
    return row


@kernel(allocates=False)
def _join_strands(
    strands: np.ndarray, plan: FftPlan, out: np.ndarray, steps: tuple[int, int]
) -> None:
    """Weigh one value of each strand, for each output and each of a few signals."""
    weights = plan.strand_weights
    n_outputs, n_strands = weights.shape
    wrap = len(plan.twiddles) - 1  # a mask for the remainder by a power of 2
    signal_step, output_step = steps
    for output in range(n_outputs):
        position = element(plan.outputs, (output,)) & wrap
        for signal in range(len(strands)):
            # The first strand's weight is 1.
            running = _strand_value(strands, signal, np.intp(0), position)
            for strand in range(1, n_strands):
                value = _strand_value(strands, signal, strand, position)
                running = _add_product(
                    running, value, element(weights, (output, strand))
                )
            # All signals' outputs are too many for the cache, so they are not put
            # there.
            place = output * output_step + signal * signal_step
            stream(out, (place, REAL), running[REAL])
            stream(out, (place, IMAG), running[IMAG])


@kernel(allocates=False)
def _add_input(
    running: Any,
    signal: np.ndarray,
    rows: np.ndarray,
    gains: np.ndarray,
    position: int,
    fold: int,
) -> Any:
    real = load(signal, (element(rows, (position, fold, REAL)),))
    imag = load(signal, (element(rows, (position, fold, IMAG)),))
    real_gain = spread(element(gains, (position, fold, REAL)))
    imag_gain = spread(element(gains, (position, fold, IMAG)))
    return running[REAL] + real * real_gain, running[IMAG] + imag * imag_gain


@kernel(allocates=False)
def _value(values: np.ndarray, position: int) -> Any:
    return load(values, (position, REAL)), load(values, (position, IMAG))


@kernel(allocates=False)
def _strand_value(strands: np.ndarray, signal: int, strand: int, position: int) -> Any:
    real = load(strands, (signal, strand, position, REAL))
    imag = load(strands, (signal, strand, position, IMAG))
    return real, imag


@kernel(allocates=False)
def _turned(value: Any, twiddles: np.ndarray, turn: int) -> Any:
    twiddle = element(twiddles, (turn,))
    cosine = spread(twiddle.real)
    sine = spread(twiddle.imag)
    real = value[REAL] * cosine - value[IMAG] * sine
    imag = value[REAL] * sine + value[IMAG] * cosine
    return real, imag


@kernel(allocates=False)
def _add_product(running: Any, value: Any, weight: complex) -> Any:
    cosine = spread(weight.real)
    sine = spread(weight.imag)
    real = running[REAL] + value[REAL] * cosine - value[IMAG] * sine
    imag = running[IMAG] + value[REAL] * sine + value[IMAG] * cosine
    return real, imag


@kernel(allocates=False)
def _butterfly(
    a: Any, b: Any, c: Any, d: Any, values: np.ndarray, position: int, span: int
) -> None:
    """Store ``a + iⁿ b + i²ⁿ c + i³ⁿ d`` at ``position + n * span``, for n below 4."""
    even_sum = (a[REAL] + c[REAL], a[IMAG] + c[IMAG])
    even_difference = (a[REAL] - c[REAL], a[IMAG] - c[IMAG])
    odd_sum = (b[REAL] + d[REAL], b[IMAG] + d[IMAG])
    odd_difference = (d[IMAG] - b[IMAG], b[REAL] - d[REAL])  # times i
    _store_pair(even_sum, odd_sum, values, position, position + 2 * span)
    _store_pair(
        even_difference, odd_difference, values, position + span, position + 3 * span
    )


@kernel(allocates=False)
def _store_pair(
    even: Any, odd: Any, values: np.ndarray, sum_position: int, difference_position: int
) -> None:
    store(values, (sum_position, REAL), even[REAL] + odd[REAL])
    store(values, (sum_position, IMAG), even[IMAG] + odd[IMAG])
    store(values, (difference_position, REAL), even[REAL] - odd[REAL])
    store(values, (difference_position, IMAG), even[IMAG] - odd[IMAG])
