"""Find the wanted trials, and give each one event type."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from ..._runtime import InputError, name_list
from ..options import ReadingOptions
from ..runs import Markers, Run
from ._conditions import Condition, condition_of_labels, parse_conditions
from ._source_choice import EventSource, choose_source
from ._sources import NAMES, add_named_sources, add_trigger_sources, drop_marks

_MOST_TYPES = 100


@dataclass
class Events:
    """The trials that are wanted from each of a subject's runs."""

    source: Markers  # the one that was chosen, in the first run that has it
    by_run: list[dict[int, str]]  # position: event type, in order of position
    event_id: dict[str, int]
    notes: list[str]
    conditions: list[str] = field(default_factory=list)
    requested_marks: set[str] = field(default_factory=set)  # marks wanted as events
    match_the_epochs: bool = False  # nothing needs to be renamed or dropped


def find_events(runs: list[Run], options: ReadingOptions) -> Events:
    """Choose one source for all the runs, and find the conditions in it."""
    for run in runs:
        add_named_sources(run)
    labels = {
        label for run in runs for source in run.sources for label in source.labels
    }
    conditions = parse_conditions(options.conditions, labels)
    marks = set()
    for run in runs:
        marks |= drop_marks(run, conditions)
        add_trigger_sources(run, conditions, options)
    source, notes = choose_source(runs, conditions, options.events)
    for run, markers in zip(runs, source.by_run, strict=True):
        if markers is not None:
            run.notes += markers.notes

    names = [condition.name for condition in conditions]
    is_plain = len(runs) == 1 and source.first.key == NAMES and not runs[0].marked
    if is_plain and not conditions:
        trials = dict(zip(source.first.positions, source.first.labels, strict=True))
        codes = source.first.codes
        return Events(source.first, [trials], codes, notes, match_the_epochs=True)
    events = _assign(source, conditions)
    if lost := [name for name in names if name not in events.event_id]:
        raise InputError(
            f"Every event of condition '{lost[0]}' shares its sample with another "
            "condition. Choose conditions that do not overlap."
        )
    notes += events.notes
    return replace(events, notes=notes, conditions=names, requested_marks=marks)


def _assign(source: EventSource, conditions: list[Condition]) -> Events:
    """Name the trials by their conditions, or without conditions by their labels."""
    labels = source.labels
    if conditions:
        type_of = condition_of_labels(conditions, labels)
    elif len(labels) > _MOST_TYPES and source.first.key != NAMES:
        raise InputError(
            f"There are {len(labels)} kinds of event in {source.first.title}, too many "
            "to be conditions. Name or pool some with --conditions, or choose another "
            "source with --events."
        )
    else:
        type_of = {label: label for label in labels}

    by_run = []
    n_repeated = n_beside_unwanted = n_conflicts = 0
    for markers in source.by_run:
        trials = {}
        for position, here in _by_position(markers).items():
            types = list(dict.fromkeys(type_of[x] for x in here if x in type_of))
            if len(types) > 1:
                n_conflicts += 1
                if not conditions:
                    trials[position] = "/".join(sorted(types))
            elif types:
                trials[position] = types[0]
                if any(label not in type_of for label in here):
                    n_beside_unwanted += 1
                elif len(here) > 1:
                    n_repeated += 1
        by_run.append(trials)

    notes = _pooling_notes(conditions, type_of)
    if n_repeated:
        notes.append(
            f"At {n_repeated} sample(s), markers of one condition coincide, and count "
            "as one trial."
        )
    if n_beside_unwanted:
        notes.append(
            f"{n_beside_unwanted} trial(s) share their sample with a marker that was "
            "not asked for, and are kept."
        )
    if n_conflicts and conditions:
        notes.append(
            f"Left out {n_conflicts} trial(s) with markers of two conditions at the "
            "same sample."
        )
    elif n_conflicts:
        notes.append(
            f"At {n_conflicts} sample(s), different markers coincide; each is one "
            "trial, named by all of them with slashes."
        )
    return Events(source.first, by_run, _event_id(source, type_of, by_run), notes)


def _by_position(markers: Markers | None) -> dict[int, list[str]]:
    labels_at = defaultdict(list)
    if markers is not None:
        for position, label in zip(markers.positions, markers.labels, strict=True):
            labels_at[position].append(label)
    return dict(sorted(labels_at.items()))


def _pooling_notes(conditions: list[Condition], type_of: dict[str, str]) -> list[str]:
    notes = []
    for condition in conditions:
        labels = [label for label, name in type_of.items() if name == condition.name]
        if labels != [condition.name]:
            notes.append(f"Condition '{condition.name}' is {name_list(labels)}.")
    return notes


def _event_id(
    source: EventSource, type_of: dict[str, str], by_run: list[dict[int, str]]
) -> dict[str, int]:
    """Keep the file's codes where they tell the types apart, or else count from 1."""
    code_of = {
        label: int(label)
        for label in type_of
        if label.isdecimal() and int(label) < 2**31
    }
    for markers in reversed(source.parts):
        code_of |= markers.codes
    used = {name for trials in by_run for name in trials.values()}
    names = [name for name in dict.fromkeys(type_of.values()) if name in used]
    names += sorted(used - set(names))  # of markers that coincide
    event_id: dict[str, int] = {}
    for name in names:
        codes = [code_of[x] for x in type_of if type_of[x] == name and x in code_of]
        if codes and min(codes) not in event_id.values():
            event_id[name] = min(codes)
    for name in names:
        if name not in event_id:
            event_id[name] = max(event_id.values(), default=0) + 1
    return {name: event_id[name] for name in names}
