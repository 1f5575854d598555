"""Process all subjects, and keep each one's record or the cause of their failure."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import pandas as pd
from mne.utils import logger

from ..._runtime import InputError, SubjectError, warn
from ..._runtime.progress import announce, progress
from ...cohort import LazyEpochs, two_groups
from ._record import SubjectRecord
from ._settings import Settings
from ._store import SubjectStore
from ._subject import Subject


@dataclass(frozen=True)
class ProcessedSubjects:
    """Every subject's results, or the cause of their failure."""

    settings: Settings
    subjects: dict[str, Subject]
    groups: dict[str, str]
    records: dict[str, SubjectRecord]
    failures: dict[str, str]

    @property
    def with_trials(self) -> list[str]:
        """The subjects who came with single trials."""
        return [name for name, record in self.records.items() if record.trials]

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
        for name in self.subjects:
            status, kind, notes = "failed", "", self.failures.get(name)
            if record := self.records.get(name):
                status, notes = "done", " ".join(record.notes)
                kind = "trials" if record.trials else "averages"
            rows.append((name, status, kind, self.groups.get(name, ""), notes))
        columns = ["subject", "status", "input", "group", "notes"]
        return pd.DataFrame(rows, columns=columns)


def process_subjects(
    sources: dict[str, Any],
    groups: dict[str, str],
    settings: Settings,
    folder: Path,
    n_jobs: int | None,
) -> ProcessedSubjects:
    """Analyse the subjects whose stored results are missing or out of date."""
    subjects = {
        name: Subject(name, source, settings.subject, SubjectStore(folder, name))
        for name, source in sources.items()
    }
    announce(f"Averaging {len(subjects)} subjects")
    log_level = max(logger.level, logging.WARNING)
    jobs = (joblib.delayed(subject.process)(log_level) for subject in subjects.values())
    outcomes = joblib.Parallel(n_jobs, return_as="generator", batch_size=1)(jobs)
    records, failures = {}, {}
    for name, outcome in zip(
        progress("Subjects")(list(subjects)), outcomes, strict=True
    ):
        if isinstance(outcome, SubjectError):
            failures[name] = str(outcome)
            continue
        records[name] = outcome
        for message in outcome.warnings:
            warn(message)
    if not records:
        raise InputError(f"No subject can be analysed. {next(iter(failures.values()))}")
    return ProcessedSubjects(settings, subjects, groups, records, failures)


def join_subject_tables(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Concatenate the subjects' tables, with a column ``subject``."""
    if not tables:
        return pd.DataFrame()
    table = pd.concat(tables, names=["subject", None]).reset_index("subject")
    return table.reset_index(drop=True)
