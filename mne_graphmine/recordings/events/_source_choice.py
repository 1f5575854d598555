"""Choose the one source of events for all of a subject's runs."""

from dataclasses import dataclass

import numpy as np

from ..._runtime import InputError, name_list, warn
from ..runs import Markers, Run
from ._conditions import Condition, find_labels
from ._sources import ALL_TRIGGERS, ANNOTATIONS, NAMES, SUM_CHANNELS


@dataclass(frozen=True)
class EventSource:
    """One source of events through all of a subject's runs."""

    by_run: list[Markers | None]

    @property
    def parts(self) -> list[Markers]:
        """The markers of the runs that have this source."""
        return [markers for markers in self.by_run if markers is not None]

    @property
    def first(self) -> Markers:
        """The first run's markers, whose name and kind all runs share."""
        return self.parts[0]

    @property
    def labels(self) -> list[str]:
        """The distinct labels: in the file's order of codes, or else sorted."""
        present = {label for markers in self.parts for label in markers.labels}
        coded = [label for markers in self.parts for label in markers.codes]
        ordered = [*coded, *sorted(present, key=_numbers_first)]
        return [label for label in dict.fromkeys(ordered) if label in present]

    @property
    def problem(self) -> str:
        """The reason why this source cannot be used, or an empty string."""
        return next((markers.problem for markers in self.parts if markers.problem), "")

    def events(self, conditions: list[Condition]) -> set[tuple[int, int]]:
        """Return the run and position of each wanted event; all without conditions."""
        labels = self.labels
        if conditions:
            labels = [label for each in conditions for label in each.find(labels)]
        wanted = set(labels)
        return {
            (run, position)
            for run, markers in enumerate(self.by_run)
            if markers is not None
            for position, label in zip(markers.positions, markers.labels, strict=True)
            if label in wanted
        }

    def lacks(self, conditions: list[Condition]) -> list[str]:
        """Return the conditions that have no event in this source."""
        labels = self.labels
        return [each.name for each in conditions if not each.find(labels)]


def _numbers_first(label: str) -> tuple[float, str]:
    return (int(label) if label.isdecimal() else np.inf), label


def choose_source(
    runs: list[Run], conditions: list[Condition], key: str | None
) -> tuple[EventSource, list[str]]:
    """Return the source that was named or holds the conditions, and say which."""
    keys = dict.fromkeys(markers.key for run in runs for markers in run.sources)
    sources = {
        name: EventSource(
            [next((m for m in run.sources if m.key == name), None) for run in runs]
        )
        for name in keys
    }
    filled = [source for source in sources.values() if source.labels]
    if key is None:
        candidates = [source for source in filled if source.first.automatic]
    elif key in sources:
        candidates = [sources[key]] if sources[key].labels else []
    else:
        offered = name_list(source.first.key for source in filled) or "none"
        raise InputError(
            f"The recording has no source of events '{key}'. Its sources are {offered}."
        )
    holding = [s for s in candidates if not s.problem and not s.lacks(conditions)]
    considered = sources.values() if key is None else [sources[key]]
    broken = [source.problem for source in considered if source.problem]
    if not holding:
        raise InputError(_explain_no_source(candidates, filled, broken, conditions))

    chosen = _best_source(holding, conditions)
    if broken and not conditions and len(chosen.events([])) < 10:
        raise InputError(broken[0])  # a few comments are not the experiment's events
    if chosen.first.is_variable:
        _check_variable(chosen, candidates, conditions)
    _check_members(chosen, conditions)
    notes = [problem.partition(":")[0] + ", and was not used." for problem in broken]
    if chosen.first.key != NAMES:
        others = [
            source.first.key
            for source in filled
            if source is not chosen and source.first.key != ALL_TRIGGERS
        ]
        choice = f" (--events could choose {name_list(others, 6)})" if others else ""
        notes.append(f"Events come from {chosen.first.title}{choice}.")
    return chosen, notes


