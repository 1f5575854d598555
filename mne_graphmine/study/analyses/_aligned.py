"""A study's averages as one cohort, with channels that some lack interpolated."""

from collections import Counter
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import mne
import numpy as np

from ..._inputs import channel_indices, has_position, pick_names
from ..._runtime import milliseconds, name_list, warn
from ...cohort import (
    Average,
    Cohort,
    CohortERPs,
    Sensors,
    at_times,
    info_at_rate,
    load_cohort,
    shared_channels,
)
from ...signals import detect_reference
from ..planning import FEWEST_TO_INTERPOLATE
from ..running import SubjectRecord

_MANY_INTERPOLATED = 0.2  # of the channels that most subjects have
_SPAN_SLACK = 0.02  # s; less is the rounding of different rates


def _channels_to_restore(
    good: dict[str, list[str]], records: dict[str, SubjectRecord], ch_type: str
) -> tuple[mne.Info, list[str]]:
    """Return the most complete cap, and the channels to interpolate subjects to."""
    counts = Counter(name for names in good.values() for name in names)
    usual = {name for name, count in counts.items() if count > len(good) / 2}

    def completeness(record: SubjectRecord) -> tuple[int, int]:
        return len(usual & set(record.info["ch_names"])), record.facts.n_placed

    fullest = max(records.values(), key=completeness).info
    names = [name for name in fullest["ch_names"] if name in usual]
    lacking = [subject for subject in good if not set(names) <= set(good[subject])]
    if not lacking or ch_type not in ("eeg", "mag"):
        return fullest, []
    too_sparse = [
        subject
        for subject in lacking
        if records[subject].facts.n_placed < FEWEST_TO_INTERPOLATE
    ]
    if too_sparse or not has_position(fullest, names).all():
        warn(
            f"Subject {name_list(too_sparse or lacking)} lacks channels that most "
            "have, and there are too few positions to interpolate them. So they are "
            "not searched in anyone. Consider leaving the subject out."
        )
        return fullest, []
    return fullest, names


def _warn_if_cropped(records: dict[str, SubjectRecord], times: np.ndarray) -> None:
    """Warn of subjects whose short epochs limit the times of the whole group."""
    starts, stops = np.transpose([each.times[[0, -1]] for each in records.values()])
    names = np.array(list(records))
    is_short = starts > np.median(starts) + _SPAN_SLACK
    is_short |= stops < np.median(stops) - _SPAN_SLACK
    if is_short.any():
        warn(
            f"Subject {name_list(names[is_short])} has shorter epochs than most, so "
            f"all subjects are searched only from {milliseconds(times[0], times[-1])}. "
            "Cut all subjects alike, or leave it out."
        )


def _as_recorded(evoked: mne.Evoked, names: list[str], times: np.ndarray) -> np.ndarray:
    """Return the channels' data without the check for NaN, which the search makes."""
    return at_times(
        evoked.data[channel_indices(evoked.info, names)], evoked.times, times
    )


def _group_info(info: mne.Info, names: list[str], sfreq: float) -> mne.Info:
    """Return an anonymised info of these channels, at this sampling rate."""
    info = mne.pick_info(info, channel_indices(info, names), verbose=False)
    info["bads"] = []
    info.anonymize(verbose=False)
    return info_at_rate(info, sfreq)


def _interpolated(
    sensors: Sensors, evoked: mne.Evoked, names: list[str], times: np.ndarray
) -> np.ndarray:
    """Interpolate, and rebuild a reference that was made from other channels."""
    if set(pick_names(evoked.info, sensors.ch_type)) == set(names):
        return _as_recorded(evoked, names, times)
    average = Average.of_whole_cap(evoked, sensors.ch_type)
    missing = sensors.missing_in(average.sensors)
    if len(missing) > _MANY_INTERPOLATED * len(names):
        warn(
            f"{len(missing)} of {len(names)} channels are bad or absent, and were "
            "interpolated. Consider leaving this subject out."
        )
    data = average.on(sensors, times)
    if set(average.sensors.names) == set(names):
        return data
    reference = detect_reference(average)
    if reference is None or reference.channels:
        return data
    return data - reference.weights(sensors) @ data


