"""The engine's kernels, compiled and working on a vector of trials at a time.

Read ``_numpy_kernels`` first: it says what each public function here computes, and
``_layout`` describes the arrays. The comments here are about speed, which comes from:

- **Tiles.** Loading a vector costs as much as computing with it. So four sums run at
  once, in registers, and share what is loaded. They are written out one by one
  because an array of them would live in memory.
- **Prefetching.** What the next step needs is requested while this one computes.
"""

import math
from typing import Any

import numpy as np

from ..._runtime.jit import kernel
from ._layout import (
    IMAG,
    REAL,
    TIMES_IN_TILE,
    WIDTH,
    TrialSums,
    aligned_zeros,
)
from ._simd_fft import forward_fft as forward_fft
from ._simd_fft import inverse_fft as inverse_fft
from ._simd_intrinsics import (
    add_totals,
    inverse_root,
    load,
    magnitude,
    prefetch,
    sign,
    spread,
    store,
    total,
)
from ._simd_measures import evaluate as evaluate
from ._simd_measures import link_number
from ._simd_measures import sliding_modulus as sliding_modulus

# Which field of TrialSums a pass over the coefficients fills.
_LAG = 0
_SIGN = 1
_PHASOR = 2

_PANEL_BYTES = 16_000  # half of a small first-level cache
_LINKS_AHEAD = 4  # how early scatter requests a link's output rows


@kernel()
def pack(
    data: np.ndarray, offsets: np.ndarray, scales: np.ndarray, signals: np.ndarray
) -> None:
    """Copy (trial, channel, sample) data into ``signals``, one trial to a lane."""
    n_trials, n_channels, n_samples = data.shape
    for group in range(len(signals)):
        first_trial = group * WIDTH
        for channel in range(n_channels):
            # All lanes of a channel in turn, while its vectors are in cache.
            for lane in range(min(WIDTH, n_trials - first_trial)):
                trial = first_trial + lane
                offset = offsets[trial, channel]
                scale = scales[trial, channel]
                for sample in range(n_samples):
                    value = data[trial, channel, sample]
                    signals[group, channel, sample, lane] = (value - offset) * scale


def transform(
    signals: np.ndarray,
    wavelet: np.ndarray,
    samples: np.ndarray,
    coefficients: np.ndarray,
) -> None:
    """Fill ``coefficients`` with the convolution at ascending ``samples``."""
    # The wavelet is conjugate-symmetric, so its half from the centre on is enough: each
    # tap weighs the samples before and after at once. That counts the centre twice.
    reach = len(wavelet) // 2
    half_wavelet = wavelet[reach:].copy()
    half_wavelet[0] /= 2
    stretch = aligned_zeros(samples[-1] - samples[0] + len(wavelet), WIDTH)
    _convolve(signals, half_wavelet, samples, stretch, coefficients)


@kernel(allocates=False)
def _convolve(
    signals: np.ndarray,
    half_wavelet: np.ndarray,
    samples: np.ndarray,
    stretch: np.ndarray,
    coefficients: np.ndarray,
) -> None:
    """Convolve each channel and group, a tile of four times at once.

    ``stretch`` (position, lane) is scratch space for the samples that the wavelet
    touches. Its parts beyond the epoch stay zero, so that no tap needs a bounds check.
    """
    n_groups, n_channels, n_samples, _ = signals.shape
    n_times = len(samples)
    reach = len(half_wavelet) - 1
    origin = samples[0] - reach  # the sample at position 0 of the stretch
    first_sample = max(origin, 0)
    stop_sample = min(origin + len(stretch), n_samples)
    n_tiles = math.ceil(n_times / TIMES_IN_TILE)
    prefetches_per_tile = math.ceil((stop_sample - first_sample) / n_tiles)
    zero = spread(0.0)

    for channel in range(n_channels):
        for group in range(n_groups):
            for sample in range(first_sample, stop_sample):
                vector = load(signals, (group, channel, sample))
                store(stretch, (sample - origin,), vector)

            # The signal that the loops come to next.
            next_group = (group + 1) % n_groups
            next_channel = channel + 1 if next_group == 0 else channel
            next_sample = first_sample

            for time0 in range(0, n_times, TIMES_IN_TILE):
                # An incomplete last tile computes its last time again.
                time1 = min(time0 + 1, n_times - 1)
                time2 = min(time0 + 2, n_times - 1)
                time3 = min(time0 + 3, n_times - 1)

                # Request a share of the next signal, and the place of this tile.
                for _ in range(prefetches_per_tile):
                    prefetch(signals, (next_group, next_channel, next_sample))
                    next_sample += 1
                for time in range(time0, time0 + TIMES_IN_TILE):
                    prefetch(coefficients, (time, channel, group, REAL))
                    prefetch(coefficients, (time, channel, group, IMAG))

                centre0 = samples[time0] - origin
                centre1 = samples[time1] - origin
                centre2 = samples[time2] - origin
                centre3 = samples[time3] - origin
                sum0 = sum1 = sum2 = sum3 = (zero, zero)  # real and imaginary
                for tap in range(reach + 1):
                    weight = (
                        spread(half_wavelet[tap].real),
                        spread(half_wavelet[tap].imag),
                    )
                    sum0 = _add_tap(sum0, stretch, centre0, tap, weight)
                    sum1 = _add_tap(sum1, stretch, centre1, tap, weight)
                    sum2 = _add_tap(sum2, stretch, centre2, tap, weight)
                    sum3 = _add_tap(sum3, stretch, centre3, tap, weight)
                _store_complex(coefficients, time0, channel, group, sum0)
                _store_complex(coefficients, time1, channel, group, sum1)
                _store_complex(coefficients, time2, channel, group, sum2)
                _store_complex(coefficients, time3, channel, group, sum3)


