"""Apply ``events.tsv``: each column is a source of events, and rows may be marks."""

import re

import mne
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ..._inputs import Table, column_key, is_missing, parse_numbers
from ..._runtime import InputError, name_list, warn
from ..events import add_named_sources, is_break, is_mark
from ..runs import BREAK, MARKED, Markers, Run, annotate, as_label, table_sources

_EVENT_COLUMNS = ("trial_type", "stim_type", "event_type", "value")
_TIMING_KEYS = ("onset", "duration", "sample", "hed")
_YES = ("1", "true", "yes", "y", "bad")
_NO = ("0", "false", "no", "n", "good", "none")
# The columns that mark a trial: the words for a bad one, and for a good one.
_MARK_COLUMNS = {
    "status": (("bad",), ("good",)),
    **dict.fromkeys(("bad", "reject", "rejected", "artifact", "artefact"), (_YES, _NO)),
}
# Marks that may as well be a stimulus, a feedback or a missing response.
_ORDINARY = re.compile(r"-99|edge|art[ei]facts?|bad( (?!interval|bound).*)?", re.I)
_SPREADSHEET_NUMBER = re.compile(r"-?\d+,0{1,2}|-?\d([.,]\d+)?[eE][-+]\d\d")


def _label(cell: str) -> str:
    """Write a code as 11, though a spreadsheet made it 11,0 or 1.1E+01."""
    if _SPREADSHEET_NUMBER.fullmatch(cell):
        cell = str(float(cell.replace(",", ".")))
    return as_label(cell)


