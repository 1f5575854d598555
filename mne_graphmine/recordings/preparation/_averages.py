"""Find conditions among averages, and pool them over codes and runs."""

from collections.abc import Sequence

import mne
import numpy as np

from ..._inputs import (
    can_pool,
    is_empty_average,
    pooled_names,
    refuse_shared_averages,
    tagged_comments,
)
from ..._runtime import InputError, name_list, warn
from ..events import Condition, find_labels, tags_of
from ..runs import Run
from ._joining import align_runs, refuse_copies

_SAME_TIME = 0.011  # s; a sample at the lowest usual rate


def _find(member: str, run: Run) -> list[mne.Evoked]:
    """Return a run's averages with that comment, or else those tags or that bin."""
    averages = [evoked for evoked in run.instances if evoked.kind == "average"]
    comments = [str(evoked.comment) for evoked in averages]
    tagged = find_labels(member, [name for c in comments for name in pooled_names(c)])
    for found in (
        [comment for comment in comments if comment == member],
        [comment for comment in comments if tags_of(comment) == tags_of(member)],
        tagged_comments(comments, tagged.__contains__),
    ):
        if found:
            return [evoked for evoked in averages if str(evoked.comment) in found]
    return [
        run.instances[position]
        for source in run.sources
        for position, label in zip(source.positions, source.labels, strict=True)
        if label == member
    ]


def wanted_averages(run: Run, conditions: list[Condition]) -> list[mne.Evoked]:
    """Return those of a run's averages that belong to a condition."""
    return [e for each in conditions for m in each.members for e in _find(m, run)]


def _is_tag_of(member: str, averages: list[mne.Evoked]) -> bool:
    """Tell whether a name is a tag that pools these averages, as it would epochs."""
    comments = [str(evoked.comment) for evoked in averages]
    names = [name for comment in comments for name in pooled_names(comment)]
    return can_pool(comments) and all(tags_of(member) < tags_of(n) for n in names)


def _is_empty(evoked: mne.Evoked, source: str) -> bool:
    """Tell an average of no trials; a file may hold one as zeros."""
    is_zero = bool(source) and not np.nan_to_num(evoked.data).any()
    return is_zero or is_empty_average(evoked)


def _members(condition: Condition, runs: list[Run]) -> list[tuple[mne.Evoked, str]]:
    """Return the condition's averages, each with the name of its run."""
    found: dict[int, tuple[mne.Evoked, str]] = {}
    for member in condition.members:
        by_run = [_find(member, run) for run in runs]
        most = max(map(len, by_run))
        if most != 1 and not (
            most and all(_is_tag_of(member, each) for each in by_run)
        ):
            comments = [evoked.comment for run in runs for evoked in run.instances]
            if all(str(text).startswith("Grand average") for text in comments):
                raise InputError(
                    "This is a grand average, and no subject. Leave it out."
                )
            pool = f", or pool them as {condition.name}=A,B" if most else ""
            raise InputError(
                f"There are {most} averages of condition '{member}', and one is "
                f"needed. Choose from {name_list(dict.fromkeys(comments), 30)}{pool}."
            )
        for run, averages in zip(runs, by_run, strict=True):
            found |= {id(evoked): (evoked, run.name) for evoked in averages}
    filled = [pair for pair in found.values() if not _is_empty(*pair)]
    if not filled:
        raise InputError(
            f"The average of condition '{condition.name}' holds no trials. Leave the "
            "subject out."
        )
    for run in runs:
        for evoked in run.instances:
            if id(evoked) in found and _is_empty(evoked, run.name):
                run.notes.append(f"Left out, as it has no trials: '{evoked.comment}'.")
    return filled


def gather_averages(
    runs: list[Run], conditions: list[Condition], *, keeps_baseline: bool
) -> tuple[list[mne.Evoked], list[str]]:
    """Return one average for each condition, or without conditions for each comment."""
    if len(runs) == 1 and not conditions:
        return runs[0].instances, []
    notes = []
    if len(runs) > 1:
        everything = [(evoked, run.name) for run in runs for evoked in run.instances]
        notes = align_runs(*zip(*everything, strict=True))
        refuse_copies(
            [np.array([evoked.data for evoked in run.instances]) for run in runs],
            [run.name for run in runs],
        )
        comments = dict.fromkeys(str(evoked.comment) for evoked, _ in everything)
        conditions = conditions or [Condition(text, (text,)) for text in comments]

    members = {condition.name: _members(condition, runs) for condition in conditions}
    # A pool that the user spelled out may overlap; one made by a tag would be a
    # surprise.
    if any(len(_find(m, runs[0])) > 1 for each in conditions for m in each.members):
        refuse_shared_averages(
            {name: [evoked for evoked, _ in found] for name, found in members.items()}
        )
    parts = [evoked for found in members.values() for evoked, _ in found]
    intervals = np.array([e.baseline for e in parts if e.baseline is not None], float)
    if (
        keeps_baseline
        and intervals.size
        and np.ptp(intervals, axis=0).max() > _SAME_TIME
    ):
        warn(
            "The averages differ in baseline correction, which can pass for an effect. "
            "Give all one with --baseline."
        )
    averages = []
    for name, found in members.items():
        average, pooling_notes = pool_averages(name, *zip(*found, strict=True))
        averages.append(average)
        notes += pooling_notes
    return averages, notes


def pool_averages(
    name: str, parts: Sequence[mne.Evoked], sources: Sequence[str]
) -> tuple[mne.Evoked, list[str]]:
    """Return a new average of all the parts' trials, and notes on how it was made."""
    parts = [evoked.copy() for evoked in parts]
    average, notes = parts[0], []
    if len(parts) > 1:
        notes = align_runs(parts, sources)
        comments = dict.fromkeys(str(evoked.comment) for evoked in parts)
        counts = [evoked.nave for evoked in parts]
        average.data = np.average([part.data for part in parts], axis=0, weights=counts)
        average.nave = sum(counts)
        weights = f"by their trial counts ({', '.join(f'{n:g}' for n in counts)})"
        if set(counts) == {1}:  # as in a file that states no count
            weights = "equally, as no trial counts are known"
        elif 1 in counts:
            warn(
                f"An average of condition '{name}' counts as 1 trial beside others of "
                f"up to {max(counts):g}. If its count is unknown, set its nave."
            )
        notes.append(
            f"Condition '{name}' is the mean of {len(parts)} averages "
            f"({name_list(comments)}), weighted {weights}."
        )
    elif average.comment != name:
        notes.append(f"Condition '{name}' is '{average.comment}'.")
    average.comment = name
    return average, notes
