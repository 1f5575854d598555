"""Read a participants table, and match its rows to subjects."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import pandas as pd

from .._inputs import column_key, is_missing, parse_numbers, read_table, visible
from .._runtime import InputError, name_list
from ._subjects import are_numbered, is_keyed

_ID_COLUMNS = ("participantid", "subjectid", "participant", "subject", "sub", "id")
_SUB = r"sub(?:j|ject)?(?:[-_ ]|(?=\d))"
# What a file's name adds to an id: BIDS's entities, a suffix and an ending.
_OF_A_FILE = re.compile(
    r"_(ses|task|acq|run|proc|split|desc)-[^_/.]+"
    r"|([-_](epo|ave|raw|i?eeg|meg))?(\.(fif(\.gz)?|set|erp|vhdr|[eb]df|mat))?$"
)
# The id in a longer name. As in BIDS it ends at an underscore, but a site's number
# (sub-ams_02) is part of it; a word after a number (sub-01-oddball) is not.
_LABEL = re.compile(
    rf"(?<![^\W_]){_SUB}(?:[^\W\d_]+[_ ]\d[^\W_]*"
    r"|\d+(?=-[^\W\d_]{2,}(?![^_ ]))|[^_/ ]+)"
)


def _as_text(value: object) -> str:
    """Write a DataFrame's cell, where 1.0 is often a 1 beside missing values."""
    if pd.isna(value):
        return ""
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _id_key(name: object) -> str:
    """Write a whole id without letter case, zero padding and ``sub-``."""
    text = re.sub(rf"^({_SUB})+", "", visible(name).casefold())
    return re.sub(r"(?<![\d.])0+(?=\d)", "", re.sub(r"^(\d+)[.,]0+$", r"\1", text))


def _person_key(name: object) -> str:
    """Write an id without the session, task and run that a file's name adds."""
    return _id_key(_OF_A_FILE.sub("", visible(name).casefold()))


def subject_key(name: object) -> str:
    """Make ``sub-01``, ``SUB_1``, ``1`` and ``sub-01_task-x`` one subject."""
    labels = _LABEL.findall(_OF_A_FILE.sub("", visible(name).casefold()))
    return _id_key(labels[-1]) if labels else _person_key(name)


def _names_subjects(keys: list[str]) -> bool:
    return sum(map(bool, keys)) > 1 and not set(keys).isdisjoint(_ID_COLUMNS)


