"""MNE's progress bar."""

from collections.abc import Callable, Iterable, Sequence

from mne.utils import ProgressBar


def progress(label: str) -> Callable[[Sequence], Iterable]:
    """Return a wrapper for loops that shows a bar at the log level INFO."""
    return lambda items: ProgressBar(items, mesg=label)
