"""A cohort's grand averages, and what figures show of each subject."""

from dataclasses import dataclass

import mne
import numpy as np


@dataclass(frozen=True, kw_only=True)
class CohortERPs:
    """A study's waveforms, in SI units."""

    subjects: list[str]
    times: np.ndarray
    info: mne.Info  # of the channels that the search used
    grand_averages: np.ndarray  # (condition, channel, time)
    group_averages: dict[str, np.ndarray]  # the same for each group
    group_sizes: dict[str, int]
    channel: str
    at_channel: np.ndarray  # (subject, condition, time); NaN where it is bad
    field_power: np.ndarray  # (subject, condition, time): RMS over the channels

    def to_evokeds(self, conditions: list[str]) -> list[mne.Evoked]:
        """Return both conditions and their difference, of all and of each group."""
        sets = {"": (self.grand_averages, len(self.subjects))}
        for group, averages in self.group_averages.items():
            sets[f"{group}: "] = averages, self.group_sizes[group]
        names = [*conditions, " - ".join(conditions)]
        return [
            mne.EvokedArray(
                data.copy(), self.info, self.times[0], prefix + name, n, verbose=False
            )
            for prefix, ((first, second), n) in sets.items()
            for name, data in zip(names, (first, second, first - second), strict=True)
        ]
