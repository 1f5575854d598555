"""A study at a glance."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from .._inputs import display_unit
from ._figure import (
    BLUE,
    GREY,
    RED,
    finish,
    get_axes,
    legend_below,
    plain,
    say,
    time_axis,
)


def _draw_grand_averages(
    ax: Axes, times: np.ndarray, waveforms: np.ndarray, params: dict[str, Any]
) -> None:
    """Draw ``(n_subjects, 2, n_times)`` averages as two means with their SEM."""
    factor, unit = display_unit(params["ch_type"])
    n_subjects = len(waveforms)
    for index, color in enumerate((RED, BLUE)):
        averages = waveforms[:, index] * factor
        mean = averages.mean(axis=0)
        if n_subjects > 1:
            sem = averages.std(axis=0, ddof=1) / np.sqrt(n_subjects)
            ax.fill_between(times * 1e3, mean - sem, mean + sem, color=color, alpha=0.2)
        label = plain(params["conditions"][index])
        ax.plot(times * 1e3, mean, color=color, label=label)
    ax.set(
        title=f"Grand average ± SEM, {n_subjects} subjects",
        ylabel=f"{plain(params['channel'])} ({unit})",
    )
    time_axis(ax, times)
    legend_below(ax)


def _draw_error_ratios(ax: Axes, validation: pd.DataFrame) -> None:
    """Draw a row for each method, with a dot for each subject."""
    ratios_by_method = validation.groupby("method", sort=False).error_ratio
    for row, (_, ratios) in enumerate(ratios_by_method):
        offsets = np.linspace(-0.25, 0.25, len(ratios))  # keep the dots apart
        ax.plot(ratios, row + offsets, ".", color=GREY)
    ax.plot([], ".", color=GREY, label="Subjects")

    medians = ratios_by_method.median()
    rows = range(len(medians))
    ax.plot(medians.to_numpy(), rows, "D", color=BLUE, label="Median")
    ax.axvline(1, color="k", linewidth=0.8)
    ax.set_yticks(rows, [f"{name}: {value:.2f}" for name, value in medians.items()])
    ax.set(
        title="Does selection improve the averages?",
        xlabel="Held-out squared error / the plain average's",
        xscale="log",
        ylim=(len(medians) - 0.5, -0.5),
    )
    ax.xaxis.set_major_locator(LogLocator(2))
    ax.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    ax.xaxis.set_minor_formatter(NullFormatter())
    legend_below(ax)


def plot_study(
    times: np.ndarray,
    waveforms: np.ndarray,
    validation: pd.DataFrame,
    params: dict[str, Any],
    axes: Any,
    show: bool,
) -> Figure:
    """Draw the grand averages, and each subject's squared-error ratios."""
    figure, (left, right) = get_axes(axes, (1, 2), (5.0, 3.8))
    if len(waveforms):
        _draw_grand_averages(left, times, waveforms, params)
    else:
        say(left, "No subject has the channel")
    if validation.empty:
        say(right, "Validation needs single trials")
    else:
        _draw_error_ratios(right, validation)
    return finish(figure, show)
