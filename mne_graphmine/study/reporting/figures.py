"""Which of a study's findings get a figure for print."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from matplotlib.figure import Figure

from ..._inputs import response_start
from ..._runtime import InputError
from ...cohort import design_of_groups
from ...effects import ERPMeasures
from ...viz.findings import plot_component, plot_effect
from ...viz.study import finish, plot_grand_averages
from ._finding import Finding
from ._findings import list_findings

if TYPE_CHECKING:
    from .. import Study

_MOST_OF_A_SPECTRAL_SEARCH = 3  # figures, as its effects lie in several bands


def measures_in_design(study: "Study") -> ERPMeasures:
    """Return the components with a design, which plain groups and conditions make."""
    measures = study.components
    assert measures is not None
    if measures.design is not None:
        return measures
    groups = study.subjects.set_index("subject").group[measures.subjects]
    groups = groups[groups != ""]
    measured = measures.table.dropna(subset="mean_amplitude")
    sizes = (
        measured.assign(of=measured.subject.map(groups))
        .groupby(["component", "of"])
        .subject.nunique()
    )
    if groups.nunique() < 2 or sizes.unstack(fill_value=0).min(axis=None) < 2:
        return replace(measures, design=design_of_groups(measures.conditions, {}))
    rows = [measures.subjects.index(name) for name in groups.index]
    return replace(
        measures,
        subjects=list(groups.index),
        waveforms=measures.waveforms[rows],
        design=design_of_groups(measures.conditions, groups.to_dict()),
    )


def _main_test(tests: list[Finding], alpha: float) -> Finding:
    """Choose the highest interaction that outlasts a correction, or the smallest p."""

    def rank(test: Finding) -> tuple[int, float]:
        is_firm = test.p_value * len(tests) <= alpha
        return -test.term.count(":") * is_firm, test.p_value

    return min(tests, key=rank)


def _of_search(effects: list[Finding]) -> list[Finding]:
    """Choose each term's clearest effect without a doubt, and a few further bands'."""
    ranked = sorted(
        effects, key=lambda f: (bool(f.note), f.p_value, -f.term.count(":"))
    )
    terms = [finding.term for finding in ranked]
    firsts = [ranked[terms.index(term)] for term in dict.fromkeys(terms)]
    if effects[0].search.endswith("effects"):  # in the averages
        return firsts
    others = [finding for finding in ranked if finding not in firsts]
    return firsts + others[: max(_MOST_OF_A_SPECTRAL_SEARCH - len(firsts), 0)]


def findings_to_draw(study: "Study", findings: list[Finding]) -> list[Finding]:
    """Return a finding of each component and a few of each search, the main first."""
    tested = [f for f in findings if not f.search and f.test]
    chosen = [
        _main_test([f for f in tested if f.analysis == name], study.params["alpha"])
        for name in dict.fromkeys(finding.analysis for finding in tested)
    ]
    found = [finding for finding in findings if finding.row is not None]
    for search in dict.fromkeys(finding.search for finding in found):
        chosen += _of_search([finding for finding in found if finding.search == search])
    return chosen


def draw_finding(study: "Study", finding: Finding) -> tuple[Figure, str]:
    """Return a finding's figure and its caption."""
    if finding.row is not None:
        effects = getattr(study, finding.search)
        title = (
            f"{finding.title}, at {finding.time}, in {len(effects.subjects)} subjects"
        )
        title = title.replace("Search, ", "The effect of ", 1)
        return plot_effect(effects, finding.row, title)
    measures = measures_in_design(study)
    assert measures.design is not None
    # Without groups that can be drawn, their tests get the conditions' figure.
    is_drawn = study.params.get("design") or finding.term in measures.design.terms
    term = finding.term if is_drawn else "condition"
    title = f"{finding.title}, in {len(measures.subjects)} subjects"
    return plot_component(measures, finding.analysis, term, title, study.erps)


def plot_study_averages(study: "Study", axes: Any, show: bool) -> Figure:
    """Draw the grand averages at the study's one channel, and a difference."""
    if study.erps is None:  # saved by release 0.1.0
        waveforms, window = study.waveforms, None
    else:
        waveforms = study.erps.at_channel
        start = response_start(study.times, study.params["tmin"])
        stop = study.params["tmax"]
        window = (
            study.times[0] if start is None else start,
            study.times[-1] if stop is None else stop,
        )
    return plot_grand_averages(study.times, waveforms, study.params, window, axes, show)


def _chosen(findings: list[Finding], row: int) -> Finding:
    drawable = [k for k, f in enumerate(findings) if f.test]
    if row not in drawable:
        raise InputError(f"finding must be one of the rows {drawable}, got {row!r}.")
    return findings[row]


def plot_study(study: "Study", row: int | None, axes: Any, show: bool) -> Figure:
    """Draw a finding; in the user's axes, or without one, the grand averages."""
    if axes is not None and row is not None:
        raise InputError("A finding makes its own figure. Leave axes out.")
    findings = list_findings(study) if axes is None else []
    drawn = (
        findings_to_draw(study, findings) if row is None else [_chosen(findings, row)]
    )
    if not drawn:
        return plot_study_averages(study, axes, show)
    return finish(draw_finding(study, drawn[0])[0], show)
