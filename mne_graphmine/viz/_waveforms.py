"""Panels of event-related waveforms, and rows of their scalp maps."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ._figure import time_axis
from ._head import draw_topomap


def draw_band(
    ax: Axes,
    times: np.ndarray,
    values: np.ndarray,
    margin: np.ndarray,
    color: str,
    label: str | None = None,
    *,
    linewidth: float = 1.4,
    linestyle: str | tuple = "-",
) -> None:
    """Draw a waveform in display units, within a band wherever its margin is known."""
    style: dict = {"linewidth": linewidth, "marker": "o" if len(times) == 1 else None}
    ax.plot(times * 1e3, values, color=color, label=label, linestyle=linestyle, **style)
    low, high = values - margin, values + margin
    ax.fill_between(times * 1e3, low, high, color=color, alpha=0.2, linewidth=0)


def frame_waveforms(
    ax: Axes, times: np.ndarray, title: str, label: str, *, has_zero: bool = True
) -> None:
    """Add the zero line, the time axis and the labels."""
    if has_zero:
        ax.axhline(0, color="0.6", linewidth=0.8, zorder=0)
    time_axis(ax, times)
    ax.set_ylabel(label)
    ax.set_title(title, fontsize=11)


def shade_window(ax: Axes, start: float, stop: float) -> None:
    """Shade an interval, given in seconds, behind the waveforms."""
    ax.axvspan(start * 1e3, stop * 1e3, color="0.92", linewidth=0, zorder=-1)


def map_samples(data: np.ndarray, times: np.ndarray, count: int) -> np.ndarray:
    """Return where (channel, time) data are strongest in equal parts of a response."""
    after = np.flatnonzero(times >= 0) if times[-1] > 0 else np.arange(len(times))
    strength = data.std(axis=0) if len(data) > 1 else np.abs(data[0])
    parts = np.array_split(after, min(count, len(after)))
    return np.array([part[strength[part].argmax()] for part in parts])


def draw_maps(
    axes: Sequence[Axes],
    positions: np.ndarray,
    maps: np.ndarray,
    titles: Sequence[str],
    label: str,
    limit: float,
) -> None:
    """Draw ``(n_channels, n_maps)`` values on one scale, with its bar at the end."""
    limit = limit or 1.0
    for ax, values, title in zip(axes, maps.T, titles, strict=True):
        image = draw_topomap(ax, positions, values, "RdBu_r", (-limit, limit))
        ax.set_title(title, fontsize=10)
    bar = axes[-1].inset_axes((1.05, 0.1, 0.06, 0.8))
    axes[-1].figure.colorbar(image, cax=bar, label=label)
