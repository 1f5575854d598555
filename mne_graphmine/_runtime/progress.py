"""Loops with MNE's progress bar."""

from collections.abc import Callable, Iterable, Sequence

import mne
from mne.utils import ProgressBar, logger

from . import map_in_threads


def progress(label: str) -> Callable[[Sequence], Iterable]:
    """Return a wrapper for loops that shows a bar at the log level INFO."""
    return lambda items: ProgressBar(items, mesg=label)


def map_with_progress(
    function: Callable, items: Sequence, n_jobs: int | None, label: str
) -> list:
    """Map a function that calls MNE over threads, with a bar."""
    # MNE's log level is global, and threads that change it can restore a wrong one.
    with mne.use_log_level(logger.level):
        return map_in_threads(function, items, n_jobs, progress(label))
