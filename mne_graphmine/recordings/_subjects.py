"""Groups of subjects: their names and their files."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import mne
import numpy as np
import pandas as pd

from .._inputs import check_type
from .._runtime import name_list, warn
from ._files import read_recording

Subjects: TypeAlias = Sequence[Any] | Mapping[str, Any]

_FILE_ENDING = re.compile(r"([-_](epo|ave|raw|eeg|meg))?\.\w+(\.gz)?$", re.IGNORECASE)


def name_subjects(subjects: Subjects, *, minimum: int = 2) -> dict[str, Any]:
    """Key subjects by their given names, their files' names, or their numbers."""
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
