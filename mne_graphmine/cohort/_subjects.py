"""Groups of subjects: their names and their recordings."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import mne
import numpy as np
import pandas as pd

from .._inputs import check_type, keep_conditions, pick_averages
from .._runtime import InputError, logger, name_list, warn
from ..recordings import (
    ALLOW_GRAND_AVERAGE,
    NO_BASELINE,
    FoundSubjects,
    Reading,
    are_paths,
    copied_averages,
    is_path,
    read_subject,
    subject_of,
)
from ..recordings.files import (
    file_stem,
    group_files,
    is_folder,
    recording_names,
    without_visits,
)
from ..recordings.options import ReadingOptions
from ..recordings.preparation import pool_averages

Subjects: TypeAlias = Sequence[Any] | Mapping[str, Any]


def name_recordings(recordings: Subjects, *, minimum: int = 2) -> dict[str, Any]:
    """Key recordings by their given names, files' names or numbers; none is joined."""
    given = _as_dict_or_list(recordings, minimum)
    if isinstance(given, dict):
        return at_least(minimum, given)
    names = [str(index) for index in range(len(given))]
    if are_paths(given):
        paths = [Path(os.path.abspath(item)) for item in given]
        if twice := {str(path) for path in paths if paths.count(path) > 1}:
            raise InputError(
                f"{name_list(sorted(twice))} is listed twice. List it once."
            )
        names = recording_names(paths)
    return at_least(minimum, dict(zip(names, given, strict=True)))


def name_subjects(
    subjects: Subjects, *, minimum: int = 2, words: Sequence[str] = ()
) -> dict[str, Any]:
    """Return the subjects by name, with all of a subject's files together."""
    found = find_subjects(subjects, minimum=minimum, words=words)
    for note in found.notes:
        logger.info(note)
    return found.files


def find_subjects(
    subjects: Subjects | str | os.PathLike,
    *,
    minimum: int = 2,
    task: str | None = None,
    session: str | None = None,
    words: Sequence[str] = (),
) -> FoundSubjects:
    """Name the subjects in a folder, a list or a dict; ``words`` name conditions."""
    given = [subjects] if is_folder(subjects) else _as_dict_or_list(subjects, minimum)
    if isinstance(given, list) and are_paths(given):
        found = group_files(given, task=task, session=session, words=words)
        _refuse_joined_results(found)
        at_least(minimum, found.files, " ".join(found.notes))
        return found
    if task is not None or session is not None:
        raise InputError(
            "task and session choose among a list of files or a folder. Pass one, or "
            "leave them out."
        )
    if isinstance(given, list) and given and all(map(are_paths, given)):
        # Each subject is a list of runs, named after its files if that is clear.
        names = [subject_of(file_stem(Path(runs[0]))) for runs in given]
        if len(set(names)) == len(names):
            given = dict(zip(names, given, strict=True))
    named = name_recordings(given, minimum=minimum)
    _warn_of_visits(named)
    return FoundSubjects(named)


def _warn_of_visits(named: dict[str, Any]) -> None:
    """Warn of subjects whose names, or files, differ only in a run or session."""
    first_of: dict[str, tuple[str, str]] = {}
    for name, subject in named.items():
        source = subject[0] if are_paths(subject) else subject
        for text in (name, os.fspath(source)) if is_path(source) else (name,):
            stem = without_visits(text)
            first, first_text = first_of.setdefault(stem, (name, text))
            if stem and first != name and first_text != text:
                warn(
                    f"Subjects '{first}' and '{name}' are named as one subject's runs "
                    "or sessions. If so, the tests are invalid: make them one subject."
                )
                return


def _refuse_joined_results(found: FoundSubjects) -> None:
    for name, files in found.files.items():
        if isinstance(files, list) and files[0].suffix in (".nc", ".h5"):
            raise InputError(
                f"{name_list(path.name for path in files)} are all of '{name}', and "
                "results cannot be joined. Pass one for each subject."
            )


def _as_dict_or_list(subjects: Any, minimum: int) -> dict[str, Any] | list:
    if isinstance(subjects, pd.Series):
        subjects = dict(subjects) if is_keyed(subjects) else list(subjects)
    if isinstance(subjects, Mapping):
        return {str(name): subject for name, subject in subjects.items()}
    is_one = (
        is_path(subjects) or hasattr(subjects, "names") or hasattr(subjects, "info")
    )
    if is_one or not isinstance(subjects, Iterable):
        raise TypeError(
            f"Pass a list or dict of at least {minimum} subject(s), not one "
            f"{type(subjects).__name__}."
        )
    return list(subjects)


def at_least(minimum: int, named: Any, why: str = "") -> Any:
    """Return a list or dict of subjects, unless they are too few."""
    if len(named) < minimum:
        raise InputError(
            f"At least {minimum} subjects are needed, got {len(named)}. Pass more. "
            f"{why}".strip()
        )
    return named


def are_numbered(names: Sequence[str]) -> bool:
    """Tell whether subjects came in a plain list, and so have no names of their own."""
    return list(names) == [str(index) for index in range(len(names))]


