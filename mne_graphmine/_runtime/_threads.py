"""Run serial kernels in a thread pool, with BLAS held to one thread each."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from ._messages import check_number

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
        raise ValueError("n_jobs cannot be 0. Use 1 for one core, or -1 for all.")
    if n_jobs > 0:
        return int(n_jobs)
    from joblib import cpu_count

    return max(1, cpu_count() + 1 + n_jobs)


def map_in_threads(
    function: Callable[[Item], Output],
    items: Sequence[Item],
    n_jobs: int | None,
    progress: Callable[[Sequence[Item]], Any] = iter,
) -> list[Output]:
    """Apply ``function`` to each item, in order; ``progress`` wraps the loop."""
    n_threads = min(count_jobs(n_jobs), len(items))
    with single_threaded_blas():
        if n_threads <= 1:
            return [function(item) for item in progress(items)]
        pool = ThreadPoolExecutor(n_threads)
        try:
            outputs = pool.map(function, items)
            return [next(outputs) for _ in progress(items)]
        finally:
            pool.shutdown(cancel_futures=True)
