"""The files of a study's results."""

from pathlib import Path
from typing import Any

import mne
import pandas as pd

from .._io import save_report, write_csv
from .._runtime.progress import announce
from ..recordings import STUDY_AVERAGES, with_ascii_names
from ..report import FigureFolder
from ._result import Study
from .running import FIELD_TABLES, RESULTS


def _tables(study: Study) -> dict[str, pd.DataFrame]:
    tables = {name: getattr(study, name) for name in FIELD_TABLES}
    # With no component named, the table still says what it would hold.
    tables["components"] = pd.DataFrame(columns=["subject", "condition", "component"])
    for name in RESULTS:
        if (result := getattr(study, name)) is not None:
            tables[name] = result.to_data_frame()
    if study.effects is not None:
        tables["scores"] = scores = study.effects.scores()
        groups = study.subjects.set_index("subject").group
        if groups.ne("").any():
            scores.insert(1, "group", scores.subject.map(groups))
    if study.reliability is not None:
        tables["measures"] = study.reliability.measures
    if study.bna is not None:
        tables["group_steps"] = study.bna["bna"].to_data_frame()
    return {name: table for name, table in tables.items() if len(table.columns)}


def write_outputs(study: Study, folder: Path, **report_options: Any) -> None:
    """Write the report, figures, tables and saved results into an empty folder."""
    # Imported late: a rerun that draws nothing need not wait for Matplotlib.
    from .reporting.pages import report_study

    announce("Writing the report, figures and tables")
    report = report_study(study, FigureFolder(folder / "figures"), **report_options)
    save_report(report, folder / "report.html", overwrite=False)
    for name, table in _tables(study).items():
        write_csv(table, folder / f"{name}.csv", overwrite=False)
    for name in RESULTS:
        if (result := getattr(study, name)) is not None:
            result.save(folder / f"{name}.h5")
    if evokeds := list(map(with_ascii_names, study.grand_averages)):
        mne.write_evokeds(folder / STUDY_AVERAGES, evokeds, verbose="error")
    (folder / "methods.txt").write_text(study.methods + "\n", encoding="utf-8")
    study.save(folder / "study.h5")
