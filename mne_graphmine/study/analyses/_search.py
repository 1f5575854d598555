"""Search each signal for effects of the conditions and of the groups."""

from typing import Any

import numpy as np

from ..._runtime import InputError, warn
from ...cohort import Cohort, Design
from ...effects import Effects, find_effects, read_question, search_signal
from ...signals import Selection, from_settings, signal_of_cohort
from ..running import ProcessedSubjects
from ._aligned import AlignedAverages
from ._attempts import retry_without_failed_subjects


def _test_options(processed: ProcessedSubjects) -> dict[str, Any]:
    alpha = processed.settings.group.alpha
    return {
        "alpha": alpha,
        "n_permutations": int(np.clip(10 / alpha, 1000, 100_000)),
        "rng": processed.settings.subject.seed,
    }


def _search(
    processed: ProcessedSubjects,
    cohort: Cohort,
    conditions: Any,
    groups: dict[str, str] | None = None,
) -> Effects:
    question = read_question(cohort.subjects, conditions, None, groups, None)
    if isinstance(conditions, Design):  # without those who lack a value
        cohort = cohort.select(question.applied.subjects)
    selection = Selection(compares_subjects=not question.applied.table.empty)
    signal = signal_of_cohort(cohort, selection)
    return search_signal(signal, question, **_test_options(processed))


def search_conditions(
    processed: ProcessedSubjects, aligned: AlignedAverages
) -> Effects:
    """Search for the design's terms, or for the difference between the conditions."""
    settings = processed.settings
    return _search(
        processed, aligned.searched, settings.group.design or settings.conditions
    )


def search_groups(
    processed: ProcessedSubjects, aligned: AlignedAverages
) -> tuple[Effects, Effects]:
    """Search for the groups' difference in the conditions' mean and difference."""
    groups = processed.grouped(processed.records)
    cohort = aligned.searched.select(list(groups))
    conditions = processed.settings.conditions
    return (
        _search(processed, cohort, dict.fromkeys(conditions, 0.5), groups),
        _search(processed, cohort, conditions, groups),
    )


def search_trials(
    processed: ProcessedSubjects, name: str, n_jobs: int | None
) -> Effects:
    """Search power, phase locking or coupling, in the subjects who have trials."""
    settings, with_trials = processed.settings, processed.with_trials
    if not with_trials:
        raise InputError("It needs single trials.")
    if n_others := len(processed.records) - len(with_trials):
        warn(f"The search in {name} leaves out {n_others} subjects who have no trials.")
    has_design = settings.group.design or processed.groups

    def search(readers: dict[str, Any]) -> Effects:
        return find_effects(
            readers,
            processed.design if has_design else settings.conditions,
            signal=from_settings(settings.group.signals[name]) or name,
            picks=settings.ch_type,
            n_jobs=n_jobs,
            **_test_options(processed),
        )

    readers = {subject: processed.trial_reader(subject) for subject in with_trials}
    return retry_without_failed_subjects(f"search in {name}", readers, search)
