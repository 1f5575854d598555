"""Draw on a head seen from above, in head radii."""

from typing import Any

import matplotlib.pyplot as plt
import mne
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle

_FEWEST_FOR_A_MAP = 8  # sensors
_PRINT_DPI = 200  # from which a map is drawn finely, which takes longer


def draw_head(ax: Axes, reach: float = 1.0, *, outline: bool = True) -> None:
    """Draw the outline and nose, and frame what lies within ``reach``."""
    if outline:
        ax.add_patch(
            Circle((0, 0), 1, fill=False, color="0.35", linewidth=0.8, zorder=2)
        )
        ax.plot([-0.14, 0, 0.14], [0.99, 1.14, 0.99], color="0.35", linewidth=0.8)
    limit = max(reach + 0.1, 1.18)
    ax.set(xlim=(-limit, limit), ylim=(-limit, limit), aspect="equal")
    ax.set_axis_off()


def draw_sensors(
    ax: Axes, positions: np.ndarray | None, n: int, **style: Any
) -> tuple[np.ndarray, Any]:
    """Draw sensors on the head, or on a ring; return their places and markers."""
    angles = 2 * np.pi * np.arange(n) / n
    ring = np.column_stack([np.sin(angles), np.cos(angles)])
    xy = ring if positions is None else positions
    draw_head(ax, np.abs(xy).max(), outline=positions is not None)
    style = {"s": 4, "c": "0.3", "zorder": 4, **style}
    return xy, ax.scatter(*xy.T, **style)


def draw_edges(ax: Axes, xy: np.ndarray, edges: np.ndarray, **style: Any) -> Any:
    """Draw ``(n_edges, 2)`` pairs of nodes as lines."""
    style = {"linewidths": 0.7, "zorder": 3, **style}
    lines = LineCollection(xy[edges].tolist(), **style)
    return ax.add_collection(lines, autolim=False)


def draw_topomap(
    ax: Axes, positions: np.ndarray | None, values: np.ndarray, cmap: str, limits: tuple
) -> Any:
    """Interpolate values over the head, or colour the sensors where that fails."""
    # A map needs enough sensors, each at a place of its own.
    n_places = 0 if positions is None else len(np.unique(positions.round(4), axis=0))
    if positions is None or n_places < max(len(values), _FEWEST_FOR_A_MAP):
        low, high = limits
        style = {"s": 30, "c": values, "cmap": cmap, "vmin": low, "vmax": high}
        _, markers = draw_sensors(ax, positions, len(values), edgecolors="0.6", **style)
        return markers
    image, _ = mne.viz.plot_topomap(
        values,
        positions,
        axes=ax,
        cmap=cmap,
        vlim=limits,
        sphere=1.0,
        outlines=None,
        contours=0,
        sensors=False,
        extrapolate="local",
        res=48 if plt.rcParams["figure.dpi"] < _PRINT_DPI else 128,
        show=False,
    )
    reach = max(np.linalg.norm(positions, axis=1).max(), 1.0)
    image.set_clip_path(Circle((0, 0), reach, transform=ax.transData))
    draw_sensors(ax, positions, len(values), s=1)
    return image


def inset_grid(ax: Axes, n_rows: int, n_columns: int) -> np.ndarray:
    """Divide a panel into a grid of small axes, with room for their titles."""
    ax.set_axis_off()
    width = 1 / n_columns
    height = 1 / n_rows
    insets = np.empty((n_rows, n_columns), dtype=object)
    for row, column in np.ndindex(n_rows, n_columns):
        left = column * width
        bottom = 1 - (row + 1) * height
        insets[row, column] = ax.inset_axes((left, bottom, width, 0.82 * height))
    return insets
