"""Every subject's averages on the same channels and times, and their design."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import mne
import numpy as np

from ..._inputs import (
    Picks,
    channel_indices,
    common_channels,
    common_times,
    load_average,
)
from ..._runtime import about_subject, check_memory, check_number, name_list, warn
from ..._runtime.progress import progress
from ...recordings import Groups, in_subject_order, read_groups
from ._averages import at_times, condition_averages
from ._designs import AgainstZero, Design, Slope, TwoGroups
from ._sensors import pick_map_channels

Conditions: TypeAlias = str | Sequence[str] | Mapping[str, float]

FEWEST = 3  # people in a group: two must remain when one is left out
_MANY_LOST = 0.2  # of a typical subject's channels


def contrast_weights(conditions: Conditions) -> dict[str, float]:
    """Turn one name, two names or a dict of weights into a checked dict."""
    if isinstance(conditions, Mapping):
        for name, weight in conditions.items():
            check_number(f"The weight of '{name}'", weight)
        if not any(conditions.values()):
            raise ValueError("All weights are zero. Give some, such as 1 and -1.")
        return {name: float(weight) for name, weight in conditions.items()}
    names = [conditions] if isinstance(conditions, str) else list(conditions)
    if len(names) not in (1, 2) or len(set(names)) < len(names):
        raise ValueError(
            "conditions must be one name, two different names, or a dict of weights "
            f"such as {{'a': 1, 'b': -0.5, 'c': -0.5}}; got {conditions!r}."
        )
    return dict(zip(names, (1.0, -1.0), strict=False))


def make_design(
    subjects: list[str], groups: Groups | None, covariate: Any
) -> tuple[Design, list[str]]:
    """Return the design, and the names of the two groups if there are any."""
    if groups is not None and covariate is not None:
        raise ValueError("Pass groups or a covariate, not both. Test them one by one.")
    if groups is not None:
        group_of = read_groups(groups, subjects, required=True)
        labels = [group_of[name] for name in subjects]
        sizes = {label: labels.count(label) for label in sorted(set(labels))}
        if len(sizes) != 2 or min(sizes.values()) < FEWEST:
            raise ValueError(
                f"Two groups of at least {FEWEST} subjects are needed, got {sizes}. "
                "Pass the subjects of two such groups."
            )
        first, second = sizes
        return TwoGroups(np.equal(labels, first).astype(float)), [first, second]
    if covariate is not None:
        return Slope(_checked_covariate(covariate, subjects)), []
    return AgainstZero(np.ones(len(subjects))), []


def _checked_covariate(covariate: Any, subjects: list[str]) -> np.ndarray:
    values = in_subject_order("covariate", covariate, subjects)
    if values.dtype.kind not in "biuf" or not np.isfinite(values).all():
        raise ValueError(
            "covariate must be a finite number for each subject. For labels, use "
            "groups."
        )
    n_commonest = np.unique(values, return_counts=True)[1].max()
    if len(values) - n_commonest < FEWEST:
        raise ValueError(
            f"The covariate has one value in {n_commonest} of {len(values)} subjects, "
            f"and at least {FEWEST} must differ from that. Pass more subjects."
        )
    return values.astype(float)


def checksum(evoked: mne.Evoked, names: list[str]) -> int:
    """Return a number by which the same data are recognised again."""
    data = evoked.data[channel_indices(evoked.info, names)]
    return zlib.crc32(np.ascontiguousarray(data, dtype=np.float32).tobytes())


@dataclass(frozen=True, eq=False)
class Cohort:
    """The averages of a group."""

    subjects: list[str]
    data: np.ndarray  # (n_subjects, n_conditions, n_channels, n_times), in SI units
    n_trials: np.ndarray  # (n_subjects, n_conditions)
    checksums: list[int]  # of each subject's first condition
    evokeds: list[mne.Evoked]  # each subject's first condition, with all channels
    ch_names: list[str]
    times: np.ndarray

    @property
    def info(self) -> mne.Info:
        """The first subject's, of all their channels."""
        return self.evokeds[0].info


class _Picked(NamedTuple):
    """One average, with the channels that were picked in it."""

    evoked: mne.Evoked
    names: list[str]


