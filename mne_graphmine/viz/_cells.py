"""Waveforms and scores at the levels of a design, with their intervals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..cohort import AppliedDesign, Levels, Mean, Term, marginal_means
from ._figure import GREY, condition_color, group_color, plain
from ._waveforms import draw_band

_LINE_STYLES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)))
_MOST_LEVEL_LETTERS = 22  # of all labels on an axis; longer ones are slanted


def label_of(levels: Levels) -> str:
    """Join levels for a legend or a tick."""
    return plain("/".join(levels.values()))


def level_style(design: AppliedDesign, levels: Levels) -> dict[str, Any]:
    """Give the first within factor a colour, or else the groups; the rest, dashes."""
    coloured = [name for name in design.within if name in levels][:1] or list(levels)

    def place(factors: list[str]) -> int:
        return design.combinations(factors).index(
            {name: levels[name] for name in factors}
        )

    pick_color = group_color if set(coloured) & set(design.between) else condition_color
    dashes = place([name for name in levels if name not in coloured])
    return {
        "color": pick_color(place(coloured)),
        "linestyle": _LINE_STYLES[dashes % len(_LINE_STYLES)],
    }


def _means(
    design: AppliedDesign, data: np.ndarray, factors: Sequence[str]
) -> list[Mean]:
    """Return ``marginal_means``, or one subject's own values without margins."""
    if len(data) > 1:
        return marginal_means(design, data, factors)
    twice = design.select(design.subjects * 2)
    means = marginal_means(twice, np.vstack([data, data]), factors)
    return [
        each._replace(
            values=each.values[:1], margin=each.mean * np.nan, within_margin=None
        )
        for each in means
    ]


def interval_words(design: AppliedDesign, factors: Sequence[str]) -> str:
    """Name the kind of interval that is drawn for these factors."""
    kind = "within-subject " if set(factors) & set(design.within) else ""
    return f"95% {kind}intervals"


def draw_waveforms(
    ax: Axes,
    times: np.ndarray,
    waveforms: np.ndarray,
    design: AppliedDesign,
    factors: Sequence[str],
    group: Levels | None = None,
) -> None:
    """Draw ``(n_subjects, n_cells, n_times)`` data by level, in one group or all."""
    group = group or {}
    for each in _means(design, waveforms, [*group, *factors]):
        if not group.items() <= each.levels.items():
            continue
        levels = {name: each.levels[name] for name in factors}
        margin = each.margin if each.within_margin is None else each.within_margin
        label = label_of(levels) or plain(", ".join(design.cells))
        draw_band(
            ax, times, each.mean, margin, label=label, **level_style(design, levels)
        )


def label_columns(ax: Axes, labels: list[str], title: str) -> None:
    """Name the columns of a panel of scores."""
    is_long = len(labels) * max(map(len, labels)) > _MOST_LEVEL_LETTERS
    slant: dict[str, Any] = {"rotation": 30, "ha": "right", "fontsize": "small"}
    ax.set_xticks(range(len(labels)), labels, **(slant if is_long else {}))
    ax.set(xlim=(-0.5, len(labels) - 0.5), xlabel=title)


def draw_scores(
    ax: Axes, scores: np.ndarray, design: AppliedDesign, factors: Sequence[str]
) -> None:
    """Draw each subject's ``(n_subjects, n_cells)`` scores, and the levels' means.

    Within levels are columns, in which groups stand side by side. Within-subject
    intervals would overstate a difference of groups, so those get ordinary ones.
    """
    within = [name for name in design.within if name in factors]
    between = [name for name in design.between if name in factors]
    across, beside = (within, between) if within else (between, [])
    columns, groups = design.combinations(across), design.combinations(beside)
    means = _means(design, scores[:, :, None], [*beside, *across])
    width = 0.8 / len(groups)
    # A fixed spread, so that the figure is the same each time.
    jitter = 0.4 * width * (np.arange(len(scores)) * 0.618 % 1 - 0.5)
    for number, group in enumerate(groups):
        of_group = means[number * len(columns) : (number + 1) * len(columns)]
        places = np.arange(len(columns)) + (number + 0.5) * width - 0.4
        if within:
            members = design.members(group)
            lines = np.array([each.values[members, 0] for each in of_group])
            ax.plot(places[:, None] + jitter[members], lines, "0.85", lw=0.5, zorder=1)
        for place, each in zip(places, of_group, strict=True):
            members = design.members(each.levels)
            color = (
                level_style(design, group or each.levels)["color"]
                if each.levels
                else GREY
            )
            label = label_of(group) if place == places[0] else None
            ax.scatter(
                place + jitter[members],
                each.values[members],
                s=10,
                color=color,
                alpha=0.7,
                label=label,
            )
            is_within = each.within_margin is not None and not beside
            margin = each.within_margin if is_within else each.margin
            ax.errorbar(
                place, each.mean, margin, color="k", marker="_", ms=10, zorder=4
            )
    labels = [label_of(levels) or "all" for levels in columns]
    title = " / ".join(across) or "condition"
    label_columns(ax, labels, plain(title[:1].upper() + title[1:]))
    if beside:
        ax.margins(y=0.22)
        ax.legend(
            loc="upper center",
            ncols=3,
            fontsize="x-small",
            frameon=False,
            handletextpad=0,
            columnspacing=0.5,
            borderaxespad=0,
        )


def halves(design: AppliedDesign, covariate: str) -> AppliedDesign:
    """Make the subjects above and below a covariate's median two groups, to draw."""
    ranks = design.table[covariate].rank(method="first")
    levels = [f"higher {covariate}", f"lower {covariate}"]
    halves = np.where(ranks > len(ranks) // 2, *levels)
    table = design.table[[]].assign(**{covariate: halves})
    return AppliedDesign(design.within, design.cells, {covariate: levels}, table)


def draw_slopes(
    ax: Axes, scores: np.ndarray, design: AppliedDesign, term: Term
) -> None:
    """Draw the contrast, or else each level, against the covariate, with its slope."""
    covariate = design.table[term.covariate].to_numpy()
    ends = np.array([covariate.min(), covariate.max()])
    lines: list[tuple[dict[str, Any], Term]] = [({"color": GREY}, term)]
    if term.df > 1:
        lines = [
            (level_style(design, levels), design.mean_at(levels, term.covariate))
            for levels in design.combinations(term.factors)
        ]
    for style, line in lines:
        values = line.contrasts(scores)[:, 0]
        ax.scatter(covariate, values, s=10, color=style["color"], alpha=0.7)
        slope = line.model.estimate(values).difference
        ax.plot(ends, values.mean() + slope * (ends - covariate.mean()), **style)
    ax.set_xlabel(
        plain("Covariate" if term.covariate == "covariate" else term.covariate)
    )
