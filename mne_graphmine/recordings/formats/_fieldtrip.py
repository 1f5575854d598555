"""FieldTrip's trials, continuous data and averages.

MNE's readers must be told the variable and the kind of data, type every channel
``misc`` without an ``elec`` field, and start averages at time 0.
"""

from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas as pd

from ..._runtime import name_list
from ..runs import MARKED, Markers, Run, annotate, as_label, table_sources
from ._errors import Unreadable
from ._matlab import as_list, as_numbers, set_positions, struct_columns

_X_TO_NOSE = ("ctf", "eeglab", "4d", "bti", "als", "yokogawa")
_MEG_TYPES = {"megmag": "mag", "meggrad": "mag", "megaxial": "mag", "megplanar": "grad"}
_LARGEST_VOLTS = 0.01  # a typical standard deviation above it is in µV

Struct = dict[str, Any]


def read_fieldtrip(path: Path, variables: Struct, data_name: str | None) -> Run:
    """Read the structures of one kind; several variables are several conditions."""
    structs = {
        name: struct
        for name, struct in variables.items()
        if isinstance(struct, dict)
        and {"label", "time"} <= struct.keys()
        and {"trial", "avg"} & struct.keys()
        and data_name in (None, name)
    }
    if not structs:
        raise Unreadable(
            f"'{path}' is a MATLAB file with no FieldTrip, EEGLAB or ERPLAB structure "
            f"among {name_list(variables)}. Save one structure with 'label', 'time' "
            "and 'trial' or 'avg'."
        )
    with_trials = {name: each for name, each in structs.items() if "trial" in each}
    structs = with_trials or structs
    first = next(iter(structs.values()))
    labels = [as_label(label) for label in as_list(first["label"])]
    trials, times, variable_of_trial = [], [], []
    for name, struct in structs.items():
        if as_list(struct["label"]) != as_list(first["label"]):
            raise _ambiguous_variables(path, structs)
        signals, axes = _signals(struct, len(labels))
        trials += signals
        times += axes
        variable_of_trial += [name] * len(signals)

    notes = [f"Read FieldTrip's variable {name_list(structs)}."]
    sfreq = (len(times[0]) - 1) / (times[0][-1] - times[0][0])
    info = _make_info(first, labels, round(float(sfreq), 4))
    data, tmin = _common_span(path, trials, times, info["sfreq"], notes)
    _scale_to_volts(data, info, notes)
    # FieldTrip can blank a rejected channel or trial with NaN, and keep it.
    is_blank = np.isnan(data).any(axis=2)  # (trial, channel)
    is_bad_channel = is_blank.all(axis=0)
    info["bads"] = np.array(info["ch_names"])[is_bad_channel].tolist()

    if not with_trials:
        counts = [np.max(struct.get("dof", 1)) for struct in structs.values()]
        evokeds = [
            mne.EvokedArray(average, info, tmin, name, int(count), verbose="error")
            for average, name, count in zip(data, structs, counts, strict=True)
        ]
        return Run(evokeds, notes=notes)
    if len(data) == 1:
        raw = mne.io.RawArray(data[0], info, verbose="error")
        return _continuous_run(raw, first, variables, notes)

    epochs = mne.EpochsArray(data, info, tmin=tmin, proj=False, verbose="error")
    run = Run(epochs, notes=notes)
    _add_trial_info(run, structs, variable_of_trial)
    if len(structs) > 1 and len(np.unique(data[:, 0], axis=0)) < len(data):
        raise _ambiguous_variables(path, structs)
    is_marked = is_blank[:, ~is_bad_channel].any(axis=1)
    is_marked |= np.concatenate(
        [_in_artefacts(s, len(labels)) for s in structs.values()]
    )
    run.marked = dict.fromkeys(np.flatnonzero(is_marked).tolist(), MARKED)
    return run


def _ambiguous_variables(path: Path, structs: dict[str, Struct]) -> Unreadable:
    return Unreadable(
        f"'{path}' holds {name_list(structs)}, which are not conditions of one "
        f"recording. Choose one with --reader-option data_name={next(iter(structs))}."
    )


def _signals(struct: Struct, n_channels: int) -> tuple[list, list]:
    """Return the ``(n_channels, n_times)`` arrays, and the times of each."""
    signals = struct["trial"] if "trial" in struct else struct["avg"]
    if isinstance(signals, list):
        arrays = [np.reshape(trial, (n_channels, -1)) for trial in signals]
        times = np.atleast_2d(struct["time"]) if len(arrays) == 1 else struct["time"]
        return arrays, [np.ravel(axis) for axis in times]
    axis = np.ravel(struct["time"])
    arrays = list(np.reshape(signals, (-1, n_channels, len(axis))))
    return arrays, [axis] * len(arrays)


def _common_span(
    path: Path, trials: list, times: list, sfreq: float, notes: list[str]
) -> tuple[np.ndarray, float]:
    """Stack trials over the times that all have, and return the first of those."""
    starts = np.array([round(axis[0] * sfreq) for axis in times])
    stops = starts + [len(axis) for axis in times]
    start, stop = starts.max(), stops.min()
    if stop - start < 2:
        raise Unreadable(
            f"The trials of '{path}' have no times in common. Give each its own time "
            "zero with ft_redefinetrial."
        )
    if starts.min() < start or stops.max() > stop:
        notes.append(
            f"The trials differ in length, and were cut to the times that all have, "
            f"{start / sfreq:g} to {(stop - 1) / sfreq:g} s."
        )
    data = [
        trial[:, start - first : stop - first]
        for trial, first in zip(trials, starts, strict=True)
    ]
    return np.array(data, dtype=float), start / sfreq


