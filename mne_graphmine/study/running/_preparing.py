"""Look at every subject, decide for all of them, and make the plan."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

import joblib
import mne

from ..._runtime import InputError, InputTypeError, SubjectError, about_subject, logger
from ..._runtime.progress import announce, progress
from ...effects import Components
from ...recordings import FoundSubjects
from ..planning import StudyPlan, SubjectFacts, decide, make_plan
from ._settings import (
    GroupSettings,
    Settings,
    SubjectSettings,
    nobody_left,
    resolve_settings,
)
from ._store import SubjectStore
from ._subject import Subject, outline_of

Outcome = TypeVar("Outcome")


def _attempt(
    name: str, step: Callable[[], Outcome], log_level: int
) -> Outcome | SubjectError:
    """Return one subject's outcome, or the cause of their failure."""
    with mne.use_log_level(log_level), about_subject(name):
        try:
            return step()
        except (InputError, InputTypeError, OSError, MemoryError) as error:
            cause = " ".join(str(error).split())
            if not isinstance(error, InputError):
                cause = f"{type(error).__name__}: {cause}"
            return SubjectError(f"Subject '{name}': {cause}", name)


def for_each_subject(
    steps: Mapping[str, Callable[[], Outcome]], n_jobs: int | None
) -> tuple[dict[str, Outcome], dict[str, str]]:
    """Run each subject's step in a worker; return the outcomes, and the failures."""
    log_level = max(logger.level, logging.WARNING)
    jobs = (joblib.delayed(_attempt)(*each, log_level) for each in steps.items())
    results = joblib.Parallel(n_jobs, return_as="generator", batch_size=1)(jobs)
    outcomes, failures = {}, {}
    for name, result in zip(progress("Subjects")(list(steps)), results, strict=True):
        if isinstance(result, SubjectError):
            failures[name] = str(result)
        else:
            outcomes[name] = result
    if not outcomes:
        raise nobody_left(failures.values())
    return outcomes, failures


@dataclass(frozen=True)
class PreparedSubjects:
    """The subjects who can follow the study's rules, ready to be read by them."""

    found: FoundSubjects
    groups: dict[str, str]
    settings: Settings
    subjects: dict[str, Subject]
    failures: dict[str, str]  # of the others

    def plan(
        self,
        facts: dict[str, SubjectFacts],
        failures: dict[str, str],
        warnings: list[str],
    ) -> StudyPlan:
        """Make the plan from what reading showed, and who failed in it."""
        return make_plan(
            self.found,
            self.groups,
            facts,
            self.failures | failures,
            conditions=self.settings.conditions,
            ch_type=self.settings.ch_type,
            decided=self.settings.notes,
            warnings=warnings,
        )


def prepare_subjects(
    found: FoundSubjects,
    groups: dict[str, str],
    subject: SubjectSettings,
    group: GroupSettings,
    components: Components | None,
    folder: Path | None,
    n_jobs: int | None,
) -> PreparedSubjects:
    """Decide the events, spelling and reference for all; nothing is written."""
    announce(f"Opening {len(found.files)} subjects")
    sources, options = found.files, subject.reading
    stores = {name: SubjectStore(folder, name) for name in sources}
    outlined, failures = for_each_subject(
        {
            name: partial(outline_of, stores[name], sources[name], options)
            for name in sources
        },
        n_jobs,
    )
    decisions = decide({name: outline for name, (_, outline) in outlined.items()})
    settings = resolve_settings(sources, subject, group, components, decisions)
    failures |= decisions.failures
    subjects = {
        name: Subject(
            name,
            sources[name],
            settings.subject.of_subject(name, decisions),
            stores[name],
            options,
            *outlined[name],
        )
        for name in sources
        if name not in failures
    }
    return PreparedSubjects(found, groups, settings, subjects, failures)
