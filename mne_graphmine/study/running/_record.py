"""What is kept of a subject after the trials are freed."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import mne
import numpy as np
import pandas as pd

from ..._inputs import pick_names
from ...trials import SelectionValidation, TrialSelection
from ..planning import Outline, SubjectFacts


@dataclass(frozen=True, kw_only=True)
class ReadingFacts:
    """How one subject's files were read, for the methods text."""

    n_runs: int
    was_continuous: bool
    was_projected: bool
    kept_reference: str
    left_out: dict[str, int]  # epochs, by cause


@dataclass(frozen=True, kw_only=True)
class TrialFacts:
    """A subject's results that need single trials. Counts are by condition."""

    n_found: list[int]
    n_read: list[int]  # after breaks, marks and rejection
    n_kept: list[int]
    n_rejected_earlier: int  # by the drop log that came with them; of any condition
    weights: np.ndarray  # (n_trials,), of the trials that were read
    errors: np.ndarray  # (condition, channel, time): the averages' standard errors
    # (condition, channel, time) averages of equally many trials, and their nave
    matched: np.ndarray
    matched_nave: list[int]


@dataclass(frozen=True, kw_only=True)
class SubjectRecord:
    """One subject's averages of all channels, and how they were computed."""

    fingerprint: str
    digest: str  # of the recording and the options that its outline depends on
    outline: Outline
    facts: SubjectFacts
    conditions: list[str]
    info: mne.Info
    times: np.ndarray
    averages: np.ndarray  # (condition, channel, time)
    nave: list[int]
    reading: ReadingFacts
    warnings: list[str]  # of averaging; the facts have those of reading
    as_recorded: np.ndarray | None = None  # the averages, if the reference was changed
    trials: TrialFacts | None = None  # None for a subject who came as averages
    selection: TrialSelection | None = None
    validation: SelectionValidation | None = None
    # At a channel or in a window that was named, from the trials
    peaks: pd.DataFrame | None = None
    measures: pd.DataFrame | None = None
    # The named components' channels, which spare a second reading; never stored
    component_trials: mne.BaseEpochs | None = None

    def to_stored(self) -> dict[str, Any]:
        """Return the fields as containers that a result file holds."""
        stored = {field.name: getattr(self, field.name) for field in fields(self)}
        del stored["component_trials"]
        trials = self.trials and vars(self.trials)
        parts = {name: vars(stored[name]) for name in ("reading", "outline", "facts")}
        return stored | parts | {"trials": trials}

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Self:
        """Invert ``to_stored``."""
        rebuilt: dict[str, Any] = {
            "reading": ReadingFacts(**stored["reading"]),
            "outline": Outline(**stored["outline"]),
            "facts": SubjectFacts(**stored["facts"]),
            "trials": stored["trials"] and TrialFacts(**stored["trials"]),
        }
        return cls(**stored | rebuilt)

    def _as_evokeds(self, data: np.ndarray, nave: list[int]) -> list[mne.Evoked]:
        return [
            mne.EvokedArray(values, self.info, self.times[0], name, n, verbose=False)
            for values, name, n in zip(data, self.conditions, nave, strict=True)
        ]

    @cached_property
    def evokeds(self) -> list[mne.Evoked]:
        """The average of each condition. Do not change them."""
        return self._as_evokeds(self.averages, self.nave)

    def in_recorded_reference(self) -> Self:
        """Return the record with the averages that the recorded reference gives."""
        assert self.as_recorded is not None
        return replace(self, averages=self.as_recorded, trials=None)

    def matched_evokeds(self) -> list[mne.Evoked]:
        """Return averages with equal noise, where there were trials to make them."""
        if self.trials is None:
            return self.evokeds
        return self._as_evokeds(self.trials.matched, self.trials.matched_nave)

    def good_channels(self, ch_type: str) -> list[str]:
        """Name the good channels of a type."""
        return pick_names(self.info, ch_type, minimum=0)

    def row_of(self, channel: str) -> int | None:
        """Return a channel's index, or None if it is bad or absent."""
        names = self.info["ch_names"]
        if channel in names and channel not in self.info["bads"]:
            return names.index(channel)
        return None