@kernel(allocates=False)
def _add_tap(
    running: Any, stretch: np.ndarray, centre: int, tap: int, weight: Any
) -> Any:
    """Add the two samples that lie ``tap`` from the centre to a complex sum."""
    before = load(stretch, (centre - tap,))
    after = load(stretch, (centre + tap,))
    # The wavelet's real part is even, and its imaginary part odd.
    real = running[REAL] + weight[REAL] * (before + after)
    imag = running[IMAG] + weight[IMAG] * (before - after)
    return real, imag


@kernel(allocates=False)
def _load_complex(coefficients: np.ndarray, time: int, channel: int, group: int) -> Any:
    real = load(coefficients, (time, channel, group, REAL))
    imag = load(coefficients, (time, channel, group, IMAG))
    return real, imag


@kernel(allocates=False)
def _store_complex(
    coefficients: np.ndarray, time: int, channel: int, group: int, value: Any
) -> None:
    store(coefficients, (time, channel, group, REAL), value[REAL])
    store(coefficients, (time, channel, group, IMAG), value[IMAG])


@kernel(allocates=False)
def accumulate(coefficients: np.ndarray, sums: TrialSums) -> None:
    """Add these trials to ``sums``. The coefficients may be overwritten."""
    power, lag_sums, sign_sums, phasor_sums = sums
    # All passes over one time follow each other, while its coefficients are in cache.
    for time in range(len(coefficients)):
        _add_power(coefficients, time, power)
        if len(lag_sums):
            _add_links(_LAG, coefficients, time, lag_sums)
        if len(sign_sums):
            _add_links(_SIGN, coefficients, time, sign_sums)
        if len(phasor_sums):  # last, since it discards the amplitudes
            _scale_to_unit_modulus(coefficients, time)
            _add_links(_PHASOR, coefficients, time, phasor_sums)


@kernel(allocates=False)
def _add_power(coefficients: np.ndarray, time: int, power: np.ndarray) -> None:
    n_channels, n_groups = coefficients.shape[1:3]
    for channel in range(n_channels):
        running = spread(0.0)
        for group in range(n_groups):
            real, imag = _load_complex(coefficients, time, channel, group)
            running = running + real * real + imag * imag
        power[time, channel] += total(running)


@kernel(allocates=False)
def _scale_to_unit_modulus(coefficients: np.ndarray, time: int) -> None:
    n_channels, n_groups = coefficients.shape[1:3]
    for channel in range(n_channels):
        for group in range(n_groups):
            real, imag = _load_complex(coefficients, time, channel, group)
            scale = inverse_root(real * real + imag * imag)
            phasor = (real * scale, imag * scale)
            _store_complex(coefficients, time, channel, group, phasor)


