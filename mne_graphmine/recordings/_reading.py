"""From one subject's files to the epochs or averages that are analysed."""

from typing import Any

import mne
import numpy as np

from .._inputs import channel_types
from .._runtime import InputError, name_list, warn
from ._corrections import Reading, apply_corrections, check_trials_remain
from ._opening import open_runs, refuse_versions
from .channels import (
    apply_projectors,
    check_reference_channels,
    common_spelling,
    find_channel,
    mark_missing_values,
    mark_unlike_types,
    place_channels,
    respell,
    retype,
    set_bipolar_apart,
    set_types_by_label,
    share_bad_channels,
    warn_if_referenced_apart,
)
from .events import find_events, parse_conditions, standardize_marks
from .options import GroupFit, ReadingOptions, reference_channels
from .preparation import (
    ACROSS_BREAK,
    OUTSIDE,
    check_amplitudes,
    correct_baseline,
    cut_epochs,
    describe_filter,
    filter_data,
    gather_averages,
    join_epochs,
    room_around,
    select_epochs,
    wanted_averages,
)
from .runs import Run

NO_BASELINE = (
    "There is no baseline interval, as the epochs start at or after the event, so any "
    "offset counts in the amplitudes. Cut them earlier (--epoch), or name a quiet "
    "interval with --baseline."
)


def read_subject(
    source: Any,
    options: ReadingOptions,
    *,
    relabel: bool = True,
    fit: GroupFit | None = None,
) -> Reading:
    """Read a file, a list of runs, or copies of MNE objects.

    Without ``relabel``, channels keep their names and positions.
    """
    runs = open_runs(source, options)
    reading = Reading(n_runs=len(runs))
    instances = [(inst, run) for run in runs for inst in run.instances]
    for inst, run in instances:
        run.notes += label_channels(inst, options, reading, relabel)
    spelling = (
        fit.spelling if fit else common_spelling(i.ch_names for i, _ in instances)
    )
    reading.unplaced = [spelling.get(name, name) for name in reading.unplaced]
    reference_types: dict[str, str] = {}
    for inst, run in instances:
        run.notes += respell(inst, spelling)
        reference_types |= _adopt_reference_channels(inst, options, reading)
        if fit is not None:
            unlike = {n: t for n, t in fit.types.items() if n not in reading.reference}
            mark_unlike_types(inst, unlike)
            reading.unplaced = [name for name in reading.unplaced if name not in unlike]
    reading.unplaced = [n for n in reading.unplaced if n not in reading.reference]
    del instances, inst  # so that each run can be freed once it is cut

    read = _read_averages if isinstance(runs[0].content, list) else _read_trials
    notes = read(runs, source, options, reading, fit is not None)
    reading.notes = [*_run_notes(runs), *notes]
    if bads := reading.instances[0].info["bads"]:
        reading.notes.append(f"Marked as bad, and left out: {name_list(bads, 30)}.")
    apply_corrections(reading, options, reference_types)
    reading.notes = list(dict.fromkeys([*reading.notes, *reading.losses.notes()]))
    if not isinstance(reading.recording, list):
        check_trials_remain(reading)
    check_amplitudes(reading.recording)
    return reading


def label_channels(
    inst: Any, options: ReadingOptions, reading: Reading, relabel: bool = True
) -> list[str]:
    """Give the channels their types, names and positions in place; return notes."""
    labels = reference_channels(options.reference)
    warn_if_referenced_apart(inst.info, [find_channel(inst.info, x) for x in labels])
    notes = set_types_by_label(inst)
    if relabel:
        notes += set_bipolar_apart(inst)
        placement = place_channels(inst, options.montage)
        notes += placement.notes
        reading.renamed |= placement.renamed
        reading.unplaced += placement.unplaced
    return notes


def _adopt_reference_channels(
    inst: Any, options: ReadingOptions, reading: Reading
) -> dict[str, str]:
    """Make them EEG for now, to be filtered and corrected; return their own types."""
    labels = reference_channels(options.reference)
    reading.reference = [reading.channel(label, inst.info) for label in labels]
    check_reference_channels(inst.info, reading.reference)
    types = channel_types(inst.info, reading.reference)
    retype(inst, dict.fromkeys(reading.reference, "eeg"))
    return dict(zip(reading.reference, types, strict=True))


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


def _read_averages(
    runs: list[Run],
    source: Any,
    options: ReadingOptions,
    reading: Reading,
    marks_nan: bool,
) -> list[str]:
    if options.reject is not None:
        raise InputError("Averages have no epochs to reject. Leave out --reject.")
    comments = [{str(evoked.comment) for evoked in run.instances} for run in runs]
    conditions = parse_conditions(options.conditions, set.union(*comments))
    if conditions:
        comments = [
            {e.comment for e in wanted_averages(run, conditions)} for run in runs
        ]
    refuse_versions(source, comments)
    for run in runs:
        # NaN in an average that nobody asked for must not cost a channel.
        for evoked in wanted_averages(run, conditions) if marks_nan else ():
            mark_missing_values(evoked)
        for evoked in run.instances:
            _project(evoked, run, reading)
            if options.filter is not None:
                _filter_cut_data(evoked, run, options)
    reading.conditions = [condition.name for condition in conditions]
    keeps_baseline = options.baseline is None or options.has_default_baseline
    reading.recording, notes = gather_averages(
        runs, conditions, keeps_baseline=keeps_baseline
    )
    if marks_nan:
        share_bad_channels(reading.recording)
    return notes


def _read_trials(
    runs: list[Run],
    source: Any,
    options: ReadingOptions,
    reading: Reading,
    marks_nan: bool,
) -> list[str]:
    events = find_events(runs, options)
    reading.conditions, reading.event_source = events.conditions, events.source.key
    refuse_versions(source, [set(trials.values()) for trials in events.by_run])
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
            if marks_nan:
                mark_missing_values(epochs)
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
