"""Find conditions among averages, and pool them over codes and runs."""

import mne
import numpy as np

from ..._runtime import InputError, name_list
from ..events import Condition, find_labels, tags_of
from ..runs import Run
from ._joining import align_runs, refuse_copies


def _find(member: str, run: Run) -> list[mne.Evoked]:
    """Return a run's averages with that comment, or else those tags or that bin."""
    averages = [evoked for evoked in run.instances if evoked.kind == "average"]
    comments = [str(evoked.comment) for evoked in averages]
    for found in (
        [comment for comment in comments if comment == member],
        [comment for comment in comments if tags_of(comment) == tags_of(member)],
        find_labels(member, comments),
    ):
        if found:
            return [evoked for evoked in averages if str(evoked.comment) in found]
    return [
        run.instances[position]
        for source in run.sources
        for position, label in zip(source.positions, source.labels, strict=True)
        if label == member
    ]


def _members(condition: Condition, runs: list[Run]) -> list[tuple[mne.Evoked, str]]:
    """Return the condition's averages, each with the name of its run."""
    found: dict[int, tuple[mne.Evoked, str]] = {}
    for member in condition.members:
        by_run = [_find(member, run) for run in runs]
        most = max(map(len, by_run))
        if most != 1:
            comments = [evoked.comment for run in runs for evoked in run.instances]
            pool = f", or pool them as {condition.name}=A,B" if most else ""
            raise InputError(
                f"There are {most} averages of condition '{member}', and one is "
                f"needed. Choose from {name_list(dict.fromkeys(comments), 30)}{pool}."
            )
        for run, averages in zip(runs, by_run, strict=True):
            found |= {id(evoked): (evoked, run.name) for evoked in averages}
    return list(found.values())


def gather_averages(
    runs: list[Run], conditions: list[Condition]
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

    averages = []
    for condition in conditions:
        parts, run_names = zip(*_members(condition, runs), strict=True)
        comments = dict.fromkeys(str(evoked.comment) for evoked in parts)
        if len(parts) == 1:
            average = parts[0].copy()
            if average.comment != condition.name:
                notes.append(f"Condition '{condition.name}' is '{average.comment}'.")
        else:
            parts = tuple(evoked.copy() for evoked in parts)
            notes += align_runs(parts, run_names)
            average = _weighted_mean(parts)
            counts = ", ".join(str(evoked.nave) for evoked in parts)
            notes.append(
                f"Condition '{condition.name}' is the mean of {len(parts)} averages "
                f"({name_list(comments)}), weighted by their trial counts ({counts})."
            )
        average.comment = condition.name
        averages.append(average)
    return averages, notes


def _weighted_mean(parts: tuple[mne.Evoked, ...]) -> mne.Evoked:
    counts = [evoked.nave for evoked in parts]
    average = parts[0]
    average.data = np.average([evoked.data for evoked in parts], axis=0, weights=counts)
    average.nave = sum(counts)
    return average
