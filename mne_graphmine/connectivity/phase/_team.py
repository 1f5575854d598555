"""Threads that stay together through many short steps."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Condition
from typing import Any

# Calls a function with each item, starting them in order, and returns once all are
# done.
ShareOut = Callable[[Callable[[Any], None], Sequence], None]


def alone(function: Callable[[Any], None], items: Sequence) -> None:
    """Do in this thread what a team would share out."""
    for item in items:
        function(item)


class Turns:
    """Lets numbered jobs pass each of some places in the order of their numbers.

    So what they add up there does not depend on which thread is faster.
    """

    def __init__(self, n_places: int) -> None:
        self._next_jobs = [0] * n_places
        self._has_failed = False
        self._change = Condition()

    @contextmanager
    def ended_by_errors(self) -> Iterator[None]:
        """After an error or an interrupt, let no job wait for its turn."""
        try:
            yield
        except BaseException:
            with self._change:
                self._has_failed = True
                self._change.notify_all()
            raise

    @contextmanager
    def at(self, job: int, place: int) -> Iterator[None]:
        """Enter a place once the job before has left it."""
        with self._change:
            while self._next_jobs[place] < job and not self._has_failed:
                self._change.wait()
        yield
        with self._change:
            self._next_jobs[place] = job + 1
            self._change.notify_all()


@contextmanager
def thread_team(n_threads: int) -> Iterator[ShareOut]:
    """Yield a function that shares items out among the caller's and other threads.

    It is for steps of a few milliseconds that neither warn nor call BLAS. New threads
    for each, as ``map_in_threads`` starts them, would be done before the system had
    spread them over its cores.
    """
    with ThreadPoolExecutor(max(n_threads - 1, 1)) as pool:

        def share_out(function: Callable[[Any], None], items: Sequence) -> None:
            waiting = deque(items)
            n_others = min(n_threads, len(items)) - 1
            others = [pool.submit(_work, function, waiting) for _ in range(n_others)]
            _work(function, waiting)
            for other in others:
                other.result()

        yield share_out


def _work(function: Callable[[Any], None], waiting: deque) -> None:
    try:
        while True:
            try:
                item = waiting.popleft()
            except IndexError:
                return
            function(item)
    finally:  # after an error or an interrupt, the other threads stop too
        waiting.clear()
