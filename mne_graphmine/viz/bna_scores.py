"""Figures of BNA scores, weights, ROC curves and comparisons."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._inputs import display_unit
from ..step import BNAEvaluation, BNAScore, PeakComparison
from ._figure import BLUE, GREY, RED, finish, get_axes, legend_below, plain, say

_MOST_WEIGHTS = 15


def _label_rows(ax: Axes, labels: list[str]) -> None:
    ax.set_yticks(
        range(len(labels)), [plain(label) for label in labels], fontsize="small"
    )
    ax.set_ylim(len(labels) - 0.5, -0.5)


def plot_weights(table: pd.DataFrame, axes: Any, show: bool) -> Figure:
    """Draw the classifier's largest weights."""
    figure, (ax,) = get_axes(axes, panel=(8.0, 4.4))
    top, favoured = table.head(_MOST_WEIGHTS), table["for"].unique()
    ax.barh(range(len(top)), top.weight, color=np.where(top.weight > 0, RED, BLUE))
    names = (
        top.name if len(favoured) == 1 else top.name + " → " + top["for"].astype(str)
    )
    _label_rows(ax, list(names))
    towards = plain(favoured[0]) if len(favoured) == 1 else "the class"
    ax.set(
        title=f"The {len(top)} largest of {len(table)} weights",
        xlabel=f"Weight per SD (positive: for {towards})",
    )
    return finish(figure, show)


def plot_roc(evaluation: BNAEvaluation, axes: Any, show: bool) -> Figure:
    """Draw the held-out ROC curve."""
    figure, (ax,) = get_axes(axes, panel=(4.6, 4.8))
    (low, high), (first, second) = evaluation.auc_interval, evaluation.classes
    label = f"AUC {evaluation.auc:.3f} ({low:.3f} to {high:.3f})"
    ax.plot(*evaluation.roc(), color=BLUE, linewidth=2, label=label)
    ax.plot([0, 1], [0, 1], color=GREY, linestyle="--", label="Chance")
    ax.set(
        title=f"{plain(second)} against {plain(first)}, held out",
        xlabel="False positive rate",
        ylabel="True positive rate",
        aspect="equal",
    )
    legend_below(ax)
    return finish(figure, show)


def plot_score(score: BNAScore, axes: Any, show: bool) -> Figure:
    """Draw the matched STEPs, and the similarity within the group."""
    figure, (left, right) = get_axes(axes, (1, 2), (5.2, 4.0))
    steps, (factor, unit) = score.steps, display_unit(score.ch_type)
    if steps.empty:
        say(left, "The reference is empty")
        say(right, "")
        return finish(figure, show)
    x = steps[["latency", "own_latency"]].to_numpy().T * 1e3
    y = steps[["amplitude", "own_amplitude"]].to_numpy().T * factor
    left.plot(x, y, color="0.75", linewidth=0.8)
    left.plot(
        x[0, steps.matched], y[0, steps.matched], "o", color=GREY, label="Reference"
    )
    left.plot(
        x[0, ~steps.matched], y[0, ~steps.matched], "x", color="k", label="Unmatched"
    )
    left.plot(x[1], y[1], ".", color=RED, label="This recording")
    left.set(
        title=f"STEPs of {plain(score.label)}",
        xlabel="Latency (ms)",
        ylabel=f"Peak amplitude ({unit})",
    )
    legend_below(left, 3)
    if len(score.group_similarity):
        right.hist(score.group_similarity, color="0.75", label="The group")
        right.set(title=f"Percentile {score.percentile:.0f}", ylabel="Recordings")
        right.set_xlabel("Overall topographic similarity")
    else:
        each = score.features.value[score.features.kind == "similarity"]
        right.hist(each, color="0.75", label="Single STEPs")
        right.set(title="Against the earlier recording", ylabel="STEPs")
        right.set_xlabel("Topographic similarity")
    right.yaxis.set_major_locator(MaxNLocator(integer=True))
    right.axvline(
        score.similarity, color=RED, label=f"This recording ({score.similarity:.2f})"
    )
    legend_below(right)
    return finish(figure, show)


def plot_comparison(comparison: PeakComparison, axes: Any, show: bool) -> Figure:
    """Draw AUC and ICC, with BNA's measures in colour."""
    aucs, iccs = comparison.separation, comparison.repeatability
    height = 1.5 + 0.25 * max(len(aucs), len(iccs), 6)
    figure, (left, right) = get_axes(axes, (1, 2), (5.2, height))
    if aucs.empty:
        say(left, "AUC needs two classes")
    else:
        left.scatter(
            aucs.auc, aucs.index, c=np.where(aucs.measure == "BNA", BLUE, GREY)
        )
        _label_rows(
            left, [f"{row.measure}, visit {row.visit}" for row in aucs.itertuples()]
        )
        left.axvline(0.5, color="k", linewidth=0.8)
        left.set(title="Separation (BNA in blue)", xlabel="AUC", xlim=(None, 1.02))
    if iccs.empty:
        say(right, "ICC needs two visits")
    else:
        colors = np.where(iccs.step == "", GREY, BLUE).tolist()
        right.hlines(iccs.index, iccs.ci_low, iccs.ci_high, colors)
        right.scatter(iccs.icc, iccs.index, c=colors)
        _label_rows(
            right, [f"{r.label} {r.component} {r.measure}" for r in iccs.itertuples()]
        )
        right.set(
            title="Repeatability (BNA in blue)", xlabel="ICC with its 95% interval"
        )
    return finish(figure, show)
