"""Parse the subject, session, task and run from a file's name and folders."""

import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

_FILE_ENDING = re.compile(r"([-_](epo|ave|raw|eeg|meg))?\.\w+(\.gz)?$", re.IGNORECASE)
_START, _END = r"(?<![^\W_])", r"(?![^\W_])"  # of a word; an underscore separates
_LABEL = r"(?:[^\W_]|\+)+"  # all that BIDS allows after sub-, ses- and task-
# sub-01 and subject_1; or sub-ctl-01, whose number would be lost by BIDS's rule.
_SUBJECT = re.compile(
    rf"{_START}(?:sub-[^\W\d_]+[-_]\d+{_END}|sub-{_LABEL}"
    rf"|(?:sub|subj|subject|participant)[_ -]?\d[^\W_]*)",
    re.IGNORECASE,
)
# These may follow a number directly, as in S01run2.
_AFTER = r"(?<![^\W\d_])"
_SESSION = re.compile(
    rf"{_AFTER}(?:ses-({_LABEL})|(?:ses|sess|session|visit|day)[-_ ]?(\d+){_END}"
    rf"|(pre|post|pretest|posttest|retest|follow-?up){_END}"
    r"(?![-_ ](?:ica|proc|clean|filt)))",  # pre_ica is a stage of processing
    re.IGNORECASE,
)
_RUN = re.compile(
    rf"{_AFTER}(?:(?:run|block|blk|split)[-_ ]?(?:\d+[a-z]?|[a-d])"
    rf"|(?<=\d[-_ ])part[-_ ]?\d+){_END}",
    re.IGNORECASE,
)
# S01, VP3 or patient_2: most likely a subject, though P3 may be a paradigm.
_INFORMAL = (
    rf"{_START}(?:s|p|a|pp|vp|id|pt|pat|patient|ctl|ctrl|control|hc)[-_ ]?\d+(?!\d)"
)
_FORMAL = rf"{_START}(?:sub|subj|subject|participant)[-_ ]?\d+"
_LIKELY_SUBJECT = re.compile(
    rf"{_INFORMAL}|{_FORMAL}"
    r"|^(?!(?:19|20)\d\d)\d{1,4}(?!\d)",  # a bare number, unless it is a year
    re.IGNORECASE,
)
# A run or a visit by its initial, after a subject: S001R03, P1_T2, sub-01_v1.
_INITIAL = re.compile(
    rf"(?P<subject>{_INFORMAL}|{_FORMAL}(?=[-_ ]))"
    rf"[-_ ]?(?:r(?P<run>\d\d?)|[tv](?P<visit>\d)){_END}",
    re.IGNORECASE,
)
_TASK = re.compile(rf"{_START}task-({_LABEL})", re.IGNORECASE)
_DATA_FOLDERS = ("eeg", "meg", "ieeg")


def subject_of(name: str) -> str:
    """Reduce a recording's name, such as ``sub-01_ses-2_task-x``, to ``sub-01``.

    Runs and sessions are taken from other names too: ``S01_run2`` is ``S01``.
    """
    if subject := _SUBJECT.search(name):
        return subject[0]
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


def uses_initials(paths: Sequence[Path]) -> bool:
    """Return whether ``R1`` means a run, as in ``S1_R1`` and ``S2_R1``."""
    matches = [_INITIAL.search(file_stem(path)) for path in paths]
    subjects = {match["subject"] for match in matches if match}
    return len(subjects) > 1 or any(_SUBJECT.fullmatch(subject) for subject in subjects)


def _spell_out(initial: re.Match[str]) -> str:
    if initial["run"]:
        return f"{initial['subject']}_run{initial['run']}"
    return f"{initial['subject']}_visit{initial['visit']}"


def likely_subjects(paths: Sequence[Path]) -> list[tuple[str, str] | None]:
    """Guess each file's subject, as the text before a label and the label itself.

    This only backs warnings. Labels that all the files share, such as the paradigm in
    ``P3_S01``, are passed over; None stands for a file with no other.
    """
    root = os.path.commonpath([path.parent for path in paths])
    texts = [path.relative_to(root).as_posix().lower() for path in paths]
    found = [list(_LIKELY_SUBJECT.finditer(text)) for text in texts]
    shared = set.intersection(*({label[0] for label in labels} for labels in found))
    guesses = []
    for text, labels in zip(texts, found, strict=True):
        label = next((label for label in labels if label[0] not in shared), None)
        guesses.append((text[: label.start()], label[0]) if label else None)
    return guesses


