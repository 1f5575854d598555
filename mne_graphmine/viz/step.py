"""Maps over time with STEP outlines: figure 2 of Stern et al. (2016)."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Circle

from .._inputs import time_window
from .._runtime import display_unit
from ..step import BNA, GRID_X, GRID_Y, Parcellation
from ..step.bna import EffectTemplates, contrasted
from ..step.parcellation import CELL_XY, SHAPE, spline_matrix
from ._figure import TIME_LABEL, finish, get_axes, legend_below, plain

_PITCH = 3.0  # head radii between the centres of maps
_N_MAPS = 10
_CLOSEST_MAPS = 0.02  # seconds
_FEWEST_TO_INTERPOLATE = 8  # sensors
_SENSOR_REACH = 0.3  # head radii that a sensor colours, where they are fewer
_MOST_CONNECTIONS = 25
_OUTLINE_COLORS = {1: "m", -1: "k"}  # by polarity
_CONNECTION_STYLE: dict[str, Any] = {
    "color": "#00694C",
    "linewidth": 1,
    "linestyle": ":",
    "marker": ".",
}


class _BandMaps(NamedTuple):
    """One row of maps. Both arrays are (x, y, shown time)."""

    activity: np.ndarray  # NaN beyond the electrodes
    labels: np.ndarray  # rows of the table of STEPs, or -1


def _shown_samples(
    available: np.ndarray, steps: pd.DataFrame, times: Sequence[float] | None
) -> np.ndarray:
    """Return indices of the given times, or of the largest STEPs' peaks."""
    if times is not None:
        ascending = np.sort(np.ravel(times))
        return np.array([time_window(available, t, t).start for t in ascending])

    # Where the STEPs are too few, even steps from the stimulus fill the row.
    peak_times = steps.sort_values("gfp", ascending=False).latency
    stimulus = np.clip(0, available[0], available[-1])
    even_times = np.linspace(stimulus, available[-1], _N_MAPS)
    chosen: list[float] = []
    for time in [*peak_times, *even_times]:
        if all(abs(time - other) >= _CLOSEST_MAPS for other in chosen):
            chosen.append(time)
    shown = np.sort(chosen[:_N_MAPS])
    return np.abs(available - shown[:, None]).argmin(axis=1)


def _draw_map(
    ax: Axes,
    centre: tuple[float, float],
    shares: np.ndarray,
    labels: np.ndarray,
    polarities: np.ndarray,
) -> AxesImage:
    """Draw one head with (x, y) activity in -1..1, and outline its STEPs."""
    centre_x, centre_y = centre
    x = GRID_X + centre_x
    y = GRID_Y + centre_y
    image = ax.imshow(
        shares.T,
        cmap="RdBu_r",
        vmin=-1,
        vmax=1,
        origin="lower",
        extent=(x[0], x[-1], y[0], y[-1]),
    )
    ax.add_patch(Circle(centre, 1, fill=False, color="0.6", linewidth=0.5))
    nose_x = centre_x + np.array([-0.15, 0, 0.15])
    nose_y = centre_y + np.array([1, 1.2, 1])
    ax.plot(nose_x, nose_y, color="0.6", linewidth=0.5)
    for step in np.unique(labels[labels >= 0]):
        color = _OUTLINE_COLORS[polarities[step]]
        inside = labels == step
        ax.contour(x, y, inside.T, [0.5], colors=color, linewidths=1.3)
    return image


def _draw_maps(
    ax: Axes,
    maps: dict[str, _BandMaps],
    steps: pd.DataFrame,
    times: np.ndarray,
    ch_type: str,
) -> None:
    """Draw bands in rows and times in columns, each band on its own colour scale."""
    factor, unit = display_unit(ch_type)
    polarities = steps.polarity.to_numpy()
    row_labels = []
    for row, (band, (activity, labels)) in enumerate(maps.items()):
        limit = np.abs(np.nan_to_num(activity)).max()
        shares = activity / limit if limit > 0 else activity
        rounded_limit = float(f"{limit * factor:.2g}")  # 120, and not 1.2e+02
        row_labels.append(f"{plain(band)}\n±{rounded_limit:g} {unit}")
        for column in range(len(times)):
            centre = (column * _PITCH, -row * _PITCH)
            image = _draw_map(
                ax, centre, shares[..., column], labels[..., column], polarities
            )

    # Lines without points, for the legend.
    ax.plot([], color=_OUTLINE_COLORS[1], label="Positive STEP")
    ax.plot([], color=_OUTLINE_COLORS[-1], label="Negative STEP")

    ax.set_xticks(np.arange(len(times)) * _PITCH, [f"{t * 1e3:.0f}" for t in times])
    ax.set_yticks(-np.arange(len(maps)) * _PITCH, row_labels)
    ax.set_xlim(-_PITCH / 2, (len(times) - 0.5) * _PITCH)
    ax.set_ylim((0.5 - len(maps)) * _PITCH, _PITCH / 2)
    ax.set_xlabel(TIME_LABEL)
    ax.set_frame_on(False)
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
    # (STEP, map): how far apart in time they are.
    gaps = np.abs(steps.latency.to_numpy()[:, None] - times)
    has_map = gaps.min(axis=1) <= _CLOSEST_MAPS
    columns = gaps.argmin(axis=1)
    rows = steps.band.map(bands.index).to_numpy(dtype=float)
    x = columns * _PITCH + steps.x.to_numpy()
    y = -rows * _PITCH + steps.y.to_numpy()

    # (connection, 2): its two STEPs. Those whose weaker end is largest are drawn.
    number_of = pd.Series(range(len(steps)), index=steps.name)
    pairs = np.column_stack(
        [number_of[connections["first"]], number_of[connections["second"]]]
    )
    pairs = pairs[has_map[pairs].all(axis=1)]
    weaker_gfp = steps.gfp.to_numpy()[pairs].min(axis=1)
    largest_first = np.argsort(-weaker_gfp, kind="stable")
    drawn = pairs[largest_first[:_MOST_CONNECTIONS]]
    for pair in drawn:
        ax.plot(x[pair], y[pair], **_CONNECTION_STYLE)
    label = f"Connections ({len(drawn)} of {len(connections)}, largest STEPs first)"
    ax.plot([], label=label, **_CONNECTION_STYLE)


