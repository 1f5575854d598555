"""Read a participants table, however it was saved, and match its rows to subjects."""

import codecs
import csv
import io
import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import pandas as pd

from .._runtime import InputError, name_list, warn
from ._subjects import are_numbered, is_keyed

_ID_COLUMNS = ("participantid", "subjectid", "participant", "subject", "sub", "id")
_MISSING = ("", "n/a", "na", "nan", "<na>", "#n/a", "null", "-", "?")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _decode(path: Path) -> str:
    content = path.read_bytes()
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(
            f"'{path}' is a workbook. Save it as CSV or tab-separated text."
        )
    encoding = next(
        (name for mark, name in _MARKS.items() if content.startswith(mark)), "utf-8"
    )
    if encoding == "utf-8" and b"\0" in content[:2]:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        warn(f"'{path}' is not UTF-8, and was read as Windows-1252. Check its names.")
        return content.decode("cp1252", errors="replace")


def _visible(cell: object) -> str:
    """Drop padding, quotation marks, and characters of no width."""
    text = unicodedata.normalize("NFKC", str(cell))
    visible = "".join(
        c for c in text if unicodedata.category(c) != "Cf" and c != "\x1a"
    )
    return " ".join(visible.split()).strip("'\"")


def _clean(cell: object) -> str:
    return _visible(cell).casefold()


def _as_text(value: object) -> str:
    """Write a DataFrame's cell, where 1.0 is often a 1 beside missing values."""
    if pd.isna(value):
        return ""
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _column_key(cell: str) -> str:
    return re.sub(r"[\W_]+", "", _clean(cell))


def subject_key(name: object) -> str:
    """Make ``sub-01``, ``SUB_1``, ``1`` and ``sub-01_task-x`` one subject."""
    text = _clean(name)
    if entity := re.search(r"(?<![^\W_])sub(?:ject)?(?:[-_ ]|(?=\d))([^\W_]+)", text):
        text = entity[1]
    return str(int(float(text))) if re.fullmatch(r"\d{1,15}(\.0)?", text) else text


def _rows(path: Path) -> tuple[list[str], list[list[str]]]:
    """Find the separator and the header, which is the first row to name the ids."""
    text = _decode(path)
    for separator in "\t;,| ":
        lines = io.StringIO(text, newline=None)
        try:
            rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(
                f"'{path}' is not a text table ({error}). Save it as CSV."
            ) from None
        for number, row in enumerate(rows):
            header = [_column_key(cell) for cell in row]
            if sum(map(bool, header)) > 1 and set(header) & set(_ID_COLUMNS):
                padding = [""] * len(header)
                return header, [cells + padding for cells in rows[number + 1 :]]
    raise InputError(
        f"'{path}' has no header with the subjects' column. Name that column "
        "'participant_id', and the other 'group'."
    )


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
        return cls(f"'{path}'", *_rows(path))

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> Self:
        """Take a DataFrame that names the subjects in a column, or in its index."""
        header = [_column_key(name) for name in frame.columns]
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
        key = _column_key(name)
        if self.header.count(key) != 1:
            raise InputError(
                f"{self.source} has {self.header.count(key)} columns named '{name}'. "
                f"Choose the column from {name_list(self.columns)}."
            )
        ids, cells = self.header.index(self._id_column), self.header.index(key)
        return [
            (row[ids], _visible(row[cells])) for row in self.rows if _clean(row[ids])
        ]

    def column(self, name: str) -> list[tuple[str, str]]:
        """Return each row's subject, and its cell of one column in lower case."""
        return [(subject, cell.casefold()) for subject, cell in self._cells(name)]

    def labels(self, name: str) -> list[tuple[str, str]]:
        """Return a column of labels, each as it is first spelled; missing is empty."""
        spellings = dict.fromkeys(_MISSING, "")
        return [
            (subject, spellings.setdefault(cell.casefold(), cell))
            for subject, cell in self._cells(name)
        ]

    def numbers(self, name: str) -> list[tuple[str, float]]:
        """Return a column of numbers, with either decimal mark; missing is NaN."""
        cells = self.labels(name)
        # A comma marks decimals if no cell has a point, and it cannot mark thousands.
        with_comma = [cell for _, cell in cells if "," in cell]
        is_decimal = not all(_THOUSANDS.fullmatch(cell) for cell in with_comma)
        is_decimal &= not any("." in cell for _, cell in cells)
        numbers = []
        for subject, cell in cells:
            text = cell.replace("\N{MINUS SIGN}", "-")
            text = text.replace(",", ".") if is_decimal else text
            if cell and not _NUMBER.fullmatch(text):
                raise InputError(
                    f"The covariate '{name}' of subject '{subject}' is '{cell}'. Write "
                    "a plain number such as 1234.5, or list the column under between."
                )
            numbers.append((subject, float(text or "nan")))
        return numbers


def is_missing(cell: str) -> bool:
    """Tell whether a cell is empty, or says that its value is unknown."""
    return cell == "None" or _clean(cell) in _MISSING


def match_subjects(
    pairs: Sequence[tuple[str, Any]], subjects: Sequence[str], what: str
) -> dict[str, Any]:
    """Return the value of each subject who is named in these (name, value) pairs."""
    # A place in a list is no subject's number.
    key_of = str if are_numbered(subjects) else subject_key
    keys = [key_of(name) for name, _ in pairs]
    subject_keys = [key_of(subject) for subject in subjects]
    found = {}
    for subject, key in zip(subjects, subject_keys, strict=True):
        alike = [pair for pair, other in zip(pairs, keys, strict=True) if other == key]
        if subject_keys.count(key) > 1:  # then only its exact name tells it apart
            alike = [pair for pair in alike if pair[0] == subject] or alike
        listed = {value for _, value in alike}
        if len(listed) > 1:
            raise InputError(
                f"Subject '{subject}' {what} {name_list(sorted(listed))}. Keep one."
            )
        if listed:
            found[subject] = listed.pop()
    return found
