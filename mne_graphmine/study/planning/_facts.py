"""What reading one subject shows, for the plan."""

from contextlib import suppress
from dataclasses import dataclass

import mne
import numpy as np

from ..._inputs import (
    channel_indices,
    has_position,
    names_of_type,
    pick_names,
    sensor_positions,
)
from ..._runtime import InputError
from ...cohort import Average, find_baseline
from ...recordings import Reading
from ...signals import detect_reference


@dataclass(frozen=True, kw_only=True)
class SubjectFacts:
    """One subject's data as they were read. Channels are those of the study's type."""

    kind: str  # "continuous", "epochs" or "averages"
    event_source: str
    n_trials: list[int]  # by condition
    channels: list[str]
    good: list[str]
    n_placed: int  # good channels with a position; 0 if two share one
    sfreq: float
    passband: tuple[float, float]
    times: np.ndarray
    baseline: tuple[float, float] | None
    lacks_baseline: bool  # whether there is no time before the event, and no other
    reference: str  # empty if bad channels hide it
    first_average: np.ndarray  # (good channel, time); it shows the unit, and copies
    notes: list[str]
    warnings: list[str]


def _count_placed(info: mne.Info, names: list[str]) -> int:
    placed = np.array(names)[has_position(info, names)].tolist()
    with suppress(InputError):
        return len(sensor_positions(info, placed)) if placed else 0
    return 0


def _name_reference(evoked: mne.Evoked, reading: Reading, applied: str) -> str:
    """Name the reference that the study gives the EEG, or else that the data show."""
    if reading.reference:
        return " and ".join(reading.reference)
    if applied != "recorded":
        return "REST" if applied == "rest" else applied
    with suppress(InputError):  # without positions it cannot be told
        if found := detect_reference(Average.of_whole_cap(evoked, "eeg")):
            return str(found)
        if not set(evoked.info["bads"]) & set(names_of_type(evoked.info, ["eeg"])):
            return "as recorded"
    return ""


def gather_facts(
    reading: Reading, ch_type: str, reference: str, warnings: list[str]
) -> SubjectFacts:
    """Describe a subject who has been read, and is to get this ``reference``."""
    inst = reading.instances[0]
    if isinstance(reading.recording, list):
        kind, first = "averages", inst
        n_trials = [round(evoked.nave) for evoked in reading.recording]
    else:
        kind = "continuous" if reading.was_continuous else "epochs"
        masks = [inst.events[:, 2] == inst.event_id[x] for x in reading.conditions]
        n_trials = [int(mask.sum()) for mask in masks]
        with np.errstate(invalid="ignore"):  # bad channels may hold inf
            mean = inst.get_data(copy=False).mean(axis=0, where=masks[0][:, None, None])
        first = mne.EvokedArray(mean, inst.info, inst.tmin, verbose="error")
    good = pick_names(inst.info, ch_type)
    data = first.data[channel_indices(inst.info, good)]
    if np.iscomplexobj(data):
        raise InputError("The data are complex. Pass the voltages or fields.")
    return SubjectFacts(
        kind=kind,
        event_source=reading.event_source,
        n_trials=n_trials,
        channels=names_of_type(inst.info, [ch_type]),
        good=good,
        n_placed=_count_placed(inst.info, good),
        sfreq=inst.info["sfreq"],
        passband=(inst.info["highpass"], inst.info["lowpass"]),
        times=inst.times.copy(),
        baseline=find_baseline(inst, data),
        lacks_baseline=reading.lacks_baseline,
        reference=_name_reference(first, reading, reference)
        if ch_type == "eeg"
        else "",
        first_average=data.astype(np.float32),
        notes=reading.notes,
        warnings=list(warnings),
    )
