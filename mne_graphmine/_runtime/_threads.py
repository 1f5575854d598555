"""Run serial kernels in a thread pool, with BLAS held to one thread each."""

import logging
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from functools import cache
from typing import Any, TypeVar

from ._errors import InputError
from ._messages import check_number, issue_warning, recorded_warnings

Item = TypeVar("Item")
Output = TypeVar("Output")


@cache
def _blas_controller() -> Any:
    import scipy.linalg  # noqa: F401 (the controller sees only loaded libraries)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


class _SharedBlasLimit:
    """The limit is per process: the first caller sets it and the last lifts it."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        """Start afresh; a forked child has none of the threads that held it."""
        self._lock = threading.Lock()
        self._holders = 0

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._holders:
                self._limit = _blas_controller().limit(limits=1, user_api="blas")
            self._holders += 1
        try:
            yield
        finally:
            with self._lock:
                self._holders -= 1
                if not self._holders:
                    self._limit.restore_original_limits()


single_threaded_blas = _SharedBlasLimit()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=single_threaded_blas.reset)


def count_jobs(n_jobs: int | None) -> int:
    """Resolve ``n_jobs`` to a number of threads: None is 1, and -1 is all cores."""
    if n_jobs is None:
        return 1
    check_number("n_jobs", n_jobs, whole=True)
    if n_jobs == 0:
        raise InputError("n_jobs cannot be 0. Use 1 for one core, or -1 for all.")
    if n_jobs > 0:
        return int(n_jobs)
    from joblib import cpu_count

    return max(1, cpu_count() + 1 + n_jobs)


@contextmanager
def _mne_log_level_restored() -> Iterator[None]:
    """Undo what overlapping calls with ``verbose`` do to MNE's one log level.

    Each puts back the level that it found, which may be another thread's.
    """
    logger = logging.getLogger("mne")
    level = logger.level
    try:
        yield
    finally:
        if logger.level != level:
            logger.setLevel(level)


def _map_in_pool(
    function: Callable[[Item], Output],
    items: Sequence[Item],
    n_threads: int,
    progress: Callable[[Sequence[Item]], Any],
) -> list[Output]:
    """Start all items, then collect each one's warnings and output in order."""
    # Workers only record their warnings. Issued from this thread, they come in a fixed
    # order and point at the user's line.
    held_warnings: dict[int, list[str]] = {}

    def work(number: int) -> Output:
        with recorded_warnings(silent=True) as held_warnings[number]:
            return function(items[number])

    # A progress bar reads the log level, so it is made before a worker can change it.
    steps = progress(items)
    pool = ThreadPoolExecutor(n_threads)
    try:
        # A thread does not inherit context variables, such as the subject's name for
        # messages or NumPy's error state. So each item runs in a copy of ours.
        futures = [
            pool.submit(copy_context().run, work, number)
            for number in range(len(items))
        ]
        outputs = []
        for number, _ in enumerate(steps):
            try:
                outputs.append(futures[number].result())
            finally:  # the warnings before an error may explain it
                for message in held_warnings.get(number, []):
                    issue_warning(message)
        return outputs
    finally:
        pool.shutdown(cancel_futures=True)


def map_in_threads(
    function: Callable[[Item], Output],
    items: Sequence[Item],
    n_jobs: int | None,
    progress: Callable[[Sequence[Item]], Any] = iter,
) -> list[Output]:
    """Apply ``function`` to each item, in order; ``progress`` wraps the loop.

    Outputs, this package's warnings and the first error come in the order of the
    items for any ``n_jobs``. Calls must share nothing that they change, and
    indexing an Epochs object changes it for a moment.
    """
    n_threads = min(count_jobs(n_jobs), len(items))
    with single_threaded_blas():
        if n_threads <= 1:
            return [function(item) for item in progress(items)]
        with _mne_log_level_restored():
            return _map_in_pool(function, items, n_threads, progress)