def _session_in(text: str) -> str | None:
    """Return BIDS's session, or else all that name the visit: ``1_pre``."""
    found = _SESSION.findall(text)
    if in_bids := [label for label, _, _ in found if label]:
        return in_bids[-1]
    return "_".join(dict.fromkeys("".join(groups) for groups in found)) or None


def label_key(label: str) -> str:
    """Reduce a label to words and numbers, without case, separators or zero padding."""
    text = unicodedata.normalize("NFKC", label).casefold()
    parts = re.findall(r"[^\W\d_]+|\d+|\+", text)
    return " ".join(str(int(part)) if part.isdecimal() else part for part in parts)


def same_label(one: str, other: str) -> bool:
    """Compare sessions or tasks as typed: ``ses-01``, ``01`` and ``1`` are one."""
    bare = [re.sub(r"(?i)^(ses|task)-", "", text) for text in (one, other)]
    return label_key(bare[0]) == label_key(bare[1])


def could_be_subject(word: str) -> bool:
    """Tell whether a word could be a subject's label, as ``2`` and ``S2`` could."""
    return word.isdecimal() or _LIKELY_SUBJECT.fullmatch(word) is not None


def find_word(word: str, text: str) -> re.Match[str] | None:
    """Find a whole word or phrase in a name, whatever its case and separators."""
    parts = re.findall(r"[^\W_]+|\+", word)
    pattern = _AFTER + r"[-_ ]?".join(map(re.escape, parts)) + _END
    return re.search(pattern, text, re.IGNORECASE) if parts else None


@dataclass(frozen=True)
class FileName:
    """The parts of a recording's file name."""

    path: Path
    subject: str
    # Folders and a prefix that may tell two subjects of one number apart.
    cohort: tuple[str, ...]
    session: str | None
    task: str | None
    run: str
    version: str  # the rest of the name, which a subject's runs share

    @property
    def identity(self) -> tuple[str, ...]:
        """A key that is equal for all the files of one subject."""
        label = re.sub(
            r"^(sub|subj|subject|participant) (?=\d)", "", label_key(self.subject)
        )
        return (*map(label_key, self.cohort), label)

    @property
    def has_formal_label(self) -> bool:
        """Whether the subject is named as such, as in ``sub-01`` or ``subject1``."""
        return _SUBJECT.fullmatch(self.subject) is not None


def parse_name(path: Path, root: Path, *, initials: bool = False) -> FileName:
    """Read a file's name, and its folders below the one that all files share."""
    folders = path.relative_to(root).parts[:-1]
    stem = file_stem(path)
    ending = path.name[len(stem) :]
    if initials:
        stem = _INITIAL.sub(_spell_out, stem)
    # The labels are set aside, so that sub-day1 and task-post are no sessions.
    visits = "/".join(_TASK.sub("", _SUBJECT.sub("", x)) for x in (*folders, stem))
    task = _TASK.search(stem)

    cohort = [
        ""
        if _SUBJECT.fullmatch(part) or part in _DATA_FOLDERS
        else without_visits(part)
        for part in folders
    ]
    subject_folders = [part for part in folders if _SUBJECT.fullmatch(part)]
    if labelled := _SUBJECT.search(stem):
        subject = labelled[0]
        cohort.append(without_visits(stem[: labelled.start()]))
    elif subject_folders:
        subject = subject_folders[-1]
    else:
        subject = without_visits(stem)
    cohort = list(filter(None, cohort))
    if not subject:  # S01/run1.set
        subject = cohort.pop() if cohort else root.name
    return FileName(
        path=path,
        subject=subject,
        cohort=tuple(cohort),
        session=_session_in(visits),
        task=task[1] if task else None,
        run=label_key(" ".join(_RUN.findall(visits))),
        version=label_key(without_visits(visits) + ending),
    )
