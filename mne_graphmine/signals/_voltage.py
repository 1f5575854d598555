"""Evoked responses: each subject's average voltage or field, over sensors and time."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import mne
import numpy as np

from .._inputs import channel_indices, check_finite, time_window
from .._runtime import about_subject
from ..cohort import Average, Cohort, Sensors, info_at_rate
from ._conventions import Conventions
from ._space import Axis, Space

TIME_SD = 0.011  # seconds; it halves the power at 12 Hz
SPACE_SD = 0.3  # radians; about 3 cm of scalp
_LOWEST_RATE = 100.0  # Hz; the smoothed data need no more


def voltage_space(sensors: Sensors, times: np.ndarray, window: slice) -> Space:
    """Return the space of these sensors, and of the times in the window."""
    stride = max(int(1 / (np.diff(times).mean() * _LOWEST_RATE) + 1e-6), 1)
    return Space(
        Axis.of_nodes(sensors.names, sensors.neighbours(), sensors.angles(), SPACE_SD),
        Axis.continuous(times, window, stride, TIME_SD),
    )


@dataclass(frozen=True, eq=False)
class Voltage:
    """A cohort's averages as a signal that can be searched."""

    cohort: Cohort
    sensors: Sensors
    window: slice  # of the samples that are searched

    @classmethod
    def of(cls, cohort: Cohort, tmin: float | None, tmax: float | None) -> Self:
        """Check the averages and their positions."""
        for subject, averages in zip(cohort.subjects, cohort.data, strict=True):
            with about_subject(subject):
                check_finite(averages.sum(axis=0), cohort.ch_names)
        sensors = Sensors.from_info(cohort.info, cohort.ch_names)
        return cls(cohort, sensors, time_window(cohort.times, tmin, tmax))

    @cached_property
    def space(self) -> Space:
        """Where the values lie."""
        return voltage_space(self.sensors, self.cohort.times, self.window)

    @property
    def info(self) -> mne.Info:
        """The info of the channels used, at the rate of the common times."""
        picks = channel_indices(self.cohort.info, self.cohort.ch_names)
        info = mne.pick_info(self.cohort.info, picks, verbose=False)
        return info_at_rate(info, 1 / np.diff(self.cohort.times).mean())

    def conventions(self, *, compares_subjects: bool) -> Conventions:
        """Recognise the reference and filter, and warn if compared subjects differ."""
        # A channel that was marked bad after re-referencing hides the reference.
        intact = [each for each in self.cohort.evokeds if not each.info["bads"]]
        evokeds = intact or self.cohort.evokeds[:1]
        if not compares_subjects:
            evokeds = evokeds[:1]
        averages = [Average.of_whole_cap(e, self.sensors.ch_type) for e in evokeds]
        conventions = Conventions.learn(averages, averages[0].sensors)
        conventions.warn_if_mixed(rereferenced=False)
        return conventions
