"""Groups of subjects: their names and their files."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import mne
import numpy as np
import pandas as pd

from .._inputs import check_type, keep_conditions, pick_averages
from .._runtime import name_list, warn
from ._files import prepared_recording, read_recording

Subjects: TypeAlias = Sequence[Any] | Mapping[str, Any]

_FILE_ENDING = re.compile(r"([-_](epo|ave|raw|eeg|meg))?\.\w+(\.gz)?$", re.IGNORECASE)


def person_of(name: str) -> str:
    """Reduce a recording's name, such as ``sub-01_ses-2_task-x``, to ``sub-01``.

    A name without a BIDS subject is returned as it is.
    """
    entity = re.search(r"(?<![^\W_])sub-[^\W_]+", name)
    return entity[0] if entity else name


def name_subjects(subjects: Subjects, *, minimum: int = 2) -> dict[str, Any]:
    """Key subjects by their given names, their files' names, or their numbers."""
    return name_recordings(subjects, minimum=minimum)


def name_recordings(subjects: Subjects, *, minimum: int = 2) -> dict[str, Any]:
    """Key recordings by their given names, files' names or numbers; none is joined."""
    if isinstance(subjects, pd.Series):
        subjects = dict(subjects) if _is_keyed(subjects) else list(subjects)
    if isinstance(subjects, Mapping):
        named = {str(name): subject for name, subject in subjects.items()}
    else:
        single = isinstance(subjects, str | os.PathLike) or hasattr(subjects, "names")
        if single or hasattr(subjects, "info") or not isinstance(subjects, Iterable):
            raise TypeError(
                f"Pass a list or dict of at least {minimum} subject(s), not one "
                f"{type(subjects).__name__}."
            )
        items = list(subjects)
        named = dict(zip(_default_names(items), items, strict=True))
    if len(named) < minimum:
        raise ValueError(
            f"At least {minimum} subjects are needed, got {len(named)}. Pass more."
        )
    return named


def _default_names(items: list) -> list[str]:
    if not all(isinstance(item, str | os.PathLike) for item in items):
        return [str(index) for index in range(len(items))]
    paths = [Path(os.path.abspath(item)) for item in items]
    if twice := {str(path) for path in paths if paths.count(path) > 1}:
        raise ValueError(f"{name_list(sorted(twice))} is listed twice. List it once.")
    names = [_FILE_ENDING.sub("", path.name) for path in paths]
    if len(set(names)) < len(names):
        root = os.path.commonpath([path.parent for path in paths])
        names = [path.relative_to(root).as_posix() for path in paths]
    return names


def are_numbered(names: Sequence[str]) -> bool:
    """Tell whether subjects came in a plain list, and so have no names of their own."""
    return list(names) == [str(index) for index in range(len(names))]


def _is_keyed(series: pd.Series) -> bool:
    """Tell an index of subjects from mere row numbers."""
    return series.index.name is not None or series.index.dtype.kind not in "iu"


def by_subject(what: str, values: Any, names: Sequence[str]) -> list[tuple[str, Any]]:
    """Pair values with subjects: by key if both sides have keys, else in order."""
    keyed = (
        isinstance(values, pd.Series) and _is_keyed(values) and not are_numbered(names)
    )
    if keyed or isinstance(values, Mapping):
        return [(str(name), value) for name, value in values.items()]
    if np.shape(values) != (len(names),):
        raise ValueError(
            f"{what} must have one entry for each of the {len(names)} given."
        )
    return list(zip(names, values, strict=True))


def in_subject_order(what: str, values: Any, names: Sequence[str]) -> np.ndarray:
    """Return one value for each subject, from a list, a dict or a Series."""
    known = dict(by_subject(what, values, names))
    if missing := [name for name in names if pd.isna(known.get(name))]:
        raise ValueError(f"{what} has no value for {name_list(missing)}. Add it.")
    return np.array([known[name] for name in names])


def warn_repeated_subjects(named: Mapping[str, Any]) -> None:
    """Warn of one object that stands for several subjects."""
    first = {id(subject): name for name, subject in reversed(list(named.items()))}
    if again := [name for name, subject in named.items() if first[id(subject)] != name]:
        warn(
            f"Subject {name_list(again)} repeats an earlier one, so the tests are "
            "invalid."
        )


def subject_epochs(subject: Any) -> mne.BaseEpochs:
    """Return a subject's Epochs, reading them if the subject is a path."""
    if isinstance(subject, str | os.PathLike):
        path, subject = subject, read_recording(subject)
        if not isinstance(subject, mne.BaseEpochs):
            raise ValueError(f"'{path}' does not hold epochs. Pass an epochs file.")
    check_type("Each subject", subject, mne.BaseEpochs)
    return subject


def subject_average(recording: Any) -> Any:
    """Return the one average in a file, or else the object as it is."""
    if not isinstance(recording, str | os.PathLike):
        return recording
    content = read_recording(recording)
    if not isinstance(content, list) or len(content) != 1:
        raise ValueError(
            f"'{recording}' does not hold exactly one average. Read the condition with "
            "mne.read_evokeds, and pass that."
        )
    return content[0]


def subject_recording(
    subject: Any, conditions: Sequence[str] | None = None
) -> mne.BaseEpochs | list[mne.Evoked]:
    """Return a loaded copy of one subject's trials, or copies of their averages.

    With ``conditions``, the trials have one event type for each condition and no
    other; the averages are one for each, in that order and with that comment.
    """
    recording = _copy_or_read(subject, conditions)
    if not isinstance(recording, list):
        return keep_conditions(recording, conditions)
    if conditions is None:
        return recording
    averages = []
    for condition, evoked in pick_averages(recording, conditions).items():
        averages.append(evoked.copy())
        averages[-1].comment = condition
    return averages


def _copy_or_read(
    subject: Any, conditions: Sequence[str] | None
) -> mne.BaseEpochs | list[mne.Evoked]:
    if isinstance(subject, mne.BaseEpochs):
        return subject
    if isinstance(subject, str | os.PathLike):
        return prepared_recording(subject, None, (-0.2, 0.8), conditions)[0]
    if isinstance(subject, mne.Evoked):
        return [subject.copy()]
    check_type("Each subject", subject, mne.BaseEpochs, mne.Evoked, list, tuple, dict)
    evokeds = list(subject.values() if isinstance(subject, dict) else subject)
    for evoked in evokeds:
        check_type("Each of a subject's averages", evoked, mne.Evoked)
    copies = [evoked.copy() for evoked in evokeds]
    if isinstance(subject, dict):
        for condition, evoked in zip(subject, copies, strict=True):
            evoked.comment = str(condition)
    return copies