def _make_info(struct: Struct, labels: list[str], sfreq: float) -> mne.Info:
    types = dict.fromkeys(labels, "eeg")
    sensors, electrodes = struct.get("grad"), struct.get("elec")
    if isinstance(sensors, dict):
        kinds = as_list(sensors.get("chantype", []))
        for label, kind in zip(as_list(sensors["label"]), kinds, strict=False):
            if label in types:
                types[label] = _MEG_TYPES.get(kind, "misc")
    info = mne.create_info(labels, sfreq, [types[x] for x in labels], verbose="error")
    if isinstance(electrodes, dict):
        xyz = electrodes.get(
            "chanpos", electrodes.get("elecpos", electrodes.get("pnt"))
        )
        names = as_list(electrodes.get("label", []))
        if np.asarray(xyz).shape == (len(names), 3):
            x_to_nose = as_label(electrodes.get("coordsys")).lower() in _X_TO_NOSE
            set_positions(info, names, np.asarray(xyz, float), x_to_nose=x_to_nose)
    return info


def _scale_to_volts(data: np.ndarray, info: mne.Info, notes: list[str]) -> None:
    """Convert the EEG to volts, guessing its unit from its size; the file has none."""
    is_eeg = np.array(info.get_channel_types()) == "eeg"
    spreads = data[:, is_eeg].std(axis=2)
    spreads = spreads[spreads > 0]
    if not spreads.size:
        return
    in_microvolts = np.median(spreads) > _LARGEST_VOLTS
    if in_microvolts:
        data[:, is_eeg] *= 1e-6
    unit = "µV" if in_microvolts else "volts"
    notes.append(f"The file states no unit; by its size, the EEG is in {unit}.")


def _artefact_spans(struct: Struct) -> np.ndarray:
    """Return the ``(n, 2)`` first and last samples that were marked, from 1."""
    settings = struct.get("cfg")
    kinds = settings.get("artfctdef") if isinstance(settings, dict) else None
    spans = [np.zeros((0, 2))]
    for kind in kinds.values() if isinstance(kinds, dict) else ():
        if isinstance(kind, dict) and np.size(kind.get("artifact", [])):
            spans.append(np.atleast_2d(kind["artifact"])[:, :2])
    return np.concatenate(spans)


def _in_artefacts(struct: Struct, n_channels: int) -> np.ndarray:
    if "sampleinfo" not in struct:
        return np.zeros(len(_signals(struct, n_channels)[0]), dtype=bool)
    trials, spans = np.atleast_2d(struct["sampleinfo"]), _artefact_spans(struct)
    # (trial, span)
    overlaps = (trials[:, :1] <= spans[:, 1]) & (trials[:, 1:] >= spans[:, 0])
    return np.asarray(overlaps.any(axis=1))


def _add_trial_info(
    run: Run, structs: dict[str, Struct], variable_of_trial: list[str]
) -> None:
    trials = list(range(len(variable_of_trial)))
    if len(structs) > 1:
        run.sources.append(
            Markers("variables", "the variables' names", trials, variable_of_trial)
        )
    tables = []
    for name, struct in structs.items():
        values = np.asarray(struct.get("trialinfo", []))
        if not values.size or values.dtype.kind not in "biuf":
            if not run.sources:
                run.notes.append(
                    "There is no numeric trialinfo, so all trials are '1'."
                )
            return
        tables.append(pd.DataFrame(values.reshape(variable_of_trial.count(name), -1)))
    table = pd.concat(tables, ignore_index=True)
    table.columns = [f"trialinfo{column + 1}" for column in table.columns]
    run.instances[0].metadata = table
    # A column may count the trials or hold reaction times; conditions repeat.
    repeating = [name for name in table if table[name].nunique() <= len(table) / 2]
    run.sources += table_sources(
        table.to_dict("list"),
        trials,
        "FieldTrip's column {}",
        event_columns=repeating[:1] or ["trialinfo1"],
    )


def _continuous_run(
    raw: mne.io.BaseRaw, struct: Struct, variables: Struct, notes: list[str]
) -> Run:
    """Add the events that ft_read_event gave, saved beside the data or in its cfg."""
    first_sample = as_numbers(struct.get("sampleinfo", 1))[0]
    sfreq = raw.info["sfreq"]
    settings = struct.get("cfg")
    holders = [variables, struct, settings if isinstance(settings, dict) else {}]
    table = next((each["event"] for each in holders if "event" in each), None)
    events = struct_columns(table, "sample")
    if {"type", "value"} <= events.keys():
        samples = as_numbers(events["sample"]) - first_sample
        names = np.array(
            [
                f"{as_label(kind)}/{as_label(value)}".strip("/")
                for kind, value in zip(events["type"], events["value"], strict=True)
            ]
        )
        inside = (samples >= 0) & (samples < raw.n_times)
        annotate(raw, samples[inside] / sfreq, 0.0, names[inside])
    spans = _artefact_spans(struct) - first_sample
    annotate(raw, spans[:, 0] / sfreq, (spans[:, 1] - spans[:, 0] + 1) / sfreq, MARKED)
    return Run(raw, notes=notes)
