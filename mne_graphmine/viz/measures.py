"""Figures of a peak, and of the measures' spread across subjects."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._runtime import check_option, display_unit, measure_unit
from ..trials import Peak, Reliability
from ._figure import (
    RED,
    condition_color,
    finish,
    get_axes,
    legend_below,
    plain,
    say,
    time_axis,
)
from .words import in_words

_MARKERS = "o^s"


def amplitude_label(channel: str, ch_type: str) -> str:
    """Name a channel and its unit, for an axis."""
    _, unit = display_unit(ch_type)
    return f"{plain(channel)} ({unit})"


def _series(table: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    """Yield rows with their style: a colour by condition, a marker by reference."""
    conditions = list(table.condition.unique())
    references = list(table.reference.unique())
    for _, rows in table.groupby(["condition", "reference"], sort=False):
        condition, reference = rows.condition.iloc[0], rows.reference.iloc[0]
        yield (
            rows,
            {
                "color": condition_color(conditions.index(condition)),
                "marker": _MARKERS[references.index(reference)],
                "label": f"{plain(condition)}, {in_words(reference)}",
            },
        )


def plot_peak(peak: Peak, axes: Any, show: bool) -> Figure:
    """Draw the average in its window, with the peak."""
    figure, (ax,) = get_axes(axes)
    factor, _ = display_unit(peak.ch_type)
    ax.plot(peak.times * 1e3, peak.waveform * factor, color="k", label="Average")
    latency = peak.latency * 1e3
    amplitude = peak.amplitude * factor
    if peak.latency_interval and peak.amplitude_interval:
        latencies = np.multiply(peak.latency_interval, 1e3)
        amplitudes = np.multiply(peak.amplitude_interval, factor)
        label = "95% intervals"
        if "amplitude_interval" not in peak.params:  # saved by release 0.1.0
            label = "Resampled peaks (biased: measure again)"
        ax.plot(latencies, [amplitude, amplitude], color=RED)
        ax.plot([latency, latency], amplitudes, color=RED, label=label)
    ax.plot(latency, amplitude, "o", color=RED, label="Peak")
    ax.set(
        title=plain(peak.summary()), ylabel=amplitude_label(peak.channel, peak.ch_type)
    )
    time_axis(ax, peak.times)
    legend_below(ax, 3)
    return finish(figure, show)


def _draw_spread(ax: Axes, table: pd.DataFrame, channel: str) -> None:
    series = list(_series(table))
    for index, (rows, style) in enumerate(series):
        # The series stand side by side, in half of the room between two measures.
        place_in_slot = (index + 0.5) / len(series) - 0.5
        places = np.arange(len(rows)) + 0.5 * place_in_slot
        ax.plot(places, rows.cv, linestyle="", **style)
        ax.set_xticks(range(len(rows)), rows.measure.map(in_words))
    ax.set(
        title=f"Spread across subjects at {plain(channel)}",
        xlabel="Measure",
        ylabel="CV (SD / mean)",
        ylim=(0, None),
    )
    legend_below(ax)


def _draw_band_power(ax: Axes, table: pd.DataFrame) -> None:
    factor, unit = display_unit(table.ch_type.iloc[0])
    for rows, style in _series(table):
        bands = rows.measure.str.removeprefix("power_")
        ax.plot(bands, rows["mean"] * factor**2, **style)
    unit = f"({unit})" if "/" in unit else unit
    ax.set(title="Power of the average", xlabel="Band", ylabel=f"Power ({unit}²)")
    ax.tick_params(axis="x", labelsize="small")


def _draw_settling(ax: Axes, curves: pd.DataFrame, measure: str) -> None:
    if curves.fraction.nunique() == 1:
        say(ax, "Settling needs single trials")
        return
    factor, unit = measure_unit(measure, curves.ch_type.iloc[0])
    for curve, style in _series(curves[curves.measure == measure]):
        percent = curve.fraction * 100
        ax.plot(percent, curve.deviation * factor, markersize=3, **style)
    ax.set(
        title=f"How the peak's {measure} settles",
        xlabel="Trials used (%)",
        ylabel=f"Mean distance from final value ({unit})",
    )


def plot_reliability(
    reliability: Reliability, channel: str | None, axes: Any, show: bool
) -> Figure:
    """Draw a channel's CVs, band powers and convergence, of the selected trials."""
    table = reliability.to_data_frame()
    curves = reliability.convergence()
    if not channel:
        channel = table.channel.iloc[0]
    check_option("channel", channel, list(table.channel.unique()))
    # Subjects that came as averages have no selection.
    trials = "selected" if (table.trials == "selected").any() else "all"
    table = table[(table.channel == channel) & (table.trials == trials)]
    curves = curves[(curves.channel == channel) & (curves.trials == trials)]

    # Averages do not settle, so a new figure has no panels for that.
    n_rows = 1 if axes is None and curves.fraction.nunique() == 1 else 2
    figure, (spread, power, *settling) = get_axes(axes, (n_rows, 2), (4.8, 3.7))
    is_power = table.measure.str.startswith("power_")
    # A window's mean is often near zero, and its CV would flatten the others.
    has_cv = ~is_power & (table.measure != "mean_amplitude")
    _draw_spread(spread, table[has_cv], channel)
    _draw_band_power(power, table[is_power])
    for ax, measure in zip(settling, ("amplitude", "latency"), strict=False):
        _draw_settling(ax, curves, measure)
    return finish(figure, show)