def _named_channels(picks: Picks) -> list[str]:
    if not isinstance(picks, list | tuple | np.ndarray):
        return []
    return [item for item in picks if isinstance(item, str)]


def _present(picks: Picks, info: mne.Info) -> Picks:
    """Leave out of a list of names those that one recording lacks."""
    return [
        name for name in _named_channels(picks) if name in info["ch_names"]
    ] or picks


def _check_known(picks: Picks, averages: dict[str, list[_Picked]]) -> None:
    """Refuse a name that no subject has, as that is a mistake."""
    known = {name for picked in averages.values() for name in picked[0].evoked.ch_names}
    named = _named_channels(picks)
    unknown = [name for name in named if name not in known]
    if 0 < len(unknown) < len(named):  # a list of types has no known name at all
        raise ValueError(
            f"No subject has the channel {name_list(unknown)}. Check picks."
        )


def _read_subjects(
    named: dict[str, Any], conditions: list[str], picks: Picks
) -> dict[str, list[_Picked]]:
    picked_in: dict[tuple, list[str]] = {}  # picking is slow, and most caps are alike

    def pick(evoked: mne.Evoked) -> _Picked:
        info = evoked.info
        cap = tuple((ch["ch_name"], ch["kind"], ch["coil_type"]) for ch in info["chs"])
        key = (cap, tuple(info["bads"]))
        if key not in picked_in:
            picked_in[key] = pick_map_channels(info, _present(picks, info))
        return _Picked(evoked, picked_in[key])

    averages = {}
    for subject in progress("Subjects")(list(named)):
        with about_subject(subject):
            evokeds = condition_averages(named[subject], conditions)
            averages[subject] = [pick(evoked) for evoked in evokeds]
    return averages


def _shared_channels(averages: dict[str, list[_Picked]]) -> list[str]:
    good = {
        subject: [n for n in picked[0].names if all(n in p.names for p in picked[1:])]
        for subject, picked in averages.items()
    }
    names = common_channels(good, minimum=1)
    typical = np.median([len(channels) for channels in good.values()])
    if len(names) < (1 - _MANY_LOST) * typical:
        warn(
            f"Only {len(names)} of about {typical:.0f} channels are good in every "
            "subject, and effects at the others cannot be found. Use interpolate_bads "
            "first."
        )
    return names


def _shared_times(averages: dict[str, list[_Picked]]) -> np.ndarray:
    times = {}
    for subject, picked in averages.items():
        by_condition = {p.evoked.comment: p.evoked.times for p in picked}
        with about_subject(subject):
            times[subject] = common_times(by_condition)
    return common_times(times)


def load_cohort(named: dict[str, Any], conditions: list[str], picks: Picks) -> Cohort:
    """Average each subject in turn, and align the averages by name and time."""
    averages = _read_subjects(named, conditions, picks)
    _check_known(picks, averages)
    names = _shared_channels(averages)
    times = _shared_times(averages)
    shape = (len(averages), len(conditions), len(names), len(times))
    check_memory(
        24.0 * np.prod(shape),
        f"Finding effects in {len(averages)} subjects",
        "Resample or crop the data, or use fewer picks.",
    )
    data = np.empty(shape)
    for index, (subject, picked) in enumerate(averages.items()):
        with about_subject(subject):
            for condition, (evoked, _) in enumerate(picked):
                values = load_average(evoked, names)
                data[index, condition] = at_times(values, evoked.times, times)

    firsts = [picked[0].evoked for picked in averages.values()]
    kinds = {
        mne.channel_type(evoked.info, evoked.ch_names.index(names[0]))
        for evoked in firsts
    }
    if len(kinds) > 1:
        raise ValueError(
            f"Channel '{names[0]}' has the types {name_list(sorted(kinds))} in "
            "different subjects. Give it one, with set_channel_types."
        )
    return Cohort(
        subjects=list(averages),
        data=data,
        n_trials=np.array([[p.evoked.nave for p in ps] for ps in averages.values()]),
        checksums=[checksum(evoked, names) for evoked in firsts],
        evokeds=firsts,
        ch_names=names,
        times=times,
    )
