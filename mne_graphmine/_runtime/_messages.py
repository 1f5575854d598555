"""Warnings, and errors for plain arguments."""

import math
import numbers
import sys
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from types import FrameType

from ._errors import InputError, InputTypeError, SubjectError

_PACKAGE = str(Path(__file__).parents[1])


@dataclass(frozen=True)
class _Record:
    """Where warnings are being collected."""

    messages: list[str]
    silent: bool  # whether they are only collected, and not issued too


_is_repeated: ContextVar[bool] = ContextVar("is_repeated", default=False)
_prefix: ContextVar[str] = ContextVar("prefix", default="")
_record: ContextVar[_Record | None] = ContextVar("record", default=None)


@contextmanager
def about_subject(name: str) -> Iterator[None]:
    """Put the subject's name before the errors and warnings raised inside.

    Only an ``InputError`` becomes a ``SubjectError``, so no bug can pass for one.
    """
    prefix = f"Subject '{name}': "
    if _prefix.get() == prefix:  # an enclosing call names the subject
        yield
        return
    token = _prefix.set(prefix)
    try:
        yield
    except InputError as error:
        raise SubjectError(f"{prefix}{error}", name) from error
    except InputTypeError as error:
        raise InputTypeError(f"{prefix}{error}") from error
    except (ValueError, TypeError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"{prefix}{error}") from error
    finally:
        _prefix.reset(token)


@contextmanager
def recorded_warnings(*, silent: bool = False) -> Iterator[list[str]]:
    """Collect this package's warnings, for a report; ``silent`` only collects."""
    outer = _record.get()
    inside_silent = outer is not None and outer.silent
    messages: list[str] = []
    token = _record.set(_Record(messages, silent=silent or inside_silent))
    try:
        yield messages
    finally:
        _record.reset(token)
        # An enclosing record gets them too, unless they were to be kept quiet.
        if outer is not None and not silent:
            for message in messages:
                if message not in outer.messages:
                    outer.messages.append(message)


@contextmanager
def repeating() -> Iterator[None]:
    """Do again, without a word, what has already given its warnings."""
    token = _is_repeated.set(True)
    try:
        with recorded_warnings(silent=True):
            yield
    finally:
        _is_repeated.reset(token)


def is_repeated() -> bool:
    """Tell whether a check that can only warn may be skipped."""
    return _is_repeated.get()


def _users_stack_level() -> int:
    """Return the caller's ``stacklevel`` of the first frame outside this package."""
    ours = (_PACKAGE, "<decorator")  # the latter is MNE's @verbose
    level = 1
    frame: FrameType | None = sys._getframe(1)
    while frame is not None and frame.f_code.co_filename.startswith(ours):
        frame = frame.f_back
        level += 1
    return level


def warn(message: str) -> None:
    """Issue a ``RuntimeWarning`` that points at the user's line.

    MNE's ``warn`` falls silent with the log level. These warnings say that a
    number may mean nothing, so only a warnings filter silences them.
    """
    issue_warning(_prefix.get() + message)


def issue_warning(message: str) -> None:
    """Record and issue a warning that has its subject's name already."""
    record = _record.get()
    if record is not None:
        if message in record.messages:
            return
        record.messages.append(message)
        if record.silent:
            return
    warnings.warn(message, RuntimeWarning, stacklevel=_users_stack_level())


def name_list(names: Iterable, limit: int = 12) -> str:
    """Quote names for a message, shortening a long list."""
    quoted = [f"'{name}'" for name in names]
    listed = ", ".join(quoted[:limit])
    if len(quoted) > limit:
        return f"{listed} and {len(quoted) - limit} more"
    return listed


def check_option(name: str, value: object, allowed: Collection[str]) -> None:
    """Refuse a value that is not one of the allowed strings."""
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"{name} must be one of {name_list(allowed)}, got {value!r}.")


def _describe_range(low: float, high: float, strict: bool) -> str:
    """Word a range, such as "at least 0 and at most 1"."""
    limits = []
    if math.isfinite(low):
        limits.append(f"above {low:g}" if strict else f"at least {low:g}")
    if math.isfinite(high):
        limits.append(f"below {high:g}" if strict else f"at most {high:g}")
    return " and ".join(limits) if limits else "finite"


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
        wanted = _describe_range(low, high, strict)
        raise InputError(f"{name} must be {wanted}, got {value}.")
