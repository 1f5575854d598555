"""From one subject's files to the epochs or averages that are analysed."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import mne
import numpy as np

from .._inputs import channel_types
from .._runtime import InputError, name_list, warn
from ._opening import open_runs
from .channels import (
    apply_projectors,
    check_reference_channels,
    describe_reference_channels,
    find_channel,
    place_channels,
    retype,
    set_bipolar_apart,
    set_reference_channels,
    set_types_by_label,
    warn_if_referenced_apart,
)
from .events import find_events, parse_conditions, standardize_marks
from .files import SubjectRuns, parse_names
from .options import ReadingOptions, reference_channels
from .preparation import (
    ACROSS_BREAK,
    OUTSIDE,
    Losses,
    check_amplitudes,
    correct_baseline,
    cut_epochs,
    describe_filter,
    filter_data,
    gather_averages,
    join_epochs,
    lacks_baseline,
    reject_epochs,
    room_around,
    select_epochs,
)
from .runs import Run

NO_BASELINE = (
    "There is no baseline interval, as the epochs start at or after the event, so any "
    "offset counts in the amplitudes. Cut them earlier (--epoch), or name a quiet "
    "interval with --baseline."
)


@dataclass
class Reading:
    """One subject's data, and every decision that led to them."""

    recording: Any = None  # Epochs, or a list of Evoked
    conditions: list[str] = field(default_factory=list)  # the names of those asked for
    notes: list[str] = field(default_factory=list)
    losses: Losses = field(default_factory=Losses)
    renamed: dict[str, str] = field(default_factory=dict)  # the file's label: ours
    reference: list[str] = field(default_factory=list)  # the channels, if any are named
    n_runs: int = 1
    was_continuous: bool = False
    was_projected: bool = False
    lacks_baseline: bool = False

    @property
    def instances(self) -> list[Any]:
        """The MNE objects, which are several only for averages."""
        is_list = isinstance(self.recording, list)
        return self.recording if is_list else [self.recording]

    def channel(self, label: str, info: mne.Info | None = None) -> str:
        """Return the channel that a label means, be it ours or the file's."""
        info = info or self.instances[0].info
        found = find_channel(info, label)
        return found if found in info["ch_names"] else self.renamed.get(label, label)


def read_subject(
    source: Any, options: ReadingOptions, *, relabel: bool = True
) -> Reading:
    """Read a file, a list of runs, or copies of MNE objects.

    Without ``relabel``, channels keep their names and positions.
    """
    runs = open_runs(source, options.reader_options)
    reading = Reading(n_runs=len(runs))
    reference_types: dict[str, str] = {}
    for run in runs:
        for inst in run.instances:
            run.notes += _prepare_channels(inst, options, reading, relabel)
            # For now they are EEG, to be filtered and corrected as the EEG is.
            types = channel_types(inst.info, reading.reference)
            reference_types |= dict(zip(reading.reference, types, strict=True))
            retype(inst, dict.fromkeys(reading.reference, "eeg"))

    if isinstance(runs[0].content, list):
        notes = _read_averages(runs, source, options, reading)
    else:
        notes = _read_trials(runs, source, options, reading)
    reading.notes = [*_run_notes(runs), *notes]
    if bads := reading.instances[0].info["bads"]:
        reading.notes.append(f"Marked as bad, and left out: {name_list(bads, 30)}.")
    _apply_corrections(reading, options, reference_types)
    reading.notes = list(dict.fromkeys([*reading.notes, *reading.losses.notes()]))
    if not isinstance(reading.recording, list):
        _check_trials_remain(reading)
    check_amplitudes(reading.recording)
    return reading


def _prepare_channels(
    inst: Any, options: ReadingOptions, reading: Reading, relabel: bool
) -> list[str]:
    labels = reference_channels(options.reference)
    warn_if_referenced_apart(inst.info, [find_channel(inst.info, x) for x in labels])
    notes = set_types_by_label(inst)
    if relabel:
        notes += set_bipolar_apart(inst)
        placement = place_channels(inst, options.montage)
        notes += placement.notes
        reading.renamed |= placement.renamed
    reading.reference = [reading.channel(label, inst.info) for label in labels]
    check_reference_channels(inst.info, reading.reference)
    return notes


def _run_notes(runs: list[Run]) -> list[str]:
    """Return the runs' notes, with the run's name on those that not all share."""
    notes = []
    if len(runs) > 1:
        names = name_list(run.name for run in runs)
        notes.append(f"Joined {len(runs)} runs of one subject: {names}.")
    for run in runs:
        for note in run.notes:
            is_common = all(note in other.notes for other in runs)
            notes.append(note if is_common else f"{run.name}: {note}")
    return notes


def _project(inst: Any, run: Run, reading: Reading) -> None:
    notes = apply_projectors(inst, skip_average=bool(reading.reference))
    reading.was_projected |= any(note.startswith("Applied") for note in notes)
    run.notes += notes


def _filter_cut_data(inst: Any, run: Run, options: ReadingOptions) -> None:
    """Filter epochs or an average, and restore the baseline that this shifts."""
    filter_data(inst, options.band, len(inst.times))
    run.notes.append(f"Filtered each epoch with {describe_filter(options.band)}.")
    if inst.baseline is not None and options.has_default_baseline:
        run.notes.append(correct_baseline(inst, inst.baseline))


