"""A study at a glance, and each of its subjects."""

from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from .._inputs import drawing_coordinates
from .._runtime import display_unit, milliseconds
from ..cohort import CohortERPs
from ..stats import AgainstZero
from ._figure import GREY, condition_color, finish, get_axes, legend_below, plain, say
from ._waveforms import draw_band, draw_maps, frame_waveforms, map_samples, shade_window
from .measures import amplitude_label
from .words import in_words

_N_MAPS = 6


def _mean_and_margin(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean of (subject, time) values, and its 95% margin."""
    if len(values) < 2:
        return values[0], np.full_like(values[0], np.nan)
    return AgainstZero(np.ones(len(values))).interval(values)


def plot_grand_averages(
    times: np.ndarray,
    waveforms: np.ndarray,
    params: dict[str, Any],
    window: tuple[float, float] | None,
    axes: Any,
    show: bool,
) -> Figure:
    """Draw the mean of (subject, condition, time) waveforms, and their difference."""
    figure, (left, right) = get_axes(axes, (1, 2), (5.0, 3.0))
    waveforms = waveforms[np.isfinite(waveforms).all(axis=(1, 2))]
    if len(waveforms) == 0:
        for ax in (left, right):
            say(ax, "No subject has the channel")
        return finish(figure, show)

    factor, _ = display_unit(params["ch_type"])
    by_condition = waveforms.swapaxes(0, 1) * factor
    names = [plain(name) for name in params["conditions"]]
    for index, (name, values) in enumerate(zip(names, by_condition, strict=True)):
        draw_band(left, times, *_mean_and_margin(values), condition_color(index), name)
    differences = by_condition[0] - (by_condition[1] if len(names) > 1 else 0)
    contrast = " minus ".join(names[:2])
    draw_band(right, times, *_mean_and_margin(differences), "k", contrast)

    label = amplitude_label(params["channel"], params["ch_type"])
    titles = (f"Grand averages of {len(waveforms)} subjects", "Their difference")
    for ax, title in zip((left, right), titles, strict=True):
        if window is not None:
            shade_window(ax, *window)
        frame_waveforms(ax, times, f"{title}, with 95% intervals", label)
        legend_below(ax)
    return finish(figure, show)


def plot_difference_maps(erps: CohortERPs, latencies: Sequence[float]) -> Figure | None:
    """Map the grand difference at the first latencies, or else where it is largest."""
    ch_type = erps.info.get_channel_types([0])[0]
    positions = drawing_coordinates(erps.info, erps.info["ch_names"])
    if positions is None or ch_type == "grad":
        return None
    factor, unit = display_unit(ch_type)
    difference = (erps.grand_averages[0] - erps.grand_averages[1]) * factor
    samples = map_samples(difference, erps.times, _N_MAPS)
    if len(latencies):
        nearest = np.abs(np.subtract.outer(latencies, erps.times)).argmin(axis=1)
        samples = np.sort(pd.unique(nearest)[:_N_MAPS])
    figure, panels = plt.subplots(
        1,
        len(samples),
        figsize=(1.55 * len(samples) + 0.8, 1.8),
        layout="constrained",
        squeeze=False,
    )
    maps = difference[:, samples]
    titles = [milliseconds(time) for time in erps.times[samples]]
    label = f"Difference ({unit})"
    draw_maps(panels[0], positions, maps, titles, label, np.abs(maps).max())
    return figure


def plot_error_ratios(validation: pd.DataFrame) -> Figure:
    """Draw a row for each way to average, with a dot for each subject."""
    ratios_by_method = validation.groupby("method", sort=False).error_ratio
    figure, (ax,) = get_axes(None, panel=(8.0, 1.5 + 0.4 * len(ratios_by_method)))
    for row, (_, ratios) in enumerate(ratios_by_method):
        offsets = np.linspace(-0.25, 0.25, len(ratios))  # keep the dots apart
        ax.plot(ratios, row + offsets, ".", color=GREY)
    ax.plot([], ".", color=GREY, label="Subjects")

    medians = ratios_by_method.median()
    rows = range(len(medians))
    ax.plot(medians.to_numpy(), rows, "D", color="k", label="Median")
    ax.axvline(1, color="k", linewidth=0.8, label="Plain average")
    ax.set_yticks(rows, [in_words(name) for name in medians.index])
    ax.set(
        xlabel="Held-out squared error / the plain average's (lower is better)",
        ylim=(len(medians) - 0.5, -0.5),
    )
    legend_below(ax, 3)
    return figure


def _subject_panel(
    ax: Axes, times: np.ndarray, group: np.ndarray, title: str, label: str
) -> list[Line2D]:
    """Draw the group's (condition, time) means, and return lines for one subject."""
    lines = []
    for index, mean in enumerate(group):
        color = condition_color(index)
        ax.plot(times * 1e3, mean, color=color, linewidth=0.8, linestyle="--")
        lines += ax.plot(times * 1e3, mean, color=color, linewidth=1.5)
    frame_waveforms(ax, times, "", label)
    # A title at a given height spares Matplotlib the search for one.
    ax.set_title(title, fontsize=11, y=1)
    ax.xaxis.set_major_locator(MaxNLocator(5))
    ax.yaxis.set_major_locator(MaxNLocator(4))
    ax.xaxis.set_label_coords(0.5, -0.2)
    ax.yaxis.set_label_coords(-0.15, 0.5)
    return lines


def subject_figures(erps: CohortERPs, conditions: list[str]) -> Iterator[Figure]:
    """Yield each subject's ERP and field power, beside the group's.

    It is one figure, changed between subjects, which is far faster than a new one.
    """
    ch_type = erps.info.get_channel_types([0])[0]
    factor, unit = display_unit(ch_type)
    figure = Figure(figsize=(9.0, 2.4))
    left, right = figure.subplots(1, 2)
    figure.subplots_adjust(0.08, 0.22, 0.8, 0.88, wspace=0.28)
    # (subject, condition, time) for each panel
    panels = {left: erps.at_channel * factor, right: erps.field_power * factor}
    lines = {}
    for ax, title in ((left, "ERP"), (right, "Field power (RMS of the channels)")):
        values = panels[ax]
        group = values[np.isfinite(values).all(axis=(1, 2))].mean(axis=0)
        lines[ax] = _subject_panel(ax, erps.times, group, title, f"Amplitude ({unit})")
    handles = [*lines[left], Line2D([], [], color=GREY, linestyle="--")]
    labels = [*map(plain, conditions), "Group means"]
    figure.legend(handles, labels, loc="center left", bbox_to_anchor=(0.81, 0.55))

    for subject in range(len(erps.subjects)):
        for ax, values in panels.items():
            for line, waveform in zip(lines[ax], values[subject], strict=True):
                line.set_ydata(waveform)
            ax.relim()
            ax.autoscale_view(scalex=False)
        is_bad = np.isnan(erps.at_channel[subject]).all()
        channel = plain(erps.channel)
        left.title.set_text(
            f"{channel} is bad or absent here" if is_bad else f"ERP at {channel}"
        )
        yield figure
