"""A study's design: the terms' weights of the cells, and the subjects' groups."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..cohort import AppliedDesign
from ._figure import finish, get_axes, plain

_MOST_NAMED_SUBJECTS = 45


def _draw_matrix(ax: Axes, matrix: np.ndarray, columns: list[str], label: str) -> None:
    """Draw each column on a scale of its own, from -1 to 1."""
    sizes = np.abs(matrix).max(axis=0, initial=1e-300)
    image = ax.imshow(matrix / sizes, cmap="RdBu_r", vmin=-1, vmax=1, aspect="auto")
    ax.set_xticks(range(len(columns)), map(plain, columns), rotation=40, ha="right")
    ax.figure.colorbar(image, ax=ax, label=label, ticks=[-1, 0, 1], shrink=0.6)


def _draw_within(ax: Axes, design: AppliedDesign) -> None:
    # The weights need no subjects, so a group of three stands in for them.
    cells = replace(design, between={}, table=pd.DataFrame(index=range(3)))
    terms = [cells.term(name) for name in cells.term_names]
    columns = [
        term.name if term.df == 1 else f"{term.name} {number}"
        for term in terms
        for number in range(1, term.df + 1)
    ]
    weights = np.vstack([term.weights for term in terms]).T
    _draw_matrix(ax, weights, columns, "Weight (largest is 1)")
    ax.set_yticks(range(len(design.cells)), map(plain, design.cells))
    ax.set(title="Within subjects", xlabel="Contrast", ylabel="Cell")


def _draw_between(ax: Axes, design: AppliedDesign) -> None:
    order = np.argsort(design.in_groups.argmax(axis=1), kind="stable")
    sizes = design.in_groups.sum(axis=0)
    groups = design.combinations(design.between)
    columns = [
        f"{'/'.join(levels.values()) or 'all'} (n = {size})"
        for levels, size in zip(groups, sizes, strict=True)
    ]
    label = "Member, or centred covariate (largest is 1)"
    _draw_matrix(ax, design.matrix[order], columns + design.covariates, label)
    if len(order) <= _MOST_NAMED_SUBJECTS:
        names = map(plain, design.table.index[order])
        ax.set_yticks(range(len(order)), names, fontsize=7)
    ax.set(title="Between subjects", xlabel="Group or covariate", ylabel="Subject")


def plot_design(design: AppliedDesign, axes: Any, show: bool) -> Figure:
    """Draw the within contrasts, beside the design matrix if there are groups."""
    drawers = [_draw_within] if design.table.empty else [_draw_within, _draw_between]
    height = 4.5 if design.table.empty else 6.5
    figure, panels = get_axes(axes, (1, len(drawers)), (5.5, height))
    for draw, ax in zip(drawers, panels, strict=True):
        draw(ax, design)
    return finish(figure, show)
