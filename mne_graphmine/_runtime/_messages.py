"""Warnings, and errors for plain arguments."""

import math
import numbers
import sys
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from types import FrameType

_PACKAGE = str(Path(__file__).parents[1])
_prefix: ContextVar[str] = ContextVar("prefix", default="")
_record: ContextVar[tuple[list[str], bool] | None] = ContextVar("record", default=None)


@contextmanager
def about_subject(name: str) -> Iterator[None]:
    """Put the subject's name before the errors and warnings raised inside."""
    prefix = f"Subject '{name}': "
    token = _prefix.set(prefix)
    try:
        yield
    except (ValueError, TypeError) as error:
        if str(error).startswith(prefix):
            raise
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"{prefix}{error}") from error
    finally:
        _prefix.reset(token)


@contextmanager
def recorded_warnings(*, silent: bool = False) -> Iterator[list[str]]:
    """Collect this package's warnings, for a report; ``silent`` only collects."""
    outer = _record.get()
    messages: list[str] = []
    token = _record.set((messages, silent or (outer is not None and outer[1])))
    try:
        yield messages
    finally:
        _record.reset(token)
        if outer is not None and not silent:
            outer[0].extend(text for text in messages if text not in outer[0])


def warn(message: str) -> None:
    """Issue a ``RuntimeWarning`` that points at the user's line.

    MNE's ``warn`` falls silent with the log level. These warnings say that a
    number may mean nothing, so only a warnings filter silences them.
    """
    message = _prefix.get() + message
    if (record := _record.get()) is not None:
        messages, silent = record
        if message in messages:
            return
        messages.append(message)
        if silent:
            return
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_code.co_filename.startswith((_PACKAGE, "<decorator")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RuntimeWarning, stacklevel=level)


def name_list(names: Iterable, limit: int = 12) -> str:
    """Quote names for a message, shortening a long list."""
    quoted = [f"'{name}'" for name in names]
    more = f" and {len(quoted) - limit} more" if len(quoted) > limit else ""
    return ", ".join(quoted[:limit]) + more


def check_option(name: str, value: object, allowed: Collection[str]) -> None:
    """Refuse a value that is not one of the allowed strings."""
    if not isinstance(value, str) or value not in allowed:
        raise ValueError(f"{name} must be one of {name_list(allowed)}, got {value!r}.")


def check_number(
    name: str,
    value: object,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    whole: bool = False,
    strict: bool = False,
) -> None:
    """Refuse anything but a finite number in a range, open if ``strict``."""
    noun = "a whole number" if whole else "a number"
    kind = numbers.Integral if whole else numbers.Real
    if isinstance(value, bool) or not isinstance(value, kind):
        raise TypeError(f"{name} must be {noun}, got {value!r}.")
    number = float(value)
    inside = low < number < high if strict else low <= number <= high
    if not (inside and math.isfinite(number)):
        words = ("above", "below") if strict else ("at least", "at most")
        limits = [
            f"{word} {limit:g}"
            for word, limit in zip(words, (low, high), strict=True)
            if math.isfinite(limit)
        ]
        wanted = " and ".join(limits) or "finite"
        raise ValueError(f"{name} must be {wanted}, got {value}.")
