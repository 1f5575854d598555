"""A cohort's grand averages, and what figures show of each subject."""

from dataclasses import dataclass, field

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
    # By component: (subject, condition, channel) means over its window, for its map
    window_means: dict[str, np.ndarray] = field(default_factory=dict)

    def to_evokeds(self, conditions: list[str]) -> list[mne.Evoked]:
        """Return the conditions and the difference of two, of all and by group."""
        sets = {"": (self.grand_averages, len(self.subjects))}
        for group, averages in self.group_averages.items():
            sets[f"{group}: "] = averages, self.group_sizes[group]
        evokeds = []
        for prefix, (averages, count) in sets.items():
            named = dict(zip(conditions, averages, strict=True))
            if len(conditions) == 2:
                named[" - ".join(conditions)] = averages[0] - averages[1]
            evokeds += [
                mne.EvokedArray(
                    data.copy(),
                    self.info,
                    self.times[0],
                    prefix + name,
                    count,
                    verbose=False,
                )
                for name, data in named.items()
            ]
        return evokeds
