"""The events, spelling and reference of a study, as most of its subjects have them."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

from ..._inputs import channel_types, pick_names
from ..._runtime import name_list, warn
from ...recordings import (
    GroupFit,
    ReadingOptions,
    common_spelling,
    preview_subject,
    reference_channels,
)
from ...report import decide_reference

_EVENT_NAMES = {"names", "annotations", "type"}  # one thing, in three kinds of file


@dataclass(frozen=True, kw_only=True)
class Outline:
    """What a subject would be read with if they were alone."""

    channels: dict[str, str]  # each one's type
    data_types: list[str]  # of the good channels, the one to analyse first
    reference: tuple[str, str]  # what is applied after reading, and a line on it
    source: str = ""  # of the events; empty for averages
    source_title: str = ""
    is_variable: bool = False  # whether that source is a column about the trials
    sources: tuple[str, ...] = ()  # all that have events


@dataclass(frozen=True, kw_only=True)
class Decisions:
    """One rule for all, and what it takes of each subject."""

    reference: tuple[str, str]
    fits: dict[str, GroupFit]
    events: dict[str, str]  # the study's source, for those who would take another
    failures: dict[str, str]  # why a subject cannot follow the rule
    typical: list[str]  # the subjects who have the usual kind of data


def outline_subject(source: Any, options: ReadingOptions) -> Outline:
    """Open a subject's recording, and see what it offers."""
    preview = preview_subject(source, options)
    info = preview.infos[0]
    reference = "recorded", ""  # reading applies named channels itself
    if not reference_channels(options.reference):
        chosen, note = decide_reference(info, options.reference)
        reference = str(chosen), note
    good = dict.fromkeys(channel_types(info, pick_names(info, None, minimum=0)))
    events: dict[str, Any] = {}
    if preview.source is not None:
        events = {
            "source": preview.source.key,
            "source_title": preview.source.title,
            "is_variable": preview.source.is_variable,
            "sources": tuple(preview.sources),
        }
    return Outline(
        channels={
            name: kind
            for each in preview.infos
            for name, kind in zip(
                each["ch_names"], each.get_channel_types(), strict=True
            )
        },
        data_types=sorted(good, key=lambda kind: (kind != "eeg", kind != "mag")),
        reference=reference,
        **events,
    )


def _decide_events(
    outlines: dict[str, Outline],
) -> tuple[dict[str, str], dict[str, str]]:
    """Return the source for those who must change theirs, and who cannot."""
    of_trials = {name: each for name, each in outlines.items() if each.source}
    if not of_trials:
        return {}, {}
    counts = Counter(each.source for each in of_trials.values())
    usual = min(
        of_trials.values(),
        key=lambda each: (-counts[each.source], each.is_variable, each.source),
    )
    events, failures, others = {}, {}, defaultdict(list)
    for name, each in of_trials.items():
        if each.source == usual.source:
            continue
        if usual.source in each.sources:
            events[name] = usual.source
        elif each.is_variable:
            failures[name] = (
                f"Subject '{name}': The study's trials are sorted by "
                f"{usual.source_title}, which this subject lacks, and "
                f"{each.source_title} may mean something else. Give it the same events."
            )
        elif not {each.source, usual.source} <= _EVENT_NAMES:
            others[each.source_title].append(name)
    for title, names in others.items():
        warn(
            f"The study's events come from {usual.source_title}, but those of subject "
            f"{name_list(names)} from {title}. Check that they mean the same, and have "
            "the same timing."
        )
    return events, failures


def _fit_channels(outlines: dict[str, Outline]) -> dict[str, GroupFit]:
    """Find where each subject's labels and types differ from the usual ones."""
    spelling = common_spelling(list(each.channels) for each in outlines.values())
    types: dict[str, Counter[str]] = defaultdict(Counter)
    for each in outlines.values():
        for label, kind in each.channels.items():
            types[spelling.get(label, label)][kind] += 1
    fits = {}
    for name, each in outlines.items():
        own = {spelling.get(x, x): kind for x, kind in each.channels.items()}
        fits[name] = GroupFit(
            spelling={x: spelling[x] for x in each.channels if x in spelling},
            types={
                label: usual
                for label, kind in own.items()
                for usual in each.data_types
                if usual != kind and 2 * types[label][usual] >= types[label].total()
            },
        )
    return fits


def decide(outlines: dict[str, Outline]) -> Decisions:
    """Decide by the majority, so that the subjects' order does not matter."""
    events, failures = _decide_events(outlines)
    kinds = Counter(tuple(each.data_types[:1]) for each in outlines.values())
    kind = min(kinds, key=lambda each: (-kinds[each], each != ("eeg",), each))
    typical = [n for n, each in outlines.items() if tuple(each.data_types[:1]) == kind]
    references = Counter(outlines[name].reference for name in typical)
    choices = Counter(choice for choice, _ in references.elements())
    # In a tie the recorded reference is kept, as every subject can have it.
    reference = min(
        references,
        key=lambda x: (-choices[x[0]], x[0] != "recorded", -references[x], x),
    )
    return Decisions(
        reference=reference,
        fits=_fit_channels(outlines),
        events=events,
        failures=failures,
        typical=[name for name in typical if name not in failures],
    )
