"""Group warnings by kind, so that one that many subjects share is shown once."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from .._runtime import name_list
from ._html import Section, bullets, folded, paragraphs

_SUBJECT = re.compile(r"Subject '(.*?)': (.*)", re.DOTALL)
# What differs between warnings of one kind: lists of names, and numbers.
_PARTICULARS = re.compile(
    r"(?<!\w)'[^']*'(, '[^']*')*( and \d+ more)?|[-+]?\d[\d.e+-]*"
)


@dataclass
class WarningKind:
    """Warnings that differ only in their subject, names and numbers."""

    messages: list[str] = field(default_factory=list)
    subjects: list[str] = field(default_factory=list)
    wordings: list[str] = field(default_factory=list)  # without their subject

    def summary(self) -> str:
        """Return the warning once, with the subjects to whom it applies."""
        if len(self.messages) == 1:
            return self.messages[0]
        subjects = list(dict.fromkeys(self.subjects))
        who = f"{len(self.messages)} times"
        if len(subjects) > 1:
            who = f"{len(subjects)} subjects ({name_list(subjects, 6)})"
        if len(set(self.wordings)) == 1:
            return f"{who}: {self.wordings[0]}"
        return f"{who}, for example: {self.messages[0]}"


def group_warnings(messages: Iterable[str]) -> list[WarningKind]:
    """Sort warnings into kinds, in the order of each kind's first."""
    kinds: dict[str, WarningKind] = {}
    for message in dict.fromkeys(messages):
        about = _SUBJECT.fullmatch(message)
        wording = about[2] if about else message
        kind = kinds.setdefault(_PARTICULARS.sub("", wording), WarningKind())
        kind.messages.append(message)
        kind.wordings.append(wording)
        if about:
            kind.subjects.append(about[1])
    return list(kinds.values())


def add_warnings(section: Section, messages: Iterable[str]) -> None:
    """Add a line for each kind, which opens to its warnings if they differ."""
    parts = [
        paragraphs([kind.summary()])
        if len(set(kind.wordings)) == 1
        else folded(kind.summary(), bullets(kind.messages))
        for kind in group_warnings(messages)
    ]
    if parts:
        section.add_html("Warnings", "".join(parts))
