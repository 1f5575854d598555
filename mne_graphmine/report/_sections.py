"""What each kind of result shows in a report."""

from collections.abc import Callable, Sequence
from typing import Any

import mne
from mne import verbose

from .._inputs import check_type
from ..effects import summary_opening, term_summaries
from ._group_sections import add_components, add_design, add_effects
from ._html import Section

_TITLES = {
    "Peak": "Peak",
    "Design": "Design",
    "ERPMeasures": "ERP measures",
    "SingleTrialComparison": "Single trials of two conditions",
    "TrialSelection": "Trial selection",
    "SelectionValidation": "Validation of the selection",
    "SelectionTuning": "Filter and degree search",
    "Reliability": "Reliability across subjects",
    "TrialOrdering": "Map of the trials",
    "GroupNetwork": "Group network",
    "NetworkCourses": "Strength and efficiency of the network",
    "NetworkDynamics": "Network dynamics",
    "Effects": "Where and when the conditions differ",
    "Parcellation": "STEP parcellation",
    "BNA": "BNA group STEPs",
    "BNAClassifier": "BNA classifier",
    "BNAEvaluation": "BNA cross-validation",
    "BNAScore": "BNA score",
    "PeakComparison": "BNA beside conventional peaks",
    "SensorEmbedding": "Map of the sensors",
    "GraphFourierFilter": "Graph Fourier filter",
    "ModeRanking": "Separability of graph modes",
    "Study": "Study",
}


def _add_figure_and_table(result: Any, section: Section, options: dict) -> None:
    _add_figure(result, section, options)
    # The channel type gives the table's amplitudes their unit.
    ch_type = getattr(result, "ch_type", getattr(result, "ch_type_", None))
    if type(result).__name__ == "Study":
        ch_type = result.params["ch_type"]
    section.add_table("Table", result.to_data_frame(), ch_type=ch_type)


def _add_figure(result: Any, section: Section, options: dict) -> None:
    section.add_figure("Figure", result.plot(show=False, **options))


def _add_sensor_map(result: Any, section: Section, options: dict) -> None:
    _add_figure(result, section, options)
    table = result.to_data_frame()
    section.add_table("Table", table, ch_type=result.ch_type, amplitudes=["x", "y"])


def _add_selection(result: Any, section: Section, options: dict) -> None:
    for condition in result.conditions.condition:
        figure = result.plot(show=False, **{"condition": condition} | options)
        section.add_figure(condition, figure)
    section.add_table(
        "Conditions",
        result.conditions,
        "Efficiency runs from 0 to 1, and is higher for tighter selections. Only "
        "validate_selection can tell whether the selection improves the average.",
    )


def _add_connectivity_table(result: Any, section: Section, title: str) -> None:
    """Add a table whose two means are named for their conditions or groups."""
    headings = {
        f"mean_{number}": f"mean in {label}"
        for number, label in enumerate(result.labels, start=1)
    }
    section.add_table(title, result.to_data_frame().rename(columns=headings))


def _add_network(result: Any, section: Section, options: dict) -> None:
    kinds = {"links": "Links over time"}
    if result.accuracy is not None:
        kinds["accuracy"] = "Decoding accuracy"
    if result.tuning is not None:
        kinds["tuning"] = "p-value against window length"
    if result.mask.any():
        is_placed = result.positions is not None
        kinds["topomaps"] = "Links on the head" if is_placed else "Links on a circle"
        kinds["strength"] = "Node strength over these links only"
        if min(map(len, result.subjects)) > 2:
            kinds["connectogram"] = "Stability"
    for kind, title in kinds.items():
        section.add_figure(title, result.plot(show=False, **{"kind": kind} | options))
    _add_connectivity_table(result, section, "Links")


def _add_courses(result: Any, section: Section, options: dict) -> None:
    for kind in ("courses", "difference"):
        figure = result.plot(show=False, **{"kind": kind} | options)
        section.add_figure(kind.capitalize(), figure)
    _add_connectivity_table(result, section, "Clearest differences")


def _add_references(result: Any, section: Section, options: dict) -> None:
    _add_figure_and_table(result, section, options)
    if result.templates == "clusters":
        section.add_table("Connections", result.connections())


def _add_score(result: Any, section: Section, options: dict) -> None:
    if result.notes:
        section.add_text("Notes", result.notes)
    _add_figure_and_table(result, section, options)


_DETAILS: dict[str, Callable[[Any, Section, dict], None]] = {
    "Design": add_design,
    "Effects": add_effects,
    "ERPMeasures": add_components,
    "SensorEmbedding": _add_sensor_map,
    "TrialSelection": _add_selection,
    "GroupNetwork": _add_network,
    "NetworkCourses": _add_courses,
    "BNA": _add_references,
    "BNAScore": _add_score,
}


def _kind(result: Any) -> str:
    names = [base.__name__ for base in type(result).__mro__]
    kind = next((name for name in names if name in _TITLES), None)
    if kind is None:
        raise TypeError(f"result must be one of {', '.join(_TITLES)}; got {names[0]}.")
    return kind


def add_result(section: Section, result: Any, options: dict | None = None) -> None:
    """Fill a section with a result's summary, figures and tables."""
    lines = [result.summary()]
    if getattr(result, "study_design", None):  # a line for each term
        lines = [summary_opening(result), *term_summaries(result)]
    section.add_text("Result", lines)
    _DETAILS.get(_kind(result), _add_figure_and_table)(result, section, options or {})


@verbose
def add_to_report(
    report: "mne.Report",
    result: Any,
    *,
    title: str | None = None,
    tags: Sequence[str] = ("graphmine",),
    verbose: bool | str | int | None = None,
    **options: Any,
) -> None:
    """Add a result's summary, figures and tables to a report.

    Parameters
    ----------
    report : mne.Report
        The report, changed in place.
    result : object
        Any result or fitted model of this package.
    title : str | None
        The section's title. None names the kind of result.
    tags : tuple of str
        For the report's filter. Spaces and punctuation become hyphens.
    %(verbose)s
    **options
        Passed to the result's ``plot``.
    """
    check_type("report", report, mne.Report)
    add_result(Section(report, title or _TITLES[_kind(result)], tags), result, options)
