"""Each subject's group."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

from .._inputs import is_missing
from .._runtime import InputError, name_list, warn
from ._participants import Participants, match_subjects
from ._subjects import are_numbered, by_subject

Groups: TypeAlias = Mapping[str, object] | Sequence[object] | str | os.PathLike


def has_groups(path: Path) -> bool:
    """Tell whether a participants table has a column ``group`` with several."""
    try:
        table = Participants.read(path)
        pairs = table.column("group") if "group" in table.columns else []
    except InputError as error:
        # A table may rightly be empty, or list nothing but the subjects.
        if b"group" in path.read_bytes().replace(b"\0", b"").lower():
            warn(f"No groups are compared. {error}")
        return False
    return len({group for _, group in pairs if group}) > 1


def read_groups(
    groups: Groups,
    subjects: Sequence[str],
    column: str | None = None,
    *,
    required: bool = False,
) -> dict[str, str]:
    """Return the group of each subject that has one; a table's are in lower case."""
    if not isinstance(groups, str | os.PathLike):
        pairs = [
            (name, str(group))
            for name, group in by_subject("groups", groups, subjects)
            if str(group) != "None"
        ]
    elif are_numbered(subjects):
        raise InputError(
            "Subjects in a plain list have no names to find in a table. Pass them as "
            "files or in a dict."
        )
    else:
        table = Participants.read(groups)
        default = table.columns[0] if len(table.columns) == 1 else "group"
        pairs = table.column(column or default)
    pairs = [(name, group) for name, group in pairs if not is_missing(group)]
    if not pairs:
        raise InputError(
            "No subject has a group: the table or its column is empty. Fill it in."
        )
    found = match_subjects(pairs, subjects, "is in the groups")
    if not found:
        raise InputError(
            f"None of the subjects ({name_list(subjects, 3)}) has a group; those "
            f"listed are {name_list((name for name, _ in pairs), 3)}. Name them alike."
        )
    if missing := [subject for subject in subjects if subject not in found]:
        if required:
            raise InputError(f"Subject {name_list(missing)} has no group. Give it one.")
        warn(
            f"Subject {name_list(missing)} has no group, and is in no comparison of "
            "groups."
        )
    return found


def two_groups(labels: Iterable[str], *, minimum: int = 1) -> list[str]:
    """Return the two groups among the subjects' labels, in alphabetical order."""
    sizes = dict(sorted(Counter(labels).items()))
    if len(sizes) != 2 or min(sizes.values()) < minimum:
        large = f" of at least {minimum} subjects" if minimum > 1 else ""
        counts = ", ".join(f"'{label}' has {size}" for label, size in sizes.items())
        raise InputError(
            f"Two groups{large} are needed, but {counts or 'there is none'}. Pass the "
            "subjects of two such groups."
        )
    return list(sizes)
