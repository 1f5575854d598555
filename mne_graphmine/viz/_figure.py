"""What all figures share."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._runtime import InputError

# Okabe and Ito's colours, which stay apart with colour blindness.
BLUE = "#0072B2"
RED = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#8C8C8C"
CYCLE = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY)
# Every figure gives the first condition one colour, and the first group another.
CONDITION_COLORS = (RED, BLUE, GREEN, PURPLE, "0.25", SKY)
GROUP_COLORS = (GREEN, PURPLE)
_MORE_GROUP_COLORS = (ORANGE, SKY, "0.25", RED, BLUE)
TIME_LABEL = "Time (ms)"


def condition_color(index: int) -> str:
    """Return the colour of a condition, by its place in the user's list."""
    return CONDITION_COLORS[index % len(CONDITION_COLORS)]


def group_color(index: int) -> str:
    """Return the colour of a group, by its place in alphabetical order."""
    colors = GROUP_COLORS + _MORE_GROUP_COLORS
    return colors[index % len(colors)]


def plain(text: object) -> str:
    """Keep Matplotlib from reading a name as mathematics, or hiding it in legends."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def get_axes(
    axes: Any,
    shape: tuple[int, int] = (1, 1),
    panel: tuple[float, float] = (6.0, 3.6),
    **options: Any,
) -> tuple[Figure, list[Any]]:
    """Return the user's axes, counted, or a new grid with panels of this size."""
    n_rows, n_columns = shape
    if axes is None:
        width, height = panel
        size = (width * n_columns, height * n_rows)
        _, axes = plt.subplots(*shape, figsize=size, layout="constrained", **options)
    flat = list(np.ravel(axes))
    all_are_axes = all(isinstance(ax, Axes) for ax in flat)
    if len(flat) != n_rows * n_columns or not all_are_axes:
        raise InputError(
            f"axes must be {n_rows * n_columns} Matplotlib Axes ({n_rows} × "
            f"{n_columns}), got {len(flat)} object(s). Pass that many, or None."
        )
    # Axes may be in a subfigure. Its ``figure`` is the whole one, as is a figure's own.
    return flat[0].figure.figure, flat


def finish(figure: Figure, show: bool) -> Figure:
    """Show the figure if asked, and return it."""
    if show and plt.get_backend().lower() != "agg":  # which has no window
        plt.show()
    return figure


def say(ax: Axes, text: str) -> None:
    """Fill a panel that has nothing to draw with the reason."""
    ax.text(
        0.5, 0.5, text, ha="center", va="center", color="0.3", transform=ax.transAxes
    )
    ax.set_axis_off()


def legend_below(ax: Axes, n_columns: int = 2, **options: Any) -> None:
    """Put the legend under the axis label, where it covers no data."""
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.7 if ax.axison else 0.3,
        ncols=n_columns,
        frameon=False,
        fontsize="small",
        **options,
    )


def time_axis(ax: Axes, times: np.ndarray) -> None:
    """Label and limit an axis in milliseconds, and mark the stimulus."""
    ax.set_xlabel(TIME_LABEL)
    if times[-1] > times[0]:
        ax.set_xlim(times[0] * 1e3, times[-1] * 1e3)
    if times[0] < 0 < times[-1]:
        ax.axvline(0, color="0.6", linewidth=0.8, linestyle=":")
