"""The figure of named components: grand averages, and each subject's measures."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._runtime import check_option, hertz, milliseconds
from ..cohort import Levels
from ..effects import ComponentData, ERPMeasures
from ._cells import draw_scores, draw_waveforms, interval_words, label_of
from ._effect_places import quantity_name
from ._figure import finish, get_axes, legend_below, plain, say
from ._waveforms import frame_waveforms, shade_window

_MOST_MISSING = 0.25  # of the area latencies, for them to be shown
_MOST_NAMED = 3  # channels in an axis label


def _waveform_groups(data: ComponentData) -> list[Levels]:
    """Return the group of each panel; without within factors, all share one."""
    has_within = len(data.measures.conditions) > 1
    return data.design.combinations(data.design.between if has_within else [])


def _can_draw(data: ComponentData) -> bool:
    """Tell whether every group still has subjects, and enough for its intervals."""
    design = data.design
    fewest = 1 if design.table.columns.empty else 2
    has_groups = bool(design.subjects) and design.in_groups.sum(axis=0).min() >= fewest
    return has_groups and len(design.subjects) >= design.matrix.shape[1] + fewest - 1


def _draw_grand_averages(ax: Axes, data: ComponentData, group: Levels) -> None:
    settings, times = data.measures.components[data.name], data.measures.times
    data = data.complete("mean_amplitude")
    if not _can_draw(data):
        say(ax, f"{plain(data.name)}: no subject has a good channel")
        return
    factor, unit = data.measures.display_unit(data.name)
    factors = [name for name in data.design.levels if name not in group]
    draw_waveforms(ax, times, data.waveforms * factor, data.design, factors, group)
    shade_window(ax, settings["tmin"], settings["tmax"])

    channels = ", ".join(settings["channels"])
    if len(settings["channels"]) > _MOST_NAMED:
        channels = f"Mean of {len(settings['channels'])} channels"
    if "regions" in settings:
        channels = _quantity(data).capitalize()
    title = f"{plain(data.name)}, {milliseconds(settings['tmin'], settings['tmax'])}"
    if "band" in settings:
        title += f", {hertz(*settings['band'])}"
    if group:
        title += f": {label_of(group)} (n = {data.design.members(group).sum()})"
    if len(data.design.subjects) > 1:
        title += f"\nGrand averages, {interval_words(data.design, factors)}"
    has_zero = not data.measures.params.get("is_magnitude")  # or it lies far away
    frame_waveforms(ax, times, title, f"{plain(channels)} ({unit})", has_zero=has_zero)
    legend_below(ax, 2 if len(factors) > 1 else 4)


def _quantity(data: ComponentData) -> str:
    return quantity_name(data.measures.params.get("quantity", "evoked"))


def _draw_subjects(
    ax: Axes, data: ComponentData, column: str, factor: float, title: str, label: str
) -> None:
    """Draw one column of the table, for the subjects who have it in every cell."""
    values = data.column(column) * factor
    # Means of different subjects would not show what the conditions do.
    is_complete = np.isfinite(values).all(axis=1)
    design = data.design.select(data.design.table.index[is_complete])
    if not _can_draw(replace(data, design=design)):
        say(
            ax, f"{title}: {'too many' if np.isfinite(values).any() else 'all'} missing"
        )
        return
    if not is_complete.all():
        title += f"\n({np.sum(~is_complete)} of the subjects missing)"
    draw_scores(ax, values[is_complete], design, list(design.levels))
    ax.set_title(title, fontsize=11)
    ax.set_ylabel(label)


def _draw_amplitudes(ax: Axes, data: ComponentData) -> None:
    factor, unit = data.measures.display_unit(data.name)
    name = _quantity(data)
    label = f"{name.capitalize()} ({unit})"
    _draw_subjects(ax, data, "mean_amplitude", factor, f"Mean {name}", label)
    errors = data.column("sme") * factor
    if len(errors) == 1 and np.isfinite(errors).any():
        # With no other subjects to show the spread, any difference would look real.
        means = data.column("mean_amplitude")[0] * factor
        ax.errorbar(range(len(means)), means, errors[0], linestyle="", color="k")
        ax.set_title("Mean amplitude ± SME", fontsize=11)


def _draw_latencies(ax: Axes, data: ComponentData) -> None:
    column = "fractional_area_latency"
    title = f"{data.measures.params['fraction'] * 100:g}% area latency"
    # A component that rides on a wave of the other sign has a peak, but no area.
    if np.isnan(data.column(column)).any(axis=1).mean() > _MOST_MISSING:
        column, title = "peak_latency", "Peak latency"
        if n_edges := sum("edge" in flag for flag in data.column("flag").ravel()):
            title += f"\n({n_edges} at the window's edge)"
    _draw_subjects(ax, data, column, 1e3, title, "Latency (ms)")
    # On the window's scale, a fraction of a sample does not fill the panel.
    settings = data.measures.components[data.name]
    ax.update_datalim([(0, settings[end] * 1e3) for end in ("tmin", "tmax")])
    ax.autoscale_view(scalex=False)


def plot_erp_measures(
    measures: ERPMeasures, component: str | None, axes: Any, show: bool
) -> Figure:
    """Draw a row for each component: each group's averages, and two measures."""
    names = list(measures.components)
    if component is not None:
        check_option("component", component, names)
        names = [component]
    components = [ComponentData.of(measures, name) for name in names]
    groups = _waveform_groups(components[0])
    widths = [1.5] * len(groups) + [1, 1]
    figure, panels = get_axes(
        axes, (len(names), len(widths)), (4.2, 4.2), width_ratios=widths
    )
    for row, data in enumerate(components):
        *averages, amplitudes, latencies = panels[row * len(widths) :][: len(widths)]
        for ax, group in zip(averages, groups, strict=True):
            if ax is not averages[0]:
                ax.sharey(averages[0])
            _draw_grand_averages(ax, data, group)
        _draw_amplitudes(amplitudes, data)
        _draw_latencies(latencies, data)
    return finish(figure, show)
