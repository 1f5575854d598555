"""Keep a constant stretch of a signal free of the FFT's rounding.

An FFT spreads its rounding errors over the whole signal. Where a signal is constant
for as far as a wavelet reaches (it was blanked, padded or clipped), they would be all
that there is, and their random phases would pass for lags. So those coefficients are
set to what the direct convolution gives.
"""

from typing import NamedTuple

import numpy as np

from ._layout import IMAG, REAL, WIDTH


class FlatStretch(NamedTuple):
    """Samples of one signal that are all equal."""

    channel: int
    trial: int
    first: float  # sample; -inf if the zeros before the epoch continue it
    last: float  # sample; inf likewise
    value: float


def find_flat_stretches(
    signals: np.ndarray, least_reach: int, first_channel: int, first_sample: int
) -> list[FlatStretch]:
    """Find constant stretches in (group, channel, sample, lane) signals.

    Signals that are zero throughout are left out, since their FFT is exact.
    """
    n_groups, n_channels, n_samples, _ = signals.shape
    # At the epoch's edge, half a wavelet is enough. Any stretch that long covers one of
    # these sections, which rules out ordinary signals quickly.
    section = max(least_reach // 2, 1)
    n_sections = n_samples // section
    sections = signals[:, :, : n_sections * section].reshape(
        n_groups, n_channels, n_sections, section, WIDTH
    )
    probes = sections[:, :, :, :: max(section // 4, 1)]
    suspect = (probes == probes[:, :, :, :1]).all(axis=3).any(axis=2)

    stretches = []
    for group, channel, lane in np.argwhere(suspect).tolist():
        signal = signals[group, channel, :, lane]
        if not signal.any():
            continue
        edges = np.r_[0, np.flatnonzero(np.diff(signal)) + 1, n_samples]
        for run in np.flatnonzero(np.diff(edges) > least_reach):
            start, stop = edges[run : run + 2]
            value = signal[start]
            open_before = value == 0 and start == 0
            open_after = value == 0 and stop == n_samples
            stretches.append(
                FlatStretch(
                    channel=first_channel + channel,
                    trial=group * WIDTH + lane,
                    first=-np.inf if open_before else first_sample + start,
                    last=np.inf if open_after else first_sample + stop - 1,
                    value=value,
                )
            )
    return stretches


def correct_flat_stretches(
    stretches: list[FlatStretch],
    wavelet: np.ndarray,
    samples: np.ndarray,
    chunk: slice,
    coefficients: np.ndarray,
) -> None:
    """Set a chunk's coefficients at the ``samples`` where a wavelet is in a stretch."""
    reach = len(wavelet) // 2
    gain = wavelet.real.sum()  # the imaginary part is odd, so it sums to 0
    for stretch in stretches:
        group, lane = divmod(stretch.trial, WIDTH)
        holds_wavelet = stretch.last - stretch.first >= 2 * reach
        if not (holds_wavelet and chunk.start <= group < chunk.stop):
            continue
        start = samples.searchsorted(stretch.first + reach, side="left")
        stop = samples.searchsorted(stretch.last - reach, side="right")
        inside = coefficients[start:stop, stretch.channel, group - chunk.start]
        inside[:, REAL, lane] = gain * stretch.value
        inside[:, IMAG, lane] = 0.0
