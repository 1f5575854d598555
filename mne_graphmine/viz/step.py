"""Maps over time with STEP outlines: figure 2 of Stern et al. (2016)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from .._inputs import display_unit, time_window
from ..step import BNA, GRID_X, GRID_Y, Parcellation
from ._figure import TIME_LABEL, finish, get_axes, legend_below, plain

_PITCH = 3.0  # head radii between the centres of maps
_N_MAPS = 10
_CLOSEST_MAPS = 0.02  # seconds
_MOST_CONNECTIONS = 25
_OUTLINES = {1: ("m", "Positive STEP"), -1: ("k", "Negative STEP")}


def _shown_times(
    available: np.ndarray, steps: pd.DataFrame, times: Sequence[float] | None
) -> np.ndarray:
    """Return indices of the given times, or of the largest STEPs' peaks."""
    if times is not None:
        return np.array(
            [time_window(available, t, t).start for t in np.sort(np.ravel(times))]
        )
    peaks = steps.sort_values("gfp", ascending=False).latency
    chosen: list[float] = []
    for time in (
        *peaks,
        *np.linspace(np.clip(0, *available[[0, -1]]), available[-1], _N_MAPS),
    ):
        if all(abs(time - other) >= _CLOSEST_MAPS for other in chosen):
            chosen.append(time)
    return np.abs(available - np.sort(chosen[:_N_MAPS])[:, None]).argmin(axis=1)


def _draw_maps(
    ax: Axes,
    maps: dict[str, tuple[np.ndarray, np.ndarray]],
    steps: pd.DataFrame,
    times: np.ndarray,
    ch_type: str,
) -> None:
    """Draw bands in rows; each has (x, y, time) activity and rows of ``steps``."""
    factor, unit = display_unit(ch_type)
    polarity = np.append(steps.polarity.to_numpy(), 0)
    labels = []
    for row, (band, (activity, members)) in enumerate(maps.items()):
        limit = np.abs(np.nan_to_num(activity)).max()
        labels.append(f"{plain(band)}\n±{float(f'{limit * factor:.2g}'):g} {unit}")
        for column in range(len(times)):
            cx, cy = column * _PITCH, -row * _PITCH
            x, y, own = GRID_X + cx, GRID_Y + cy, members[..., column].T
            image = ax.imshow(
                activity[..., column].T / (limit or 1.0),
                cmap="RdBu_r",
                vmin=-1,
                vmax=1,
                origin="lower",
                extent=(x[0], x[-1], y[0], y[-1]),
            )
            ax.add_patch(Circle((cx, cy), 1, fill=False, color="0.6", linewidth=0.5))
            ax.plot(
                [cx - 0.15, cx, cx + 0.15],
                [cy + 1, cy + 1.2, cy + 1],
                "0.6",
                linewidth=0.5,
            )
            for step in np.unique(own[own >= 0]):
                color = _OUTLINES[polarity[step]][0]
                ax.contour(x, y, own == step, [0.5], colors=color, linewidths=1.3)
    for color, label in _OUTLINES.values():
        ax.plot([], color=color, label=label)
    ax.set_xticks(np.arange(len(times)) * _PITCH, [f"{t * 1e3:.0f}" for t in times])
    ax.set_yticks(-np.arange(len(maps)) * _PITCH, labels)
    ax.set_xlim(-_PITCH / 2, (len(times) - 0.5) * _PITCH)
    ax.set(
        xlabel=TIME_LABEL, ylim=((0.5 - len(maps)) * _PITCH, _PITCH / 2), frame_on=False
    )
    bar = ax.inset_axes((1.01, 0.1, 0.012, 0.8))
    ax.figure.colorbar(
        image, cax=bar, label="Share of the band's range", ticks=(-1, 0, 1)
    )


def _draw_connections(
    ax: Axes,
    steps: pd.DataFrame,
    connections: pd.DataFrame,
    bands: list[str],
    times: np.ndarray,
) -> None:
    """Join peaks, each placed in the map nearest its latency."""
    gaps = np.abs(steps.latency.to_numpy()[:, None] - times)
    visible = gaps.min(axis=1) <= _CLOSEST_MAPS
    x = gaps.argmin(axis=1) * _PITCH + steps.x.to_numpy()
    y = -steps.band.map(bands.index).to_numpy(dtype=float) * _PITCH + steps.y.to_numpy()
    row_of = pd.Series(range(len(steps)), steps.name)
    pairs = np.column_stack([row_of[connections[end]] for end in ("first", "second")])
    pairs = pairs[visible[pairs].all(axis=1)]
    order = np.argsort(-steps.gfp.to_numpy()[pairs].min(axis=1), kind="stable")
    drawn = pairs[order[:_MOST_CONNECTIONS]]
    style: dict[str, Any] = {
        "color": "#00694C",
        "linewidth": 1,
        "linestyle": ":",
        "marker": ".",
    }
    for pair in drawn:
        ax.plot(x[pair], y[pair], **style)
    ax.plot(
        [],
        label=f"Connections ({len(drawn)} of {len(connections)}, largest STEPs first)",
        **style,
    )


def _panel_size(n_bands: int) -> tuple[float, float]:
    return 11.0, 1.5 + 0.95 * n_bands


def plot_parcellation(
    parcellation: Parcellation, times: Sequence[float] | None, axes: Any, show: bool
) -> Figure:
    """Draw one recording's maps."""
    shown = _shown_times(parcellation.times, parcellation.steps, times)
    figure, (ax,) = get_axes(axes, panel=_panel_size(len(parcellation.bands)))
    maps = {
        band: (
            parcellation.volume(band)[..., shown],
            parcellation.labels(band)[..., shown],
        )
        for band in parcellation.bands
    }
    _draw_maps(
        ax, maps, parcellation.steps, parcellation.times[shown], parcellation.ch_type
    )
    ax.set_title(plain(f"{parcellation.comment} ({parcellation.summary()})"))
    legend_below(ax)
    return finish(figure, show)


def plot_references(
    model: BNA, labels: list, times: Sequence[float] | None, axes: Any, show: bool
) -> Figure:
    """Draw each class's mean maps, group STEPs and connections."""
    figure, panels = get_axes(axes, (len(labels), 1), _panel_size(len(model.bands_)))
    table, connections, bands = (
        model.to_data_frame(),
        model.connections(),
        list(model.bands_),
    )
    for ax, label in zip(panels, labels, strict=True):
        reference, steps = model.references_[label], table[table.label == label]
        shown = _shown_times(reference.times, steps, times)
        maps = {
            band: reference.maps(index, band, shown) for index, band in enumerate(bands)
        }
        _draw_maps(ax, maps, steps, reference.times[shown], model.ch_type_)
        if len(own := connections[connections.label == label]):
            _draw_connections(ax, steps, own, bands, reference.times[shown])
        found = f"{len(steps)} group STEPs" if len(steps) else "empty, no group STEP"
        ax.set_title(f"{plain(label)} ({reference.n_subjects} recordings): {found}")
        legend_below(ax, 3)
    return finish(figure, show)
