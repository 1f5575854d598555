"""The quality table of a study's report, and a small page for each subject."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from ..._runtime import display_unit, number
from ..._runtime.progress import progress
from ...report import Section, bullets, folded, paragraphs, table_html
from ...viz.study import subject_figures
from ..analyses import FEWEST_TO_JUDGE

if TYPE_CHECKING:
    from .. import Study

_COUNTS = {
    "n_found": "trials found",
    "n_dropped": "dropped",
    "n_kept": "kept",
    "n_effective": "effective",
}
_NOISE = {"error": "measurement error", "baseline_noise": "baseline noise"}
_EXPLANATION = (
    "Values are of {0}. The effective count allows for the trials' weights. The "
    "measurement error is the standard error of the average, and the baseline noise "
    "its spread before the event, each as the RMS over the good channels; averages "
    "that came without trials have only the latter. Outliers are marked, not removed."
)


def _quality_as_text(quality: pd.DataFrame, ch_type: str) -> pd.DataFrame:
    """Return the counts and noise as text, without columns that nobody has."""
    factor, unit = display_unit(ch_type)
    columns = {
        heading: ["–" if pd.isna(count) else f"{count:.0f}" for count in quality[name]]
        for name, heading in _COUNTS.items()
        if quality[name].notna().any()
    }
    for name, heading in _NOISE.items():
        if quality[name].notna().any():
            columns[f"{heading} ({unit})"] = [number(x * factor) for x in quality[name]]
    return pd.DataFrame(columns, index=quality.index)


def _verdict(row: Any, n_subjects: int) -> str:
    if n_subjects < FEWEST_TO_JUDGE:
        return "too few subjects to tell"
    return f"yes ({row.reasons})" if row.outlier else "no"


def _add_quality_table(section: Section, study: "Study", written: pd.DataFrame) -> None:
    by_subject = study.quality.drop_duplicates("subject").set_index("subject")
    table = written.groupby(study.quality.subject, sort=False).agg(" / ".join)
    groups = study.subjects.set_index("subject").group
    if groups.ne("").any():
        table.insert(0, "group", groups)
    if by_subject.n_rejected_earlier.any():
        table["rejected before saving"] = by_subject.n_rejected_earlier.map(
            "{:.0f}".format
        ).replace("nan", "–")
    table["bad channels"] = by_subject.bad_channels.replace("", "none")
    table["outlier"] = [
        _verdict(row, len(by_subject)) for row in by_subject.itertuples()
    ]
    note = _EXPLANATION.format(" / ".join(study.params["conditions"]))
    section.add_html(
        "Quality",
        table_html(table.reset_index()) + paragraphs([note], "text-muted mt-2"),
    )


def _add_pages(section: Section, study: "Study", written: pd.DataFrame) -> None:
    assert study.erps is not None
    quality, names = study.quality, study.erps.subjects
    notes = study.subjects.set_index("subject").notes
    figures = subject_figures(study.erps, study.params["conditions"])
    pages = []
    for name, figure in zip(progress("Pages")(names), figures, strict=True):
        is_theirs = quality.subject == name
        first = next(quality[is_theirs].itertuples())
        facts = [
            f"Outlier: {_verdict(first, len(names))}.",
            f"Bad channels: {first.bad_channels or 'none'}.",
            *filter(None, [notes[name]]),
            *(
                text
                for text in study.warnings
                if text.startswith(f"Subject '{name}': ")
            ),
        ]
        table = pd.concat([quality.condition, written], axis=1)[is_theirs]
        body = section.figure_html(name, figure) + table_html(table) + bullets(facts)
        heading = f"{name} (outlier)" if first.outlier else name
        pages.append(folded(heading, body, is_open=first.outlier))
    section.add_html("A page for each subject", "".join(pages))


def add_subjects(section: Section, study: "Study") -> None:
    """Add the quality table and subject pages; a 0.1.0 study has only a list."""
    if study.erps is None:
        section.add_table("Subjects", study.subjects, max_rows=None)
        return
    written = _quality_as_text(study.quality, study.params["ch_type"])
    _add_quality_table(section, study, written)
    _add_pages(section, study, written)
