"""Figures of a trial selection, its validation and its tuning."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._inputs import response_start, time_window
from .._runtime import check_option, display_unit, milliseconds, number
from ..trials import SelectionTuning, SelectionValidation, TrialSelection, find_peak
from ._figure import (
    BLUE,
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
from .measures import amplitude_label
from .words import in_words

_GRAPH_TITLES = {
    "gabriel": "Gabriel graph",
    "rng": "Neighbourhood graph",
    "mst": "Spanning tree",
}
_OUTCOME_STYLES = {"better": (GREEN, "o"), "unclear": (GREY, "s"), "worse": (RED, "X")}


def _draw_trials(ax: Axes, selection: TrialSelection, members: np.ndarray) -> None:
    factor, _ = display_unit(selection.ch_type)
    # The more trials, the fainter each one.
    alpha = float(np.clip(4 / np.sqrt(members.sum()), 0.1, 0.8))
    groups = [("Kept", selection.mask, BLUE), ("Dropped", ~selection.mask, GREY)]
    for fate, has_fate, color in groups:
        traces = selection.traces[members & has_fate] * factor
        lines = [np.column_stack([selection.times * 1e3, trace]) for trace in traces]
        ax.add_collection(
            LineCollection(lines, colors=color, linewidths=0.5, alpha=alpha)
        )
        ax.plot([], color=color, label=f"{fate} ({len(traces)})")
    ax.autoscale_view()
    ax.set_ylabel(amplitude_label(selection.channel, selection.ch_type))
    time_axis(ax, selection.times)
    legend_below(ax)


def _draw_similarity(ax: Axes, selection: TrialSelection, condition: str) -> None:
    values = selection.distances[condition].copy()
    np.fill_diagonal(values, np.nan)
    label = "Euclidean distance (scaled data)"
    if selection.params["metric"] == "correlation":
        values = 1 - values
        label = "Distance correlation"
    image = ax.imshow(values, cmap="viridis", interpolation="nearest", aspect="auto")
    ax.figure.colorbar(image, ax=ax, label=label)
    ax.set(title="Similarity of trials", xlabel="Trial", ylabel="Trial")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))


def _draw_graph(
    ax: Axes, selection: TrialSelection, members: np.ndarray, min_degree: int
) -> None:
    points = selection.embedding
    if selection.params["method"] == "hubs":
        title = _GRAPH_TITLES[selection.params["graph"]]
        # No edge joins two conditions, so one end tells whose it is.
        edges = selection.edges[members[selection.edges[:, 0]]]
        ax.add_collection(LineCollection(points[edges], colors=GREEN, linewidths=0.7))
    else:  # its graph is in the space of the trials, and joins almost all of them
        title = "Embedding"
    size = float(np.clip(2000 / members.sum(), 6, 30))
    kept = f"Hubs (degree ≥ {min_degree})" if min_degree else "Kept"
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
        title = f"Average: {amplitude:+.1f} {unit} at {milliseconds(latency)}"
        if flag == "edge":
            title += " (edge)"
    ax.set(title=title, ylabel=amplitude_label(selection.channel, selection.ch_type))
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
    if len(names) == 1:
        figure, panels = get_axes(axes, (2, 2), (4.6, 3.5))
    else:
        figure, panels = get_axes(axes, (len(names), 4), (3.9, 3.5))
    for row, name in enumerate(names):
        trials, similarity, graph, averages = panels[4 * row : 4 * (row + 1)]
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
    """Draw each method's squared-error ratio."""
    figure, (ax,) = get_axes(axes, panel=(8.0, 1.7 + 0.34 * len(validation.methods)))
    table = validation.to_data_frame()
    for outcome, rows in table.groupby("outcome"):
        color, marker = _OUTCOME_STYLES[str(outcome)]
        ax.hlines(rows.index, rows.ci_low, rows.ci_high, color=color, linewidth=2)
        ax.plot(rows.error_ratio, rows.index, marker, color=color, label=outcome)
    ax.axvline(1, color="k", linewidth=0.8, label="plain average")
    labels = [
        f"{plain(in_words(row.method))}: {row.error_ratio:.2f}"
        for row in table.itertuples()
    ]
    ax.set_yticks(table.index, labels)
    ax.set(
        title="Does it improve the average?",
        xlabel="Held-out squared error / the plain average's (95% of splits)",
        ylim=(len(table) - 0.5, -0.5),
    )
    legend_below(ax, 4)
    return finish(figure, show)


def plot_tuning(tuning: SelectionTuning, axes: Any, show: bool) -> Figure:
    """Draw score and SNR over filters and degrees."""
    figure, panels = get_axes(axes, (1, 2), (4.8, 3.8))
    table = tuning.to_data_frame()
    degrees = table.min_degree.unique()
    settings = table.drop_duplicates(["filter", "order"])
    filters = [f"{row.filter} {row.order}" for row in settings.itertuples()]
    columns = {"score": "Share of cells won", "mean_snr": "Mean SNR (power ratio)"}
    for ax, (column, title) in zip(panels, columns.items(), strict=True):
        values = table[column].to_numpy().reshape(len(filters), len(degrees))
        image = ax.imshow(values, cmap="Blues", aspect="auto")
        for (y, x), value in np.ndenumerate(values):
            color = "w" if image.norm(value) > 0.6 else "k"
            ax.text(x, y, number(value), ha="center", va="center", color=color)
        ax.set_xticks(range(len(degrees)), degrees)
        ax.set_yticks(range(len(filters)), filters)
        ax.set(title=title, xlabel="Minimum degree", ylabel="Filter and order")
    if axes is None:
        figure.supxlabel("Narrower filters raise SNR by themselves.", fontsize="small")
    return finish(figure, show)
