"""Group files by subject, so that no subject is counted twice."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..._runtime import InputError, name_list, warn
from ._file_names import FileName, file_stem, label_key, likely_subjects, same_label
from ._folders import Listing, list_recordings
from ._name_variants import parse_names

POOLED = "all"


class SubjectRuns(list[Path]):
    """Files whose names make them one subject's; reading checks that they are runs."""


@dataclass
class FoundSubjects:
    """The subjects that were found among some files."""

    files: dict[str, Any]  # by subject: a path or SubjectRuns, or what the user gave
    notes: list[str] = field(default_factory=list)
    participants: Path | None = None  # the data set's table
    is_bids: bool = False
    pools_sessions: bool = False
    ignored: dict[Path, str] = field(default_factory=dict)  # files, with the reason


def recording_names(paths: Sequence[Path]) -> list[str]:
    """Name files by their stems, or by their paths where stems repeat."""
    names = [file_stem(path) for path in paths]
    if len(set(names)) < len(names):
        root = os.path.commonpath([path.parent for path in paths])
        names = [path.relative_to(root).as_posix() for path in paths]
    return names


def group_files(
    names: Sequence[str | os.PathLike],
    *,
    task: str | None = None,
    session: str | None = None,
    words: Collection[str] = (),
) -> FoundSubjects:
    """Expand files, folders and patterns, and give each subject their files.

    ``words`` name the conditions, of which each may have its own file.
    """
    listing = list_recordings(names)
    found = FoundSubjects(
        {}, listing.notes, _find_participants_table(listing), bool(listing.trees)
    )
    found.ignored = listing.ignored
    files = parse_names(listing.paths, words)
    if task is not None:
        files = _choose(files, "task", str(task), listing)
    if session not in (None, POOLED):
        files = _choose(files, "session", str(session), listing)

    groups = _by_subject(files)
    subjects = _subject_names(groups, found.is_bids)
    multi_session = []
    for subject, runs in zip(subjects, groups, strict=True):
        tasks = sorted({run.task for run in runs if run.task})
        if len(set(map(label_key, tasks))) > 1:
            raise InputError(
                f"'{subject}' has recordings of the tasks {name_list(tasks)}. Choose "
                "one with --task, or list only its files."
            )
        if len({label_key(run.session or "") for run in runs}) > 1:
            multi_session.append(subject)
        paths = SubjectRuns(run.path for run in runs)
        found.files[subject] = paths if len(paths) > 1 else paths[0]

    if len(files) > len(groups):
        found.notes.append(f"The {len(files)} files are of {len(groups)} subject(s).")
    if multi_session:
        sessions = name_list(sorted({file.session for file in files if file.session}))
        pooled = f"The sessions {sessions} of {name_list(multi_session, 6)} are pooled"
        found.notes.append(f"{pooled}.")
        found.pools_sessions = True
        if session is None:
            warn(f"{pooled}. Choose one with --session, or confirm with --session all.")
    _warn_of_shared_labels(groups, subjects)
    if not found.is_bids:
        _warn_of_likely_runs(groups, subjects)
        found.notes += _note_repeated_names(groups, subjects)
    return found


def _by_subject(files: list[FileName]) -> list[list[FileName]]:
    """Gather each subject's files, however their label is padded or capitalised."""
    spellings = defaultdict(set)
    for file in files:
        recording = file.identity, file.session, file.task, file.run, file.version
        spellings[recording].add((file.cohort, file.subject))
    # sub-1 and sub-01 that each have the same run cannot be one subject.
    apart = {recording[0] for recording, each in spellings.items() if len(each) > 1}
    by_subject = defaultdict(list)
    for file in files:
        spelling = (file.cohort, file.subject) if file.identity in apart else None
        by_subject[file.identity, spelling].append(file)
    return [sorted(runs, key=in_natural_order) for runs in by_subject.values()]


