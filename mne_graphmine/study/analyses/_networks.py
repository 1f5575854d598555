"""The wPLI networks of the conditions and of the groups."""

from typing import Any

from ..._runtime import InputError
from ...connectivity import GroupNetwork, compute_group_network
from ..running import ProcessedSubjects
from ._attempts import retry_without_failed_subjects

_LINK_RATE = 60.0  # Hz, at least; connectivity changes far more slowly


def compare_networks(
    processed: ProcessedSubjects,
    names: list[str],
    *,
    n_jobs: int | None,
    of_groups: bool = False,
) -> GroupNetwork:
    """Compare the conditions, or the groups in the conditions' difference."""
    if not names:
        raise InputError("It needs single trials.")
    if of_groups:
        names = list(processed.grouped(names))
    settings = processed.settings
    slowest_rate = min(processed.records[name].info["sfreq"] for name in names)

    def compute(readers: dict[str, Any]) -> GroupNetwork:
        return compute_group_network(
            readers,
            settings.conditions,
            groups=[processed.groups[name] for name in readers] if of_groups else None,
            picks=settings.ch_type,
            bands=settings.group.bands,
            windows=settings.group.windows,
            alpha=settings.group.alpha,
            decim=max(int(slowest_rate // _LINK_RATE), 1),
            rng=settings.subject.seed,
            n_jobs=n_jobs,
        )

    readers = {name: processed.trial_reader(name) for name in names}
    return retry_without_failed_subjects("network", readers, compute)
