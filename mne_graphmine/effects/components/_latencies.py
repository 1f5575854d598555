"""Latencies of grand averages, as jackknife scores that any design can test."""

from typing import Any, NamedTuple

import numpy as np
from scipy import interpolate

from ..._inputs import time_window
from ..._runtime import milliseconds, name_list, warn
from ...cohort import AppliedDesign
from ...stats import leave_one_out_means, pseudo_values
from ._waveform_measures import fractional_area_latency, local_peak

LATENCIES = ("peak_latency", "fractional_area_latency", "onset_latency")
_ONSET_SHARE = 0.5  # of the peak (Kiesel, Miller, Jolicœur & Brisson 2008)
# One subject moves an average's latency by this share of the window only in a jump.
_JUMP = 0.25
_DECIMALS = 10  # of a second; without rounding, equal latencies would seem to differ
_PROBLEMS = {
    "edge": (
        "has its peak at the window's edge, so the latency is cut off there and its "
        "error is too small. Widen the window"
    ),
    "larger edge": (
        "is largest at the window's edge, so a smaller peak inside it was measured. "
        "Check the window"
    ),
    "cut area": (
        "is largest at the window's edge, which cuts off its area, so differences in "
        "latency come out too small. Widen the window"
    ),
    "jump": (
        "changes its latency abruptly when one subject is left out, as between two "
        "peaks. Narrow the window, or use fractional_area_latency"
    ),
    "none": (
        "has no such latency, so there is no test. It must have the component's sign "
        "in the window, and for an onset be under half of its peak before that"
    ),
}


class _Latency(NamedTuple):
    seconds: float
    problem: str | None = None


def _peak_or_onset(
    waveform: np.ndarray, times: np.ndarray, window: slice, polarity: str, measure: str
) -> _Latency:
    """Return the time of the peak or of its onset, between samples."""
    amplitude, latency, flag = local_peak(waveform, times, window, polarity)
    if flag == "flat":
        return _Latency(np.nan, "none")
    sign = {"pos": 1.0, "neg": -1.0, "abs": float(np.sign(amplitude))}[polarity]
    upright, height = sign * waveform, sign * amplitude
    problem = "edge" if flag == "edge" else None
    if problem is None and upright[window].max() > height:
        problem = "larger edge"

    curve = interpolate.CubicSpline(times, upright)
    sample = int(np.searchsorted(times, latency))
    if problem != "edge":  # the spline turns within a sample of the highest one
        near = interpolate.PPoly(
            curve.c[:, sample - 1 : sample + 1], times[sample - 1 : sample + 2]
        )
        turns = near.derivative().roots(extrapolate=False)
        latency = max([latency, *turns[np.isfinite(turns)]], key=curve)
    if measure == "peak_latency":
        return _Latency(latency, problem)

    # The onset is the last crossing before the peak, also if that precedes the window.
    level = _ONSET_SHARE * curve(latency)
    below = np.flatnonzero(upright[:sample] < level)
    if level <= 0 or not len(below):
        return _Latency(np.nan, "none")
    rise = slice(below[-1], below[-1] + 2)
    return _Latency(np.interp(level, upright[rise], times[rise]), problem)


def _latency(
    waveform: np.ndarray, times: np.ndarray, settings: dict[str, Any], measure: str
) -> _Latency:
    window = time_window(times, settings["tmin"], settings["tmax"], minimum=2)
    if measure != "fractional_area_latency":
        return _peak_or_onset(waveform, times, window, settings["polarity"], measure)
    seconds = fractional_area_latency(
        waveform[window], times[window], settings["polarity"], settings["fraction"]
    )
    if np.isnan(seconds):
        return _Latency(seconds, "none")
    peak = _peak_or_onset(waveform, times, window, settings["polarity"], "peak_latency")
    return _Latency(seconds, "cut area" if "edge" in str(peak.problem) else None)


def jackknife_latencies(
    waveforms: np.ndarray,
    times: np.ndarray,
    design: AppliedDesign,
    settings: dict[str, Any],
    measure: str,
    cells: np.ndarray,
) -> np.ndarray:
    """Return a pseudo-value for each of ``(n_subjects, n_cells, n_times)`` waveforms.

    Each subject is left out of their own group's grand average. Only the ``cells`` with
    these indices are measured, and the others are 0.
    """
    scores = np.zeros(waveforms.shape[:2])
    troubled: dict[str, list[str]] = {problem: [] for problem in _PROBLEMS}
    for group, members in zip(
        design.combinations(design.between), design.in_groups.T, strict=True
    ):
        for cell in cells:
            averages = leave_one_out_means(waveforms[members, cell])
            seconds, problems = zip(
                *(_latency(average, times, settings, measure) for average in averages),
                strict=True,
            )
            scores[members, cell] = pseudo_values(np.array(seconds)).round(_DECIMALS)
            if np.ptp(seconds) > _JUMP * (settings["tmax"] - settings["tmin"]):
                problems += ("jump",)
            name = " in ".join([design.cells[cell], *group.values()])
            for problem in set(problems) - {None}:
                troubled[problem].append(name)

    where = f"{settings['name']}, {milliseconds(settings['tmin'], settings['tmax'])}"
    for problem, names in troubled.items():
        if names:
            warn(
                f"{where}: the grand average of {name_list(names)} "
                f"{_PROBLEMS[problem]}."
            )
    return scores
