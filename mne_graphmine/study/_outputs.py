"""The files of a study's results."""

from pathlib import Path
from typing import Any

import mne

from .._io import save_report, write_csv
from .._runtime.progress import announce
from ..recordings import STUDY_AVERAGES, with_ascii_names
from ..report import FigureFolder
from ._result import Study
from ._tables import WIDE, study_tables
from .running import RESULTS


def write_outputs(study: Study, folder: Path, **report_options: Any) -> None:
    """Write the report, figures, tables and saved results into an empty folder."""
    # Imported late: a rerun that draws nothing need not wait for Matplotlib.
    from .reporting.pages import report_study

    announce("Writing the report, figures and tables")
    report = report_study(study, FigureFolder(folder / "figures"), **report_options)
    save_report(report, folder / "report.html", overwrite=False)
    for name, table in study_tables(study).items():
        write_csv(
            table, folder / f"{name}.csv", overwrite=False, for_excel=name not in WIDE
        )
    for name in RESULTS:
        if (result := getattr(study, name)) is not None:
            result.save(folder / f"{name}.h5")
    if evokeds := list(map(with_ascii_names, study.grand_averages)):
        mne.write_evokeds(folder / STUDY_AVERAGES, evokeds, verbose="error")
    texts = {
        "methods.txt": study.methods,
        "results.txt": study.results,
        "study.toml": study.settings,
    }
    for name, text in texts.items():
        (folder / name).write_text(text.rstrip() + "\n", encoding="utf-8")
    study.save(folder / "study.h5")
