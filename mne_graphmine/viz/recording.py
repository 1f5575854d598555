"""One recording at a glance: its conditions, butterfly plots and scalp maps."""

from collections.abc import Sequence

import matplotlib.pyplot as plt
import mne
import numpy as np
from matplotlib.figure import Figure

from .._inputs import channel_indices, channel_types, drawing_coordinates, pick_names
from .._runtime import display_unit, milliseconds
from ._figure import condition_color, plain
from ._waveforms import draw_band, draw_maps, frame_waveforms, map_samples, shade_window
from .measures import amplitude_label

_N_MAPS = 4


def plot_conditions(
    evokeds: Sequence[mne.Evoked],
    errors: np.ndarray,
    channel: str,
    window: tuple[float, float],
) -> Figure:
    """Overlay the averages at a channel; ``errors`` is (condition, channel, time)."""
    figure, ax = plt.subplots(figsize=(9.0, 3.0), layout="constrained")
    info, times = evokeds[0].info, evokeds[0].times
    (row,) = channel_indices(info, [channel])
    (ch_type,) = channel_types(info, [channel])
    factor, _ = display_unit(ch_type)
    for index, (evoked, error) in enumerate(zip(evokeds, errors, strict=True)):
        color, label = condition_color(index), plain(evoked.comment)
        draw_band(
            ax, times, evoked.data[row] * factor, error[row] * factor, color, label
        )
    shade_window(ax, *window)
    title = "Averages ± standard error; peaks are measured in the grey window"
    frame_waveforms(ax, times, title, amplitude_label(channel, ch_type))
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure


def plot_butterflies(evokeds: Sequence[mne.Evoked], channel: str) -> Figure:
    """Draw, in a row for each average, all good channels and then the scalp maps."""
    info, times = evokeds[0].info, evokeds[0].times
    (ch_type,) = channel_types(info, [channel])
    factor, unit = display_unit(ch_type)
    names = pick_names(info, ch_type, minimum=0) or [channel]
    # (condition, channel, time)
    data = np.array([e.data[channel_indices(info, names)] for e in evokeds]) * factor
    # Two gradiometers at one place have no common signed map.
    positions = None if ch_type == "grad" else drawing_coordinates(info, names)
    samples = map_samples(np.concatenate(data), times, _N_MAPS)
    n_maps = 0 if positions is None else len(samples)

    figure, panels = plt.subplots(
        len(evokeds),
        1 + n_maps,
        figsize=(10.0, 2.1 * len(evokeds)),
        width_ratios=(3.2, *[1] * n_maps),
        layout="constrained",
        squeeze=False,
    )
    for index, (butterfly, *heads) in enumerate(panels):
        color = condition_color(index)
        butterfly.plot(times * 1e3, data[index].T, color=color, linewidth=0.5)
        title = f"{plain(evokeds[index].comment)}: {len(names)} channels"
        frame_waveforms(butterfly, times, title, f"Amplitude ({unit})")
        if index > 0:
            butterfly.sharey(panels[0, 0])
        if positions is not None:
            titles = [milliseconds(time) for time in times[samples]]
            limit = np.abs(data[..., samples]).max()
            draw_maps(heads, positions, data[index][:, samples], titles, unit, limit)
    panels[0, 0].update_datalim([(0, data.min()), (0, data.max())], updatex=False)
    panels[0, 0].autoscale_view(scalex=False)
    return figure
