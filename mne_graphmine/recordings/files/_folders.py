"""Find the recordings in folders, BIDS trees and patterns."""

import glob
import os
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..._runtime import InputError, name_list, warn
from ..formats import ENDINGS, NOT_RECORDINGS, main_file
from ._file_names import FileName, label_key, parse_name

_FOLDER_FORMATS = (".ds", ".mff", ".mefd")
STUDY_AVERAGES = "grand_averages-ave.fif"  # a study writes it, and it is no subject
_SIDECARS = (".json", ".tsv", ".csv", ".md", ".html", ".log")
_UNKNOWN = "not a recording of a known format"
_NOT_DATA = (*_SIDECARS, ".txt", ".h5", "")  # not worth a line among the ignored
# By the reason for leaving such a file out.
_NO_SUBJECT = {
    "an empty room": r"(?<![^\W_])sub-emptyroom(?![^\W_]|\+)",
    "a grand average": r"(?<![a-z])grand[-_ ]?(av|mean)"
    r"|(?<![^\W_])sub-average(?![^\W_]|\+)",
    "a measurement of the system": r"_markers\.|acq-(crosstalk|calibration)_",
}


@dataclass
class Listing:
    """The files that some names stand for."""

    paths: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    trees: list[Path] = field(default_factory=list)  # with a folder for each subject
    folders: list[Path] = field(default_factory=list)  # all that were searched
    ignored: dict[Path, str] = field(default_factory=dict)  # with the reason

    def keep(self, paths: list[Path], kept: list[Path], reason: str) -> list[Path]:
        """Return the kept paths, and record why the others are ignored."""
        for path in sorted(set(paths) - set(kept)):
            self.ignored.setdefault(path, reason)
        return kept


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
    recordings = [p for p in listing.paths if p.suffix.lower() not in _SIDECARS]
    recordings = _of_subjects(recordings, listing)
    listing.paths = list(dict.fromkeys(map(main_file, recordings or listing.paths)))
    used = {path.with_suffix("") for path in listing.paths}  # with their data files
    listing.ignored = {
        path: reason
        for path, reason in listing.ignored.items()
        if path not in listing.paths
        and (reason != _UNKNOWN or path.with_suffix("") not in used)
    }
    listing.notes += [
        f"Passed over '{path.name}', which is {reason}."
        for path, reason in listing.ignored.items()
        if reason.endswith("grand average") and path.name != STUDY_AVERAGES
    ]
    return listing


def _of_subjects(paths: list[Path], listing: Listing) -> list[Path]:
    """Leave out the files whose names say that they are no subject's."""
    for reason, pattern in _NO_SUBJECT.items():
        kept = [path for path in paths if not re.search(pattern, path.name.lower())]
        paths = listing.keep(paths, kept, f"named as {reason}")
    return paths


def _is_recording(path: Path) -> bool:
    name = path.name.lower()
    is_other = name.startswith(".") or NOT_RECORDINGS.search(name)
    return name.endswith(ENDINGS) and not is_other


def _search(folder: Path, listing: Listing) -> list[Path]:
    listing.folders.append(folder)
    entries = [p for p in sorted(folder.iterdir()) if not p.name.startswith(".")]
    files = [p for p in entries if not is_folder(p) and p.suffix not in _NOT_DATA]
    found = listing.keep(files, list(filter(_is_recording, files)), _UNKNOWN)
    found = _of_subjects(found, listing)
    inner = list(filter(is_folder, entries))
    subfolders = [path for path in inner if path.name.lower().startswith("sub-")]
    if folder.name.startswith(("sub-", "ses-")):
        subfolders, inner = [folder], []
    for path in set(inner) - set(subfolders):
        if any(_is_recording(p) and p.name != STUDY_AVERAGES for p in path.glob("*")):
            listing.ignored[path] = "a folder that is not named sub-..."
    in_tree = [
        path
        for subfolder in subfolders
        for depth in ("*", "*/*", "*/*/*")  # as deep as ses-1/eeg/file
        for path in subfolder.glob(depth)
        if _is_recording(path)
        and not any(part.suffix in _FOLDER_FORMATS for part in path.parents)
    ]
    in_tree = _of_subjects(in_tree, listing)
    if in_tree and all(path.suffix == ".mat" or path in in_tree for path in found):
        found = listing.keep(found, in_tree, "outside the subjects' folders")
        listing.trees.append(folder)
    elif in_tree:
        listing.keep(in_tree, found, "in a folder beside the recordings")
        warn(
            f"'{folder}' has recordings of its own, so its folders "
            f"{name_list((path.name for path in subfolders), 3)} are not read. To use "
            "those, name them."
        )
    # Beside other recordings, MATLAB's files are mostly logs of the task.
    others = [path for path in found if path.suffix.lower() != ".mat"]
    found = listing.keep(found, others or found, "a MATLAB file beside recordings")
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
        visit = label_key(name.session or ""), label_key(name.task or "")
        by_recording[name.identity, visit].append(name)
    kept: list[Path] = []
    stages, unmatched = set(), []
    for names in by_recording.values():
        stages.add(best := min(map(_stage, names)))
        kept += [name.path for name in names if _stage(name) == best]
        runs = {name.run for name in names if _stage(name) == best}
        if "" not in runs:
            unmatched += [n.path.name for n in names if n.run and n.run not in runs]
    if passed := [path.name for path in paths if path not in kept]:
        listing.notes.append(
            f"Passed over {len(passed)} file(s) that are other stages of the same "
            f"recordings ({name_list(passed, 3)}); name the files to use those."
        )
        if len(stages) > 1:
            warn(
                f"The subjects in '{folder}' are read at different stages of "
                "processing, as some lack the one that others have. Name the files of "
                "one stage."
            )
    if unmatched:
        warn(
            f"The run {name_list(unmatched, 3)} is left out, as it is at another stage "
            "of processing than the subject's other runs. Process all runs alike."
        )
    return listing.keep(paths, sorted(kept), "another stage of a recording in use")