def _refuse_versions(source: Any, types_by_run: list[set[str]]) -> None:
    """Refuse files of one subject that are not named as runs and share a condition."""
    if not isinstance(source, SubjectRuns):
        return
    # event type: version: a file's name
    files_of: dict[str, dict[str, str]] = defaultdict(dict)
    for name, types in zip(parse_names(source), types_by_run, strict=True):
        for event_type in types:
            files_of[event_type][name.version] = name.path.name
    for files in files_of.values():
        if len(files) > 1:
            raise InputError(
                f"{name_list(files.values())} are one subject's, and may be versions "
                "of one recording. List only one, or name them as runs (run-1, run-2). "
                "If they are of different subjects, give each a label of its own."
            )


def _read_averages(
    runs: list[Run], source: Any, options: ReadingOptions, reading: Reading
) -> list[str]:
    if options.reject is not None:
        raise InputError("Averages have no epochs to reject. Leave out --reject.")
    comments = [{str(evoked.comment) for evoked in run.instances} for run in runs]
    _refuse_versions(source, comments)
    for run in runs:
        for evoked in run.instances:
            _project(evoked, run, reading)
            if options.filter is not None:
                _filter_cut_data(evoked, run, options)
    conditions = parse_conditions(options.conditions, set.union(*comments))
    reading.conditions = [condition.name for condition in conditions]
    reading.recording, notes = gather_averages(runs, conditions)
    return notes


def _read_trials(
    runs: list[Run], source: Any, options: ReadingOptions, reading: Reading
) -> list[str]:
    events = find_events(runs, options)
    reading.conditions = events.conditions
    _refuse_versions(source, [set(trials.values()) for trials in events.by_run])
    notes = list(events.notes)
    filled, advice = {}, ""
    for index, (run, trials) in enumerate(zip(runs, events.by_run, strict=True)):
        if not trials:
            warn(f"'{run.name}' has no trial of the conditions, and is left out.")
            continue
        if isinstance(run.content, mne.io.BaseRaw):
            breaks = standardize_marks(run.content, events.requested_marks)
            advice = room_around(list(trials), breaks, run.content)
            if options.filter is not None:
                stretches = np.diff(np.r_[0, breaks, run.content.n_times])
                filter_data(run.content, options.band, stretches.max())
                design = describe_filter(options.band)
                run.notes.append(f"Filtered the continuous data with {design}.")
            epochs = cut_epochs(
                run, trials, events.event_id, options.epoch, reading.losses
            )
            reading.was_continuous = True
        else:
            epochs = run.content
            if not events.match_the_epochs:
                select_epochs(run, trials, events.event_id, reading.losses)
            if options.filter is not None and len(epochs):
                _filter_cut_data(epochs, run, options)
        run.content = []  # a filtered recording is large, and no longer needed
        if len(epochs):
            _project(epochs, run, reading)
            filled[index] = epochs

    if not filled:
        did_not_fit = reading.losses.counts.keys() & {ACROSS_BREAK, OUTSIDE}
        remedy = advice if did_not_fit and advice else "Check the recording's marks."
        raise InputError(f"No epoch is left: {reading.losses.explain()}. {remedy}")
    if len(filled) == 1:
        (reading.recording,) = filled.values()
    else:
        names = [runs[index].name for index in filled]
        reading.recording, joining_notes = join_epochs(
            list(filled.values()), names, events.event_id
        )
        notes += joining_notes
    if reading.was_continuous:
        tmin, tmax = options.epoch
        n_events = sum(map(len, events.by_run))
        unfiltered = ", without filtering" if options.filter is None else ""
        notes.append(
            f"Cut {len(reading.recording)} epochs at {n_events} events, {tmin:g} to "
            f"{tmax:g} s{unfiltered}."
        )
    return notes


def _apply_corrections(
    reading: Reading, options: ReadingOptions, reference_types: dict[str, str]
) -> None:
    """Re-reference, subtract the baseline and reject, in that order."""
    times = reading.instances[0].times
    baseline: Any = options.baseline
    if options.has_default_baseline:
        spans_event = times[0] < 0 <= times[-1]
        baseline = (None, 0.0) if reading.was_continuous and spans_event else None
    was_corrected = reading.instances[0].baseline is not None
    reading.lacks_baseline = (
        lacks_baseline(times) and baseline is None and not was_corrected
    )
    for inst in reading.instances:
        if reading.reference:
            set_reference_channels(inst, reading.reference)
            reading.notes.append(describe_reference_channels(reading.reference))
        elif options.reference == "average":
            set_reference_channels(inst, None)
            reading.notes.append("EEG reference: average.")
        if baseline is not None:
            reading.notes.append(correct_baseline(inst, baseline))
        elif reading.was_continuous:
            reading.notes.append("No baseline was subtracted.")
        retype(inst, reference_types)
    if options.reject is not None:
        note = reject_epochs(reading.recording, options.reject, reading.losses)
        reading.notes.append(note)


def _check_trials_remain(reading: Reading) -> None:
    epochs, losses = reading.recording, reading.losses
    remedy = "Check the marks, and --reject and --epoch if given."
    if not len(epochs):
        raise InputError(f"No epoch is left: {losses.explain()}. {remedy}")
    codes = set(epochs.events[:, 2])
    present = {name: code for name, code in epochs.event_id.items() if code in codes}
    for name in reading.conditions:
        if name not in present:
            raise InputError(
                f"No epoch of condition '{name}' is left: {losses.explain(name)}. "
                f"{remedy}"
            )
    epochs.event_id = present
