"""Process all subjects, and keep each one's record or the cause of their failure."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import pandas as pd

from ..._runtime import warn
from ..._runtime.progress import announce
from ...cohort import Design, LazyEpochs, design_of_groups, two_groups
from ..planning import StudyPlan
from ._preparing import PreparedSubjects, for_each_subject
from ._record import SubjectRecord
from ._settings import Settings, channels_of
from ._subject import Subject


@dataclass(frozen=True)
class ProcessedSubjects:
    """Every subject's results, or the cause of their failure."""

    settings: Settings
    subjects: dict[str, Subject]
    groups: dict[str, str]
    records: dict[str, SubjectRecord]
    plan: StudyPlan

    @property
    def failures(self) -> dict[str, str]:
        """Why each subject without a record is left out."""
        return self.plan.failures

    @property
    def with_trials(self) -> list[str]:
        """The subjects who came with single trials."""
        return [name for name, record in self.records.items() if record.trials]

    @cached_property
    def design(self) -> Design:
        """The design that was given, or else that of the conditions and any groups."""
        given = self.settings.group.design
        return given or design_of_groups(self.settings.conditions, self.groups)

    def grouped(self, names: Iterable[str]) -> dict[str, str]:
        """Return the group of each subject who has one; there must be two groups."""
        groups = {name: self.groups[name] for name in names if name in self.groups}
        two_groups(groups.values())
        return groups

    def trial_reader(self, name: str) -> LazyEpochs:
        """Return a function that reads a subject's prepared trials."""
        record = self.records[name]
        assert record.trials is not None
        return LazyEpochs(
            read=partial(self.subjects[name].prepared_trials, record),
            info=record.info,
            times=record.times,
            trial_counts=dict(
                zip(record.conditions, record.trials.n_read, strict=True)
            ),
        )

    def subject_table(self) -> pd.DataFrame:
        """Return a row for each subject, with those who failed."""
        rows = []
        for name in self.plan.table.subject:
            status, kind, notes = "failed", "", self.failures.get(name)
            if record := self.records.get(name):
                status, notes = "done", " ".join(record.facts.notes)
                kind = "trials" if record.trials else "averages"
            rows.append((name, status, kind, self.groups.get(name, ""), notes))
        columns = ["subject", "status", "input", "group", "notes"]
        return pd.DataFrame(rows, columns=columns)


def process_subjects(
    prepared: PreparedSubjects, warnings: list[str], n_jobs: int | None
) -> ProcessedSubjects:
    """Analyse the subjects whose stored results are missing or out of date.

    The plan comes from the same reading, and says whose results are used.
    """
    subjects = prepared.subjects
    announce(f"Averaging {len(subjects)} subjects")
    components = prepared.settings.group.components.values()
    channels = sorted({name for each in components for name in channels_of(each[0])})
    records, failures = for_each_subject(
        {
            name: partial(subject.process, channels)
            for name, subject in subjects.items()
        },
        n_jobs,
    )
    facts = {name: record.facts for name, record in records.items()}
    plan = prepared.plan(facts, failures, warnings)
    records = {n: record for n, record in records.items() if n not in plan.failures}
    for record in records.values():
        for message in record.warnings:
            warn(message)
    return ProcessedSubjects(
        prepared.settings, subjects, prepared.groups, records, plan
    )


def join_subject_tables(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Concatenate the subjects' tables, with a column ``subject``."""
    if not tables:
        return pd.DataFrame()
    table = pd.concat(tables, names=["subject", None]).reset_index("subject")
    return table.reset_index(drop=True)
