"""A study's report: the findings first, then their evidence, and the methods last."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import mne

from ..._runtime import recorded_warnings
from ...effects import term_summaries
from ...report import (
    FigureFolder,
    Section,
    add_anova,
    add_effect_tables,
    add_result,
    add_warnings,
    bullets,
    paragraphs,
    table_html,
    with_types,
)
from ...viz.study import plot_difference_maps, plot_error_ratios
from ..planning import LEGEND, StudyPlan
from ._finding import findings_table
from ._findings import SEARCHES, list_findings
from ._first_screen import add_first_screen, print_figure
from ._methods import describe_validation
from ._results import reference_name, reference_table
from ._subject_pages import add_subjects
from .figures import findings_to_draw, measures_in_design, plot_study_averages

if TYPE_CHECKING:
    from .. import Study

_SEARCH_TITLES = {
    "effects": "Effects",
    "group_effects": "Effects of the groups",
    "interaction_effects": "Interaction",
}


def _add_grand_averages(section: Section, study: "Study") -> None:
    parts = []
    if len(study.waveforms):
        caption = "The grey window is where each subject's peak is measured"
        if why := study.params.get("site_reason"):
            caption += f": {why}"
        caption = "" if study.erps is None else f"{caption}."
        figure = plot_study_averages(study, None, False)
        parts.append(section.figure_html("Grand averages", figure, caption))
    if study.erps is not None and len(study.params["conditions"]) == 2:
        latencies = [] if study.effects is None else list(study.effects.table.latency)
        when = "at the clearest effects" if latencies else "where it is largest"
        contrast = " minus ".join(study.params["conditions"])
        if (maps := plot_difference_maps(study.erps, latencies)) is not None:
            caption = f"{contrast}, {when}. The nose is at the top."
            parts.append(section.figure_html("Difference topomaps", maps, caption))
    if parts:
        section.add_html("Grand averages and their difference", "".join(parts))


def _add_components(section: Section, study: "Study") -> None:
    """Add the components' tests, and under them each subject's rows, folded."""
    measures, tests = study.components, study.component_tests
    assert measures is not None
    if measures.design is None and len(tests):
        sizes = ["mean_1", "mean_2", "difference", "low", "high"]
        shown = with_types(tests.drop(columns="test"), measures)
        section.add_table("Tests of the mean amplitude", shown, amplitudes=sizes)
    in_design = measures_in_design(study)
    has_groups = in_design.design is not None and in_design.design.between
    if len(tests) and (measures.design is not None or has_groups):
        with recorded_warnings(silent=True):  # the study has given them
            add_anova(in_design, section, None if measures.design is None else tests)
    with section.folding() as folded:
        table, title = with_types(measures.table, measures), "Each subject's measures"
        folded.next(title).add_table(
            title, table, f"{measures.summary()}.", max_rows=None
        )


def _add_searches(section: Section, study: "Study") -> None:
    for name, signal in SEARCHES.items():
        if (effects := getattr(study, name)) is not None:
            own = section.next(_SEARCH_TITLES.get(name, signal))
            own.add_text("Result", term_summaries(effects))
            add_effect_tables(effects, own)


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
    findings = list_findings(study)
    drawn = findings_to_draw(study, findings)
    add_first_screen(section, study, findings, drawn, introduction)
    if not drawn:
        _add_grand_averages(section, study)
    if study.failures:
        section.next("To check").add_text("Failed subjects", study.failures.values())
    add_warnings(section.next("To check"), study.warnings)
    if study.components is not None:
        _add_components(section.next("Components"), study)

    with section.next("More results").folding() as folded:
        if findings:
            title = "The whole table of findings"
            folded.next(title).add_html(title, table_html(findings_table(findings)))
        for number, finding in enumerate(drawn[1:], start=2):
            title = f"Figure {number}: {finding.title}"
            folded.next(title).add_html(
                title, print_figure(folded, study, finding, number)
            )
        if len(study.reference_check):
            title = f"With {reference_name(study)}, and as recorded"
            folded.next(title).add_html(title, table_html(reference_table(study)))
        _add_searches(folded, study)
        _add_further_results(folded, study)
        if add_more is not None:
            add_more(folded)
    with section.next("Data").folding() as folded:
        if study.plan is not None:
            _add_plan(folded.next("Plan"), study.plan)
        add_subjects(folded.next("Subjects"), study)
        if len(study.validation):
            _add_averaging(folded.next("Averaging"), study)
    texts = section.next("Methods")
    if study.notes and study.plan is None:  # saved by an earlier release
        texts.add_html("Decisions in reading the data", bullets(study.notes))
    with texts.folding() as folded:
        for title, text in {
            "Methods text": study.methods,
            "Results text": study.results,
        }.items():
            if text:
                folded.next(title).add_text(title, filter(None, text.split("\n")))
    return section.report
