"""Make a study's plan from what reading showed of each subject."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from typing import Any

import pandas as pd

from ..._runtime import InputError, hertz, milliseconds, name_list, warn
from ...recordings import NO_BASELINE, FoundSubjects, subject_files
from ._differences import baseline_words, describe_differences, find_marks
from ._misfits import Facts, find_misfits
from ._plan import StudyPlan


def _gather_notes(facts: Facts, decided: list[str]) -> list[str]:
    """List each note once, with the subjects to whom it applies."""
    subjects_of = defaultdict(list)
    for name, each in facts.items():
        for note in each.notes:
            subjects_of[note].append(name)
    lines = list(decided)
    for note, names in subjects_of.items():
        if len(names) < len(facts):
            lines.append(f"{', '.join(names)}: {note}")
        elif note not in lines:
            lines.append(f"All subjects: {note}")
    return list(dict.fromkeys(lines))


def _name_files(found: FoundSubjects) -> tuple[dict[str, list[str]], dict[str, str]]:
    """Name each subject's files and the ignored ones, below their common folder."""
    files: dict[str, list[Path]] = {}
    for name, source in found.files.items():
        try:
            files[name] = subject_files(source)
        except (InputError, OSError):  # which is this subject's failure
            files[name] = []
    everything = [*found.ignored, *(path for each in files.values() for path in each)]
    levels = zip(*(path.parent.parts for path in everything), strict=False)
    depth = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
    short = {path: Path(*path.parts[depth:]).as_posix() for path in everything}
    return (
        {name: [short[path] for path in paths] for name, paths in files.items()},
        {short[path]: reason for path, reason in sorted(found.ignored.items())},
    )


def _tabulate(
    files: dict[str, list[str]],
    groups: dict[str, str],
    facts: Facts,
    failures: dict[str, str],
    conditions: Sequence[str],
) -> pd.DataFrame:
    baselines = baseline_words(facts)
    rows = []
    for name, paths in files.items():
        row: dict[str, Any] = {
            "subject": name,
            "used": name not in failures,
            "files": ", ".join(paths),
            "group": groups.get(name, ""),
        }
        if (each := facts.get(name)) is not None:
            # Averages whose file states no count have 1.
            is_known = each.kind != "averages" or max(each.n_trials) > 1
            n_trials = each.n_trials if is_known else [math.nan] * len(conditions)
            counts = zip(conditions, n_trials, strict=True)
            row |= {
                "input": each.kind,
                "events": each.event_source,
                **{f"n_trials_{condition}": count for condition, count in counts},
                "n_channels": len(each.channels),
                "bad_channels": ", ".join(
                    x for x in each.channels if x not in each.good
                ),
                "sfreq": each.sfreq,
                "epoch": milliseconds(*each.times[[0, -1]]),
                "filter": hertz(*each.passband),
                "baseline": baselines[name],
                "reference": each.reference,
            }
        rows.append(row)
    table = pd.DataFrame(rows)
    return table.fillna(dict.fromkeys(table.select_dtypes(exclude="number"), ""))


def make_plan(
    found: FoundSubjects,
    groups: dict[str, str],
    facts: Facts,
    failures: dict[str, str],
    *,
    conditions: Sequence[str],
    ch_type: str,
    decided: list[str],
    warnings: list[str],
) -> StudyPlan:
    """Leave out the subjects who do not fit, and warn of what differs among the rest.

    ``facts`` has those who could be read, and ``warnings`` is where they are recorded.
    """
    failures = failures | find_misfits(facts, ch_type)
    used = {name: each for name, each in facts.items() if name not in failures}
    if not used:
        raise InputError(f"No subject can be analysed. {next(iter(failures.values()))}")
    differences = describe_differences(used)
    for message in (
        *differences,
        *(m for each in used.values() for m in each.warnings),
    ):
        warn(message)
    if names := [name for name, each in used.items() if each.lacks_baseline]:
        warn(f"Subject {name_list(names, 3)}: {NO_BASELINE}")
    files, ignored = _name_files(found)
    marks = find_marks(facts, files, conditions)
    return StudyPlan(
        table=_tabulate(files, groups, facts, failures, conditions),
        marks={name: columns for name, columns in marks.items() if columns},
        failures={name: failures[name] for name in files if name in failures},
        ignored=ignored,
        guesses=_gather_notes(used, [*found.notes, *decided]),
        differences=differences,
        warnings=list(warnings),
        params={"conditions": list(conditions), "ch_type": ch_type},
    )
