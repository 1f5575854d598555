"""EEGLAB's data sets, with ERPLAB's additions to them."""

from pathlib import Path
from typing import Any

import mne
import numpy as np

from ..._runtime import check_memory
from ..runs import BREAK, MARKED, NO_EVENT, Markers, Run, as_label, table_sources
from ._errors import Unreadable, damaged, explained
from ._matlab import as_list, as_numbers, read_variables, struct_columns

_TITLE = "EEGLAB's event field {}"
_BOOKKEEPING = (
    "latency",
    "duration",
    "urevent",
    "epoch",
    "bepoch",
    "bvtime",
    "bvmknum",
)
_BOUNDARIES = ("boundary", "-99")
_REJECTIONS = ("manual", "thresh", "const", "jp", "kurt", "freq", "global")


def open_eeglab(path: Path, options: dict[str, Any]) -> Run:
    """Read continuous data, or epochs by their events at time zero."""
    variables = read_variables(path)
    eeg = variables.get("EEG", variables)
    eeg = eeg.get("EEG", eeg) if isinstance(eeg, dict) else {}
    if "srate" not in eeg or "data" not in eeg:
        raise Unreadable(f"'{path}' is not one EEGLAB data set. Save each on its own.")
    n_trials = int(eeg.get("trials", 1))
    _check_data_file(path, eeg, n_trials)
    del eeg["data"]
    check_memory(
        16.0 * int(eeg["nbchan"]) * int(eeg["pnts"]) * n_trials,
        f"Reading '{path.name}'",
        "Resample it, or save fewer channels or trials in one file.",
    )
    events = struct_columns(eeg.get("event"), "latency")
    if n_trials == 1:
        with explained(path, "mne.io.read_raw_eeglab"):
            raw = mne.io.read_raw_eeglab(path, **{"preload": True} | options)
        latencies = as_numbers(events.get("latency", []))
        rows = np.flatnonzero(np.isfinite(latencies))
        samples = np.rint(latencies[rows] - 1).astype(int)  # MATLAB counts from 1
        sources = _sources(eeg, events, rows, samples)
        for source in sources[:1]:  # the types, which MNE makes its annotations
            source.key, source.title = "annotations", "the annotations"
        return Run(raw, sources=sources)

    # MNE would name each epoch after all the events in it, so it is given none.
    placeholders = np.zeros((n_trials, 3), dtype=int)
    placeholders[:, 0] = np.arange(n_trials) * int(eeg["pnts"])
    placeholders[:, 2] = 1
    with explained(path, "mne.read_epochs_eeglab"):
        epochs = mne.read_epochs_eeglab(path, placeholders, {"unknown": 1}, **options)
    run = Run(epochs)
    if "type" in events:
        _name_epochs(run, eeg, events)
    for trial in _marked_trials(eeg, n_trials):
        run.marked.setdefault(trial, MARKED)
    return run


def data_file(path: Path) -> list[Path]:
    """Return the ``.fdt`` file that a data set names, if it is not its namesake."""
    if path.with_suffix(".fdt").is_file() or not any(path.parent.glob("*.fdt")):
        return []
    variables = read_variables(path)
    name = variables.get("EEG", variables).get("data")
    return [path.parent / name] if isinstance(name, str) else []


def _check_data_file(path: Path, eeg: dict[str, Any], n_trials: int) -> None:
    if not isinstance(eeg["data"], str):
        return
    expected = 4 * int(eeg["nbchan"]) * int(eeg["pnts"]) * n_trials
    for candidate in (path.parent / eeg["data"], path.with_suffix(".fdt")):
        if candidate.is_file():
            if candidate.stat().st_size < expected:
                raise damaged(candidate, f"it is shorter than '{path.name}' says")
            return


def _sources(
    eeg: dict[str, Any], events: dict[str, list], rows: np.ndarray, positions: Any
) -> list[Markers]:
    """Make sources of some rows of the event table: the types, bins, other fields."""
    fields = sorted(
        set(events) - {*_BOOKKEEPING, "bini"}, key=lambda f: (f != "type", f)
    )
    columns = {name: [events[name][row] for row in rows] for name in fields}
    sources = table_sources(columns, positions, _TITLE, event_columns=["type"])
    if "bini" in events:
        event_list = eeg.get("EVENTLIST")
        described = event_list.get("bdf") if isinstance(event_list, dict) else None
        descriptions = struct_columns(described, "description").get("description", [])
        bins = Markers("bins", "ERPLAB's bins", [], [])
        for row, position in zip(rows, positions, strict=True):
            for number in as_numbers(events["bini"][row]):
                if number >= 1:  # -1 is no bin
                    index = int(number) - 1
                    text = as_label(descriptions[index : index + 1])
                    bins.positions.append(int(position))
                    bins.labels.append(f"B{index + 1}/{text}".rstrip("/"))
        sources.insert(1, bins)
    return sources


