"""Cut a time axis into windows that do not overlap."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from scipy import ndimage

from ..._runtime import check_number, check_option

Windows: TypeAlias = float | Sequence[float] | np.ndarray | str

TUNED_LENGTHS = (0.04, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25)
_SMOOTHING = 0.03
_SHORTEST = 0.08
_TINY = 1e-9


def _span(times: np.ndarray) -> tuple[float, float, float]:
    """Return start, stop and step; a start of -0.203 s at 128 Hz is called -0.2."""
    step = times[1] - times[0] if len(times) > 1 else 0.0
    start = round(float(times[0]), 2)
    return start if abs(start - times[0]) < step else times[0], times[-1], step


def _fixed_edges(times: np.ndarray, length: float) -> np.ndarray:
    """Tile from the start; a remainder under half a window joins the last one."""
    start, stop, _ = _span(times)
    count = max(round((stop - start) / length), 1)
    return np.append(start + length * np.arange(count), stop).round(9)


def check_windows(windows: Windows) -> None:
    """Refuse what is wrong whatever the data's times."""
    if isinstance(windows, str):
        check_option(
            "windows, unless numbers,", windows, ("tuned", "stationary", "decoding")
        )
    elif not np.ndim(windows):
        check_number("windows, in seconds,", windows, 0, strict=True)
    elif (
        np.ndim(windows) > 1 or np.size(windows) < 2 or not (np.diff(windows) > 0).all()
    ):
        raise ValueError(
            f"windows must be two or more rising edges in s, got {windows}."
        )


def _given_edges(times: np.ndarray, edges: np.ndarray) -> np.ndarray:
    start, stop, step = _span(times)
    if edges[0] < start - 1.001 * step or edges[-1] > stop + 1.001 * step:
        raise ValueError(
            f"The windows run from {edges[0]:g} to {edges[-1]:g} s. Choose edges from "
            f"{times[0]:g} to {stop:g} s."
        )
    return edges


def change_point_edges(
    times: np.ndarray, at: np.ndarray, accuracy: np.ndarray
) -> np.ndarray:
    """Cut at the smoothed accuracy's turning points, the most extreme first."""
    start, stop, _ = _span(times)
    edges = [start, stop]
    if len(at) > 2:
        smooth = ndimage.gaussian_filter1d(accuracy, _SMOOTHING / (at[1] - at[0]))
        slope = np.sign(np.round(np.diff(smooth), 12))
        turns = 1 + np.flatnonzero((slope[:-1] != 0) & (slope[1:] != slope[:-1]))
        extremity = np.abs(smooth[turns] - np.median(smooth))
        for time in at[turns[np.argsort(-extremity, kind="stable")]]:
            if (
                start < time < stop
                and np.abs(np.subtract(edges, time)).min() >= _SHORTEST
            ):
                edges.append(time)
    return np.sort(edges)


def candidate_edges(times: np.ndarray, windows: Windows) -> list[np.ndarray]:
    """Return the edges of each way to cut that ``windows`` asks to try."""
    check_windows(windows)
    if isinstance(windows, str):
        if windows == "stationary":
            return [np.array(_span(times)[:2])]
        lengths = [length for length in TUNED_LENGTHS if length >= _span(times)[2]]
        return [_fixed_edges(times, length) for length in lengths or TUNED_LENGTHS]
    if np.ndim(windows):
        return [_given_edges(times, np.asarray(windows, dtype=float))]
    length = float(np.asarray(windows))
    if length > max(2 * np.ptp(times), 10):
        raise ValueError(
            f"windows={length:g} is far longer than the data. Give it in seconds, or "
            "use 'stationary'."
        )
    return [_fixed_edges(times, max(length, _span(times)[2] / 2))]


def window_weights(times: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Return (window, time) weights of means; only the last edge is closed."""
    opens = edges[:-1].copy()
    if opens[0] == _span(times)[0]:
        opens[0] = times[0]
    inside = (times >= opens[:, None] - _TINY) & (times < edges[1:, None] - _TINY)
    inside[-1] |= np.abs(times - edges[-1]) <= _TINY
    counts = inside.sum(axis=1, keepdims=True)
    if not counts.all():
        empty = counts.argmin()
        raise ValueError(
            f"The window {edges[empty]:g} to {edges[empty + 1]:g} s holds no sample; "
            f"they are {_span(times)[2]:g} s apart. Lengthen it, or lower decim."
        )
    return inside / counts
