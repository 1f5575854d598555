"""Open one subject's files or MNE objects as a list of runs."""

import os
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import mne

from .._inputs import check_type, loaded_copy, pooled_names
from .._runtime import InputError, name_list
from ._bids import add_sidecars, sidecar_files
from .events import condition_words, find_labels, marked_epochs
from .files import (
    SubjectRuns,
    conditions_in_names,
    list_recordings,
    parse_names,
    warn_of_several_subjects,
)
from .formats import companion_files, main_file, open_file
from .options import Conditions, ReadingOptions
from .runs import Run


def is_path(value: object) -> bool:
    """Return whether a value is the name of a file."""
    return isinstance(value, str | os.PathLike)


def are_paths(value: object) -> bool:
    """Return whether a value is a non-empty list of file names."""
    return isinstance(value, list | tuple) and bool(value) and all(map(is_path, value))


def subject_files(source: Any) -> list[Path]:
    """List the recordings of a subject's file, runs, folder or pattern."""
    if is_path(source):
        return [main_file(Path(source).expanduser())]
    if isinstance(source, SubjectRuns):
        return list(source)
    return list_recordings(source).paths if are_paths(source) else []


def recording_files(fname: str | os.PathLike) -> list[Path]:
    """Return every file that reading a recording depends on."""
    path = main_file(Path(fname).expanduser())
    return [*companion_files(path), *sidecar_files(path)] if path.exists() else []


def copied_averages(averages: Any) -> list[mne.Evoked]:
    """Copy one Evoked, a list, or a dict whose keys become the comments."""
    if isinstance(averages, mne.Evoked):
        return [averages.copy()]
    evokeds = list(averages.values() if isinstance(averages, Mapping) else averages)
    if not evokeds:
        raise InputError("The subject is empty. Give a file, Epochs or averages.")
    for evoked in evokeds:
        check_type("Each of a subject's averages", evoked, mne.Evoked)
    copies = [evoked.copy() for evoked in evokeds]
    if isinstance(averages, Mapping):
        for condition, evoked in zip(averages, copies, strict=True):
            evoked.comment = str(condition)
    return copies


def open_runs(source: Any, options: ReadingOptions) -> list[Run]:
    """Open a file or a list of files, or copy an MNE object."""
    reader_options = options.reader_options
    if is_path(source):
        return [_open(subject_files(source)[0], reader_options)]
    if isinstance(source, mne.io.BaseRaw):
        return [Run(source.copy())]
    if isinstance(source, mne.BaseEpochs):
        return [Run(loaded_copy(source))]
    if not are_paths(source):
        kinds = (mne.io.BaseRaw, mne.BaseEpochs, mne.Evoked, list, tuple, dict)
        check_type("A recording that is not a file", source, *kinds)
        return [Run(copied_averages(source))]

    paths = subject_files(source)
    subjects = {
        name.identity[-1]: name.subject
        for name in parse_names(paths)
        if name.subject.lower().startswith("sub-")
    }
    if len(subjects) > 1:
        raise InputError(
            f"The files are of {name_list(sorted(subjects.values()))}, and runs are "
            "one subject's. Read each subject separately, or run a study."
        )
    if not isinstance(source, SubjectRuns):
        warn_of_several_subjects(paths)
    runs = [_open(path, reader_options) for path in paths]
    if len({run.name for run in runs}) < len(runs):
        for run, path in zip(runs, paths, strict=True):
            run.name = f"{path.parent.name}/{path.name}"
    kinds_of_run = {_kind(run): run.name for run in runs}
    if len(kinds_of_run) > 1:
        held = ", and ".join(f"'{name}' {kind}" for kind, name in kinds_of_run.items())
        raise InputError(f"Of one subject's files, {held}. Pass files of one kind.")
    _name_by_files(runs, paths, options.conditions)
    return runs


def _name_by_files(
    runs: list[Run], paths: list[Path], conditions: Conditions | None
) -> None:
    """Note the condition of each file, where a subject has a file for each."""
    words = condition_words(conditions)
    named = conditions_in_names(paths, words)
    if len(set(named) - {""}) < 2:
        return
    for run, word in zip(runs, named, strict=True):
        run.condition = word
        if word and isinstance(run.content, list) and len(run.content) == 1:
            (evoked,) = run.content
            comment = str(evoked.comment)
            is_named = any(find_labels(each, pooled_names(comment)) for each in words)
            if not is_named and pooled_names(comment):
                run.notes.append(f"Took '{comment}' as '{word}', by the file's name.")
                evoked.comment = word


def _open(path: Path, reader_options: Mapping[str, Any] | None) -> Run:
    run = open_file(path, reader_options)
    add_sidecars(run, path)
    if isinstance(run.content, mne.BaseEpochs):
        run.marked |= marked_epochs(run.content)
    return run


def _kind(run: Run) -> str:
    if isinstance(run.content, list):
        return "holds averages"
    is_raw = isinstance(run.content, mne.io.BaseRaw)
    return "is continuous" if is_raw else "holds epochs"


def refuse_versions(source: Any, types_by_run: list[set[str]]) -> None:
    """Refuse files of one subject that are not named as runs and share a condition."""
    if not isinstance(source, SubjectRuns):
        return
    # event type: version: a file's name
    files_of: dict[str, dict[str, str]] = defaultdict(dict)
    for name, types in zip(parse_names(source), types_by_run, strict=True):
        for event_type in types:
            files_of[event_type][name.version] = name.path.name
    for files in files_of.values():
        if len(files) > 1:
            raise InputError(
                f"{name_list(files.values())} are one subject's, and may be versions "
                "of one recording. List only one, or name them as runs (run-1, run-2). "
                "If they are of different subjects, give each a label of its own."
            )
