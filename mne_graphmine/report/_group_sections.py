"""The report's sections for a design, and for a group's components and effects."""

from typing import Any

import pandas as pd

from .._runtime import InputError
from ..cohort import Design
from ..effects import Effects, ERPMeasures, distinct
from ..viz.words import peak_words
from ._html import Section

_MEANS = ["mean", "low", "high", "low_within", "high_within"]
_ANOVA_NOTE = (
    "Type III tests of the mean amplitude. The degrees of freedom are uncorrected, and "
    "p has Greenhouse and Geisser's correction. The robust p assumes no equal spreads. "
    "Detectable is the difference for which there was 80% power."
)
_MEANS_NOTE = (
    "With 95% intervals. The within-subject ones serve only to compare levels of "
    "within factors."
)


def add_design(design: Design, section: Section, options: dict[str, Any]) -> None:
    """Show the terms' weights, the groups, and the cells."""
    section.add_figure("Figure", design.plot(show=False, **options))
    section.add_table("Cells", design.to_data_frame())


def with_types(table: pd.DataFrame, measures: ERPMeasures) -> pd.DataFrame:
    """Add the column that gives each component's rows their unit."""
    quantity = measures.params.get("quantity")  # which sets the unit, as a type does
    ch_types = {
        name: quantity or each["ch_type"] for name, each in measures.components.items()
    }
    return table.assign(ch_type=table.component.map(ch_types))


def add_anova(
    measures: ERPMeasures, section: Section, anova: pd.DataFrame | None = None
) -> None:
    """Show the tests of a design's terms, and its cell means."""
    try:
        anova = measures.anova() if anova is None else anova
        means = with_types(measures.cell_means(), measures)
    except InputError as error:  # too few subjects have a component's channels
        section.add_text("No analysis of variance", [str(error)])
        return
    shown = with_types(anova.drop(columns="p_uncorrected"), measures)
    section.add_table(
        "Analysis of variance", shown, _ANOVA_NOTE, amplitudes=["detectable"]
    )
    section.add_table("Cell means", means, _MEANS_NOTE, amplitudes=_MEANS)


def add_components(
    measures: ERPMeasures, section: Section, options: dict[str, Any]
) -> None:
    """Show the figure, the tests of any design, and each subject's measures."""
    section.add_figure("Figure", measures.plot(show=False, **options))
    if measures.design is not None:
        add_anova(measures, section)
    section.add_table("Table", with_types(measures.to_data_frame(), measures))


def add_effects(effects: Effects, section: Section, options: dict[str, Any]) -> None:
    """Show the figure, a sentence for each effect, and each subject's scores."""
    section.add_figure("Figure", effects.plot(show=False, **options))
    add_effect_tables(effects, section)


def add_effect_tables(effects: Effects, section: Section) -> None:
    """Show a sentence for each effect, and each subject's scores."""
    if effects.table.empty:
        return
    names = distinct([peak_words(row) for _, row in effects.table.iterrows()])
    named = zip(names, effects.sentences(), strict=True)
    section.add_text("Effects", [f"{name}: {text}." for name, text in named])

    factor, unit = effects.layout.unit
    applied = effects.asked.applied
    scores = applied.labelled(pd.DataFrame({"subject": effects.subjects}))
    amplitudes = {
        f"{name}, {condition} ({unit})": effects.held_out_scores[:, cell, row] * factor
        for row, name in enumerate(names)
        for cell, condition in enumerate(effects.conditions)
    }
    note = "Each subject is measured with templates fitted to the others."
    section.add_table("Scores", scores.join(pd.DataFrame(amplitudes)), note)
