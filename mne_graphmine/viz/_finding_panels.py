"""The panels that the figures of a component and of a searched effect share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ..cohort import AppliedDesign, Levels, Term
from ._cells import (
    draw_scores,
    draw_slopes,
    draw_waveforms,
    halves,
    interval_words,
    label_of,
)
from ._figure import group_color, legend_below, plain, time_axis
from ._waveforms import draw_band, shade_window

_MOST_CURVES = 4  # in a panel, if the finding's own term does not need more
_LONG_LABEL = 16  # characters; longer ones stand under each other in a legend


@dataclass(frozen=True)
class Panel:
    """What draws one panel, and what the caption says of it."""

    draw: Callable[[Axes], None]
    caption: str
    width: float = 1.3


@dataclass(frozen=True, eq=False, kw_only=True)
class FindingData:
    """A finding's values, in the units that are shown."""

    design: AppliedDesign
    term: Term
    times: np.ndarray
    waveforms: np.ndarray  # (n_subjects, n_cells, n_times)
    scores: np.ndarray  # (n_subjects, n_cells)
    window: tuple[float, float]
    place: str  # such as "at PO7, PO8"
    label: str  # of the values' axis
    unit: str
    is_magnitude: bool = False

    @property
    def within(self) -> list[str]:
        """The within factors to draw: the term's, or all if that makes few curves."""
        if len(self.design.cells) <= _MOST_CURVES:
            return list(self.design.within)
        return [name for name in self.design.within if name in self.term.factors]

    def frame(self, ax: Axes, label: str, title: str, *, has_zero: bool = True) -> None:
        """Add the window, the axes' labels and the legend."""
        if has_zero:
            ax.axhline(0, color="0.6", linewidth=0.6, zorder=0)
        shade_window(ax, *self.window)
        time_axis(ax, self.times)
        ax.locator_params(axis="x", nbins=4)
        ax.set(ylabel=label, title=title)
        if labels := ax.get_legend_handles_labels()[1]:
            legend_below(ax, 2 if max(map(len, labels)) < _LONG_LABEL else 1)


def _in_group(group: Levels) -> str:
    return f", in the group {'/'.join(group.values())}" if group else ""


def waveform_panels(found: FindingData) -> list[Panel]:
    """Draw the conditions in a panel for each group, or without any, the groups."""
    design, covariate, split = found.design, found.term.covariate, ""
    if covariate:
        design, split = halves(design, covariate), f", split at the median {covariate}"
    groups = design.combinations(design.between if found.within else [])
    factors = found.within or list(design.between)
    drawn: list[Axes] = []

    def draw(group: Levels, ax: Axes) -> None:
        if drawn:
            ax.sharey(drawn[0])
        drawn.append(ax)
        draw_waveforms(ax, found.times, found.waveforms, design, factors, group)
        title = plain(found.place[0].upper() + found.place[1:])
        if group:
            title = f"{label_of(group)} (n = {design.members(group).sum()})"
        found.frame(ax, found.label, title, has_zero=not found.is_magnitude)

    first = (
        f"Grand averages {found.place}{split}, with {interval_words(design, factors)}"
    )
    captions = [first, *["The same"] * (len(groups) - 1)]
    return [
        Panel(partial(draw, group), caption + _in_group(group))
        for group, caption in zip(groups, captions, strict=True)
    ]


def _difference_curves(found: FindingData) -> list[tuple[str, Levels, Term]]:
    """Return one factor's differences, at each level of the term's other factors."""
    design, term = found.design, found.term
    if term.covariate:
        return [("", {}, term)] if term.df == 1 else []
    factors = [
        name for name in (*design.within, *design.between) if name in term.factors
    ]
    pairs = design.pairs(design.term(":".join(factors))) if factors else ()
    return [
        (f"{a} minus {b}", at, x) for at, name, a, b, x in pairs if name == factors[0]
    ]


def difference_panels(found: FindingData) -> list[Panel]:
    """Draw the difference waves, or a covariate's slope, if there are any."""
    curves = _difference_curves(found)
    names = list(dict.fromkeys(name for name, _, _ in curves))
    if not curves:
        return []
    title, axis_label = (
        names[0] if len(names) == 1 else "Differences",
        f"Difference ({found.unit})",
    )
    caption = f"The difference {' and '.join(names)}"
    if covariate := found.term.covariate:
        title, axis_label = f"Slope on {covariate}", f"Slope ({found.unit} per unit)"
        caption = f"The slope on {covariate}"

    def draw(ax: Axes) -> None:
        for index, (name, at, term) in enumerate(curves):
            wave, margin = term.model.interval(term.contrasts(found.waveforms)[:, 0])
            label = ", ".join(
                filter(None, [plain(name) * (len(names) > 1), label_of(at)])
            )
            color = "k" if len(curves) == 1 else group_color(index)
            draw_band(ax, found.times, wave, margin, color, label or None)
        found.frame(ax, axis_label, plain(title))

    return [Panel(draw, f"{caption}, with 95% intervals")]


def scores_panel(found: FindingData, what: str) -> Panel:
    """Draw each subject's value, by level or against the covariate."""
    design, term, scores = found.design, found.term, found.scores
    factors, label = [*design.between, *found.within], found.label
    if found.is_magnitude and set(term.factors) & set(design.within):
        # Subjects' own levels would hide the effect.
        scores = scores - scores.mean(axis=1, keepdims=True)
        what, label = f"{what}, less their own mean", f"Centred score ({found.unit})"

    def draw(ax: Axes) -> None:
        if term.covariate:
            draw_slopes(ax, scores, design, term)
        else:
            draw_scores(ax, scores, design, factors)
        is_contrast = term.covariate and term.factors and term.df == 1
        ax.set_ylabel(f"Difference ({found.unit})" if is_contrast else label)
        ax.set_title("Subjects")

    intervals = "95% intervals" if design.between else interval_words(design, factors)
    ending = f"with the means and their {intervals}"
    if term.covariate:
        ending = f"against {term.covariate}"
    return Panel(draw, f"Each subject's {what}, {ending}", 1.0)
