"""Search all channels and times for effects of the conditions and of the groups."""

from typing import Any

import numpy as np

from ...cohort import Cohort
from ...effects import Effects, read_question, search_signal
from ...signals import Selection, signal_of_cohort
from ..running import ProcessedSubjects
from ._aligned import AlignedAverages


def _search(
    processed: ProcessedSubjects,
    cohort: Cohort,
    conditions: Any,
    groups: dict[str, str] | None = None,
) -> Effects:
    settings = processed.settings
    return search_signal(
        signal_of_cohort(cohort, Selection(compares_subjects=groups is not None)),
        read_question(cohort.subjects, conditions, None, groups, None),
        alpha=settings.group.alpha,
        n_permutations=int(np.clip(10 / settings.group.alpha, 1000, 100_000)),
        rng=settings.subject.seed,
    )


def search_conditions(
    processed: ProcessedSubjects, aligned: AlignedAverages
) -> Effects:
    """Search for the difference between the conditions."""
    return _search(processed, aligned.searched, processed.settings.conditions)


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
