"""One finding of a study, as a table's row and as a sentence."""

from dataclasses import dataclass

import pandas as pd

from ..._runtime import p_number

_HEADINGS = ["Analysis", "Term", "Place", "Time", "Size [95% CI]", "Test", "p", "Note"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Finding:
    """One test of a component, one field that a search found, or one empty search."""

    analysis: str  # a component's name, or the signal that was searched
    term: str  # as a design names it
    contrast: str  # in words
    place: str = ""
    time: str = ""
    size: str = ""
    test: str = ""
    p_value: float
    note: str = ""
    is_clear: bool
    sentence: str
    search: str = ""  # the study's field; empty for a component
    row: int | None = None  # of the search's table

    @property
    def title(self) -> str:
        """The analysis and what it compares."""
        return f"{self.analysis}, {self.contrast}"


def term_words(term: str, contrast: str) -> str:
    """Write a design's term with its contrast."""
    return f"{term.replace(':', ' × ')} ({contrast})"


def findings_table(findings: list[Finding]) -> pd.DataFrame:
    """Return the findings as text."""
    rows = [
        [
            f.analysis,
            f.contrast,
            f.place,
            f.time,
            f.size,
            f.test,
            p_number(f.p_value),
            f.note,
        ]
        for f in findings
    ]
    return pd.DataFrame(rows, columns=_HEADINGS)
