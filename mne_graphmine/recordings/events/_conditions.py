"""Which event names a requested condition means."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ..._runtime import InputError, name_list
from ..options import Conditions
from ..runs import as_label

_POOL = re.compile(r"([^=]*[^=\s])\s*=\s*([^=]+)")
# How BrainVision, Net Station and EEGLAB's importers write a stimulus code.
_WRITTEN_CODE = re.compile(r"(?:S|D|DI|DIN|condition|Trigger)?0*(\d+)")
_ERPLAB_LABEL = re.compile(r"B([\d,]+)\((.*)\)")  # bins, then the code: B1,3(11)


@dataclass(frozen=True)
class Condition:
    """A name, and the events that it pools."""

    name: str
    members: tuple[str, ...]

    def find(self, labels: Collection[str]) -> list[str]:
        """Return the event labels that belong to this condition."""
        found = [label for each in self.members for label in find_labels(each, labels)]
        return list(dict.fromkeys(found))


def parse_conditions(
    conditions: Conditions | None, labels: Collection[str] = ()
) -> list[Condition]:
    """Read names, ``name=code,code`` and dicts; None gives no condition.

    Text with ``=`` that is one of the recording's ``labels`` is a plain name.
    """
    if conditions is None:
        return []
    if isinstance(conditions, Mapping):
        parsed = [
            Condition(str(name), _as_texts(members))
            for name, members in conditions.items()
        ]
    else:
        texts = _as_texts(conditions)
        parsed = [_parse(text, labels) for text in texts]
        if len({condition.name for condition in parsed}) < len(parsed):
            parsed = [Condition(text, (text,)) for text in texts]  # load=2 load=4
    names = [condition.name for condition in parsed]
    if not names or len(set(names)) < len(names):
        raise InputError(f"conditions must be different names, got {conditions!r}.")
    for condition in parsed:
        if not condition.members:
            raise InputError(f"Condition '{condition.name}' has no event. Give it one.")
    return parsed


def condition_words(conditions: Conditions | None) -> list[str]:
    """Return the names of the conditions and of their events, as a file may have."""
    parsed = parse_conditions(conditions)
    return list(dict.fromkeys(w for c in parsed for w in (c.name, *c.members)))


def _as_texts(values: object) -> tuple[str, ...]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        values = [values]
    for value in values:
        if not isinstance(value, str | int | np.integer):
            raise TypeError(f"A condition must be an event name, got {value!r}.")
    return tuple(str(value) for value in values)


def _parse(text: str, labels: Collection[str]) -> Condition:
    pool = _POOL.fullmatch(text)
    if pool is None or find_labels(text, labels):
        return Condition(text, (text,))
    if find_labels(pool[2], labels):  # a name may have a comma of its own
        return Condition(pool[1], (pool[2],))
    members = [member.strip() for member in pool[2].split(",")]
    return Condition(pool[1], tuple(filter(None, members)))


def tags_of(name: str) -> set[str]:
    """Split a name at slashes, as MNE does; spaces do not matter."""
    return {as_label("".join(tag.split())) or tag for tag in name.split("/")}


def codes_of(label: str) -> set[str]:
    """Return the shorter names by which a lab knows a label: 1 for ``S  1``."""
    aliases = set()
    for tag in tags_of(label):
        if binned := _ERPLAB_LABEL.fullmatch(tag):
            aliases |= {f"B{number}" for number in binned[1].split(",")}
            tag = binned[2]
            aliases.add(tag)
        if code := _WRITTEN_CODE.fullmatch(tag):
            aliases.add(code[1])
    return aliases


def find_labels(member: str, labels: Collection[str]) -> list[str]:
    """Return the labels that have all of a name's tags, or else have it as a code."""
    tags = tags_of(member)
    named = [label for label in labels if tags <= tags_of(label)]
    return named or [label for label in labels if tags <= codes_of(label)]


def condition_of_labels(
    conditions: list[Condition], labels: Collection[str]
) -> dict[str, str]:
    """Map each label that is wanted to its condition's name."""
    names: dict[str, str] = {}
    for condition in conditions:
        for label in condition.find(labels):
            if label in names:
                raise InputError(
                    f"Condition '{condition.name}' shares trials with another of "
                    f"{name_list(each.name for each in conditions)}. Choose conditions "
                    "that do not overlap."
                )
            names[label] = condition.name
    return names
