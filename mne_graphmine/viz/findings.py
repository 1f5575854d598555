"""One finding as a figure for print, two columns wide, with its caption."""

import string
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._inputs import drawing_coordinates
from .._runtime import milliseconds
from ..cohort import CohortERPs, Term
from ..effects import ComponentData, Effects, ERPMeasures
from ._effect_places import (
    colour_bar,
    draw_place,
    draw_spectrum,
    draw_time_frequency,
    quantity_label,
)
from ._finding_panels import (
    FindingData,
    Panel,
    difference_panels,
    scores_panel,
    waveform_panels,
)
from ._head import draw_topomap

_WIDTH = 180 / 25.4  # inches
_HEIGHTS = (60 / 25.4, 100 / 25.4)  # of one row of panels, and of two
_MAP_WIDTH = 0.85
_FEWEST_FOR_A_MAP = 8
_MOST_NAMED = 4  # channels
_LEAST_SHOWN = 0.5  # seconds after the event
_STYLE: Any = {
    "font.size": 7,
    "axes.titlesize": 7,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "lines.markersize": 4,
    "legend.columnspacing": 1,
    "figure.dpi": 200,
}


def _compose(top: list[Panel], rest: list[Panel], title: str) -> tuple[Figure, str]:
    """Lay the panels out in one row if they fit, and letter them in the caption."""
    rows = [top + rest] if len(top) + len(rest) <= 4 else [top, rest]
    letters, caption = iter(string.ascii_uppercase), [f"{title}."]
    with plt.rc_context(_STYLE):
        figure = plt.figure(
            figsize=(_WIDTH, _HEIGHTS[len(rows) - 1]), layout="constrained"
        )
        parts = figure.subfigures(len(rows), 1, squeeze=False)[:, 0]
        for part, panels in zip(parts, rows, strict=True):
            widths = [panel.width for panel in panels]
            axes = part.subplots(1, len(panels), width_ratios=widths, squeeze=False)[0]
            for ax, panel in zip(axes, panels, strict=True):
                panel.draw(ax)
                letter, offset = next(letters, ""), (-24 if ax.axison else -4, 6)
                ax.annotate(
                    letter,
                    (0, 1),
                    offset,
                    "axes fraction",
                    "offset points",
                    weight="bold",
                    size=9,
                )
                caption.append(f"({letter}) {panel.caption}.")
        for ax in figure.get_axes():  # ticks are made late, in the style of that time
            for each in (ax, *ax.child_axes):
                each.tick_params(labelsize=6.5)
    figure.set_dpi(100)
    return figure, " ".join(caption)


def _map_panels(
    data: ComponentData, term: Term, erps: CohortERPs | None
) -> list[Panel]:
    """Map a component's term over its window, if there is a cap and no regions."""
    settings = data.measures.components[data.name]
    if erps is None or data.name not in erps.window_means or "regions" in settings:
        return []
    names, ch_type = erps.info["ch_names"], erps.info.get_channel_types([0])[0]
    positions = drawing_coordinates(erps.info, names)
    is_mapped = ch_type == settings["ch_type"] and ch_type in ("eeg", "mag", "csd")
    if positions is None or len(names) < _FEWEST_FOR_A_MAP or not is_mapped:
        return []
    factor, unit = data.measures.display_unit(data.name)
    rows = [erps.subjects.index(name) for name in data.design.subjects]
    values = term.effect(erps.window_means[data.name][rows]) * factor
    window = milliseconds(settings["tmin"], settings["tmax"], exact=True)
    kind = "interaction" if len(term.factors) > 1 else "effect"

    def draw(ax: Axes) -> None:
        limit = np.abs(values).max()
        colours = ("RdBu_r", (-limit, limit)) if term.df == 1 else ("Reds", (0, limit))
        image = draw_topomap(ax, positions, values, *colours)
        x, y = positions[np.isin(names, settings["channels"])].T
        ax.scatter(x, y, s=12, c="w", edgecolors="k", linewidths=0.6, zorder=5)
        per_unit = " per unit" * bool(term.covariate)
        colour_bar(ax, image, f"{kind.capitalize()} ({unit}{per_unit})")
        ax.set_title(window)

    caption = f"The {kind} from {window}; circles mark the channels that were tested"
    return [Panel(draw, caption, _MAP_WIDTH)]


def plot_component(
    measures: ERPMeasures,
    name: str,
    term_name: str,
    title: str,
    erps: CohortERPs | None,
) -> tuple[Figure, str]:
    """Return the figure of one term in a named component, and its caption."""
    data = ComponentData.of(measures, name).complete("mean_amplitude")
    settings, (factor, unit) = measures.components[name], measures.display_unit(name)
    place = f"at {', '.join(settings['channels'])}"
    if len(settings["channels"]) > _MOST_NAMED:
        place = f"over {len(settings['channels'])} channels"
    # An early component would be a sliver of a long epoch.
    shown = measures.times <= max(2.5 * settings["tmax"], _LEAST_SHOWN)
    found = FindingData(
        design=data.design,
        term=data.design.term(term_name),
        times=measures.times[shown],
        waveforms=data.waveforms[..., shown] * factor,
        scores=data.column("mean_amplitude") * factor,
        window=(settings["tmin"], settings["tmax"]),
        place=place,
        label=f"Amplitude ({unit})",
        unit=unit,
    )
    scores = scores_panel(found, "mean amplitude in the shaded window")
    top = [*waveform_panels(found), *difference_panels(found)]
    return _compose(top, [*_map_panels(data, found.term, erps), scores], title)


def plot_effect(effects: Effects, index: int, title: str) -> tuple[Figure, str]:
    """Return the figure of one effect of a search, and its caption."""
    layout, row = effects.layout, effects.table.iloc[index]
    factor, unit = layout.unit
    found = FindingData(
        design=effects.asked.applied,
        term=effects.term_of(index),
        times=effects.times,
        waveforms=effects.waveforms[:, :, index] * factor,
        scores=effects.held_out_scores[:, :, index] * factor,
        window=(row.onset, row.offset),
        place=f"at {row.channel}"
        if layout.freqs is None
        else "over the effect's region",
        label=quantity_label(effects),
        unit=unit,
        is_magnitude=layout.is_magnitude,
    )

    def panel(draw: Any, caption: str, width: float = 1.3) -> Panel:
        return Panel(lambda ax: draw(ax, effects, index), caption, width)

    if layout.span is not None:
        top = [panel(draw_spectrum, "The effect at its peak, by frequency")]
    elif layout.freqs is not None and layout.links is None:
        caption = f"The effect at {row.channel}, with its region outlined"
        top = [*waveform_panels(found), panel(draw_time_frequency, caption)]
    else:
        top = [*waveform_panels(found), *difference_panels(found)]
    marked = (
        "circles mark its region" if layout.links is None else "lines its main links"
    )
    place = panel(
        draw_place,
        f"Where the effect lies: stars mark the tested peak, and {marked}",
        _MAP_WIDTH,
    )
    scores = scores_panel(found, "score, with weights that were fitted to the others")
    figure, caption = _compose(top, [place, scores], title)
    return figure, f"{caption} The effect's extent, which is shaded, is not tested."