def _event_times(
    eeg: dict[str, Any], events: dict[str, list]
) -> tuple[np.ndarray, np.ndarray]:
    """Return each event's epoch, and its samples from that epoch's time zero."""
    n_times, sfreq = int(eeg["pnts"]), float(eeg["srate"])
    # Latencies count from 1, through the epochs laid end to end.
    samples = as_numbers(events["latency"]) - 1
    trials = np.floor((samples + 0.5) / n_times)
    if "epoch" in events:
        trials = as_numbers(events["epoch"]) - 1
    offsets = samples - trials * n_times + float(eeg["xmin"]) * sfreq
    # The table of epochs states the times in ms, and exporters keep it better.
    table = eeg.get("epoch")
    if isinstance(table, dict) and {"event", "eventlatency"} <= table.keys():
        listed = zip(
            as_list(table["event"]), as_list(table["eventlatency"]), strict=False
        )
        for trial, (numbers, milliseconds) in enumerate(listed):
            rows, times = as_numbers(numbers) - 1, as_numbers(milliseconds) / 1e3
            if len(rows) == len(times) and np.all((rows >= 0) & (rows < len(trials))):
                trials[rows.astype(int)] = trial
                offsets[rows.astype(int)] = times * sfreq
    return trials, offsets


def _name_epochs(run: Run, eeg: dict[str, Any], events: dict[str, list]) -> None:
    n_trials = len(run.instances[0])
    trials, offsets = _event_times(eeg, events)
    types = [as_label(kind).lower() for kind in events["type"]]
    is_boundary = np.isin(types, _BOUNDARIES)
    is_event = ~is_boundary & (trials >= 0) & (trials < n_trials)

    rows = []
    for trial in range(n_trials):
        # Resampling leaves an event up to a sample from time zero.
        near = np.flatnonzero(is_event & (trials == trial) & (np.abs(offsets) <= 1.01))
        distances = np.abs(offsets[near])
        rows += near[distances <= distances.min(initial=1.0) + 0.5].tolist()
    if rows:
        n_others = is_event.sum() - len(rows)
        others = (
            f", and not to the {n_others} other event(s) in them" if n_others else ""
        )
        run.notes.append(f"Epochs belong to their event at time zero{others}.")
    elif len(set(trials[is_event])) == is_event.sum():
        rows = np.flatnonzero(is_event).tolist()
        run.notes.append(
            "No event is at time zero; each epoch belongs to its only one."
        )
    else:
        raise Unreadable(
            "The epochs hold several events each, and none at time zero, so their "
            "conditions are unknown. Cut them again at the events of interest."
        )
    positions = trials[rows].astype(int).tolist()
    run.sources = _sources(eeg, events, np.array(rows, dtype=int), positions)

    if rows:
        run.marked = dict.fromkeys(set(range(n_trials)) - set(positions), NO_EVENT)
    first = float(eeg["xmin"]) * float(eeg["srate"])
    is_inside = (offsets > first) & (offsets <= first + int(eeg["pnts"]) - 1)
    for trial in trials[is_boundary & is_inside]:
        run.marked[int(trial)] = BREAK
    if "flag" in events and isinstance(eeg.get("EVENTLIST"), dict):
        # ERPLAB's lower 8 flags mark artefacts; the upper 8 are the user's.
        flags = np.nan_to_num(as_numbers(events["flag"])).astype(int)
        for row, trial in zip(rows, positions, strict=True):
            if flags[row] & 0xFF:
                run.marked.setdefault(trial, MARKED)


def _marked_trials(eeg: dict[str, Any], n_trials: int) -> list[int]:
    """Return the trials that any of EEGLAB's methods marked for rejection."""
    marks = eeg.get("reject")
    is_marked = np.zeros(n_trials, dtype=bool)
    if isinstance(marks, dict):
        for method in _REJECTIONS:
            for field in (f"rej{method}", f"icarej{method}"):
                flags = as_numbers(marks.get(field, []))
                if len(flags) == n_trials:
                    is_marked |= flags > 0
    return np.flatnonzero(is_marked).tolist()
