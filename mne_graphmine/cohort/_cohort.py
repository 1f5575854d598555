"""Every subject's averages on the same channels and times."""

import itertools
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeAlias

import mne
import numpy as np

from .._inputs import Picks, channel_indices, load_average, names_of_type
from .._runtime import InputError, about_subject, check_memory, name_list, warn
from .._runtime.progress import progress
from ._alignment import at_times, common_channels, common_times
from ._averages import condition_averages, spelled_alike
from ._sensors import pick_search_channels

Averages: TypeAlias = dict[str, list[mne.Evoked]]  # by subject, one for each condition
# Returns an average's ``(n_channels, n_times)`` values at these channels and times.
ReadValues: TypeAlias = Callable[[mne.Evoked, list[str], np.ndarray], np.ndarray]

_MANY_LOST = 0.2  # of a typical subject's channels


def checksum(evoked: mne.Evoked, names: list[str]) -> int:
    """Return a number by which the same data are recognised again."""
    data = evoked.data[channel_indices(evoked.info, names)]
    return zlib.crc32(np.ascontiguousarray(data, dtype=np.float32).tobytes())


def _checked_values(
    evoked: mne.Evoked, names: list[str], times: np.ndarray
) -> np.ndarray:
    return at_times(load_average(evoked, names), evoked.times, times)


def _shared_eog(
    averages: Averages, ch_names: list[str], times: np.ndarray
) -> np.ndarray | None:
    """Return the EOG channels that are good and finite everywhere, and not searched."""
    evokeds = [evoked for each in averages.values() for evoked in each]
    names = set(names_of_type(evokeds[0].info, ["eog"])) - set(ch_names)
    for evoked in evokeds if names else []:
        good = sorted(names & set(evoked.ch_names) - set(evoked.info["bads"]))
        data = evoked.data[channel_indices(evoked.info, good)]
        names = set(itertools.compress(good, np.isfinite(data).all(axis=1)))
    if not names:
        return None
    eog = np.array([_checked_values(each, sorted(names), times) for each in evokeds])
    return eog.reshape(len(averages), -1, *eog.shape[1:])


@dataclass(frozen=True, eq=False)
class Cohort:
    """The averages of a group."""

    subjects: list[str]
    data: np.ndarray  # (n_subjects, n_conditions, n_channels, n_times), in SI units
    n_trials: np.ndarray  # (n_subjects, n_conditions)
    evokeds: list[mne.Evoked]  # each subject's first condition, with all channels
    ch_names: list[str]
    times: np.ndarray
    eog: np.ndarray | None = None  # as data, of the EOG channels that all have

    @classmethod
    def align(
        cls, averages: Averages, ch_names: list[str], read: ReadValues = _checked_values
    ) -> Self:
        """Bring the averages to these channels, and to the times that all cover."""
        spans = {}
        for subject, evokeds in averages.items():
            with about_subject(subject):
                spans[subject] = common_times(
                    {evoked.comment: evoked.times for evoked in evokeds}, "condition"
                )
        times = common_times(spans)
        n_trials = np.array([[e.nave for e in each] for each in averages.values()])
        shape = (*n_trials.shape, len(ch_names), len(times))
        check_memory(
            24.0 * np.prod(shape),
            f"Finding effects in {len(averages)} subjects",
            "Resample or crop the data, or use fewer picks.",
        )
        data = np.empty(shape)
        for index, (subject, evokeds) in enumerate(averages.items()):
            with about_subject(subject):
                data[index] = [read(evoked, ch_names, times) for evoked in evokeds]
        firsts = [evokeds[0] for evokeds in averages.values()]
        eog = _shared_eog(averages, ch_names, times)
        return cls(list(averages), data, n_trials, firsts, ch_names, times, eog)

    @property
    def info(self) -> mne.Info:
        """The first subject's info, of all their channels."""
        return self.evokeds[0].info

    @cached_property
    def checksums(self) -> list[int]:
        """The checksum of each subject's first condition."""
        return [checksum(evoked, self.ch_names) for evoked in self.evokeds]

    def select(self, subjects: list[str]) -> Self:
        """Return some of the subjects, on the channels and times of all."""
        rows = [self.subjects.index(name) for name in subjects]
        return replace(
            self,
            subjects=subjects,
            data=self.data[rows],
            n_trials=self.n_trials[rows],
            evokeds=[self.evokeds[row] for row in rows],
            eog=None if self.eog is None else self.eog[rows],
        )


def shared_channels(good: dict[str, list[str]]) -> list[str]:
    """Return the channels that are good in every subject, and warn if they are few."""
    names = common_channels(good, minimum=1)
    typical = np.median([len(channels) for channels in good.values()])
    if len(names) < (1 - _MANY_LOST) * typical:
        warn(
            f"Only {len(names)} of about {typical:.0f} channels are good in every "
            "subject, and effects at the others cannot be found. Use interpolate_bads "
            "first."
        )
    return names


def _named_channels(picks: Picks) -> list[str]:
    if not isinstance(picks, list | tuple | np.ndarray):
        return []
    return [item for item in picks if isinstance(item, str)]


def _present(picks: Picks, info: mne.Info) -> Picks:
    """Leave out of a list of names those that one recording lacks."""
    return [
        name for name in _named_channels(picks) if name in info["ch_names"]
    ] or picks


def _check_known(picks: Picks, averages: Averages) -> None:
    """Refuse a name that no subject has, as that is a mistake."""
    known = {name for evokeds in averages.values() for name in evokeds[0].ch_names}
    named = _named_channels(picks)
    unknown = [name for name in named if name not in known]
    if 0 < len(unknown) < len(named):  # a list of types has no known name at all
        raise InputError(
            f"No subject has the channel {name_list(unknown)}. Check picks."
        )


def load_cohort(named: dict[str, Any], conditions: list[str], picks: Picks) -> Cohort:
    """Average each subject in turn, and align the averages by name and time."""
    picked_in: dict[tuple, list[str]] = {}  # picking is slow, and most caps are alike

    def pick(info: mne.Info) -> list[str]:
        cap = tuple((ch["ch_name"], ch["kind"], ch["coil_type"]) for ch in info["chs"])
        key = (cap, tuple(info["bads"]))
        if key not in picked_in:
            picked_in[key] = pick_search_channels(info, _present(picks, info))
        return picked_in[key]

    averages, good = {}, {}
    for subject in progress("Subjects")(list(named)):
        with about_subject(subject):
            averages[subject] = condition_averages(named[subject], conditions)
    averages = spelled_alike(averages)
    for subject in averages:
        with about_subject(subject):
            first, *others = (pick(evoked.info) for evoked in averages[subject])
            good[subject] = [n for n in first if all(n in other for other in others)]
    _check_known(picks, averages)
    cohort = Cohort.align(averages, shared_channels(good))

    name = cohort.ch_names[0]
    kinds = {mne.channel_type(e.info, e.ch_names.index(name)) for e in cohort.evokeds}
    if len(kinds) > 1:
        raise InputError(
            f"Channel '{name}' has the types {name_list(sorted(kinds))} in different "
            "subjects. Give it one, with set_channel_types."
        )
    return cohort
