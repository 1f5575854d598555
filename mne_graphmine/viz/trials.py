"""Figures of trial selection, peaks, validation, tuning and reliability."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._inputs import display_unit, response_start, time_window
from .._runtime import check_option
from ..trials import (
    Peak,
    Reliability,
    SelectionTuning,
    SelectionValidation,
    TrialSelection,
    find_peak,
)
from ._figure import (
    BLUE,
    CYCLE,
    GREEN,
    GREY,
    RED,
    finish,
    get_axes,
    legend_below,
    plain,
    say,
    time_axis,
)


def _amplitude_label(channel: str, ch_type: str) -> str:
    return f"{plain(channel)} ({display_unit(ch_type)[1]})"


def plot_peak(peak: Peak, axes: Any, show: bool) -> Figure:
    """Draw the average in its window, with the peak."""
    figure, (ax,) = get_axes(axes)
    factor = display_unit(peak.ch_type)[0]
    ax.plot(peak.times * 1e3, peak.waveform * factor, color="k", label="Average")
    x, y = peak.latency * 1e3, peak.amplitude * factor
    if peak.latency_interval and peak.amplitude_interval:
        ax.plot(np.multiply(peak.latency_interval, 1e3), [y, y], color=RED)
        heights = np.multiply(peak.amplitude_interval, factor)
        ax.plot([x, x], heights, color=RED, label="95% bootstrap intervals")
    ax.plot(x, y, "o", color=RED, label="Peak")
    ax.set(
        title=plain(peak.summary()), ylabel=_amplitude_label(peak.channel, peak.ch_type)
    )
    time_axis(ax, peak.times)
    legend_below(ax, 3)
    return finish(figure, show)


def _draw_trials(ax: Axes, selection: TrialSelection, members: np.ndarray) -> None:
    traces = selection.traces * display_unit(selection.ch_type)[0]
    alpha = float(np.clip(4 / np.sqrt(members.sum()), 0.1, 0.8))
    for kept, color in ((True, BLUE), (False, GREY)):
        rows = traces[members & (selection.mask == kept)]
        lines = [np.column_stack([selection.times * 1e3, row]) for row in rows]
        ax.add_collection(
            LineCollection(lines, colors=color, linewidths=0.5, alpha=alpha)
        )
        ax.plot([], color=color, label=f"{'Kept' if kept else 'Dropped'} ({len(rows)})")
    ax.autoscale_view()
    ax.set_ylabel(_amplitude_label(selection.channel, selection.ch_type))
    time_axis(ax, selection.times)
    legend_below(ax)


def _draw_similarity(ax: Axes, selection: TrialSelection, condition: str) -> None:
    values = selection.distances[condition].copy()
    np.fill_diagonal(values, np.nan)
    label = "Euclidean distance (scaled data)"
    if selection.params["metric"] == "correlation":
        values, label = 1 - values, "Distance correlation"
    image = ax.imshow(values, cmap="viridis", interpolation="nearest", aspect="auto")
    ax.figure.colorbar(image, ax=ax, label=label)
    ax.set(title="Similarity of trials", xlabel="Trial", ylabel="Trial")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))


def _draw_graph(
    ax: Axes, selection: TrialSelection, members: np.ndarray, k: int
) -> None:
    points, params = selection.embedding, selection.params
    edges = selection.edges[members[selection.edges[:, 0]]]
    names = {
        "gabriel": "Gabriel graph",
        "rng": "Neighbourhood graph",
        "mst": "Spanning tree",
    }
    title = names[params["graph"]]
    if params["method"] == "hubs":
        ax.add_collection(LineCollection(points[edges], colors=GREEN, linewidths=0.7))
    else:  # its graph is in the space of the trials, and joins almost all of them
        title = "Embedding"
    size = float(np.clip(2000 / members.sum(), 6, 30))
    kept = f"Hubs (degree ≥ {k})" if k else "Kept"
    drawn = members & ~selection.flat
    x, y = points[drawn & selection.mask].T
    ax.scatter(x, y, s=size, c=BLUE, zorder=3, label=kept)
    x, y = points[drawn & ~selection.mask].T
    ax.scatter(x, y, s=size, c="w", edgecolors="0.3", zorder=3, label="Dropped")
    ax.set(title=title, xlabel="MDS axis 1 (AU)", ylabel="MDS axis 2 (AU)")
    ax.set_aspect("equal", adjustable="datalim")
    legend_below(ax)


def _draw_averages(
    ax: Axes, selection: TrialSelection, members: np.ndarray, polarity: str
) -> None:
    factor, unit = display_unit(selection.ch_type)
    times = selection.times
    plain_average = selection.traces[members].mean(axis=0) * factor
    average = selection.traces[members & selection.mask].mean(axis=0) * factor
    ax.plot(times * 1e3, plain_average, color="0.65", linewidth=3, label="All trials")
    ax.plot(times * 1e3, average, color=BLUE, linewidth=1.3, label="Kept trials")
    after = time_window(times, response_start(times, None), None)
    amplitude, latency, flag = find_peak(average[after], times[after], polarity)
    title = f"Average: no peak ({flag})"
    if np.isfinite(amplitude):
        ax.plot(latency * 1e3, amplitude, "o", color=RED, clip_on=False, label="Peak")
        edge = " (edge)" if flag else ""
        title = f"Average: {amplitude:+.1f} {unit} at {latency * 1e3:.0f} ms{edge}"
    ax.set(title=title, ylabel=_amplitude_label(selection.channel, selection.ch_type))
    time_axis(ax, times)
    legend_below(ax, 3)


def plot_selection(
    selection: TrialSelection,
    condition: str | None,
    polarity: str,
    axes: Any,
    show: bool,
) -> Figure:
    """Draw four panels for each condition."""
    table = selection.conditions.set_index("condition")
    if condition is not None:
        check_option("condition", condition, list(table.index))
    check_option("polarity", polarity, ("abs", "pos", "neg"))
    names = list(table.index) if condition is None else [condition]
    shape = (2, 2) if len(names) == 1 else (len(names), 4)
    figure, panels = get_axes(axes, shape, (4.6 if len(names) == 1 else 3.9, 3.5))
    for row, name in enumerate(names):
        trials, similarity, graph, averages = panels[4 * row : 4 * row + 4]
        members = selection.condition == name
        _draw_trials(trials, selection, members)
        trials.set_title(f"Trials of {plain(name)}")
        if len(selection.distances[name]) > 1:
            _draw_similarity(similarity, selection, name)
        else:
            say(similarity, "One trial only")
        _draw_graph(graph, selection, members, table.min_degree[name])
        _draw_averages(averages, selection, members, polarity)
    return finish(figure, show)


def plot_validation(validation: SelectionValidation, axes: Any, show: bool) -> Figure:
    """Draw each method's error ratio."""
    figure, (ax,) = get_axes(axes, panel=(7.0, 3.4))
    table = validation.to_data_frame()
    styles = {"better": (GREEN, "o"), "unclear": (GREY, "s"), "worse": (RED, "X")}
    for outcome, rows in table.groupby("outcome"):
        color, marker = styles[str(outcome)]
        ax.hlines(rows.index, rows.ci_low, rows.ci_high, color=color, linewidth=2)
        ax.plot(rows.error_ratio, rows.index, marker, color=color, label=outcome)
    ax.axvline(1, color="k", linewidth=0.8, label="plain average")
    labels = [f"{plain(r.method)}: {r.error_ratio:.2f}" for r in table.itertuples()]
    ax.set_yticks(table.index, labels)
    ax.set(
        title="Does it improve the average?",
        xlabel="Held-out error / that of the plain average (95% of splits)",
        ylim=(len(table) - 0.5, -0.5),
    )
    legend_below(ax, 4)
    return finish(figure, show)


