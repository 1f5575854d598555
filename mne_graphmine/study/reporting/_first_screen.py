"""The first screen of a study's report: a table of findings, and the main figure."""

from typing import TYPE_CHECKING

from ..._runtime import counted, name_list
from ...report import Section, group_warnings, paragraphs, table_html
from ._finding import Finding, findings_table
from ._results import reference_sentences
from .figures import draw_finding

if TYPE_CHECKING:
    from .. import Study

_MOST_ROWS = 6  # of the table, unless more terms have an effect
_FEW = 3  # tests or terms, which are all named
_WARNINGS = 2  # that are quoted
_HOW_TO_READ = (
    "A search tests each peak, corrected for all places and times; its size is a mean "
    "around the peak."
)


def _cautions(study: "Study") -> list[str]:
    cautions = []
    if differing := reference_sentences(study, only_differing=True):
        cautions += ["The conclusion depends on the reference.", *differing[:_FEW]]
    cautions += [f"There was no {step}. {why}" for step, why in study.skipped.items()]
    if study.failures:
        cautions.append(
            f"{counted(len(study.failures), 'subject')} could not be analysed."
        )
    differences = [] if study.plan is None else study.plan.differences
    cautions += differences
    if not study.quality.empty and study.quality.outlier.any():
        outliers = name_list(study.quality.subject[study.quality.outlier].unique(), 6)
        cautions.append(f"Outliers, which are still included: {outliers}.")
    kinds = group_warnings([m for m in study.warnings if m not in differences])
    # Of each warning, the sentence that says what is wrong; its remedy stands below.
    cautions += [
        f"{k.summary().split('. ')[0].rstrip('.')}." for k in kinds[:_WARNINGS]
    ]
    if len(kinds) > _WARNINGS:
        cautions.append(f"See {counted(len(kinds) - _WARNINGS, 'more warning')} below.")
    return cautions


def _first_rows(findings: list[Finding], drawn: list[Finding]) -> list[Finding]:
    """Choose each term's clearest finding and the one that is drawn, then fill up."""
    clearest = {(f.analysis, f.term): f for f in reversed(findings) if f.is_clear}
    needed = {*clearest.values(), *drawn[:1]}
    named = [f for f in findings if not f.search]
    clear = [f for f in findings if f.is_clear]
    ranked = dict.fromkeys(
        [*needed, *named * (len(named) <= _FEW), *drawn, *clear, *findings]
    )
    chosen = list(ranked)[: max(len(needed), _MOST_ROWS)]
    return [finding for finding in findings if finding in chosen]


def _left_out(findings: list[Finding], shown: list[Finding]) -> str:
    """Say what the first screen's table leaves to the whole one."""
    rest = [finding for finding in findings if finding not in shown]
    unclear: dict[str, list[str]] = {}
    for finding in rest:
        if not finding.is_clear:
            unclear.setdefault(finding.analysis, []).append(
                finding.term.replace(":", " × ")
            )
    sentences = []
    for analysis, terms in unclear.items():
        listed = "; ".join(terms) if len(terms) <= _FEW else f"{len(terms)} other terms"
        sentences.append(f"{analysis}: no clear effect of {listed}.")
    if n_more := sum(finding.is_clear for finding in rest):
        sentences.append(
            f"The whole table below has {counted(n_more, 'more finding')}."
        )
    return " ".join(sentences)


def print_figure(
    section: Section, study: "Study", finding: Finding, number: int
) -> str:
    """Return a finding's figure as HTML, and keep its files."""
    figure, caption = draw_finding(study, finding)
    name = f"Figure {number} {finding.analysis} {finding.term}"
    return section.figure_html(
        name, figure, f"Figure {number}. {caption}", for_print=True
    )


def add_first_screen(
    section: Section,
    study: "Study",
    findings: list[Finding],
    drawn: list[Finding],
    introduction: str | None,
) -> None:
    """Add the table, the cautions and the first of the figures that are ``drawn``."""
    parts = [paragraphs([introduction] if introduction else [])]
    if shown := _first_rows(findings, drawn):
        table = findings_table(shown)
        parts.append(table_html(table.loc[:, table.ne("").any()]))
    if cautions := _cautions(study):
        parts.append(paragraphs([" ".join(cautions)], "text-danger small mb-1"))
    if left_out := _left_out(findings, shown):
        parts.append(paragraphs([left_out], "text-muted small mb-1"))
    if drawn:
        parts.append(print_figure(section, study, drawn[0], 1))
    n_done = (study.subjects.status == "done").sum()
    footnote = [f"{n_done} of {len(study.subjects)} subjects were analysed."]
    footnote += [
        study.params.get(key, "") for key in ("reference_note", "channels_note")
    ]
    if len(study.reference_check) and not study.reference_check.differs.any():
        footnote.append("As recorded, the conclusions in voltage are the same.")
    footnote += [_HOW_TO_READ] * any(finding.search for finding in shown)
    parts.append(paragraphs([" ".join(footnote).strip()], "text-muted small mb-1"))
    section.add_html("What was found", "".join(parts))
