"""What one file holds, in the same terms for every format."""

import numbers
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import mne
import numpy as np

Content: TypeAlias = mne.io.BaseRaw | mne.BaseEpochs | list[mne.Evoked]

# Why an epoch is left out, as drop_log has it.
BREAK = "BAD boundary"
MARKED = "BAD marked"
NO_EVENT = "NO_EVENT"

_NO_VALUE = ("", "n/a", "nan")


@dataclass
class Markers:
    """One source of events: annotations, a trigger channel or a table's column."""

    key: str  # what the events option calls it
    title: str  # what a sentence calls it
    # Samples from the start of continuous data, or else indices of epochs or averages.
    # A position may have several markers.
    positions: list[int]
    labels: list[str]
    codes: dict[str, int] = field(default_factory=dict)  # the file's own, by label
    automatic: bool = True  # whether it may be used without being named
    is_trigger: bool = False
    is_variable: bool = False  # it describes the trials, and is not their events
    notes: list[str] = field(default_factory=list)  # said only if it is used
    problem: str = ""  # why it cannot be used


@dataclass
class Run:
    """One file or object, opened."""

    content: Content
    name: str = ""
    sources: list[Markers] = field(default_factory=list)  # the most trusted first
    marked: dict[int, str] = field(default_factory=dict)  # position: why it is bad
    notes: list[str] = field(default_factory=list)
    grand_average: str = ""  # how the file shows that it averages several subjects
    differences: list[str] = field(default_factory=list)  # difference waves' comments
    condition: str = ""  # that its file is named for, if a subject has one for each

    @property
    def instances(self) -> list[Any]:
        """The MNE objects, which are several only for averages."""
        return self.content if isinstance(self.content, list) else [self.content]


def as_label(value: object) -> str:
    """Write a cell as an event's name: ``2.0`` is ``"2"``, and no value is ``""``."""
    if isinstance(value, np.ndarray | list):
        return as_label(np.ravel(value)[0]) if np.size(value) == 1 else ""
    if not isinstance(value, str | numbers.Real):
        return ""
    text = str(value).strip()
    if text.lower() in _NO_VALUE:
        return ""
    return re.sub(r"^(-?\d+)\.0*$", r"\1", text)


def table_sources(
    columns: Mapping[str, Iterable],
    positions: Sequence[int],
    title: str,
    event_columns: Collection[str] = (),
) -> list[Markers]:
    """Make a source of each column, in order; ``title`` has a ``{}`` for its name.

    A number in a column may be anything, such as a block or a response. So only
    the ``event_columns`` and columns of words are searched for conditions.
    """
    sources = []
    for column, cells in columns.items():
        labels = [as_label(cell) for cell in cells]
        filled = [row for row, label in enumerate(labels) if label]
        if not filled:
            continue
        has_numbers = any(re.fullmatch(r"[-+.\de]*\d", labels[row]) for row in filled)
        source = Markers(
            key=str(column),
            title=title.format(f"'{column}'"),
            positions=[int(positions[row]) for row in filled],
            labels=[labels[row] for row in filled],
            automatic=column in event_columns or not has_numbers,
            is_variable=column not in event_columns,
        )
        sources.append(source)
    return sources


def annotate(
    raw: mne.io.BaseRaw, onsets: Any, durations: Any, descriptions: Any
) -> None:
    """Add annotations whose onsets are seconds from the first sample."""
    if np.size(onsets):
        raw.annotations.append(
            np.asarray(onsets) + raw.first_time, durations, descriptions
        )