def plot_tuning(tuning: SelectionTuning, axes: Any, show: bool) -> Figure:
    """Draw score and SNR over filters and degrees."""
    figure, panels = get_axes(axes, (1, 2), (4.8, 3.8))
    table = tuning.to_data_frame()
    filters = [f"{row.filter} {row.order}" for row in table[::4].itertuples()]
    columns = {"score": "Share of cells won", "mean_snr": "Mean SNR (power ratio)"}
    for ax, (column, title) in zip(panels, columns.items(), strict=True):
        values = table[column].to_numpy().reshape(-1, 4)
        image = ax.imshow(values, cmap="Blues", aspect="auto")
        for (y, x), value in np.ndenumerate(values):
            color = "w" if image.norm(value) > 0.6 else "k"
            ax.text(x, y, f"{value:.3g}", ha="center", va="center", color=color)
        ax.set_xticks(range(4), table.min_degree[:4])
        ax.set_yticks(range(len(filters)), filters)
        ax.set(title=title, xlabel="Minimum degree", ylabel="Filter and order")
    if axes is None:
        figure.supxlabel("Narrower filters raise SNR by themselves.", fontsize="small")
    return finish(figure, show)


def plot_reliability(
    reliability: Reliability, channel: str | None, axes: Any, show: bool
) -> Figure:
    """Draw a channel's CVs, band powers and convergence, of the selected trials."""
    table, curves = reliability.to_data_frame(), reliability.convergence()
    channel = channel or table.channel.iloc[0]
    check_option("channel", channel, list(table.channel.unique()))
    figure, (spread, power, *settling) = get_axes(axes, (2, 2), (4.8, 3.7))
    table, curves = (
        rows[(rows.channel == channel) & (rows.trials == table.trials.max())]
        for rows in (table, curves)
    )
    factor, unit = display_unit(table.ch_type.iloc[0])
    units = {"amplitude": (factor, unit), "latency": (1e3, "ms")}
    groups = table.groupby(["condition", "reference"], sort=False)
    for index, ((condition, reference), rows) in enumerate(groups):
        style = {"color": CYCLE[index % len(CYCLE)], "marker": "osD^v"[index % 5]}
        is_power = rows.measure.str.startswith("power_")
        measures, bands = rows[~is_power], rows[is_power]
        places = np.arange(len(measures)) + 0.5 * ((index + 0.5) / len(groups) - 0.5)
        label = f"{plain(condition)}, {reference}"
        spread.plot(places, measures.cv, linestyle="", label=label, **style)
        spread.set_xticks(range(len(measures)), measures.measure)
        names = bands.measure.str.removeprefix("power_")
        power.plot(names, bands["mean"] * factor**2, **style)
        own = curves[(curves.condition == condition) & (curves.reference == reference)]
        for ax, (measure, (scale, name)) in zip(settling, units.items(), strict=True):
            curve = own[own.measure == measure]
            ax.plot(
                curve.fraction * 100, curve.deviation * scale, markersize=3, **style
            )
            ax.set(
                title=f"How the {measure} settles",
                xlabel="Trials used (%)",
                ylabel=f"Mean distance from final value ({name})",
            )
    spread.set(
        title=f"Spread across subjects at {plain(channel)}", ylabel="CV (SD / mean)"
    )
    spread.set(xlabel="Measure", ylim=(0, None))
    power.set(title="Power of the average", xlabel="Band", ylabel=f"Power (({unit})²)")
    power.tick_params(axis="x", labelsize="small")
    legend_below(spread)
    if curves.fraction.nunique() == 1:
        for ax in settling:
            ax.clear()
            say(ax, "Settling needs single trials")
    return finish(figure, show)
