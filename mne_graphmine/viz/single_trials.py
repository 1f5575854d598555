"""Single trials: sorted by latency, along their spanning tree, or compared."""

from typing import Any

import mne
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from mne import verbose
from scipy import ndimage

from .._inputs import Picks, check_type, load_trials, pick_one
from .._runtime import InputError, check_number, display_unit, measure_unit, p_phrase
from ..trials import TrialOrdering
from ..trials.single_trial import SingleTrialComparison
from ._figure import (
    BLUE,
    CONDITION_COLORS,
    RED,
    finish,
    get_axes,
    legend_below,
    plain,
    time_axis,
)
from ._head import draw_edges


def _draw_image(ax: Axes, times: np.ndarray, image: np.ndarray, unit: str) -> None:
    # A few artefacts must not set the colour scale.
    limit = np.percentile(np.abs(image), 98) or 1.0
    rows = np.arange(len(image))
    mesh = ax.pcolormesh(
        times * 1e3, rows, image, cmap="RdBu_r", vmin=-limit, vmax=limit
    )
    time_axis(ax, times)
    ax.figure.colorbar(mesh, ax=ax, label=f"Amplitude ({unit})")


@verbose
def plot_erp_image(
    epochs: mne.BaseEpochs,
    pick: Picks,
    *,
    by: str = "latency",
    smoothing: float = 1.0,
    axes: Any = None,
    show: bool = True,
    verbose: bool | str | int | None = None,
) -> Figure:
    """Plot single trials as an image, sorted by their estimated latency.

    Parameters
    ----------
    epochs : mne.Epochs
        As returned by :func:`estimate_single_trials`.
    pick : str | int
        One channel.
    by : str
        The metadata column to sort by and draw, in seconds. Trials with NaN are
        left out, and counted in the title.
    smoothing : float
        The SD of a Gaussian average across neighbouring trials; 0 for none.
    axes : matplotlib.axes.Axes | None
        Where to draw. None makes a new figure.
    show : bool
        Whether to show the figure.
    %(verbose)s

    Returns
    -------
    matplotlib.figure.Figure
        The figure. Sorting by latencies estimated from the same channel draws a
        ridge even in noise, so the ridge is no evidence of a response.
    """
    check_type("epochs", epochs, mne.BaseEpochs)
    check_number("smoothing", smoothing, 0)
    trials = load_trials(epochs, [pick_one(epochs.info, pick)])
    metadata = trials.epochs.metadata
    if not isinstance(by, str):
        raise TypeError("by must name a metadata column. Put the values there first.")
    if metadata is None or by not in metadata or metadata[by].isna().all():
        raise InputError(
            f"The metadata have no values of '{by}'. Run estimate_single_trials first."
        )
    values = metadata[by].to_numpy(dtype=float)
    n_known = np.isfinite(values).sum()
    order = np.argsort(values, kind="stable")[:n_known]  # NaN sorts last
    n_missing = len(values) - n_known
    factor, unit = display_unit(trials.ch_types[0])
    image = ndimage.gaussian_filter(trials.data[order, 0] * factor, (smoothing, 0))
    figure, (ax,) = get_axes(axes, panel=(6.4, 4.4))
    _draw_image(ax, trials.times, image, unit)
    ax.plot(values[order] * 1e3, np.arange(len(order)), color="k")
    title = trials.ch_names[0]
    if n_missing:
        title += f" ({n_missing} of {len(values)} trials have no {by})"
    ax.set(title=plain(title), ylabel=f"Trials, sorted by {plain(by)} (line)")
    return finish(figure, show)


def _draw_tree(ax: Axes, ordering: TrialOrdering, outliers: np.ndarray) -> None:
    xy = ordering.embedding
    draw_edges(ax, xy, ordering.edges, colors="0.6")
    dots = ax.scatter(
        xy[:, 0], xy[:, 1], s=22, c=ordering.centrality, cmap="viridis", zorder=4
    )
    ax.figure.colorbar(dots, ax=ax, label="Eigenvector centrality")
    for trial in outliers:
        ax.annotate(
            str(trial), xy[trial], (4, 4), textcoords="offset points", color=RED
        )
    ax.margins(0.1)
    ax.set(title="Planed spanning tree", xlabel="Axis 1 (SD)", ylabel="Axis 2 (SD)")
    ax.set_aspect("equal", adjustable="datalim")


