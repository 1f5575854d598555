"""Skip an analysis that refuses its input, or retry it without some subjects."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

from ..._runtime import InputError, SubjectError, recorded_warnings, warn
from ..._runtime.progress import announce

Outcome = TypeVar("Outcome")

_MOST_FAILED = 0.2  # of the subjects; if more fail, the analysis itself is at fault


class Attempts:
    """Runs analyses that others do not need, and keeps why any was skipped."""

    def __init__(self, *, is_announced: bool = True) -> None:
        self._is_announced = is_announced
        self.skipped: dict[str, str] = {}

    def run(
        self, name: str, analysis: Callable[..., Outcome], *arguments: Any
    ) -> Outcome | None:
        """Return an analysis's result, or None with a warning if it refuses the data.

        Any other exception is a bug, and ends the study.
        """
        if self._is_announced:
            announce(name[0].upper() + name[1:])
        try:
            return analysis(*arguments)
        except InputError as error:
            self.skipped[name] = str(error)
            warn(f"No {name}. {error}")
            return None


def retry_without_failed_subjects(
    name: str, subjects: dict[str, Any], analysis: Callable[[dict[str, Any]], Outcome]
) -> Outcome:
    """Run an analysis, and leave out with a warning the few subjects who fail it."""
    remaining = dict(subjects)
    failures: list[str] = []
    while True:
        try:
            with recorded_warnings(silent=True) as messages:
                outcome = analysis(remaining)
        except SubjectError as error:
            if len(failures) >= math.ceil(_MOST_FAILED * len(subjects)):
                raise
            del remaining[error.subject]
            failures.append(f"{error} Left out of the {name}.")
        else:
            for message in (*failures, *messages):
                warn(message)
            return outcome