# Inlined, so that ``which`` is a constant and the innermost loop has no branch.
@kernel(inline=True)
def _add_links(
    which: int, coefficients: np.ndarray, time: int, link_sums: np.ndarray
) -> None:
    """Sum over trials for all links, a tile of two channels with two at a time."""
    n_channels, n_groups = coefficients.shape[1:3]
    n_signals = n_channels * n_groups
    n_tiles = (n_channels // 2) * (n_channels // 2 + 1) // 2
    prefetches_per_tile = math.ceil(n_signals / n_tiles)
    next_signal = 0
    # A panel of channels stays in the first-level cache while all others pass by it.
    panel = 2 * max(_PANEL_BYTES // (32 * WIDTH * n_groups), 1)
    for first in range(0, n_channels, panel):
        for j in range(first, n_channels, 2):
            for i in range(first, min(first + panel, j + 1), 2):
                # Request a share of the next time, counting on from its first channel.
                stop_signal = min(next_signal + prefetches_per_tile, n_signals)
                for signal in range(next_signal, stop_signal):
                    prefetch(coefficients, (time + 1, 0, signal, REAL))
                    if WIDTH > 4:  # or both parts are in one cache line
                        prefetch(coefficients, (time + 1, 0, signal, IMAG))
                next_signal = stop_signal
                _add_tile(which, coefficients, time, i, j, link_sums)


@kernel(inline=True)
def _add_tile(
    which: int,
    coefficients: np.ndarray,
    time: int,
    i: int,
    j: int,
    link_sums: np.ndarray,
) -> None:
    """Sum over trials for four links: channels i and i + 1 with j and j + 1."""
    n_channels, n_groups = coefficients.shape[1:3]
    zero = spread(0.0)
    # sum01 belongs to channels i + 0 and j + 1, and so on. With the values that they
    # share, the eight sums just fit the sixteen registers of AVX2.
    sum00 = sum01 = sum10 = sum11 = (zero, zero)
    for group in range(n_groups):
        a0 = _load_complex(coefficients, time, i, group)
        a1 = _load_complex(coefficients, time, i + 1, group)
        b0 = _load_complex(coefficients, time, j, group)
        b1 = _load_complex(coefficients, time, j + 1, group)
        sum00 = _add_cross_spectrum(which, sum00, a0, b0)
        sum01 = _add_cross_spectrum(which, sum01, a0, b1)
        sum10 = _add_cross_spectrum(which, sum10, a1, b0)
        sum11 = _add_cross_spectrum(which, sum11, a1, b1)

    upper_link = link_number(i, j, n_channels)
    lower_link = link_number(i + 1, j, n_channels)
    # Panels visit the sums out of order, so the processor cannot foresee them.
    prefetch(link_sums, (time + 1, upper_link, 0))
    prefetch(link_sums, (time + 1, lower_link, 0))
    # (i, j + 1) follows (i, j), so four of the sums lie side by side.
    if j > i:
        add_totals(link_sums, (time, upper_link, 0), (*sum00, *sum01))
        add_totals(link_sums, (time, lower_link, 0), (*sum10, *sum11))
    else:  # on the diagonal, the tile's other three are no links
        link_sums[time, upper_link + 1, 0] += total(sum01[0])
        link_sums[time, upper_link + 1, 1] += total(sum01[1])


@kernel()
def _add_cross_spectrum(which: int, running: Any, a: Any, b: Any) -> Any:
    """Add S = a · conj(b) to a pass's two sums, as TrialSums defines them."""
    first, second = running
    imag = a[IMAG] * b[REAL] - a[REAL] * b[IMAG]
    if which == _LAG:
        return first + imag, second + magnitude(imag)
    if which == _SIGN:
        return first + imag * imag, second + sign(imag)
    # For the phasor sums, a and b come with a modulus of 1.
    return first + imag, second + a[REAL] * b[REAL] + a[IMAG] * b[IMAG]


@kernel()
def scatter(
    values: np.ndarray,
    weight: float,
    rows: np.ndarray,
    out: np.ndarray,
    band: int,
    start: int,
) -> None:
    """Add weighted (time, link) values to ``out[row, band, start:]``; -1 is no row."""
    n_times, n_links = values.shape
    course = np.empty(n_times)
    for link in range(n_links):
        for time in range(n_times):
            course[time] = weight * values[time, link]
        for copy in range(rows.shape[1]):
            # Rows lie far apart in memory, where the processor cannot foresee them.
            coming_row = rows[min(link + _LINKS_AHEAD, n_links - 1), copy]
            for time in range(0, n_times + WIDTH, WIDTH):
                prefetch(out, (coming_row, band, start + time))
            row = rows[link, copy]
            if row >= 0:
                target = out[row, band, start:]
                for time in range(n_times):
                    target[time] += course[time]
