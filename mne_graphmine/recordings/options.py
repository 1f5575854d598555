"""The choices that reading takes, and their checks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from .._inputs import Interval
from .._runtime import InputError, check_number

Conditions: TypeAlias = Sequence[str] | Mapping[str, Any]

REFERENCE_WORDS = ("auto", "rest", "average", "recorded")
_LARGEST_THRESHOLD = 0.1  # V; anything above was meant as microvolts


@dataclass(frozen=True, kw_only=True)
class ReadingOptions:
    """The options of :func:`read_recording`, which documents them."""

    conditions: Conditions | None = None
    events: str | None = None
    trigger_mask: int | None = None
    epoch: tuple[float, float] = (-0.2, 0.8)
    montage: str | None = None
    filter: Interval | None = None
    baseline: Interval | str | None = "auto"
    reference: str | Sequence[str] = "recorded"
    reject: float | None = None
    reader_options: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        _check_interval("epoch", self.epoch, "(tmin, tmax) in s", open_ended=False)
        if self.filter is not None:
            _check_interval("filter", self.band, "(low, high) in Hz")
            if self.band == (None, None):
                raise InputError("The filter has neither edge. Give one, in Hz.")
            for edge in self.band:
                check_number("Each edge of the filter", edge or 0, 0)
        if self.baseline is not None and not self.has_default_baseline:
            _check_interval("baseline", self.baseline, "(tmin, tmax) in s")
        if self.trigger_mask is not None:
            check_number("trigger_mask", self.trigger_mask, 1, 2**32, whole=True)
        if self.reject is not None:
            check_number("reject", self.reject, 0, strict=True)
            if self.reject > _LARGEST_THRESHOLD:
                raise InputError(
                    f"reject is {self.reject:g} V, which no EEG reaches. In Python "
                    "100 µV is 100e-6, and on the command line it is 100."
                )
        reference_channels(self.reference)

    @property
    def band(self) -> Any:
        """The filter's edges in Hz, with None for an open end, which 0 is too."""
        if np.asarray(self.filter).shape != (2,):
            return self.filter
        return tuple(edge or None for edge in self.filter or ())

    @property
    def has_default_baseline(self) -> bool:
        """Whether only continuous data are corrected, by all time before the event."""
        return isinstance(self.baseline, str) and self.baseline == "auto"


@dataclass(frozen=True, kw_only=True)
class GroupFit:
    """What makes one subject's channels those of their group.

    With it, a channel that has NaN is marked as bad too.
    """

    spelling: dict[str, str] = field(default_factory=dict)  # the subject's: the group's
    types: dict[str, str] = field(default_factory=dict)  # where the subject's differ


def _check_interval(
    name: str, interval: Any, form: str, *, open_ended: bool = True
) -> None:
    if np.shape(interval) != (2,):
        raise TypeError(f"{name} must be {form}, got {interval!r}.")
    for limit in interval:
        if limit is not None or not open_ended:
            check_number(f"Each limit of the {name}", limit)
    start, stop = interval
    if start is not None and stop is not None and not start < stop:
        raise InputError(f"The {name} {start:g} to {stop:g} is empty. Swap its limits.")


def reference_channels(reference: str | Sequence[str]) -> list[str]:
    """Return the channels that a reference names; none for a word such as "rest"."""
    if isinstance(reference, str):
        return [] if reference in REFERENCE_WORDS else [reference]
    is_list = isinstance(reference, list | tuple) and len(reference) > 0
    if not is_list or not all(isinstance(name, str) for name in reference):
        raise TypeError(
            f"reference must be a word or a list of channel names, got {reference!r}."
        )
    return list(dict.fromkeys(reference))
