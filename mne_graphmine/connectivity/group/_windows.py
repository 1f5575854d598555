"""Cut a time axis into windows that do not overlap. All times are in seconds."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from scipy import ndimage

from ..._runtime import InputError, check_number, check_option

Windows: TypeAlias = float | Sequence[float] | np.ndarray | str

TUNED_LENGTHS = (0.04, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25)
_ACCURACY_SMOOTHING = 0.03  # the SD of a Gaussian
_SHORTEST_DECODED_WINDOW = 0.08
_TOLERANCE = 1e-9


def is_named(windows: Windows, name: str) -> bool:
    """Tell whether ``windows``, which may be an array, is this option."""
    return isinstance(windows, str) and windows == name


def check_windows(windows: Windows) -> None:
    """Check ``windows`` as far as that is possible without the data's times."""
    if isinstance(windows, str):
        check_option(
            "windows, unless numbers,", windows, ("tuned", "stationary", "decoding")
        )
    elif np.ndim(windows) == 0:
        check_number("windows, in seconds,", windows, 0, strict=True)
    else:
        edges = np.asarray(windows)
        is_list_of_edges = edges.ndim == 1 and len(edges) >= 2
        if not (is_list_of_edges and np.all(np.diff(edges) > 0)):
            raise InputError(
                f"windows must be two or more rising edges in s, got {windows}."
            )


def _sampling_step(times: np.ndarray) -> float:
    return times[1] - times[0] if len(times) > 1 else 0.0


def _nominal_start(times: np.ndarray) -> float:
    """Return the start that the user asked for: -0.203 s at 128 Hz is called -0.2."""
    rounded = round(float(times[0]), 2)
    if abs(rounded - times[0]) < _sampling_step(times):
        return rounded
    return times[0]


def _fixed_edges(times: np.ndarray, length: float) -> np.ndarray:
    """Tile from the start; a remainder under half a window joins the last one."""
    start, stop = _nominal_start(times), times[-1]
    n_windows = max(round((stop - start) / length), 1)
    starts = start + length * np.arange(n_windows)
    return np.append(starts, stop).round(9)


def _check_edges_fit(times: np.ndarray, edges: np.ndarray) -> None:
    one_sample = 1.001 * _sampling_step(times)
    starts_early = edges[0] < _nominal_start(times) - one_sample
    ends_late = edges[-1] > times[-1] + one_sample
    if starts_early or ends_late:
        raise InputError(
            f"The windows run from {edges[0]:g} to {edges[-1]:g} s. Choose edges from "
            f"{times[0]:g} to {times[-1]:g} s."
        )


def _turning_points(centres: np.ndarray, accuracy: np.ndarray) -> np.ndarray:
    """Return the times of the smoothed peaks and troughs, the most extreme first."""
    if len(centres) < 3:
        return np.zeros(0)
    sd_in_steps = _ACCURACY_SMOOTHING / _sampling_step(centres)
    smooth = ndimage.gaussian_filter1d(accuracy, sd_in_steps)

    # The curve turns where it stops rising or stops falling. Rounding keeps the
    # filter's rounding errors from making turns on a plateau.
    slope = np.sign(np.diff(smooth).round(12))
    slope_before, slope_after = slope[:-1], slope[1:]
    turns = 1 + np.flatnonzero((slope_before != 0) & (slope_after != slope_before))

    extremity = np.abs(smooth[turns] - np.median(smooth))
    return centres[turns[np.argsort(-extremity, kind="stable")]]


def change_point_edges(
    times: np.ndarray, centres: np.ndarray, accuracy: np.ndarray
) -> np.ndarray:
    """Cut at the accuracy's turning points, unless that makes a window too short."""
    start, stop = _nominal_start(times), times[-1]
    edges = [start, stop]
    for turn in _turning_points(centres, accuracy):
        to_nearest_edge = min(abs(edge - turn) for edge in edges)
        if start < turn < stop and to_nearest_edge >= _SHORTEST_DECODED_WINDOW:
            edges.append(turn)
    return np.sort(edges)


def tuned_lengths(times: np.ndarray) -> list[float]:
    """Return the window lengths that ``windows="tuned"`` tries at this rate."""
    step = _sampling_step(times)
    long_enough = [length for length in TUNED_LENGTHS if length >= step]
    # If none is, window_weights says so.
    return long_enough or list(TUNED_LENGTHS)


def candidate_edges(times: np.ndarray, windows: Windows) -> list[np.ndarray]:
    """Return the edges of each way to cut that ``windows`` asks to try."""
    check_windows(windows)
    if is_named(windows, "stationary"):
        return [np.array([_nominal_start(times), times[-1]])]
    if isinstance(windows, str):
        return [_fixed_edges(times, length) for length in tuned_lengths(times)]
    if np.ndim(windows) == 1:
        edges = np.asarray(windows, dtype=float)
        _check_edges_fit(times, edges)
        return [edges]

    length = float(np.asarray(windows))
    if length > max(2 * np.ptp(times), 10):
        raise InputError(
            f"windows={length:g} is far longer than the data. Give it in seconds, or "
            "use 'stationary'."
        )
    # A tiny length would make countless windows before window_weights refuses it.
    length = max(length, _sampling_step(times) / 2)
    return [_fixed_edges(times, length)]


def window_weights(times: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Return the (window, time) weights that average the samples of each window."""
    starts = edges[:-1].copy()
    stops = edges[1:]
    if starts[0] == _nominal_start(times):
        # The first sample may lie just before the start that it is named for.
        starts[0] = times[0]

    # A window holds its start but not its stop, except that the last holds both.
    from_start = times >= starts[:, np.newaxis] - _TOLERANCE
    before_stop = times < stops[:, np.newaxis] - _TOLERANCE
    inside = from_start & before_stop
    inside[-1] |= np.abs(times - stops[-1]) <= _TOLERANCE

    n_samples = inside.sum(axis=1, keepdims=True)
    if np.any(n_samples == 0):
        empty = n_samples.argmin()
        raise InputError(
            f"The window {edges[empty]:g} to {edges[empty + 1]:g} s holds no sample; "
            f"they are {_sampling_step(times):g} s apart. Lengthen it, or lower decim."
        )
    return inside / n_samples
