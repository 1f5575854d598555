"""Find the recordings in folders, BIDS trees and patterns."""

import glob
import os
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..._runtime import InputError, name_list
from ..formats import ENDINGS, NOT_RECORDINGS, main_file
from ._file_names import FileName, parse_name

_FOLDER_FORMATS = (".ds", ".mff", ".mefd")
STUDY_AVERAGES = "grand_averages-ave.fif"  # a study writes it, and it is no subject
_SIDECARS = (".json", ".tsv", ".csv", ".md", ".html", ".log")
_NOT_OF_THE_TASK = re.compile(
    r"sub-(emptyroom|average)_|task-noise_|_markers\.|acq-(crosstalk|calibration)"
)


@dataclass
class Listing:
    """The files that some names stand for."""

    paths: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    trees: list[Path] = field(default_factory=list)  # with a folder for each subject
    folders: list[Path] = field(default_factory=list)  # all that were searched


def is_folder(name: object) -> bool:
    """Return whether a name is a folder of recordings, not a recording such as .ds."""
    if not isinstance(name, str | os.PathLike):
        return False
    path = Path(name).expanduser()
    return path.is_dir() and path.suffix.lower() not in _FOLDER_FORMATS


def list_recordings(names: Sequence[str | os.PathLike]) -> Listing:
    """Expand folders and patterns, and list each recording once, by its main file."""
    listing = Listing()
    for name in names:
        path = Path(os.path.abspath(os.path.expanduser(name)))
        matches = [] if path.exists() else sorted(map(Path, glob.glob(str(path))))
        for match in matches or [path]:
            if is_folder(match):
                listing.paths += _search(match, listing)
            else:
                listing.paths.append(match)
    if twice := {str(path) for path in listing.paths if listing.paths.count(path) > 1}:
        raise InputError(f"{name_list(sorted(twice))} is listed twice. List it once.")
    recordings = [
        path
        for path in listing.paths
        if path.suffix.lower() not in _SIDECARS and path.name != STUDY_AVERAGES
    ]
    listing.paths = list(dict.fromkeys(map(main_file, recordings or listing.paths)))
    return listing


def _is_recording(path: Path) -> bool:
    name = path.name.lower()
    is_other = name.startswith(".") or NOT_RECORDINGS.search(name)
    return name.endswith(ENDINGS) and not is_other


def _search(folder: Path, listing: Listing) -> list[Path]:
    listing.folders.append(folder)
    found = [path for path in folder.iterdir() if _is_recording(path)]
    subfolders = [path for path in folder.glob("sub-*") if is_folder(path)]
    if folder.name.startswith(("sub-", "ses-")):
        subfolders = [folder]
    in_tree = [
        path
        for subfolder in subfolders
        for depth in ("*", "*/*", "*/*/*")  # as deep as ses-1/eeg/file
        for path in subfolder.glob(depth)
        if _is_recording(path)
        and not any(part.suffix in _FOLDER_FORMATS for part in path.parents)
        and not _NOT_OF_THE_TASK.search(path.name)
    ]
    if in_tree and all(path.suffix == ".mat" or path in in_tree for path in found):
        found = in_tree
        listing.trees.append(folder)
    # Beside other recordings, MATLAB's files are mostly logs of the task.
    found = [path for path in found if path.suffix != ".mat"] or found
    if not found:
        raise InputError(f"The folder '{folder}' has no recordings. Name the files.")
    return _one_stage_each(sorted(found), folder, listing)


def _stage(name: FileName) -> int:
    """Rank a file's processing stage: cleaned trials, trials, averages, the rest."""
    if re.search(r"[-_]epo(-\d+)?\.fif", name.path.name):
        return 0 if re.search(r"(proc|desc)-clean", name.path.name) else 1
    return 2 if re.search(r"[-_]ave\.fif|\.erp$", name.path.name) else 3


def _one_stage_each(paths: list[Path], folder: Path, listing: Listing) -> list[Path]:
    """Keep one stage of processing of each subject's task, so none counts twice."""
    by_recording = defaultdict(list)
    for path in paths:
        name = parse_name(path, folder)
        by_recording[name.identity, name.session, name.task].append(name)
    kept = []
    for names in by_recording.values():
        best = min(map(_stage, names))
        kept += [name.path for name in names if _stage(name) == best]
    if passed := [path.name for path in paths if path not in kept]:
        listing.notes.append(
            f"Passed over {len(passed)} file(s) that are other stages of the same "
            f"recordings ({name_list(passed, 3)}); name the files to use those."
        )
    return sorted(kept)
