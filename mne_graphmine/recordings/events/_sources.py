"""Find the places where a recording keeps events."""

from dataclasses import replace

import mne
import numpy as np

from ..._inputs import names_of_type
from ..options import ReadingOptions
from ..runs import Markers, Run, as_label, table_sources
from ._conditions import Condition, codes_of
from ._marks import is_housekeeping, is_mark
from ._triggers import decode_triggers

NAMES = "names"
ANNOTATIONS = "annotations"
ALL_TRIGGERS = "triggers"
# Channels that add up all the single lines of their system.
SUM_CHANNELS = ("STI101", "STI 014", "STI014", "Status", "UPPT001")


def add_named_sources(run: Run) -> None:
    """Add the annotations, or the epochs' events, after the format's own sources."""
    if isinstance(run.content, mne.io.BaseRaw):
        if not any(source.key == ANNOTATIONS for source in run.sources):
            run.sources += _annotation_sources(run.content)
    elif not run.sources:
        run.sources = _epoch_sources(run.content)
    if run.condition and isinstance(run.content, mne.BaseEpochs):
        trials = list(range(len(run.content)))
        labels = [run.condition] * len(trials)
        run.sources.append(
            Markers("files", "the files' names", trials, labels, is_variable=True)
        )


def _annotation_sources(raw: mne.io.BaseRaw) -> list[Markers]:
    annotations = raw.annotations
    samples = np.rint((annotations.onset - raw.first_time) * raw.info["sfreq"])
    names = [as_label(str(text)) for text in annotations.description]
    # Some systems repeat a marker at every sample for which it lasts.
    present = set(zip(samples, names, strict=True))
    rows = [
        row
        for row, name in enumerate(names)
        if name and (samples[row] - 1, name) not in present
    ]
    positions = [int(samples[row]) for row in rows]
    source = Markers(
        ANNOTATIONS, "the annotations", positions, [names[row] for row in rows]
    )
    if n_repeats := sum(map(bool, names)) - len(rows):
        source.notes.append(
            f"Merged {n_repeats} annotation(s) with the same one a sample before."
        )
    extras = [annotations.extras[row] for row in rows]
    keys = dict.fromkeys(key for extra in extras for key in extra)
    columns = {key: [extra.get(key) for extra in extras] for key in keys}
    return [source, *table_sources(columns, positions, "the annotations' field {}")]


def _epoch_sources(epochs: mne.BaseEpochs) -> list[Markers]:
    trial_codes = epochs.events[:, 2]
    event_id = {str(name): int(code) for name, code in epochs.event_id.items()}
    named = Markers(NAMES, "the epochs' event names", [], [], codes=event_id)
    for name, code in event_id.items():
        trials = np.flatnonzero(trial_codes == code).tolist()
        named.positions += trials
        named.labels += [name] * len(trials)
    trials = list(range(len(trial_codes)))
    coded = Markers(
        "codes", "the epochs' event codes", trials, [str(c) for c in trial_codes]
    )
    # Where the names are the lab's codes, MNE's own numbers are arbitrary.
    coded.automatic = not any(codes_of(name) for name in event_id)
    columns = {} if epochs.metadata is None else epochs.metadata.to_dict("list")
    return [named, coded, *table_sources(columns, trials, "the metadata column {}")]


def add_trigger_sources(
    run: Run, conditions: list[Condition], options: ReadingOptions
) -> None:
    """Add each trigger channel of continuous data as a source of its own."""
    raw = run.content
    if not isinstance(raw, mne.io.BaseRaw):
        return
    names = names_of_type(raw.info, ["stim"])
    if options.events is not None and options.events in raw.ch_names:
        names = [options.events]
    if not names:
        return
    names.sort(key=lambda name: name not in SUM_CHANNELS)
    members = [member for condition in conditions for member in condition.members]
    wanted_codes = tuple(int(member) for member in members if member.isdecimal())
    signals = raw.get_data(picks=[raw.ch_names.index(name) for name in names])
    channels = [
        decode_triggers(
            name,
            signal,
            raw.info["sfreq"],
            mask=options.trigger_mask,
            wanted_codes=wanted_codes,
        )
        for name, signal in zip(names, signals, strict=True)
    ]
    run.sources += channels
    if len(channels) > 1:
        run.sources.append(_side_by_side(channels))


def _side_by_side(channels: list[Markers]) -> Markers:
    """Join all channels' events as ``channel/code``, for one line per condition."""
    joined = Markers(ALL_TRIGGERS, "the trigger channels, each apart", [], [])
    for channel in channels:
        joined.positions += channel.positions
        joined.labels += [f"{channel.key}/{code}" for code in channel.labels]
        joined.notes += channel.notes
    return joined


def drop_marks(run: Run, conditions: list[Condition]) -> set[str]:
    """Take breaks and artefacts out of the sources; return those asked for by name."""
    if not isinstance(run.content, mne.io.BaseRaw):  # epochs have been cut at them
        return set()
    members = {member for condition in conditions for member in condition.members}
    requested = set()
    for index, source in enumerate(run.sources):
        labels = set(source.labels)
        others = {label for label in labels if is_mark(label)}
        if any(not is_housekeeping(label) for label in labels - others):
            others |= {label for label in labels if is_housekeeping(label)}
        requested |= {
            label for label in others if {label, label.split("/")[-1]} & members
        }
        others -= requested
        rows = [row for row, label in enumerate(source.labels) if label not in others]
        run.sources[index] = replace(
            source,
            positions=[source.positions[row] for row in rows],
            labels=[source.labels[row] for row in rows],
        )
    return requested
