"""Kernels for the wavelet transform and the sums over trials.

Trials lie in the lanes of SIMD vectors, in groups of ``WIDTH``. Flat arrays are
indexed in vectors, with these layouts:

- signals: (group, channel, sample)
- coefficients: (time, channel, group, real or imaginary)

The channel count is padded to an even number, and the trials to whole groups, with
zeros, which add nothing to any sum.
"""

from typing import Any

import numpy as np

from ..._runtime.jit import kernel
from ._lanes import (
    WIDTH,
    inverse_root,
    load,
    magnitude,
    prefetch,
    sign,
    spread,
    store,
    total,
)

# Each pass over the coefficients gives two sums of the cross-spectrum S.
LAG = 0  # Σ Im S and Σ |Im S|
SIGN = 1  # Σ (Im S)² and Σ sign Im S
PHASOR = 2  # Σ Im S and Σ Re S, of coefficients with modulus 1
WPLI, PLI, WPLI2_DEBIASED, PLV = range(4)

TIMES_AT_ONCE = 4
_NO_LAG = 1e-6  # Σ |Im S| below this share of the power is the rounding of a copy


@kernel()
def pack(
    data: np.ndarray,
    offsets: np.ndarray,
    scales: np.ndarray,
    n_slots: int,
    signals: np.ndarray,
) -> None:
    """Copy (trial, channel, sample) data to lanes, shifting and scaling each row."""
    n_trials, n_channels, n_samples = data.shape
    for first in range(0, n_trials, WIDTH):
        for channel in range(n_channels):
            start = (first // WIDTH * n_slots + channel) * n_samples * WIDTH
            for lane in range(min(WIDTH, n_trials - first)):
                at = first + lane, channel
                row, offset, scale = data[at], offsets[at], scales[at]
                for sample in range(n_samples):
                    signals[start + sample * WIDTH + lane] = (
                        row[sample] - offset
                    ) * scale


@kernel()
def _tap(line: np.ndarray, at: int, k: int, even: Any, odd: Any, sums: Any) -> Any:
    before, after = load(line, at - k), load(line, at + k)
    return sums[0] + even * (before + after), sums[1] + odd * (before - after)


@kernel()
def transform(
    signals: np.ndarray,
    shape: tuple[int, int, int],
    wavelet: np.ndarray,
    samples: np.ndarray,
    line: np.ndarray,
    coefficients: np.ndarray,
) -> None:
    """Convolve with a wavelet at the given samples, a multiple of four of them.

    ``wavelet`` is the half from its centre on, with the centre halved. Its real part
    is even and its imaginary part odd, which saves half of the multiplications.
    """
    n_groups, n_slots, n_samples = shape
    reach = len(wavelet) - 1
    origin = samples[0] - reach
    length = samples[-1] + reach + 1 - origin
    first, last = max(0, -origin), min(length, n_samples - origin)
    stride = 2 * n_slots * n_groups
    share = (last - first) * TIMES_AT_ONCE // len(samples) + 1
    zero = spread(0.0)
    for position in range(length):
        store(line, position, zero)
    for channel in range(n_slots):
        for group in range(n_groups):
            source = (group * n_slots + channel) * n_samples + origin
            for position in range(first, last):
                store(line, position, load(signals, source + position))
            following = (
                (group + 1) * n_slots + channel if group + 1 < n_groups else channel + 1
            )
            ahead = following * n_samples + origin + first
            for time in range(0, len(samples), TIMES_AT_ONCE):
                target = time * stride + 2 * (channel * n_groups + group)
                # Memory is fetched while the sums run, not waited for after them.
                for _ in range(share):
                    prefetch(signals, ahead)
                    ahead += 1
                for step in range(TIMES_AT_ONCE):
                    prefetch(coefficients, target + step * stride)
                    prefetch(coefficients, target + step * stride + 1)
                t0, t1 = samples[time] - origin, samples[time + 1] - origin
                t2, t3 = samples[time + 2] - origin, samples[time + 3] - origin
                s0 = s1 = s2 = s3 = (zero, zero)
                for k in range(reach + 1):
                    even, odd = spread(wavelet[k].real), spread(wavelet[k].imag)
                    s0 = _tap(line, t0, k, even, odd, s0)
                    s1 = _tap(line, t1, k, even, odd, s1)
                    s2 = _tap(line, t2, k, even, odd, s2)
                    s3 = _tap(line, t3, k, even, odd, s3)
                for real, imaginary in (s0, s1, s2, s3):
                    store(coefficients, target, real)
                    store(coefficients, target + 1, imaginary)
                    target += stride


@kernel()
def _pair(coefficients: np.ndarray, index: int) -> Any:
    return load(coefficients, index), load(coefficients, index + 1)


@kernel()
def _update(kind: int, sums: Any, a: Any, b: Any) -> Any:
    lagged = a[1] * b[0] - a[0] * b[1]
    if kind == LAG:
        return sums[0] + lagged, sums[1] + magnitude(lagged)
    if kind == SIGN:
        return sums[0] + lagged * lagged, sums[1] + sign(lagged)
    return sums[0] + lagged, sums[1] + a[0] * b[0] + a[1] * b[1]


@kernel()
def _deposit(out: np.ndarray, link: int, sums: Any) -> None:
    out[link, 0] += total(sums[0])
    out[link, 1] += total(sums[1])


@kernel(inline=True)
def _sum_tiles(
    kind: int,
    coefficients: np.ndarray,
    start: int,
    n_groups: int,
    n: int,
    out: np.ndarray,
) -> None:
    """Sum over trials for two by two channels at a time; links are in triu order."""
    step, zero = 2 * n_groups, spread(0.0)
    for i in range(0, n, 2):
        row0 = i * (2 * n - i - 3) // 2 - 1
        row1 = row0 + n - i - 2
        for j in range(i, n, 2):
            s00 = s01 = s10 = s11 = (zero, zero)
            at_i, at_j = start + i * step, start + j * step
            for offset in range(0, step, 2):
                a0 = _pair(coefficients, at_i + offset)
                a1 = _pair(coefficients, at_i + step + offset)
                b0 = _pair(coefficients, at_j + offset)
                b1 = _pair(coefficients, at_j + step + offset)
                s00, s01 = _update(kind, s00, a0, b0), _update(kind, s01, a0, b1)
                s10, s11 = _update(kind, s10, a1, b0), _update(kind, s11, a1, b1)
            _deposit(out, row0 + j + 1, s01)
            if j > i:
                _deposit(out, row0 + j, s00)
                _deposit(out, row1 + j, s10)
                _deposit(out, row1 + j + 1, s11)


@kernel()
def accumulate(
    coefficients: np.ndarray,
    n_groups: int,
    passes: np.ndarray,
    sums: np.ndarray,
    power: np.ndarray,
) -> None:
    """Add to ``sums`` (time, pass, link, 2) and ``power`` (time, channel)."""
    n_times, n = power.shape
    for time in range(n_times):
        start = time * n * 2 * n_groups
        for channel in range(n):
            energy = spread(0.0)
            for group in range(n_groups):
                real, imaginary = _pair(
                    coefficients, start + 2 * (channel * n_groups + group)
                )
                energy = energy + real * real + imaginary * imaginary
            power[time, channel] += total(energy)
        for slot, kind in enumerate(passes):
            out = sums[time, slot]
            if kind == LAG:
                _sum_tiles(LAG, coefficients, start, n_groups, n, out)
            elif kind == SIGN:
                _sum_tiles(SIGN, coefficients, start, n_groups, n, out)
            else:  # always the last pass, since it overwrites the coefficients
                for index in range(start, start + 2 * n * n_groups, 2):
                    real, imaginary = _pair(coefficients, index)
                    scale = inverse_root(real * real + imaginary * imaginary)
                    store(coefficients, index, real * scale)
                    store(coefficients, index + 1, imaginary * scale)
                _sum_tiles(PHASOR, coefficients, start, n_groups, n, out)


@kernel()
def measure(
    method: int, sums: np.ndarray, power: np.ndarray, n_trials: int, values: np.ndarray
) -> None:
    """Turn the sums into one measure's ``values`` (time, link)."""
    n_times, n = power.shape
    for time in range(n_times):
        own, roots = sums[time], np.sqrt(power[time])
        link = 0
        for i in range(n):
            for j in range(i + 1, n):
                signed, unsigned = own[0, link, 0], own[0, link, 1]
                if method == PLV:
                    value = np.sqrt(own[-1, link, 0] ** 2 + own[-1, link, 1] ** 2)
                    value /= n_trials
                elif unsigned <= _NO_LAG * roots[i] * roots[j]:
                    value = 0.0
                elif method == WPLI:
                    value = abs(signed) / unsigned
                elif method == PLI:
                    value = abs(own[1, link, 1]) / n_trials
                else:
                    squares = own[1, link, 0]
                    cross = unsigned**2 - squares
                    only_one = cross <= 1e-14 * squares
                    value = 0.0 if only_one else (signed**2 - squares) / cross
                values[time, link] = min(value, 1.0)
                link += 1


@kernel()
def sliding_modulus(
    phasors: np.ndarray, reach: int, decim: int, n_trials: int
) -> np.ndarray:
    """Average (time, link, 2) sums over a sliding window, and take the modulus."""
    n_times, n_links, _ = phasors.shape
    flat = phasors.reshape(n_times, -1)
    values = np.empty((-(-n_times // decim), n_links))
    window = flat[:reach].sum(axis=0)
    for time in range(n_times):
        if time + reach < n_times:
            window += flat[time + reach]
        if time > reach:
            window -= flat[time - reach - 1]
        if time % decim == 0:
            count = n_trials * (min(time + reach + 1, n_times) - max(time - reach, 0))
            out = values[time // decim]
            for link in range(n_links):
                modulus = np.sqrt(window[2 * link] ** 2 + window[2 * link + 1] ** 2)
                out[link] = min(modulus / count, 1.0)
    return values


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
    _, n_bands, n_times = out.shape
    for link in range(len(rows)):
        for copy in range(rows.shape[1]):
            soon = rows[min(link + 4, len(rows) - 1), copy]
            ahead = ((soon * n_bands + band) * n_times + start) // WIDTH
            for step in range(len(values) // WIDTH + 1):
                prefetch(out, ahead + step)
            row = rows[link, copy]
            if row >= 0:
                for time in range(len(values)):
                    out[row, band, start + time] += weight * values[time, link]