class AlignedAverages:
    """Every subject's averages on the same channels and times.

    Channels that most subjects have are interpolated in the others. Leaving them out
    would let one subject's bad electrode hide everyone's effect.
    """

    def __init__(self, records: dict[str, SubjectRecord], ch_type: str) -> None:
        good = {name: each.good_channels(ch_type) for name, each in records.items()}
        averages = {name: each.evokeds for name, each in records.items()}
        fullest, restored = _channels_to_restore(good, records, ch_type)
        if restored:
            read = partial(_interpolated, Sensors.from_info(fullest, restored))
            cohort = Cohort.align(averages, restored, read)
        else:
            cohort = Cohort.align(averages, shared_channels(good), _as_recorded)
        _warn_if_cropped(records, cohort.times)
        sfreq = min(each.info["sfreq"] for each in records.values())
        info = _group_info(fullest, cohort.ch_names, sfreq)
        is_placed = all(r.facts.n_placed == len(good[n]) for n, r in records.items())
        if (
            restored or not is_placed
        ):  # all get the common cap's reference and positions
            firsts = [
                mne.EvokedArray(data[0], info, cohort.times[0], verbose=False)
                for data in cohort.data
            ]
            cohort = replace(cohort, evokeds=firsts)
        self.records, self.ch_type = records, ch_type
        self.cohort = cohort
        self.info = info  # of the cohort's channels and rate
        self.is_interpolated = bool(restored)

    @cached_property
    def searched(self) -> Cohort:
        """The cohort in which effects are sought; gradiometers make no signed map."""
        if self.ch_type != "grad":
            return self.cohort
        averages = {name: each.evokeds for name, each in self.records.items()}
        return load_cohort(
            averages, next(iter(self.records.values())).conditions, "mag"
        )

    def note(self) -> str:
        """Describe how channels that some subjects lack were handled."""
        good = [set(each.good_channels(self.ch_type)) for each in self.records.values()]
        used = set(self.info["ch_names"])
        sentences = []
        if left_out := sorted(set.union(*good) - used):
            sentences.append(
                "Left out of the search and the maps, as bad or absent in some "
                f"subjects: {name_list(left_out, 8)}."
            )
        if self.is_interpolated:
            most = max(len(used - names) for names in good)
            sentences.append(
                "For the search and the maps, bad or absent channels (up to "
                f"{most} in a subject) were interpolated by thin-plate splines."
            )
        return " ".join(sentences)

    def at_channel(self, channel: str, *, matched: bool = False) -> np.ndarray:
        """Return (subject, condition, time) averages, NaN where the channel is bad."""
        waveforms = np.full(
            (*self.cohort.n_trials.shape, len(self.cohort.times)), np.nan
        )
        for index, record in enumerate(self.records.values()):
            averages = record.averages
            if matched and record.trials:
                averages = record.trials.matched
            if (row := record.row_of(channel)) is not None:
                waveforms[index] = at_times(
                    averages[:, row], record.times, self.cohort.times
                )
        return waveforms

    def summarise(
        self, channel: str, groups: dict[str, str], windows: dict[str, Any]
    ) -> CohortERPs:
        """Return the waveforms that the study's figures and files need."""
        times = self.cohort.times
        labels: Any = np.array([groups.get(name, "") for name in self.records])
        members = {str(group): labels == group for group in np.unique(labels) if group}
        return CohortERPs(
            subjects=list(self.records),
            times=self.cohort.times,
            info=self.info,
            grand_averages=self.cohort.data.mean(axis=0),
            group_averages={
                g: self.cohort.data[of].mean(axis=0) for g, of in members.items()
            },
            group_sizes={group: int(of.sum()) for group, of in members.items()},
            channel=channel,
            at_channel=self.at_channel(channel),
            field_power=np.sqrt(np.mean(self.cohort.data**2, axis=2)),
            window_means={
                name: self.cohort.data[..., inside].mean(axis=-1)
                for name, (start, stop) in windows.items()
                if (inside := (times >= start) & (times <= stop)).any()
            },
        )
