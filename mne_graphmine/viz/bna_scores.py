"""Figures of BNA scores, weights, ROC curves and comparisons."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._runtime import display_unit
from ..step import BNAEvaluation, BNAScore, PeakComparison
from ._figure import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    SKY,
    finish,
    get_axes,
    legend_below,
    plain,
    say,
)
from .words import in_words, step_words

_MOST_WEIGHTS = 15


def _label_rows(ax: Axes, labels: list[str]) -> None:
    ax.set_yticks(
        range(len(labels)), [plain(label) for label in labels], fontsize="small"
    )
    ax.set_ylim(len(labels) - 0.5, -0.5)


def plot_weights(table: pd.DataFrame, axes: Any, show: bool) -> Figure:
    """Draw the classifier's largest weights."""
    figure, (ax,) = get_axes(axes, panel=(8.0, 4.4))
    top = table.head(_MOST_WEIGHTS)
    favoured = table["for"].unique()
    ax.barh(range(len(top)), top.weight, color=GREY)
    names = top.step.map(step_words) + ": " + top.kind.map(in_words)
    if table.label.nunique() > 1:
        names += ", of " + top.label
    if len(favoured) == 1:
        towards = plain(favoured[0])
    else:
        names, towards = names + " → " + top["for"].astype(str), "the class"
    _label_rows(ax, list(names))
    ax.set(
        title=f"The {len(top)} largest of {len(table)} weights",
        xlabel=f"Weight per SD (positive: for {towards})",
    )
    return finish(figure, show)


def plot_roc(evaluation: BNAEvaluation, axes: Any, show: bool) -> Figure:
    """Draw the held-out ROC curve, beside those of the plain classifiers."""
    figure, (ax,) = get_axes(axes, panel=(5.0, 5.4))
    first, second = evaluation.compared

    def curve(of: str) -> tuple[np.ndarray, np.ndarray]:
        """Return the ROC curve with the first class as the one to detect."""
        false_alarms, hits = evaluation.roc(of)
        if first == evaluation.classes[1]:
            return false_alarms, hits
        return 1 - hits, 1 - false_alarms

    low, high = evaluation.auc_interval
    label = f"BNA: AUC {evaluation.auc:.3f} ({low:.3f} to {high:.3f})"
    ax.plot(*curve("decision"), color="k", linewidth=2, label=label, zorder=3)
    others = {
        "waveform": ("Plain waveforms", evaluation.waveform_auc, SKY),
        "prestimulus": ("Pre-stimulus noise", evaluation.prestimulus_auc, ORANGE),
    }
    for column, (name, auc, color) in others.items():
        if column in evaluation.decisions:
            ax.plot(*curve(column), color=color, label=f"{name}: {auc:.3f}")
    ax.plot([0, 1], [0, 1], color=GREY, linestyle="--", label="Chance")
    ax.set(
        title=f"{plain(first)} against {plain(second)}, held out",
        xlabel=f"Share of {plain(second)} taken for {plain(first)}",
        ylabel=f"Share of {plain(first)} recognised",
        aspect="equal",
    )
    legend_below(ax)
    return finish(figure, show)


def _draw_matches(ax: Axes, score: BNAScore) -> None:
    """Join each of the reference's STEPs to the recording's match."""
    factor, unit = display_unit(score.ch_type)
    steps = score.steps
    # (reference or recording, STEP)
    x = steps[["latency", "own_latency"]].to_numpy().T * 1e3
    y = steps[["amplitude", "own_amplitude"]].to_numpy().T * factor
    matched = steps.matched.to_numpy()
    ax.plot(x, y, color="0.75", linewidth=0.8)
    ax.plot(x[0, matched], y[0, matched], "o", color=GREY, label="Reference")
    ax.plot(x[0, ~matched], y[0, ~matched], "x", color="k", label="Unmatched")
    ax.plot(x[1], y[1], ".", color=RED, label="This recording")
    ax.set(
        title=f"STEPs of {plain(score.label)}",
        xlabel="Latency (ms)",
        ylabel=f"Peak amplitude ({unit})",
    )
    legend_below(ax, 3)


def _draw_similarities(ax: Axes, score: BNAScore) -> None:
    if len(score.group_similarity):
        ax.hist(score.group_similarity, color="0.75", label="The group")
        ax.set(title=f"Percentile {score.percentile:.0f}", ylabel="Recordings")
        ax.set_xlabel("Overall topographic similarity")
    else:
        of_steps = score.features.value[score.features.kind == "similarity"]
        ax.hist(of_steps, color="0.75", label="Single STEPs")
        ax.set(title="Against the earlier recording", ylabel="STEPs")
        ax.set_xlabel("Topographic similarity")
    _mark_recording(ax, score.similarity)


def _mark_recording(ax: Axes, value: float) -> None:
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.axvline(value, color=RED, label=f"This recording ({value:.2f})")
    legend_below(ax)


def _draw_z_scores(ax: Axes, score: BNAScore) -> None:
    measures = score.measures
    ax.axvspan(-2, 2, color="0.92", label="Within 2 SD")
    ax.axvline(0, color="0.5", linewidth=0.8)
    ax.hlines(measures.index, 0, measures.z, color=RED)
    ax.plot(measures.z, measures.index, "o", color=RED, label="This recording")
    _label_rows(ax, list(measures.step.map(step_words) + ": " + measures.kind))
    reach = max(3, 1.1 * measures.z.abs().max())
    ax.set(
        title=f"Against the norm of {plain(score.label)}",
        xlabel="z (larger, more positive or later to the right)",
        xlim=(-reach, reach),
    )
    legend_below(ax)


def _draw_deviations(ax: Axes, score: BNAScore) -> None:
    ax.hist(score.group_deviations, color="0.75", label="The group, each held out")
    ax.set(
        title=f"Percentile {score.percentile:.0f} of typicality",
        xlabel="The most extreme z, without its sign",
        ylabel="Recordings",
    )
    _mark_recording(ax, score.deviation)


def plot_score(score: BNAScore, axes: Any, show: bool) -> Figure:
    """Draw the recording's measures, and its place in the group."""
    height = max(4.0, 1.8 + 0.2 * len(score.measures))
    figure, (left, right) = get_axes(axes, (1, 2), (5.4, height))
    if len(score.group_deviations):
        _draw_z_scores(left, score)
        _draw_deviations(right, score)
    elif score.steps.empty:
        say(left, "The reference is empty")
        say(right, "")
    else:
        _draw_matches(left, score)
        _draw_similarities(right, score)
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
