"""What a file's name and folders tell of whose recording it is."""

import re
from dataclasses import dataclass
from pathlib import Path

_FILE_ENDING = re.compile(r"([-_](epo|ave|raw|eeg|meg))?\.\w+(\.gz)?$", re.IGNORECASE)
_START, _END = r"(?<![^\W_])", r"(?![^\W_])"  # of a word; an underscore separates
# sub-01 and subject_1; or sub-ctl-01, whose number would be lost by BIDS's rule.
_PERSON = re.compile(
    rf"{_START}(?:sub-[^\W\d_]+[-_]\d+{_END}|sub-[^\W_]+"
    rf"|(?:sub|subj|subject|participant)[_ -]?\d[^\W_]*)",
    re.IGNORECASE,
)
# These may follow a number directly, as in S01run2.
_AFTER = r"(?<![^\W\d_])"
_SESSION = re.compile(
    rf"{_AFTER}(?:ses-([^\W_]+)|(?:ses|sess|session|visit|day)[-_ ]?(\d+){_END}"
    rf"|(pre|post|pretest|posttest|retest|follow-?up){_END})",
    re.IGNORECASE,
)
_RUN = re.compile(
    rf"{_AFTER}(?:(?:run|block|blk|split)[-_ ]?\d+[a-z]?"
    rf"|(?<=\d[-_ ])part[-_ ]?\d+){_END}",
    re.IGNORECASE,
)
_TASK = re.compile(rf"{_START}task-([^\W_]+)")
_DATA_FOLDERS = ("eeg", "meg", "ieeg")


def person_of(name: str) -> str:
    """Reduce a recording's name, such as ``sub-01_ses-2_task-x``, to ``sub-01``.

    Runs and sessions are taken from other names too: ``S01_run2`` is ``S01``.
    """
    if person := _PERSON.search(name):
        return person[0]
    stem = _FILE_ENDING.sub("", name) if re.search(r"\.[A-Za-z]\w*$", name) else name
    if not (_RUN.search(stem) or _SESSION.search(stem)):
        return name
    return without_visits(stem) or name


def file_stem(path: Path) -> str:
    """Return a file's name without its ending and MNE's or BIDS's suffix."""
    return _FILE_ENDING.sub("", path.name)


def _tidy(text: str) -> str:
    return re.sub(r"[-_ ]*_[-_ ]*", "_", text).strip("-_ ./")


def without_visits(text: str) -> str:
    """Take the words for runs and sessions out of a name."""
    return _tidy(_SESSION.sub("", _RUN.sub("", text)))


def same_label(one: str, other: str) -> bool:
    """Compare sessions or tasks as typed: ``ses-01``, ``01`` and ``1`` are one."""
    bare = [re.sub(r"^(ses-|task-)?0*", "", text.lower()) for text in (one, other)]
    return bare[0] == bare[1]


@dataclass(frozen=True)
class FileName:
    """A recording's place in a study."""

    path: Path
    person: str
    # Folders and a prefix that may tell two people of one number apart.
    cohort: tuple[str, ...]
    session: str | None
    task: str | None
    version: str  # the rest of the name, which a person's runs share

    @property
    def identity(self) -> tuple[str, ...]:
        """What is equal for all the files of one person."""
        number = re.sub(r"^(sub|subj|subject|participant)[-_ ]?(?=\d)", "", self.person)
        return (*self.cohort, number)


def parse_name(path: Path, root: Path) -> FileName:
    """Read a file's name, and its folders below the one that all files share."""
    folders = path.relative_to(root).parts[:-1]
    stem = file_stem(path)
    ending = path.name[len(stem) :]
    # The person's own label is set aside, so that sub-day1 is no session.
    visits = "/".join(_PERSON.sub("", part) for part in (*folders, stem))
    sessions = ["".join(groups) for groups in _SESSION.findall(visits)]
    task = _TASK.search(stem)

    cohort = [
        "" if _PERSON.fullmatch(part) or part in _DATA_FOLDERS else without_visits(part)
        for part in folders
    ]
    person_folders = [part for part in folders if _PERSON.fullmatch(part)]
    if labelled := _PERSON.search(stem):
        person = labelled[0]
        cohort.append(without_visits(stem[: labelled.start()]))
        rest = stem[labelled.end() :]
    elif person_folders:
        person, rest = person_folders[-1], stem
    else:
        person, rest = without_visits(stem), ""
    cohort = list(filter(None, cohort))
    if not person:  # S01/run1.set
        person = cohort.pop() if cohort else root.name
    return FileName(
        path=path,
        person=person,
        cohort=tuple(cohort),
        session=sessions[-1] if sessions else None,
        task=task[1] if task else None,
        version=without_visits(rest) + ending.lower(),
    )