def _panel_size(n_bands: int) -> tuple[float, float]:
    return 11.0, 1.5 + 0.95 * n_bands


def plot_parcellation(
    parcellation: Parcellation, times: Sequence[float] | None, axes: Any, show: bool
) -> Figure:
    """Draw one recording's maps."""
    shown = _shown_samples(parcellation.times, parcellation.steps, times)
    figure, (ax,) = get_axes(axes, panel=_panel_size(len(parcellation.bands)))
    maps = {
        band: _BandMaps(
            activity=parcellation.volume(band)[..., shown],
            labels=parcellation.labels(band)[..., shown],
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
    bands = list(model.bands_)
    figure, panels = get_axes(axes, (len(labels), 1), _panel_size(len(bands)))
    all_steps = model.to_data_frame()
    all_connections = model.connections()
    for ax, label in zip(panels, labels, strict=True):
        reference = model.references_[label]
        steps = all_steps[all_steps.label == label]
        connections = all_connections[all_connections.label == label]
        shown = _shown_samples(reference.times, steps, times)
        maps = {
            band: _BandMaps(*reference.maps(index, band, shown))
            for index, band in enumerate(bands)
        }
        _draw_maps(ax, maps, steps, reference.times[shown], model.ch_type_)
        if not connections.empty:
            _draw_connections(ax, steps, connections, bands, reference.times[shown])
        found = f"{len(steps)} group STEPs" if len(steps) else "empty, no group STEP"
        ax.set_title(f"{plain(label)} ({reference.n_subjects} recordings): {found}")
        legend_below(ax, 3)
    return finish(figure, show)


def _to_head_grid(
    positions: np.ndarray, activity: np.ndarray, labels: np.ndarray
) -> _BandMaps:
    """Spread ``(n_channels, n_times)`` activity and labels over the head grid."""
    distances = np.linalg.norm(CELL_XY[:, None] - positions, axis=-1)  # (cell, sensor)
    nearest = distances.argmin(axis=1)
    values = activity[nearest]
    shown = distances.min(axis=1) < _SENSOR_REACH
    if len(positions) >= _FEWEST_TO_INTERPOLATE:
        with suppress(ValueError):  # raised for sensors on a line
            spline = spline_matrix(positions)
            values, shown = spline @ activity, spline.any(axis=1)
    return _BandMaps(
        activity=np.where(shown[:, None], values, np.nan).reshape(*SHAPE, -1),
        labels=np.where(shown[:, None], labels[nearest], -1).reshape(*SHAPE, -1),
    )


def plot_effect_templates(
    templates: EffectTemplates,
    labels: list,
    times: Sequence[float] | None,
    axes: Any,
    show: bool,
) -> Figure:
    """Draw the difference of each class from the others, with its group STEPs."""
    grid, all_steps = templates.grid, templates.steps
    figure, panels = get_axes(axes, (len(labels), 1), _panel_size(len(grid.bands)))
    for ax, label in zip(panels, labels, strict=True):
        steps = all_steps[all_steps.label == label]
        shown = _shown_samples(grid.times, steps, times)
        differences = templates.differences[contrasted(templates.classes).index(label)]
        maps = {}
        for band, difference in zip(grid.bands, differences, strict=True):
            step_of_point = np.full(difference.shape, -1)
            for row in steps.index[steps.band == band]:
                step_of_point[templates.regions[row]] = row
            maps[band] = _to_head_grid(
                grid.sensors.positions, difference[:, shown], step_of_point[:, shown]
            )
        _draw_maps(ax, maps, all_steps, grid.times[shown], grid.sensors.ch_type)
        ax.set_title(
            f"{plain(templates.contrast_name(label))}: {len(steps)} group STEPs"
        )
        legend_below(ax)
    return finish(figure, show)