def in_natural_order(name: FileName) -> str:
    """Sort run 2 before run 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(12), str(name.path).lower())


def _find_participants_table(listing: Listing) -> Path | None:
    for folder in listing.folders:
        places = [folder]
        if folder.parent.name == "derivatives":
            places.append(folder.parents[1])
        for place in places:
            if (place / "participants.tsv").is_file():
                return place / "participants.tsv"
    return None


def _choose(
    files: list[FileName], entity: str, label: str, listing: Listing
) -> list[FileName]:
    """Keep the files of one task or session, and say who has none."""
    labels = [getattr(file, entity) for file in files]
    kept = [
        file
        for file, found in zip(files, labels, strict=True)
        if found is not None
        and any(same_label(part, label) for part in (found, *found.split("_")))
    ]
    if not kept:
        present = name_list(sorted(set(filter(None, labels))))
        remedy = f"Choose from {present}" if present else f"Leave out --{entity}"
        raise InputError(f"No file is of the {entity} '{label}'. {remedy}.")
    used = name_list(sorted({getattr(file, entity) for file in kept}))
    notes = listing.notes
    notes.append(f"Only the {entity} {used} is used.")
    paths = [[file.path for file in each] for each in (files, kept)]
    listing.keep(paths[0], paths[1], f"not of the {entity} {used}")
    having = {file.identity for file in kept}
    if lacking := sorted(
        {file.subject for file in files if file.identity not in having}
    ):
        notes.append(f"Left out, as they lack that {entity}: {name_list(lacking, 30)}.")
    return kept


def _subject_names(groups: list[list[FileName]], is_bids: bool) -> list[str]:
    if not is_bids and all(len(runs) == 1 for runs in groups):
        return recording_names([runs[0].path for runs in groups])
    names = [runs[0].subject for runs in groups]
    if len(set(names)) < len(names):
        names = ["/".join([*runs[0].cohort, runs[0].subject]) for runs in groups]
    return names


def _warn_of_shared_labels(groups: list[list[FileName]], subjects: list[str]) -> None:
    """Warn of one subject's label in several folders, which may be groups or visits."""
    labels = [runs[0].identity[-1] for runs in groups]
    counts = Counter(labels)
    sharing = [
        subject
        for subject, runs, label in zip(subjects, groups, labels, strict=True)
        if counts[label] > 1 and runs[0].has_formal_label
    ]
    if sharing:
        warn(
            f"{name_list(sharing, 4)} share subject labels, and are taken as "
            "different subjects. If they are one subject's visits, name the folders "
            "ses-1 and ses-2, or pass a dict with a list of files for each subject."
        )


def _warn_of_likely_runs(groups: list[list[FileName]], subjects: list[str]) -> None:
    """Warn of subjects such as ``S01_a`` and ``S01_b``, which names cannot settle."""
    subjects_of = defaultdict(list)
    labels = likely_subjects([runs[0].path for runs in groups])
    for subject, label in zip(subjects, labels, strict=True):
        if label is not None:
            subjects_of[label].append(subject)
    alike = max(subjects_of.values(), key=len, default=[])
    # With more files to a label than there are labels, the labels are rather groups.
    if 1 < len(alike) <= max(len(subjects_of), 4):
        warn(
            f"{name_list(alike, 4)} are taken as different subjects. If they are one "
            "subject's, the tests are invalid: name them as runs (run-1, run-2), start "
            "them with one label (sub-01_), or pass a dict with a list of files for "
            "each subject."
        )


def _note_repeated_names(
    groups: list[list[FileName]], subjects: list[str]
) -> list[str]:
    """Say that ``young/S01`` and ``old/S01`` are two subjects."""
    labels = [runs[0].subject for runs in groups]
    repeated = [
        subject
        for subject, label in zip(subjects, labels, strict=True)
        if labels.count(label) > 1 and re.search(r"\d$", label)
    ]
    if not repeated:
        return []
    return [
        f"{name_list(repeated, 4)} share names, and are taken as different subjects."
    ]


def warn_of_several_subjects(paths: Sequence[Path]) -> None:
    """Warn of runs to be joined that are named as different subjects'."""
    labels = {label for _, label in filter(None, likely_subjects(paths))}
    if len(labels) > 1 and not all(label.isdecimal() for label in labels):
        warn(
            f"{name_list([path.name for path in paths], 4)} are joined as runs of one "
            "subject, but are named as different subjects. If they are, run a study."
        )
