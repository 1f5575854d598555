"""The plan of a study."""

from collections import defaultdict
from dataclasses import dataclass

import pandas as pd

from ..._io import Result
from ..._runtime import name_list, printable
from ...report import group_warnings

_HEADINGS = {"n_channels": "channels", "bad_channels": "bad", "sfreq": "rate (Hz)"}
_OPTIONAL = ("files", "group", "events", "reference")  # not shown if nobody has one
_MOST_FILES = 2  # named in a cell
LEGEND = "A condition's column counts its trials. * marks what differs from the rest."


@dataclass(eq=False, repr=False, kw_only=True)
class StudyPlan(Result):
    """Who and what a study uses, from :func:`check_study`. ``print`` shows all of it.

    Attributes
    ----------
    table : pandas.DataFrame
        For each ``subject``: whether they are ``used``, their ``files``, ``group``,
        kind of ``input`` and source of ``events``, ``n_trials_<condition>``,
        ``n_channels`` and ``bad_channels`` of the analysed type, ``sfreq``, ``epoch``,
        ``filter``, ``baseline`` and ``reference``.
    marks : dict
        For each subject who differs from the rest, the columns in which they do.
    failures : dict
        Why each subject who is not used is left out.
    ignored : dict
        Why each file or folder that is not read is passed over.
    guesses : list of str
        What was decided for you.
    warnings : list of str
        What could change a number.
    differences : list of str
        The warnings of baselines, filters and references that differ among subjects.
    params : dict
        The ``conditions``, and the ``ch_type`` that is analysed.
    """

    table: pd.DataFrame
    marks: dict[str, list[str]]
    failures: dict[str, str]
    ignored: dict[str, str]
    guesses: list[str]
    warnings: list[str]
    differences: list[str]

    def summary(self) -> str:
        """Count the subjects, the ignored files and the warnings."""
        return (
            f"{', '.join(self.params['conditions'])} in {self.table.used.sum()} of "
            f"{len(self.table)} subjects; unlike the rest: {len(self.marks)}; files "
            f"ignored: {len(self.ignored)}; warnings: "
            f"{len(group_warnings(self.warnings))}"
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return the table, with each subject's marks in a column ``differs``."""
        marks = [", ".join(self.marks.get(name, ())) for name in self.table.subject]
        return self.table.assign(differs=marks)

    def readable_table(self) -> pd.DataFrame:
        """Return the table as text, with a star on what differs from the rest."""
        cells = self.table.drop(columns="used").map(_as_text)
        cells["files"] = cells.files.map(_shortened)
        unused = [name for name in _OPTIONAL if cells[name].eq("").all()]
        cells = cells.drop(columns=unused).replace("", "-")
        for row, name in enumerate(self.table.subject):
            for column in set(self.marks.get(name, ())) & set(cells):
                cells.loc[row, column] += "*"
            if name in self.failures:
                cells.loc[row, "subject"] += " (left out)"
        return cells.rename(
            columns=lambda name: _HEADINGS.get(name, name.removeprefix("n_trials_"))
        )

    def lists(self) -> dict[str, list[str]]:
        """Return the lines that follow the table, under their headings."""
        files_of = defaultdict(list)
        for name, reason in self.ignored.items():
            files_of[reason].append(name)
        lists = {
            "Subjects left out": list(self.failures.values()),
            "Files ignored": [
                f"{reason[0].upper()}{reason[1:]}: {name_list(names, 30)}."
                for reason, names in files_of.items()
            ],
            "Guesses and decisions": self.guesses,
        }
        return {heading: lines for heading, lines in lists.items() if lines}

    def __str__(self) -> str:
        table = self.readable_table()
        rows = [list(table.columns), *table.to_numpy().tolist()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        lines.append(LEGEND)
        warnings = [kind.summary() for kind in group_warnings(self.warnings)]
        for heading, texts in (self.lists() | {"Warnings": warnings}).items():
            lines += ["", f"{heading}:", *(f"  {x}" for x in texts)] if texts else []
        return printable("\n".join([*lines, "", self.summary()]))


def _as_text(value: object) -> str:
    if isinstance(value, str):
        return value
    return "" if pd.isna(value) else f"{value:g}"


def _shortened(files: str) -> str:
    first, *others = files.split(", ")
    return files if len(others) < _MOST_FILES else f"{first} and {len(others)} more"