def _times(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's onset and duration, which are NaN where they are missing."""
    cells, n_rows = table.column("onset") + table.column("duration"), len(table.rows)
    numbers = parse_numbers(cells)
    if None in numbers:
        is_duration, row = divmod(numbers.index(None), n_rows)
        raise InputError(
            f"Line {table.lines[row]} of '{table.path}' has the "
            f"{'duration' if is_duration else 'onset'} '{cells[numbers.index(None)]}'. "
            "Write seconds as a plain number such as 1234.5, or n/a."
        )
    return np.array(numbers[:n_rows]), np.array(numbers[n_rows:])


def _labels(table: Table) -> pd.DataFrame:
    """Return the columns that may hold events, those that BIDS names first."""
    keys = table.keys
    columns = {
        name: table.column(name) for name in _EVENT_COLUMNS if column_key(name) in keys
    }
    taken = {*map(column_key, columns), *_TIMING_KEYS, ""}
    for index, name in enumerate(table.names):
        if keys[index] not in taken:
            unique = f"{name}.{index + 1}" if name in columns else name
            columns[unique] = [row[index] for row in table.rows]
    labels = {name: list(map(_label, cells)) for name, cells in columns.items()}
    return pd.DataFrame(labels, index=range(len(table.rows)), dtype=object)


def _marks(table: Table, labels: pd.DataFrame) -> np.ndarray:
    """Return the break or artefact that each row stands for, or an empty string."""
    marks, doubtful = [], set()
    for row in labels[[name for name in _EVENT_COLUMNS if name in labels]].to_numpy():
        kind, *details = [label for label in row if label] or [""]
        # A row is what its first label says, unless another can only be a mark.
        ordinary = set(filter(_ORDINARY.fullmatch, details))
        found = [
            x for x in (kind, *details) if is_mark(x) and x not in ordinary - {kind}
        ]
        marks.append(next(filter(is_break, found), found[0] if found else ""))
        if not found:
            doubtful |= ordinary
    if doubtful:
        warn(
            f"In '{table.path.name}', rows with the value "
            f"{name_list(sorted(doubtful))} have another type, and are taken as "
            "events. If they mark artefacts or breaks, give them the trial_type "
            "'BAD_artifact' or 'boundary'."
        )
    return np.array(marks, dtype=object)


def _bad_rows(table: Table) -> np.ndarray:
    is_bad = np.zeros(len(table.rows), dtype=bool)
    for name, (bad, good) in _MARK_COLUMNS.items():
        cells = table.column(name)
        words = ["" if is_missing(x) else column_key(_label(x)) for x in cells]
        is_bad |= np.isin(words, bad)
        unclear = sorted(set(words) - {*bad, *good, ""})
        # A status that is never good or bad is about something else.
        if unclear and (name != "status" or set(words) & {*bad, *good}):
            warn(
                f"The column '{name}' of '{table.path.name}' has {name_list(unclear)}, "
                f"and those trials are kept. Write '{bad[0]}' or '{good[0]}'."
            )
    return is_bad


def _sources(labels: pd.DataFrame, positions: np.ndarray) -> list[Markers]:
    columns = dict(labels.items())
    has_both = "trial_type" in labels and "value" in labels
    if has_both and labels.groupby("trial_type").value.nunique().max() > 1:
        # The names that mne-bids gives to a type with several values.
        kinds, values = (labels[x].replace("", "n/a") for x in ("trial_type", "value"))
        columns["trial_type/value"] = kinds + "/" + values
    title = "the column {} of events.tsv"
    return table_sources(columns, positions.tolist(), title, _EVENT_COLUMNS)


def apply_event_table(run: Run, table: Table) -> None:
    """Add the table's events and marks to continuous data or epochs."""
    if not table.rows:
        warn(f"'{table.path}' lists no event, and is not used.")
        return
    onsets, durations = _times(table)
    labels = _labels(table)
    marks, is_bad = _marks(table, labels), _bad_rows(table)
    is_timed = np.isfinite(onsets)
    if not is_timed.all():
        warn(
            f"Left out {np.sum(~is_timed)} row(s) of '{table.path.name}' that have no "
            f"onset, the first in line {table.lines[np.argmin(is_timed)]}."
        )
    is_a_break = np.array([is_break(mark) for mark in marks])
    is_marking = is_timed & (marks != "")
    if np.isnan(durations[is_marking & ~is_a_break]).any():
        warn(
            f"'{table.path.name}' gives some artefacts no duration, so they cost only "
            "the epochs in which they start. Fill in the column 'duration', in seconds."
        )
    onsets, durations = np.nan_to_num(onsets), np.nan_to_num(durations).clip(min=0)

    inst, place = run.instances[0], 0  # that of the columns among the sources
    samples = np.rint(onsets * inst.info["sfreq"]).astype(int)
    if isinstance(inst, mne.io.BaseRaw):
        descriptions = marks[is_marking].astype(str)
        annotate(inst, onsets[is_marking], durations[is_marking], descriptions)
        positions, is_event = samples, is_timed & ~is_a_break
    else:
        zeros = _time_zeros(inst, samples[is_timed & ~is_a_break], table)
        if zeros is None:
            return
        first, last = zeros + inst.times[[0, -1], None] * inst.info["sfreq"]
        ends = samples + durations * inst.info["sfreq"]
        for row in np.flatnonzero(is_marking):
            reach = (
                samples[row] if is_a_break[row] else max(ends[row], samples[row] + 1)
            )
            hit = np.flatnonzero((samples[row] < last + 0.5) & (reach > first + 0.5))
            reason = BREAK if is_a_break[row] else MARKED
            run.marked |= dict.fromkeys(hit.tolist(), reason)
        positions, distances = _nearest(zeros, samples)
        is_event = is_timed & (marks == "") & (distances <= 1)
        add_named_sources(run)
        if not labels.columns.isin(_EVENT_COLUMNS).any():  # then the epochs name them
            place = len(run.sources)
    run.marked = (
        dict.fromkeys(positions[is_bad & is_event].tolist(), MARKED) | run.marked
    )
    run.sources[place:place] = _sources(labels[is_event], positions[is_event])


def _nearest(grid: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the index of the grid's point nearest each value, and its distance."""
    distances, indices = KDTree(grid[:, None]).query(values[:, None])
    return indices, distances


def _time_zeros(
    epochs: mne.BaseEpochs, samples: np.ndarray, table: Table
) -> np.ndarray | None:
    """Return each epoch's time zero on the table's clock, if every one has a row."""
    n_times, sfreq = len(epochs.times), epochs.info["sfreq"]
    end_to_end = np.arange(len(epochs)) * n_times - round(epochs.tmin * sfreq)
    # The epochs laid end to end, as EEGLAB counts; or the samples of their events.
    for zeros in (end_to_end, epochs.events[:, 0]):
        if len(samples) and _nearest(samples, zeros)[1].max() <= 1:
            return zeros
    warn(
        f"The onsets in '{table.path.name}' are not those of the epochs' time zero, so "
        "its events and marks are not used. Count the onsets through the epochs laid "
        "end to end."
    )
    return None
