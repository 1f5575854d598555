"""The times at which wavelets reach neither an epoch's edges nor its event."""

import numpy as np

from ..._inputs import Interval, baseline_window, sampling_interval
from ..._runtime import InputError, milliseconds, warn

# Distances in SDs of the longest wavelet. An edge's leakage cancels between conditions,
# but not against a baseline, which therefore keeps further from it.
_FROM_EDGE = 2.0
_FROM_EDGE_WITH_BASELINE = 2.5
_FROM_EVENT = 2.0
_WAVELET_LENGTH = 10.0


def longest_sd(freqs: np.ndarray, n_cycles: np.ndarray) -> float:
    """Return the SD in seconds of the longest of some Morlet wavelets."""
    return float(np.max(n_cycles / (2 * np.pi * freqs)))


def between(times: np.ndarray, start: float, stop: float) -> np.ndarray:
    """Return the times in an interval, its ends included."""
    return times[(times >= start - 1e-9) & (times <= stop + 1e-9)]


def clear_span(times: np.ndarray, sd: float, has_baseline: bool) -> tuple[float, float]:
    """Return the first and last time that the epoch's edges leave usable."""
    margin = sd * (_FROM_EDGE_WITH_BASELINE if has_baseline else _FROM_EDGE)
    return times[0] + margin, times[-1] - margin


def _baseline_limits(times: np.ndarray, baseline: Interval) -> tuple[float, float]:
    """Return the baseline that was asked for, which must start before the event."""
    start, stop = baseline[0], 0.0 if baseline[1] is None else baseline[1]
    if times[0] >= 0 or (start is not None and start >= 0):
        raise InputError(
            f"A baseline must precede the event, but baseline={baseline!r} in epochs "
            f"from {times[0]:g} s does not. Cut longer epochs, or compare conditions."
        )
    inside = times[baseline_window(times, (start, stop), minimum=1)]
    return float(inside[0]), float(inside[-1])


def widest_sd(times: np.ndarray, baseline: Interval | None) -> float:
    """Return the SD in seconds of the longest wavelet that the epoch has room for."""
    limits = [np.ptp(times) / _WAVELET_LENGTH]
    if baseline is not None:  # one sample of it must be clear of the edge and the event
        start, stop = _baseline_limits(times, baseline)
        before_event = -times[0] - sampling_interval(times)
        limits += [
            before_event / (_FROM_EDGE_WITH_BASELINE + _FROM_EVENT),
            (stop - times[0]) / _FROM_EDGE_WITH_BASELINE,
            -start / _FROM_EVENT,
        ]
    return max(min(limits), 1e-6)


def clear_baseline(times: np.ndarray, baseline: Interval, sd: float) -> np.ndarray:
    """Return the baseline's samples at which no wavelet reaches the edge or event."""
    start, stop = _baseline_limits(times, baseline)
    first, last = clear_span(times, sd, True)[0], -_FROM_EVENT * sd
    clear = between(times, max(start, first), min(stop, last))
    if not len(clear):
        raise InputError(
            "These wavelets need a baseline that lies "
            f"{milliseconds(first - times[0])} after the epoch's start and "
            f"{milliseconds(-last)} before the event. Cut epochs that start earlier, "
            "or use fewer cycles."
        )
    # Limits at the epoch's start or at the event mean "as far as possible".
    step = 1.5 * sampling_interval(times)
    cut_start = times[0] + step < start < first - step
    cut_stop = stop > last + step and abs(stop) > step
    if cut_start or cut_stop:
        warn(
            f"The baseline was shortened to {milliseconds(clear[0], clear[-1])}, where "
            "the wavelets reach neither the epoch's start nor the event."
        )
    return clear
