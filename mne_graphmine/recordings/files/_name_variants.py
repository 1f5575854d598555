"""Names that differ only in a condition or a stage of processing are one subject's."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from ._file_names import (
    FileName,
    could_be_subject,
    file_stem,
    find_word,
    label_key,
    parse_name,
    uses_initials,
)

_STAGES = re.compile(
    r"([-_ ]+(?:filt(?:er(?:ed)?)?|[hlb]pf?|ica|pruned|clean(?:ed)?|(?:re|avg)?ref"
    r"|resampled?|downsampled?|ds|epoch(?:s|ed)|rej(?:ect(?:ed)?)?|interp(?:olated)?"
    r"|(?:pre)?proc(?:essed)?|b[cl]|ar|final|copy|backup|\(\d\))\d*)+$",
    re.IGNORECASE,
)


def _relative_names(paths: Sequence[Path]) -> tuple[Path, list[str]]:
    """Return the common folder, and each path below it without its ending."""
    root = Path(os.path.commonpath([path.parent for path in paths]))
    texts = [(path.parent / file_stem(path)).relative_to(root) for path in paths]
    return root, [text.as_posix() for text in texts]


def _condition_in(text: str, words: Collection[str]) -> tuple[str, re.Match] | None:
    """Return the one condition that a name holds: ``no_go``, and not its ``go``."""
    found = [
        (word, match)
        for word in words
        if not could_be_subject(word) and (match := find_word(word, text))
    ]
    found.sort(key=lambda pair: -len(pair[1][0]))
    if not found:
        return None
    start, end = found[0][1].span()
    is_alone = all(start <= m.start() and m.end() <= end for _, m in found)
    return found[0] if is_alone else None


def conditions_in_names(paths: Sequence[Path], words: Collection[str]) -> list[str]:
    """Return the condition that each of a subject's files is named for, or ``""``."""
    found = [_condition_in(text, words) for text in _relative_names(paths)[1]]
    return [pair[0] if pair else "" for pair in found]


def _without_conditions(texts: list[str], words: Collection[str]) -> list[str]:
    """Take the condition out of names such as ``S01_target`` and ``S01_standard``."""
    # (the text before a condition, the text after it): the conditions found there
    frames = defaultdict(set)
    frame_of = {}
    for text in texts:
        if pair := _condition_in(text, words):
            frame_of[text] = text[: pair[1].start()], text[pair[1].end() :]
            frames[frame_of[text]].add(pair[0])
    if all(len(conditions) < 2 for conditions in frames.values()):
        return texts
    # S01_novel is the same subject's file, of a condition that was not asked for.
    for before, after in frames:
        other = re.compile(rf"{re.escape(before)}([^\W\d_][^\W_]*){re.escape(after)}")
        for text in texts if label_key(before + after) else ():
            if (word := other.fullmatch(text)) and not could_be_subject(word[1]):
                frame_of.setdefault(text, (before, after))
    return ["".join(frame_of.get(text, text)).strip("/-_ ") for text in texts]


def _join_stages(names: list[FileName]) -> list[FileName]:
    """Make ``S01`` and ``S01_filt`` one subject, whose versions reading refuses."""
    bare = [replace(name, subject=_STAGES.sub("", name.subject)) for name in names]
    pairs = {(b.identity, n.identity) for b, n in zip(bare, names, strict=True)}
    n_stages = Counter(identity for identity, _ in pairs)
    return [
        stripped if n_stages[stripped.identity] > 1 else name
        for stripped, name in zip(bare, names, strict=True)
    ]


def parse_names(paths: Sequence[Path], words: Collection[str] = ()) -> list[FileName]:
    """Parse files' names below their common folder; ``words`` name the conditions."""
    root, texts = _relative_names(paths)
    initials = uses_initials(paths)
    names = [parse_name(path, root, initials=initials) for path in paths]
    for index, text in enumerate(_without_conditions(texts, words)):
        if text != texts[index]:
            bare = parse_name(root / f"{text or root.name}.x", root, initials=initials)
            names[index] = replace(
                names[index], subject=bare.subject, cohort=bare.cohort
            )
    return _join_stages(names)
