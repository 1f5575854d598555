"""Time courses of a group's network strength and efficiency."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._runtime import check_option, hertz
from ..connectivity import NetworkCourses, contrast_of
from ._figure import finish, get_axes, plain, time_axis
from ._links import label_colors
from ._waveforms import draw_band

_Course = tuple[int, int]  # the indices of a measure and a band


def _draw_means(ax: Axes, result: NetworkCourses, course: _Course) -> None:
    colors = label_colors(contrast_of(result))
    for label, sample, color in zip(result.labels, result.samples, colors, strict=True):
        values = sample[:, *course]  # (subject, time)
        error = values.std(axis=0, ddof=1) / np.sqrt(len(values))
        name = plain(f"{label} (mean ± SE of {len(values)})")
        mean = values.mean(axis=0)
        draw_band(ax, result.times, mean, error, color, name, linewidth=1.5)


def _draw_difference(ax: Axes, result: NetworkCourses, course: _Course) -> None:
    level = 100 * (1 - result.params["alpha"])
    name = f"{contrast_of(result).difference} (simultaneous {level:g}% interval)"
    difference, margin = result.difference[course], result.margin[course]
    draw_band(ax, result.times, difference, margin, "0.2", plain(name), linewidth=1.5)
    ax.axhline(0, color="0.5", linewidth=0.8)


def _mark_significant(ax: Axes, result: NetworkCourses, course: _Course) -> None:
    """Draw a bar under the times that differ."""
    times = result.times[result.significant[course]]
    if len(times) == 0:
        return
    step = np.ptp(result.times) / max(len(result.times) - 1, 1)
    ax.margins(y=0.14)
    ax.broken_barh(
        [((time - step / 2) * 1e3, step * 1e3) for time in times],
        (0.02, 0.04),
        color="k",
        transform=ax.get_xaxis_transform(),
        label=f"p ≤ {result.params['alpha']:g}, corrected",
    )


def _title(result: NetworkCourses) -> str:
    title = f"The whole network's {contrast_of(result).quantity}"
    is_against_baseline = (
        result.params["paired"] and len(result.params["conditions"]) == 1
    )
    if result.params["baseline"] is not None and not is_against_baseline:
        title += ", less its baseline"
    if not result.significant.any():
        title += ": no difference was found"
    return title


def plot_network_courses(
    result: NetworkCourses, kind: str, axes: Any, show: bool
) -> Figure:
    """Draw a row for each band, and a column for each measure."""
    kinds = {"courses": _draw_means, "difference": _draw_difference}
    check_option("kind", kind, kinds)
    shape = (len(result.bands), len(result.measures))
    height = 2.0 + 0.9 / len(result.bands)
    figure, panels = get_axes(axes, shape, (4.4, height))
    method = contrast_of(result).method

    legend: dict[str, Any] = {}
    for ax, (band, measure) in zip(panels, np.ndindex(shape), strict=True):
        kinds[kind](ax, result, (measure, band))
        _mark_significant(ax, result, (measure, band))
        name, edges = list(result.bands.items())[band]
        title = f"{name} ({hertz(*edges)}): {result.measures[measure]}"
        ax.set_title(plain(title), fontsize="medium")
        quantity = "efficiency" if result.measures[measure] == "efficiency" else method
        ax.set_ylabel(quantity if kind == "courses" else f"Difference in {quantity}")
        if kind == "courses" and contrast_of(result).is_interaction:
            ax.axhline(0, color="0.5", linewidth=0.8)
        time_axis(ax, result.times)
        handles, names = ax.get_legend_handles_labels()
        legend.update(zip(names, handles, strict=True))

    entries = (list(legend.values()), list(legend))
    if axes is None:
        figure.suptitle(plain(_title(result)))
        figure.legend(*entries, loc="outside lower center", ncols=3, frameon=False)
    else:  # the rest of the figure is the user's
        panels[0].legend(*entries, frameon=False, fontsize="small")
    return finish(figure, show)