@dataclass(frozen=True)
class Participants:
    """A participants table with all of its columns, as text."""

    source: str  # its name in messages
    header: list[str]  # without case, spaces and punctuation
    rows: list[list[str]]

    @classmethod
    def read(cls, fname: str | os.PathLike) -> Self:
        """Read a ``participants.tsv``, or any such table of separated values."""
        path = Path(fname).expanduser()
        if not path.is_file():
            raise FileNotFoundError(f"There is no file '{path}'. Check its name.")
        table = read_table(
            path,
            _names_subjects,
            "the subjects' column. Name that column 'participant_id', and the other "
            "'group'",
        )
        return cls(f"'{path}'", table.keys, table.rows)

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> Self:
        """Take a DataFrame that names the subjects in a column, or in its index."""
        header = [column_key(name) for name in frame.columns]
        rows = [list(map(_as_text, row)) for row in frame.itertuples(index=False)]
        if not set(header) & set(_ID_COLUMNS):
            if not is_keyed(frame):
                raise InputError(
                    "The participants table does not name the subjects. Give it the "
                    "column 'participant_id'."
                )
            header = [_ID_COLUMNS[0], *header]
            names = map(_as_text, frame.index)
            rows = [[name, *row] for name, row in zip(names, rows, strict=True)]
        return cls("The participants table", header, rows)

    @property
    def _id_column(self) -> str:
        return next(name for name in _ID_COLUMNS if name in self.header)

    @property
    def columns(self) -> list[str]:
        """The names of the columns beside that of the subjects."""
        return [name for name in self.header if name and name != self._id_column]

    def _cells(self, name: str) -> list[tuple[str, str]]:
        """Return each row's subject, and its cell of one column."""
        key = column_key(name)
        if self.header.count(key) != 1:
            raise InputError(
                f"{self.source} has {self.header.count(key)} columns named '{name}'. "
                f"Choose the column from {name_list(self.columns)}."
            )
        ids, cells = self.header.index(self._id_column), self.header.index(key)
        return [
            (row[ids], visible(row[cells])) for row in self.rows if visible(row[ids])
        ]

    def column(self, name: str) -> list[tuple[str, str]]:
        """Return each row's subject, and its label of one column in lower case."""
        return [(subject, cell.casefold()) for subject, cell in self.labels(name)]

    def labels(self, name: str) -> list[tuple[str, str]]:
        """Return a column of labels, each as it is first spelled; missing is empty."""
        cells = self._cells(name)
        spellings: dict[str, str] = {}
        # A full stop makes no other group, and the spelling without one is preferred.
        for _, cell in sorted(cells, key=lambda pair: pair[1].endswith(".")):
            key = cell.casefold().removesuffix(".")
            spellings.setdefault(key, "" if is_missing(cell) else cell)
        return [
            (subject, spellings[cell.casefold().removesuffix(".")])
            for subject, cell in cells
        ]

    def numbers(self, name: str) -> list[tuple[str, float]]:
        """Return a column of numbers, with either decimal mark; missing is NaN."""
        cells = self._cells(name)
        values = parse_numbers([cell for _, cell in cells])
        numbers = []
        for (subject, cell), value in zip(cells, values, strict=True):
            if value is None:
                raise InputError(
                    f"The covariate '{name}' of subject '{subject}' is '{cell}'. Write "
                    "a plain number such as 1234.5, or list the column under between."
                )
            numbers.append((subject, value))
        return numbers


def _rows_of(names: Sequence[str], subjects: Sequence[str]) -> dict[str, list[int]]:
    """Return the rows that name each subject. No row serves two people."""
    by_id, by_person = defaultdict(list), defaultdict(list)
    for row, name in enumerate(names):
        by_id[_id_key(name)].append(row)
        by_person[_person_key(name)].append(row)
    claims: dict[str, list[int]] = {}
    claimants = defaultdict(list)
    for subject in subjects:
        claims[subject] = (
            by_id[_id_key(subject)]
            or by_person[_person_key(subject)]
            or by_person[subject_key(subject)]
        )
        for row in claims[subject]:
            claimants[row].append(subject)

    for row, rivals in claimants.items():
        if len({_OF_A_FILE.sub("", subject) for subject in rivals}) == 1:
            continue  # one person, perhaps with several recordings
        person = _OF_A_FILE.sub("", names[row])
        owners = [name for name in rivals if _OF_A_FILE.sub("", name) == person]
        if not owners:
            raise InputError(
                f"The id '{names[row]}' fits the subjects {name_list(rivals)}. List "
                "each of them under that full name."
            )
        for subject in set(rivals) - set(owners):
            claims[subject] = [other for other in claims[subject] if other != row]
    return claims


def match_subjects(
    pairs: Sequence[tuple[str, Any]], subjects: Sequence[str], what: str
) -> dict[str, Any]:
    """Return the value of each subject who is named in these (name, value) pairs."""
    names = [name for name, _ in pairs]
    if are_numbered(subjects):  # a place in a list is no subject's number
        rows = {s: [i for i, name in enumerate(names) if name == s] for s in subjects}
    else:
        rows = _rows_of(names, subjects)
    found = {}
    for subject in subjects:
        listed = {pairs[row][1] for row in rows[subject]}
        if len(listed) > 1:
            raise InputError(
                f"Subject '{subject}' {what} {name_list(sorted(listed))}. Keep one."
            )
        if listed:
            found[subject] = listed.pop()
    return found
