"""Breaks and artefacts that are marked in continuous data."""

import re
from collections.abc import Collection

import mne
import numpy as np

from ..._runtime import name_list, warn
from ..runs import BREAK, MARKED, annotate

EDGE = "EDGE boundary"  # where MNE's filters start afresh
SKIP = "BAD_ACQ_SKIP"

# An export to BrainVision puts "Comment/" before every annotation.
_BREAK = re.compile(
    r"(comment/|stimulus/)?(((bad|edge)[ _])?boundary|edge|-99(\.0)?|epoc)$"
    r"|new segment|dc correction",
    re.IGNORECASE,
)
# The first word must be whole: BAD_blink, Bad Interval and BadBlink, but not badger.
_ARTEFACT = re.compile(
    r"(?i:(comment/)?(bad|art[ei]facts?))((?![^\W\d_])|(?<=[a-z])(?=[A-Z])|(?<=BAD)[a-z])"
)
_MARKS_FOR_MNE = ("bad", "edge")  # MNE takes all that starts so as a mark
_HOUSEKEEPING = re.compile(r"syncstatus/|time 0/|tim0$", re.IGNORECASE)


def is_break(label: str) -> bool:
    """Return whether a marker shows that data were cut out or recording paused."""
    return _BREAK.match(label) is not None


def is_mark(label: str) -> bool:
    """Return whether a marker shows a break or an artefact, and not an event."""
    return is_break(label) or _ARTEFACT.match(label) is not None


def is_housekeeping(label: str) -> bool:
    """Return whether a marker is one that the recording software sets for itself."""
    return _HOUSEKEEPING.match(label) is not None


def marked_epochs(epochs: mne.BaseEpochs) -> dict[int, str]:
    """Return the epochs that overlap a break or an artefact, with the reason."""
    if epochs.annotations is None:
        return {}
    labels = {str(label) for label in epochs.annotations.description}
    marks = {label for label in labels - set(epochs.event_id) if is_mark(label)}
    if not marks:
        return {}
    # The times that were checked for artefacts, which the lab may have narrowed.
    start = epochs.tmin if epochs.reject_tmin is None else epochs.reject_tmin
    stop = epochs.tmax if epochs.reject_tmax is None else epochs.reject_tmax
    slack = 0.25 / epochs.info["sfreq"]
    marked = {}
    for trial, annotations in enumerate(epochs.get_annotations_per_epoch()):
        for onset, duration, label in annotations:
            if label not in marks:
                continue
            if is_break(label):
                if epochs.tmin + slack < onset < epochs.tmax + slack:
                    marked[trial] = BREAK
            elif onset < stop and onset + duration > start + slack:
                marked.setdefault(trial, MARKED)
    return marked


def standardize_marks(raw: mne.io.BaseRaw, events: Collection[str]) -> np.ndarray:
    """Rewrite marks in place as MNE's, and return the first sample after each break.

    ``events`` are labels that were asked for, and so are no marks whatever their name.
    """
    annotations, sfreq = raw.annotations, raw.info["sfreq"]
    labels = [str(label) for label in annotations.description]
    onsets = annotations.onset - raw.first_time
    durations = np.nan_to_num(annotations.duration)
    marks = [index for index, label in enumerate(labels) if is_mark(label)]
    # The events have been found by now, so a stimulus such as "badger" can go too.
    alike = [
        index
        for index, label in enumerate(labels)
        if label.lower().startswith(_MARKS_FOR_MNE) and not is_mark(label)
    ]
    if spans := sorted({labels[i] for i in alike if durations[i] > 1.5 / sfreq}):
        warn(
            f"The annotations {name_list(spans)} are taken as events. If they mark "
            "artefacts, start their names with 'BAD_'."
        )
    annotations.delete(marks + alike)

    breaks = set()
    for index in marks:
        label = labels[index]
        if label in events:
            continue
        if is_break(label):
            # EEGLAB puts a boundary half a sample early; its duration is what is gone.
            breaks.add(int(np.ceil(onsets[index] * sfreq - 0.25)))
        else:
            name = re.sub(r"(?i)^comment/", "", label)
            if not name.lower().startswith("bad"):
                name = f"BAD_{name}"
            annotate(raw, onsets[index], durations[index], name)
    inside = np.array(sorted(b for b in breaks if 0 < b < raw.n_times), dtype=int)
    for name in (BREAK, EDGE):
        annotate(raw, inside / sfreq, 0.0, name)
    return inside
