"""Read subjects' groups from a participants table, as people really save it."""

import codecs
import csv
import io
import os
import re
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

from .._runtime import name_list, warn
from ._subjects import are_numbered, by_subject

Groups: TypeAlias = Mapping[str, object] | Sequence[object] | str | os.PathLike

_ID_COLUMNS = ("participantid", "subjectid", "participant", "subject", "sub", "id")
_MISSING = ("", "n/a", "na", "nan", "<na>", "#n/a", "null", "-", "?")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _decode(path: Path) -> str:
    content = path.read_bytes()
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError(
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


def _clean(cell: object) -> str:
    """Drop what cannot be seen: letter case, padding, and marks of no width."""
    text = unicodedata.normalize("NFKC", str(cell))
    visible = "".join(
        c for c in text if unicodedata.category(c) != "Cf" and c != "\x1a"
    )
    return " ".join(visible.split()).strip("'\"").casefold()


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
            raise ValueError(
                f"'{path}' is not a text table ({error}). Save it as CSV."
            ) from None
        for number, row in enumerate(rows):
            header = [_column_key(cell) for cell in row]
            if sum(map(bool, header)) > 1 and set(header) & set(_ID_COLUMNS):
                padding = [""] * len(header)
                return header, [cells + padding for cells in rows[number + 1 :]]
    raise ValueError(
        f"'{path}' has no header with the subjects' column. Name that column "
        "'participant_id', and the other 'group'."
    )


def _read_table(path: Path, column: str | None) -> list[tuple[str, str]]:
    if not path.is_file():
        raise FileNotFoundError(f"There is no file '{path}'. Check its name.")
    header, rows = _rows(path)
    ids = next(name for name in _ID_COLUMNS if name in header)
    others = [name for name in header if name and name != ids]
    wanted = _column_key(column or (others[0] if len(others) == 1 else "group"))
    if header.count(wanted) != 1:
        raise ValueError(
            f"'{path}' has {header.count(wanted)} columns named '{column or 'group'}'. "
            f"Choose the group column from {name_list(others)}."
        )
    pairs = [(row[header.index(ids)], row[header.index(wanted)]) for row in rows]
    return [(name, _clean(group)) for name, group in pairs if _clean(name)]


def has_groups(path: Path) -> bool:
    """Tell whether a participants table has a column ``group`` with several."""
    try:
        pairs = _read_table(path, "group")
    except ValueError:
        return False
    return len({group for _, group in pairs} - set(_MISSING)) > 1


def read_groups(
    groups: Groups,
    subjects: Sequence[str],
    column: str | None = None,
    *,
    required: bool = False,
) -> dict[str, str]:
    """Return the group of each subject that has one; a table's are in lower case."""
    numbered = are_numbered(subjects)
    if not isinstance(groups, str | os.PathLike):
        pairs = [
            (name, str(group)) for name, group in by_subject("groups", groups, subjects)
        ]
    elif numbered:
        raise ValueError(
            "Subjects in a plain list have no names to find in a table. Pass them as "
            "files or in a dict."
        )
    else:
        pairs = _read_table(Path(groups).expanduser(), column)
    pairs = [
        (name, group)
        for name, group in pairs
        if group != "None" and _clean(group) not in _MISSING
    ]
    if not pairs:
        raise ValueError(
            "No subject has a group: the table or its column is empty. Fill it in."
        )
    # A place in a list is no subject's number.
    key_of = str if numbered else subject_key
    keys = [key_of(name) for name, _ in pairs]
    subject_keys = [key_of(subject) for subject in subjects]
    found = {}
    for subject, key in zip(subjects, subject_keys, strict=True):
        alike = [pair for pair, other in zip(pairs, keys, strict=True) if other == key]
        if subject_keys.count(key) > 1:  # then only its exact name tells it apart
            alike = [pair for pair in alike if pair[0] == subject] or alike
        listed = {group for _, group in alike}
        if len(listed) > 1:
            raise ValueError(
                f"Subject '{subject}' is in the groups {name_list(sorted(listed))}. "
                "Keep one."
            )
        if listed:
            found[subject] = listed.pop()
    if not found:
        raise ValueError(
            f"None of the subjects ({name_list(subjects, 3)}) has a group; those "
            f"listed are {name_list((name for name, _ in pairs), 3)}. Name them alike."
        )
    if missing := [subject for subject in subjects if subject not in found]:
        if required:
            raise ValueError(f"Subject {name_list(missing)} has no group. Give it one.")
        warn(
            f"Subject {name_list(missing)} has no group, and is in no comparison of "
            "groups."
        )
    return found
