"""Progress of long steps: MNE's bars and log, or plain lines on the command line."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from mne.utils import ProgressBar

from . import logger, map_in_threads

_QUIET_FOR = 0.5  # s; a shorter loop shows nothing
_LOG_INTERVAL = 10.0  # s between the lines that go to a file or a pipe


class _Console:
    """Shows the outermost loop as a count on standard output."""

    def __init__(self) -> None:
        self._is_counting = False

    def count(self, label: str, items: Sequence) -> Iterator:
        """Yield the items, and say how many are done."""
        if self._is_counting:
            yield from items
            return
        in_place = sys.stdout.isatty()
        due = time.monotonic() + _QUIET_FOR
        line = ""
        self._is_counting = True
        try:
            for n_done, item in enumerate(items, start=1):
                yield item
                if time.monotonic() >= due:
                    line = f"  {label}: {n_done} of {len(items)}"
                    print(line, end="\r" if in_place else "\n", flush=True)
                    due = time.monotonic() + (0.1 if in_place else _LOG_INTERVAL)
        finally:
            self._is_counting = False
            if in_place and line:
                print(" " * len(line), end="\r", flush=True)


_console: ContextVar[_Console | None] = ContextVar("console", default=None)


@contextmanager
def console_progress() -> Iterator[None]:
    """Print steps and counts, whatever the log level."""
    token = _console.set(_Console())
    try:
        yield
    finally:
        _console.reset(token)


def announce(step: str) -> None:
    """Say that a long step begins."""
    if _console.get() is None:
        logger.info(f"{step} ...")
    else:
        print(f"{step} ...", flush=True)


def progress(label: str) -> Callable[[Sequence], Iterable]:
    """Return a wrapper for loops that shows a bar at the log level INFO."""
    console = _console.get()
    if console is not None:
        return lambda items: console.count(label, items)
    return lambda items: ProgressBar(items, mesg=label)


def map_with_progress(
    function: Callable, items: Sequence, n_jobs: int | None, label: str
) -> list:
    """Call ``map_in_threads`` with a bar."""
    return map_in_threads(function, items, n_jobs, progress(label))
