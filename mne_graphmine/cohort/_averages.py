"""One average as checked arrays, and its values on other sensors and times."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import mne
import numpy as np

from .._inputs import (
    Picks,
    channel_indices,
    check_type,
    has_position,
    load_average,
    pick_names,
)
from .._runtime import InputError, logger
from ..recordings import common_spelling, respell
from ._alignment import at_times
from ._sensors import Sensors, pick_map_channels
from ._subjects import averages_by_condition, subject_recording


@dataclass(frozen=True, eq=False)
class Average:
    """The good channels of one type."""

    sensors: Sensors
    data: np.ndarray  # (n_channels, n_times), in SI units
    times: np.ndarray
    nave: int
    passband: tuple[float, float]  # as its info has it, in Hz

    @classmethod
    def from_evoked(cls, evoked: mne.Evoked, picks: Picks) -> Self:
        """Pick and check the channels."""
        check_type("Each average", evoked, mne.Evoked)
        names = pick_map_channels(evoked.info, picks)
        return cls(
            sensors=Sensors.from_info(evoked.info, names),
            data=load_average(evoked, names),
            times=evoked.times.copy(),
            nave=int(evoked.nave),
            passband=(evoked.info["highpass"], evoked.info["lowpass"]),
        )

    @classmethod
    def of_whole_cap(cls, evoked: mne.Evoked, ch_type: str) -> Self:
        """Take every good channel of a type that has a position."""
        names = pick_names(evoked.info, ch_type)
        is_usable = has_position(evoked.info, names)
        is_usable &= np.isfinite(evoked.data[channel_indices(evoked.info, names)]).all(
            1
        )
        # If none has a position, the usual error says so.
        return cls.from_evoked(evoked, np.array(names)[is_usable].tolist() or names)

    def on(self, sensors: Sensors, times: np.ndarray) -> np.ndarray:
        """Return the ``(n_channels, n_times)`` data at these sensors and times."""
        if sensors.ch_type != self.sensors.ch_type:
            raise InputError(
                f"The recording has {self.sensors.ch_type}, but the model has "
                f"{sensors.ch_type}. Make them alike."
            )
        mapped = sensors.mapping_from(self.sensors) @ self.data
        return at_times(mapped, self.times, times)


def condition_averages(subject: Any, conditions: Sequence[str]) -> list[mne.Evoked]:
    """Return one subject's average of each condition, without keeping their trials."""
    if isinstance(subject, list) and all(isinstance(e, mne.Evoked) for e in subject):
        return list(averages_by_condition(subject, conditions).values())
    recording = subject_recording(subject, conditions)
    if isinstance(recording, list):
        return recording
    codes = recording.events[:, 2]
    return [
        recording[codes == recording.event_id[condition]].average(picks="all")
        for condition in conditions
    ]


def spelled_alike(averages: dict[str, list[mne.Evoked]]) -> dict[str, list[mne.Evoked]]:
    """Give all subjects one spelling of each label, on copies where it changes."""
    spelling = common_spelling(evokeds[0].ch_names for evokeds in averages.values())
    alike = dict(averages)
    for subject, evokeds in averages.items():
        if spelling.keys() & set(evokeds[0].ch_names):
            alike[subject] = [evoked.copy() for evoked in evokeds]
            notes = [
                note for each in alike[subject] for note in respell(each, spelling)
            ]
            logger.info(f"Subject '{subject}': {notes[0]}")
    return alike