def _draw_examples(
    ax: Axes, ordering: TrialOrdering, central: np.ndarray, outlying: np.ndarray
) -> None:
    """Stack these trials, each over the average of all."""
    factor, unit = display_unit(ordering.ch_type)
    traces = ordering.traces * factor
    times_ms = ordering.times * 1e3
    shown = np.concatenate([central, outlying])
    # The rows lie the traces' range apart, rounded to two digits for the label.
    spacing = float(f"{np.ptp(traces[shown]):.2g}") or 1.0
    offsets = -spacing * np.arange(len(shown))
    for trial, offset in zip(shown, offsets, strict=True):
        color = BLUE if trial in central else RED
        ax.plot(times_ms, traces.mean(axis=0) + offset, color="0.75")
        ax.plot(times_ms, traces[trial] + offset, color=color, linewidth=1)
    for color, label in ((BLUE, "Central"), (RED, "Outlying"), ("0.75", "Average")):
        ax.plot([], color=color, label=label)
    ax.set_yticks(offsets, shown)
    ax.set_title(plain(ordering.channel))
    ax.set_ylabel(f"Trial (rows {spacing:g} {unit} apart)")
    time_axis(ax, ordering.times)
    legend_below(ax, 3)


def plot_ordering(ordering: TrialOrdering, axes: Any, show: bool) -> Figure:
    """Draw the tree, some central and outlying trials, and all trials in order."""
    figure, (tree_ax, examples_ax, image_ax) = get_axes(axes, (1, 3), (4.3, 4.2))
    most_central_first = np.argsort(-ordering.centrality)
    n_examples = min(3, len(most_central_first) // 2)
    central = most_central_first[:n_examples]
    outlying = most_central_first[-n_examples:]
    _draw_tree(tree_ax, ordering, outlying)
    _draw_examples(examples_ax, ordering, central, outlying)

    factor, unit = display_unit(ordering.ch_type)
    image = ordering.traces[ordering.order] * factor
    _draw_image(image_ax, ordering.times, image, unit)
    image_ax.set(title="All trials", ylabel="Trials in the tree's order")
    return finish(figure, show)


def _draw_averages(ax: Axes, comparison: SingleTrialComparison) -> None:
    """Draw both averages, and the mean peak of each one's trials with its jitter."""
    factor, unit = display_unit(comparison.ch_type)
    table = comparison.table.set_index("measure")
    for index, (column, color) in enumerate(
        zip(("first", "second"), CONDITION_COLORS, strict=False)
    ):
        name = comparison.conditions[index]
        ax.plot(
            comparison.times * 1e3,
            comparison.averages[index] * factor,
            color=color,
            label=plain(f"{name} ({comparison.n_trials[index]} trials)"),
        )
        ax.errorbar(
            table[column]["latency"] * 1e3,
            table[column]["amplitude"] * factor,
            xerr=table[column]["jitter"] * 1e3,
            fmt="o",
            color=color,
        )
    ax.plot([], "o-", color="0.3", label="Trials' mean peak ± jitter")
    title = f"Averages at {plain(comparison.channel)}"
    if comparison.doubts:
        title += "\nUnsound: a condition has no clear peak"
    ax.set(title=title, ylabel=f"Amplitude ({unit})")
    time_axis(ax, comparison.times)
    legend_below(ax, 1)


def _draw_difference(ax: Axes, row: dict, factor: float, unit: str) -> None:
    """Draw one row of the table; an unbounded interval runs off the panel."""
    values = factor * np.array([row["low"], row["difference"], row["high"]])
    reach = 1.15 * np.abs(values[np.isfinite(values)]).max() or 1.0
    low, difference, high = np.clip(values, -reach, reach)
    ax.axhline(0, color="0.6", linewidth=0.8)
    ax.plot([0, 0], [low, high], color="k")
    ax.plot(0, difference, "o", color="k")
    ax.set(
        title=f"{row['measure'].capitalize()}\n{p_phrase(row['p_value'])}",
        xlabel="95% interval",
        ylabel=f"Difference ({unit})",
        xticks=[],
        ylim=(-reach, reach),
    )


def plot_comparison(comparison: SingleTrialComparison, axes: Any, show: bool) -> Figure:
    """Draw the two averages, and each difference with its interval."""
    figure, panels = get_axes(axes, (1, 4), (2.6, 4.4), width_ratios=(4, 1, 1, 1))
    _draw_averages(panels[0], comparison)
    for ax, row in zip(panels[1:], comparison.table.to_dict("records"), strict=True):
        _draw_difference(ax, row, *measure_unit(row["measure"], comparison.ch_type))
    if axes is None:
        first, second = comparison.conditions
        figure.suptitle(plain(f"{first} minus {second}"))
    return finish(figure, show)
