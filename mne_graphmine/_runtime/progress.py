"""Loops with MNE's progress bar."""

from collections.abc import Callable, Iterable, Sequence

from mne.utils import ProgressBar

from . import map_in_threads


def progress(label: str) -> Callable[[Sequence], Iterable]:
    """Return a wrapper for loops that shows a bar at the log level INFO."""
    return lambda items: ProgressBar(items, mesg=label)


def map_with_progress(
    function: Callable, items: Sequence, n_jobs: int | None, label: str
) -> list:
    """Call ``map_in_threads`` with a bar."""
    return map_in_threads(function, items, n_jobs, progress(label))