def _best_source(
    holding: list[EventSource], conditions: list[Condition]
) -> EventSource:
    """Prefer names to trigger codes, unless the names are only a few comments."""
    triggers = [source for source in holding if source.first.is_trigger]
    if not triggers:
        return holding[0]
    trigger = triggers[0]
    if trigger.first.key not in SUM_CHANNELS:
        trigger = max(triggers, key=lambda s: (len(s.labels), len(s.events([]))))
    wanted = trigger.events(conditions)
    first = holding[0]
    if not first.first.is_trigger:
        is_sparse = len(first.events(conditions)) < len(wanted) / 2
        if not (is_sparse and first.first.key == ANNOTATIONS):
            return first
    rivals = [source for source in triggers if source.events(conditions) != wanted]
    if conditions and rivals and trigger.first.key not in SUM_CHANNELS:
        raise InputError(
            f"The trigger channels {name_list(s.first.key for s in triggers)} each "
            "have the conditions' codes, at different times. Choose one with --events."
        )
    return trigger


def _check_variable(
    chosen: EventSource, candidates: list[EventSource], conditions: list[Condition]
) -> None:
    """Check a column that holds the conditions' words against the other sources.

    It may describe something else, such as the trial before.
    """
    for other in candidates:
        lacking = other.lacks(conditions)
        shared = [each for each in conditions if each.name not in lacking]
        if all(other.events([each]) == chosen.events([each]) for each in shared):
            continue
        is_preferred = candidates.index(other) < candidates.index(chosen)
        if lacking and is_preferred:
            raise InputError(
                f"There is no trial of condition '{lacking[0]}' in "
                f"{other.first.title}. To sort the trials by {chosen.first.title}, "
                f"which gives '{shared[0].name}' to other trials, use --events "
                f"{chosen.first.key}."
            )
        if not lacking and other.first.is_variable:
            warn(
                f"The trials are sorted by {chosen.first.title}, but "
                f"{other.first.title} gives the same names to other trials. Choose one "
                "with --events."
            )


def _check_members(source: EventSource, conditions: list[Condition]) -> None:
    labels = source.labels
    for condition in conditions:
        for member in condition.members:
            found = find_labels(member, labels)
            if not found:
                warn(f"Condition '{condition.name}' has no event '{member}'.")
            channels = {label.rpartition("/")[0] for label in found}
            if source.first.key == ALL_TRIGGERS and len(channels) > 1:
                raise InputError(
                    f"Code {member} is on several trigger channels. Name one of "
                    f"{name_list(found)}."
                )
    used = {label for condition in conditions for label in condition.find(labels)}
    spellings = {label.casefold().rstrip(".") for label in used}
    alike = [
        x for x in labels if x not in used and x.casefold().rstrip(".") in spellings
    ]
    if alike:
        warn(
            f"The events {name_list(alike)} are left out, though they differ from a "
            "condition's only in spelling. To use them, pool them as NAME=A,B."
        )


def _explain_no_source(
    candidates: list[EventSource],
    filled: list[EventSource],
    broken: list[str],
    conditions: list[Condition],
) -> str:
    if broken:
        return broken[0]
    if not candidates:
        remedy = "Add annotations or a trigger channel, or pass an epochs file."
        if filled:
            remedy = f"With --events, try {name_list(s.first.key for s in filled)}."
        return f"The recording has no events to cut it at. {remedy}"
    nearest = min(candidates, key=lambda source: len(source.lacks(conditions)))
    message = (
        f"There is no trial of condition '{nearest.lacks(conditions)[0]}'. Choose from "
        f"{name_list(nearest.labels, 30)}"
    )
    others = [s for s in filled if s is not nearest and s.first.key != ALL_TRIGGERS]
    for source in others[:4]:
        message += f"; or, with --events {source.first.key}, from "
        message += name_list(source.labels, 6)
    return message + "."
