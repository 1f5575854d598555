"""The figure of named components: grand averages, and each subject's measures."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._runtime import check_option, display_unit
from ..effects import ERPMeasures
from ._figure import (
    condition_color,
    finish,
    get_axes,
    legend_below,
    plain,
    say,
    time_axis,
)
from ._waveforms import draw_band
from .measures import amplitude_label

_MOST_MISSING = 0.25  # of the area latencies, for them to be shown
_MOST_NAMED = 3  # channels in an axis label
_MOST_LEVEL_LETTERS = 28  # of all conditions' names; longer ones are slanted


def _draw_grand_averages(ax: Axes, measures: ERPMeasures, name: str) -> None:
    component = measures.components[name]
    factor, _ = display_unit(component["ch_type"])
    # (subject, condition, time)
    waveforms = measures.waveforms[:, :, list(measures.components).index(name)] * factor
    if np.isnan(waveforms).all():
        say(ax, f"{plain(name)}: no subject has a good channel")
        return
    window = (component["tmin"] * 1e3, component["tmax"] * 1e3)
    ax.axvspan(*window, color="0.9", linewidth=0)
    ax.axhline(0, color="0.6", linewidth=0.8)
    for index, condition in enumerate(measures.conditions):
        color = condition_color(index)
        averages = waveforms[:, index]
        averages = averages[np.isfinite(averages).all(axis=1)]
        if len(averages) == 0:
            continue
        mean = averages.mean(axis=0)
        sem = np.full_like(mean, np.nan)
        if len(averages) > 1:
            sem = averages.std(axis=0, ddof=1) / np.sqrt(len(averages))
        draw_band(ax, measures.times, mean, sem, color, plain(condition), linewidth=1.5)

    channels = ", ".join(component["channels"])
    if len(component["channels"]) > _MOST_NAMED:
        channels = f"Mean of {len(component['channels'])} channels"
    shown = "grand average ± SEM" if len(measures.subjects) > 1 else "average"
    ax.set(
        title=f"{plain(name)}, {window[0]:g} to {window[1]:g} ms: {shown}",
        ylabel=amplitude_label(channels, component["ch_type"]),
    )
    time_axis(ax, measures.times)
    legend_below(ax, min(len(measures.conditions), 4))


def _draw_subjects(
    ax: Axes, values: np.ndarray, conditions: list[str], title: str, label: str
) -> None:
    """Draw ``(n_subjects, n_conditions)`` values, with a line for each subject."""
    n_missing = np.isnan(values).sum()
    if n_missing == values.size:
        say(ax, f"{title}: all missing")
        return
    if n_missing:
        title += f" ({n_missing} missing)"
    # Means of different subjects would not show what the conditions do.
    is_complete = np.isfinite(values).all(axis=1)
    places = np.arange(len(conditions))
    ax.plot(places, values.T, color="0.8", linewidth=0.7, zorder=1)
    for place, column in zip(places, values.T, strict=True):
        color = condition_color(int(place))
        known = column[np.isfinite(column)]
        ax.plot(np.full(len(known), place), known, ".", color=color, alpha=0.7)
        if is_complete.any():
            ax.hlines(column[is_complete].mean(), place - 0.2, place + 0.2, color="k")

    ax.set_xticks(places, [plain(condition) for condition in conditions])
    if len(conditions) * max(map(len, conditions)) > _MOST_LEVEL_LETTERS:
        for tick_label in ax.get_xticklabels():
            tick_label.set(fontsize="small", rotation=20, horizontalalignment="right")
    ax.set(title=title, xlabel="Condition (dots: subjects; bars: means)", ylabel=label)
    ax.set_xlim(-0.5, len(conditions) - 0.5)


def plot_erp_measures(
    measures: ERPMeasures, component: str | None, axes: Any, show: bool
) -> Figure:
    """Draw three panels for each component."""
    names = list(measures.components)
    if component is not None:
        check_option("component", component, names)
        names = [component]
    figure, panels = get_axes(
        axes, (len(names), 3), (4.2, 3.7), width_ratios=(1.6, 1, 1)
    )
    shape = (len(measures.subjects), len(measures.conditions))
    percent = measures.params["fraction"] * 100
    for row, name in enumerate(names):
        averages, amplitudes, latencies = panels[3 * row : 3 * (row + 1)]
        table = measures.table[measures.table.component == name]
        factor, unit = display_unit(measures.components[name]["ch_type"])
        _draw_grand_averages(averages, measures, name)
        _draw_subjects(
            amplitudes,
            table.mean_amplitude.to_numpy().reshape(shape) * factor,
            measures.conditions,
            title="Mean amplitude",
            label=f"Amplitude ({unit})",
        )
        if len(measures.subjects) == 1 and table.sme.notna().any():
            # With no other subjects to show the spread, any difference would look real.
            amplitudes.errorbar(
                range(len(table)),
                table.mean_amplitude * factor,
                table.sme * factor,
                linestyle="",
                color="k",
            )
            amplitudes.set(title="Mean amplitude ± SME", xlabel="Condition")
        # A component that rides on a wave of the other sign has a peak, but no area.
        times, title = table.fractional_area_latency, f"{percent:g}% area latency"
        if times.isna().mean() > _MOST_MISSING:
            times, title = table.peak_latency, "Peak latency"
            if n_edges := table.flag.str.contains("edge").sum():
                title += f"\n({n_edges} at the window's edge)"
        _draw_subjects(
            latencies,
            times.to_numpy().reshape(shape) * 1e3,
            measures.conditions,
            title=title,
            label="Latency (ms)",
        )
        # On the window's scale, a fraction of a sample does not fill the panel.
        settings = measures.components[name]
        latencies.update_datalim([(0, settings[end] * 1e3) for end in ("tmin", "tmax")])
        latencies.autoscale_view(scalex=False)
    return finish(figure, show)
