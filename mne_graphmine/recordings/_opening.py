"""Open one subject's files or MNE objects as a list of runs."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import mne

from .._inputs import check_type, loaded_copy
from .._runtime import InputError, name_list
from ._bids import add_sidecars, sidecar_files
from .events import marked_epochs
from .files import SubjectRuns, list_recordings, parse_names, warn_of_several_subjects
from .formats import companion_files, main_file, open_file
from .runs import Run


def is_path(value: object) -> bool:
    """Return whether a value is the name of a file."""
    return isinstance(value, str | os.PathLike)


def are_paths(value: object) -> bool:
    """Return whether a value is a non-empty list of file names."""
    return isinstance(value, list | tuple) and bool(value) and all(map(is_path, value))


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


def open_runs(source: Any, reader_options: Mapping[str, Any] | None) -> list[Run]:
    """Open a file or a list of files, or copy an MNE object."""
    if is_path(source):
        return [_open(main_file(Path(source).expanduser()), reader_options)]
    if isinstance(source, mne.io.BaseRaw):
        return [Run(source.copy())]
    if isinstance(source, mne.BaseEpochs):
        return [Run(loaded_copy(source))]
    if not are_paths(source):
        kinds = (mne.io.BaseRaw, mne.BaseEpochs, mne.Evoked, list, tuple, dict)
        check_type("A recording that is not a file", source, *kinds)
        return [Run(copied_averages(source))]

    paths = source if isinstance(source, SubjectRuns) else list_recordings(source).paths
    labelled = [name for name in parse_names(paths) if name.subject.startswith("sub-")]
    if len(subjects := {name.subject for name in labelled}) > 1:
        raise InputError(
            f"The files are of {name_list(sorted(subjects))}, and runs are one "
            "subject's. Read each subject separately, or run a study."
        )
    warn_of_several_subjects(paths)
    runs = [_open(path, reader_options) for path in paths]
    if len({run.name for run in runs}) < len(runs):
        for run, path in zip(runs, paths, strict=True):
            run.name = f"{path.parent.name}/{path.name}"
    kinds_of_run = {_kind(run): run.name for run in runs}
    if len(kinds_of_run) > 1:
        held = ", and ".join(f"'{name}' {kind}" for kind, name in kinds_of_run.items())
        raise InputError(f"Of one subject's files, {held}. Pass files of one kind.")
    return runs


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
