"""A study's report: the findings first, then their evidence, and the methods last."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import mne

from ..._runtime import name_list
from ...report import (
    FigureFolder,
    Section,
    add_result,
    add_warnings,
    bullets,
    group_warnings,
    paragraphs,
    table_html,
)
from ...viz.study import plot_difference_maps, plot_error_ratios
from ..planning import LEGEND, StudyPlan
from ._findings import answer_questions
from ._methods import describe_validation
from ._subject_pages import add_subjects

if TYPE_CHECKING:
    from .. import Study

_MOST_LISTED = 10  # findings of one question on the first screen
_HOW_TO_READ = (
    "An effect's peak is tested, with a p-value corrected for all channels and times; "
    "its borders only describe. Its size is a weighted mean over its extent, so it is "
    "less than the peak. One source usually shows twice, with opposite signs."
)


def _cautions(study: "Study") -> list[str]:
    """Return the cautions that the report's first screen shows."""
    cautions = []
    if study.failures:
        cautions.append(f"{len(study.failures)} subject(s) could not be analysed.")
    if study.plan is not None:
        cautions += study.plan.differences
    if not study.quality.empty and study.quality.outlier.any():
        outliers = name_list(study.quality.subject[study.quality.outlier].unique(), 6)
        cautions.append(f"Outliers, which are still included: {outliers}.")
    if n_kinds := len(group_warnings(study.warnings)):
        cautions.append(f"Read the {n_kinds} warning(s) below.")
    return cautions


def _add_findings(section: Section, study: "Study", introduction: str | None) -> None:
    parts = [paragraphs([introduction] if introduction else [])]
    for answer in answer_questions(study):
        findings = answer.findings[:_MOST_LISTED]
        if len(answer.findings) > _MOST_LISTED:
            findings.append(f"{len(answer.findings) - _MOST_LISTED} more follow below.")
        parts.append(paragraphs([answer.statement], "fw-bold mb-1") + bullets(findings))
    searches = (study.effects, study.group_effects, study.interaction_effects)
    has_effects = any(each is not None and len(each.table) for each in searches)
    if cautions := _cautions(study):
        parts.append(paragraphs([" ".join(cautions)], "text-danger mb-1"))
    footnote = [f"{study.summary()}."]
    footnote += [
        study.params.get(key, "") for key in ("reference_note", "channels_note")
    ]
    if has_effects:
        footnote.append(_HOW_TO_READ)
    parts.append(paragraphs([" ".join(footnote)], "text-muted small mb-0"))
    section.add_html("What was found", "".join(parts))


def _add_grand_averages(section: Section, study: "Study") -> None:
    parts = []
    if len(study.waveforms):
        caption = "The grey window is where each subject's peak is measured"
        if why := study.params.get("site_reason"):
            caption += f": {why}"
        caption = "" if study.erps is None else f"{caption}."
        figure = study.plot(show=False)
        parts.append(section.figure_html("Grand averages", figure, caption))
    if study.erps is not None:
        latencies = [] if study.effects is None else list(study.effects.table.latency)
        when = "at the clearest effects" if latencies else "where it is largest"
        contrast = " minus ".join(study.params["conditions"])
        if (maps := plot_difference_maps(study.erps, latencies)) is not None:
            caption = f"{contrast}, {when}. The nose is at the top."
            parts.append(section.figure_html("Difference topomaps", maps, caption))
    if parts:
        section.add_html("Grand averages and their difference", "".join(parts))


def _add_components(section: Section, study: "Study") -> None:
    assert study.components is not None
    add_result(section, study.components)
    ch_types = {n: each["ch_type"] for n, each in study.components.components.items()}
    tests = study.component_tests
    section.add_table(
        "Tests of the mean amplitude",
        tests.drop(columns="test").assign(ch_type=tests.component.map(ch_types)),
        amplitudes=["mean_1", "mean_2", "difference", "low", "high"],
    )


def _add_plan(section: Section, plan: StudyPlan) -> None:
    parts = [table_html(plan.readable_table()), paragraphs([LEGEND], "text-muted mt-2")]
    for heading, lines in plan.lists().items():
        parts += [paragraphs([heading], "fw-bold mb-1"), bullets(lines)]
    section.add_html("Who and what was used", "".join(parts))


def _add_averaging(section: Section, study: "Study") -> None:
    figure = plot_error_ratios(study.validation)
    section.add_html(
        "Is the average better than the plain one?",
        paragraphs([describe_validation(study)])
        + section.figure_html("Held-out error", figure),
    )


def _add_further_results(section: Section, study: "Study") -> None:
    # Peaks at a place that the data chose are in the tables, but are no evidence.
    was_named = study.params.get("site_was_named", True)
    has_networks = study.bna is not None and study.bna["bna"].templates == "clusters"
    for name, result in (
        ("Reliability of the peaks", study.reliability if was_named else None),
        (
            "Classifying the conditions by brain network activation (BNA)",
            study.bna_evaluation,
        ),
        ("BNA group STEPs", study.bna["bna"] if study.bna and has_networks else None),
        ("Classifying the groups", study.group_evaluation),
        ("Network of the conditions", study.network),
        ("Network of the groups", study.group_network),
    ):
        if result is not None:
            add_result(section.next(name), result)


def report_study(
    study: "Study",
    figures: FigureFolder | None = None,
    title: str = "Study",
    introduction: str | None = None,
    add_more: Callable[[Section], None] | None = None,
) -> mne.Report:
    """Lay out all results; ``add_more`` may add sections before the methods."""
    section = Section(
        mne.Report(title=title, verbose=False), "Findings", figures=figures
    )
    _add_findings(section, study, introduction)
    _add_grand_averages(section, study)
    if study.failures:
        section.next("To check").add_text("Failed subjects", study.failures.values())
    add_warnings(section.next("To check"), study.warnings)
    if study.components is not None:
        _add_components(section.next("Components"), study)
    for name, effects in (
        ("Effects", study.effects),
        ("Effects of the groups", study.group_effects),
        ("Interaction", study.interaction_effects),
    ):
        if effects is not None:
            add_result(section.next(name), effects)
    if study.plan is not None:
        _add_plan(section.next("Plan"), study.plan)
    add_subjects(section.next("Subjects"), study)
    if len(study.validation):
        _add_averaging(section.next("Averaging"), study)
    _add_further_results(section, study)
    if add_more is not None:
        add_more(section)
    methods = section.next("Methods")
    if study.notes and study.plan is None:  # saved by an earlier release
        methods.add_html("Decisions in reading the data", bullets(study.notes))
    methods.add_text("Methods text", study.methods.split("\n\n"))
    return section.report
