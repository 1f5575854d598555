"""What each kind of result shows in a report."""

from collections.abc import Sequence
from functools import singledispatch
from typing import Any

import mne
from mne.utils import verbose

from .._inputs import check_type
from ..trials import TrialSelection
from ._html import Section

_SI = "Times are in seconds, and amplitudes in SI units."
_TITLES = {
    "Peak": "Peak",
    "TrialSelection": "Trial selection",
    "SelectionValidation": "Validation of the selection",
    "SelectionTuning": "Filter and degree search",
    "Reliability": "Reliability across subjects",
}


@singledispatch
def _add_details(result: Any, section: Section, options: dict) -> None:
    section.add_figure("Figure", result.plot(show=False, **options))
    section.add_table("Table", result.to_data_frame(), _SI)


@_add_details.register
def _(result: TrialSelection, section: Section, options: dict) -> None:
    for condition in result.conditions.condition:
        figure = result.plot(show=False, **{"condition": condition} | options)
        section.add_figure(condition, figure)
    section.add_table(
        "Conditions",
        result.conditions,
        "Efficiency runs from 0 to 1, and is higher for tighter selections. Only "
        "validate_selection can tell whether the selection improves the average.",
    )


@verbose
def add_to_report(
    report: mne.Report,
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
    kind = type(result).__name__
    if kind not in _TITLES:
        raise TypeError(f"result must be one of {', '.join(_TITLES)}; got {kind}.")
    section = Section(report, title or _TITLES[kind], tags)
    section.add_text("Result", [result.summary()])
    _add_details(result, section, options)
