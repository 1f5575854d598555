"""A study's tables, long and wide."""

import re
import unicodedata
from collections.abc import Iterable

import pandas as pd

from ._result import Study
from .reporting import SEARCHES, findings_table, list_findings
from .running import FIELD_TABLES, RESULTS

WIDE = ("components_wide", "scores_wide")
_LONGEST_NAME = 60  # characters; SPSS takes 64
_WIDE_MEASURES = {
    "mean_amplitude": "mean",
    "peak_amplitude": "peak",
    "peak_latency": "peak_latency",
    "fractional_area_latency": "area_latency",
}


def variable_names(names: Iterable[str]) -> list[str]:
    """Spell names as R and SPSS take them unchanged, and keep them distinct."""
    spelled: list[str] = []
    for name in names:
        text = unicodedata.normalize("NFKD", name.replace("µ", "u"))
        text = re.sub(r"\W+", "_", text.encode("ascii", "ignore").decode()).strip("_")
        stem = (text if text[:1].isalpha() else f"x{text}")[:_LONGEST_NAME]
        taken, text, count = {each.lower() for each in spelled}, stem, 1
        while text.lower() in taken:
            count += 1
            text = f"{stem}_{count}"
        spelled.append(text)
    return spelled


def _subject_columns(study: Study) -> pd.DataFrame:
    """Return each analysed subject's groups and covariates, by their name."""
    done = study.subjects[study.subjects.status == "done"].set_index("subject")
    if (design := study.params.get("design")) is not None:
        return design.values_of(list(done.index))
    return done[["group"] if done.group.ne("").any() else []]


def _wide(study: Study, columns: list[pd.Series]) -> pd.DataFrame:
    if not columns:
        return pd.DataFrame()
    table = pd.concat([_subject_columns(study), *columns], axis=1, sort=False)
    table = table.rename_axis("subject").reset_index()
    return table.set_axis(variable_names(table.columns), axis=1)


def components_wide(study: Study) -> pd.DataFrame:
    """Return a column for each component, cell and measure, in µV and ms."""
    measures, columns = study.components, []
    if measures is None:
        return pd.DataFrame()
    table = measures.table.set_index("subject")
    for column, word in _WIDE_MEASURES.items():
        for name, settings in measures.components.items():
            factor, unit = (
                (1e3, "ms") if "latency" in word else measures.display_unit(name)
            )
            keys = ["condition", *["region"] * ("regions" in settings)]
            for cell, rows in table[table.component == name].groupby(keys, sort=False):
                label = "_".join([name, *cell, word, unit])
                columns.append((rows[column] * factor).rename(label))
    return _wide(study, columns)


def scores_wide(study: Study) -> pd.DataFrame:
    """Return a column for each effect and cell, with the subjects' held-out scores."""
    columns = []
    for search in SEARCHES:
        if (effects := getattr(study, search)) is None:
            continue
        prefix = "" if search == "effects" else f"{search.removesuffix('_effects')}_"
        factor, unit = effects.layout.unit
        for row, name in enumerate(effects.table.name):
            for cell, condition in enumerate(effects.conditions):
                scores = effects.held_out_scores[:, cell, row] * factor
                label = f"{prefix}{name}_{condition}_{unit}"
                columns.append(pd.Series(scores, effects.subjects, name=label))
    return _wide(study, columns)


def study_tables(study: Study) -> dict[str, pd.DataFrame]:
    """Return every table that has columns, by its file's name."""
    tables = {name: getattr(study, name) for name in FIELD_TABLES}
    # With no component named, the table still says what it would hold.
    tables["components"] = pd.DataFrame(columns=["subject", "condition", "component"])
    for name in RESULTS:
        if (result := getattr(study, name)) is not None:
            tables[name] = result.to_data_frame()
    if study.effects is not None:
        tables["scores"] = study.effects.scores()
    if study.reliability is not None:
        tables["measures"] = study.reliability.measures
    if study.bna is not None:
        tables["group_steps"] = study.bna["bna"].to_data_frame()

    groups = study.subjects.set_index("subject").group
    has_plain_groups = groups.ne("").any() and study.params.get("design") is None
    for name in ("components", "scores", "peaks", "quality", "measures", "validation"):
        table = tables.get(name, pd.DataFrame())
        if has_plain_groups and "subject" in table:
            tables[name] = table.copy()
            tables[name].insert(1, "group", table.subject.map(groups))
    # Text that starts with a hyphen would be guarded as a spreadsheet's formula.
    findings = findings_table(list_findings(study))
    tables["findings"] = findings.replace("^-", "−", regex=True)
    tables |= dict(zip(WIDE, (components_wide(study), scores_wide(study)), strict=True))
    return {name: table for name, table in tables.items() if len(table.columns)}
