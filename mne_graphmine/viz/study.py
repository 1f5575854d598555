"""A study at a glance."""

from typing import Any

import numpy as np
import pandas as pd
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


def plot_study(
    times: np.ndarray,
    waveforms: np.ndarray,
    validation: pd.DataFrame,
    params: dict[str, Any],
    axes: Any,
    show: bool,
) -> Figure:
    """Draw the grand averages, and each subject's error ratios."""
    figure, (left, right) = get_axes(axes, (1, 2), (5.0, 3.8))
    if len(waveforms):
        factor, unit = display_unit(params["ch_type"])
        curves = zip(
            params["conditions"],
            waveforms.swapaxes(0, 1) * factor,
            (RED, BLUE),
            strict=True,
        )
        for condition, own, color in curves:
            mean, error = (
                own.mean(axis=0),
                own.std(axis=0) / np.sqrt(max(len(own) - 1, 1)),
            )
            left.fill_between(
                times * 1e3, mean - error, mean + error, color=color, alpha=0.2
            )
            left.plot(times * 1e3, mean, color=color, label=plain(condition))
        left.set(
            title=f"Grand average ± SEM, {len(waveforms)} subjects",
            ylabel=f"{plain(params['channel'])} ({unit})",
        )
        time_axis(left, times)
        legend_below(left)
    else:
        say(left, "No subject has the channel")
    if validation.empty:
        say(right, "Validation needs single trials")
        return finish(figure, show)
    methods = validation.groupby("method", sort=False).error_ratio
    for row, (_, ratios) in enumerate(methods):
        right.plot(ratios, row + np.linspace(-0.25, 0.25, len(ratios)), ".", color=GREY)
    medians = methods.median()
    right.plot([], ".", color=GREY, label="Subjects")
    right.plot(medians.to_numpy(), range(len(medians)), "D", color=BLUE, label="Median")
    right.axvline(1, color="k", linewidth=0.8)
    right.set_yticks(
        range(len(medians)), [f"{name}: {value:.2f}" for name, value in medians.items()]
    )
    right.set(
        title="Does selection improve the averages?",
        xlabel="Held-out error / that of the plain average",
        xscale="log",
        ylim=(len(medians) - 0.5, -0.5),
    )
    right.xaxis.set_major_locator(LogLocator(2))
    right.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    right.xaxis.set_minor_formatter(NullFormatter())
    legend_below(right)
    return finish(figure, show)