def is_keyed(series: pd.Series | pd.DataFrame) -> bool:
    """Tell an index of subjects from mere row numbers."""
    return series.index.name is not None or series.index.dtype.kind not in "iu"


def by_subject(what: str, values: Any, names: Sequence[str]) -> list[tuple[str, Any]]:
    """Pair values with subjects: by key if both sides have keys, else in order."""
    keyed = (
        isinstance(values, pd.Series) and is_keyed(values) and not are_numbered(names)
    )
    if keyed or isinstance(values, Mapping):
        return [(str(name), value) for name, value in values.items()]
    if np.shape(values) != (len(names),):
        raise InputError(
            f"{what} must have one entry for each of the {len(names)} given."
        )
    return list(zip(names, values, strict=True))


def in_subject_order(what: str, values: Any, names: Sequence[str]) -> np.ndarray:
    """Return one value for each subject, from a list, a dict or a Series."""
    known = dict(by_subject(what, values, names))
    if missing := [name for name in names if pd.isna(known.get(name))]:
        raise InputError(f"{what} has no value for {name_list(missing)}. Add it.")
    return np.array([known[name] for name in names])


def warn_repeated_subjects(named: Mapping[str, Any]) -> None:
    """Warn of one object that stands for several subjects."""
    first = {id(subject): name for name, subject in reversed(list(named.items()))}
    if again := [name for name, subject in named.items() if first[id(subject)] != name]:
        warn(
            f"Subject {name_list(again)} repeats an earlier one, so the tests are "
            "invalid."
        )


def _read(
    source: Any,
    conditions: Sequence[str] | None,
    *,
    relabel: bool,
    needs_baseline: bool = True,
    reader_options: dict[str, Any] | None = None,
) -> Reading:
    options = ReadingOptions(conditions=conditions, reader_options=reader_options)
    reading = read_subject(source, options, relabel=relabel)
    for note in reading.notes:
        logger.info(note)
    if needs_baseline and reading.lacks_baseline:
        logger.info(NO_BASELINE)
    return reading


@dataclass(frozen=True)
class LazyEpochs:
    """A subject's trials, read when called, with what is known of them beforehand."""

    read: Callable[[], mne.BaseEpochs]
    info: mne.Info
    times: np.ndarray
    trial_counts: dict[str, int]  # by condition; no trial is in two

    def __call__(self) -> mne.BaseEpochs:
        """Read the trials."""
        return self.read()


def _called(subject: Any) -> Any:
    """Call a subject that is given as a function, which reads it only when needed."""
    return subject() if callable(subject) else subject


def subject_epochs(subject: Any, *, needs_baseline: bool = True) -> mne.BaseEpochs:
    """Return a subject's Epochs, reading a file or runs with their labels unchanged."""
    subject = _called(subject)
    if is_path(subject) or are_paths(subject):
        reading = _read(subject, None, relabel=False, needs_baseline=needs_baseline)
        if reading.was_continuous or isinstance(reading.recording, list):
            path = subject if is_path(subject) else subject[0]
            raise InputError(
                f"'{path}' does not hold epochs. Pass an epochs file, or cut "
                "continuous data with read_recording."
            )
        return reading.recording
    check_type("Each subject", subject, mne.BaseEpochs)
    return subject


def subject_average(recording: Any, comment: str | None = None) -> Any:
    """Return the one average in a file or in runs, or else the object as it is.

    Of several averages, that with the ``comment`` is taken.
    """
    if not (is_path(recording) or are_paths(recording)):
        return recording
    allowed = {ALLOW_GRAND_AVERAGE: True}  # one may be scored as any average is
    content = _read(recording, None, relabel=False, reader_options=allowed).recording
    if isinstance(content, list) and len(content) > 1:
        content = [evoked for evoked in content if evoked.comment == comment]
    if not isinstance(content, list) or len(content) != 1:
        path = recording if is_path(recording) else recording[0]
        raise InputError(
            f"'{path}' does not hold exactly one average. Read the condition with "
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
    subject = _called(subject)
    if is_path(subject) or are_paths(subject):
        return _read(subject, conditions, relabel=True).recording
    check_type("Each subject", subject, mne.BaseEpochs, mne.Evoked, list, tuple, dict)
    if isinstance(subject, mne.BaseEpochs):
        return keep_conditions(subject, conditions)
    averages = copied_averages(subject)
    if conditions is None:
        return averages
    return copied_averages(averages_by_condition(averages, conditions))


def averages_by_condition(
    evokeds: list[mne.Evoked], conditions: Sequence[str]
) -> dict[str, mne.Evoked]:
    """Return each condition's own average, not copied, or pool those with its tags."""
    averages = {}
    for condition, parts in pick_averages(evokeds, conditions).items():
        averages[condition] = parts[0]
        if len(parts) > 1:
            comments = [evoked.comment for evoked in parts]
            averages[condition], notes = pool_averages(condition, parts, comments)
            logger.info(" ".join(notes))
    return averages
