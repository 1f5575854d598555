"""FieldTrip's trials, continuous data and averages.

MNE's readers must be told the variable and the kind of data, type every channel
``misc`` without an ``elec`` field, and start averages at time 0.
"""

import re
from pathlib import Path

import mne
import numpy as np
import pandas as pd

from ..._runtime import name_list
from ..runs import MARKED, Markers, Run, annotate, as_label, table_sources
from ._errors import DerivedFile, Unreadable
from ._fieldtrip_channels import convert_to_si, make_info
from ._fieldtrip_events import add_events, marked_trials
from ._matlab import Struct, as_list, field, history, read_variables


def read_fieldtrip(path: Path, variables: Struct, data_name: str | None) -> Run:
    """Read the structures of one kind; several variables are several conditions."""
    structs = {
        name: struct
        for name, struct in variables.items()
        if isinstance(struct, dict)
        and {"label", "time"} <= struct.keys()
        and {"trial", "avg", "individual"} & struct.keys()
        and data_name in (None, name)
    }
    if not structs:
        raise Unreadable(
            f"'{path}' is a MATLAB file with no FieldTrip, EEGLAB or ERPLAB structure "
            f"among {name_list(variables)}. Save one structure with 'label', 'time' "
            "and 'trial' or 'avg'."
        )
    for name, struct in structs.items():
        if "individual" in struct or as_label(struct.get("dimord")).startswith("subj"):
            raise DerivedFile(
                f"'{path.name}' is a grand average that keeps each subject ('{name}'). "
                "Leave it out, and pass a file for each subject."
            )
    # Independent components have the fields of trials, and are no channels.
    of_channels = {name: each for name, each in structs.items() if "topo" not in each}
    if not of_channels:
        raise Unreadable(
            f"'{path}' holds components, not channels. Project them back with "
            "ft_rejectcomponent."
        )
    with_trials = {name: each for name, each in of_channels.items() if "trial" in each}
    unused = [name for name in structs if name not in (with_trials or of_channels)]
    structs = with_trials or of_channels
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

    stated = (field(struct, "hdr", "chanunit") for struct in structs.values())
    if len({str(units) for units in stated if units is not None}) > 1:
        raise _ambiguous_variables(path, structs)

    notes = [f"Read FieldTrip's variable {name_list(structs)}."]
    if unused:
        notes.append(f"Left out the averages or components {name_list(unused)}.")
    rates = [(len(axis) - 1) / np.ptp(axis) for axis in times if len(axis) > 1]
    if not np.allclose(rates, rates[0], rtol=1e-3):
        raise Unreadable(
            f"'{path}' has data at {min(rates):g} and at {max(rates):g} Hz. Save one "
            "version, or choose its variable with --reader-option data_name=NAME."
        )
    info = make_info(first, labels, round(float(rates[0]), 4), notes)
    data, tmin = _common_span(path, trials, times, info["sfreq"], notes)
    convert_to_si(data, first, info, notes)
    if not with_trials:
        return _averages_run(data, info, tmin, _with_history(path, structs), notes)
    if len(data) == 1:
        (first,) = _with_history(path, structs).values()
        raw = _continuous(data[0], info)
        return Run(raw, notes=notes + add_events(raw, first, variables, times[0][0]))

    # FieldTrip can blank a rejected channel or trial with NaN, and keep it.
    is_blank = np.isnan(data).any(axis=2)  # (trial, channel)
    is_bad_channel = is_blank.all(axis=0)
    info["bads"] = np.array(info["ch_names"])[is_bad_channel].tolist()
    epochs = mne.EpochsArray(data, info, tmin=tmin, proj=False, verbose="error")
    run = Run(epochs, notes=notes)
    _add_trial_info(run, structs, variable_of_trial)
    if len(structs) > 1 and len(np.unique(data[:, 0], axis=0)) < len(data):
        raise _ambiguous_variables(path, structs)
    is_marked = is_blank[:, ~is_bad_channel].any(axis=1)
    is_marked |= np.concatenate(
        [marked_trials(s, variable_of_trial.count(name)) for name, s in structs.items()]
    )
    run.marked = dict.fromkeys(np.flatnonzero(is_marked).tolist(), MARKED)
    return run


def _with_history(path: Path, structs: dict[str, Struct]) -> dict[str, Struct]:
    """Add ``cfg.previous``, which is at first skipped in MATLAB's HDF5 files."""
    import h5py

    if not h5py.is_hdf5(path):
        return structs
    variables = read_variables(path, with_history=True)
    return {name: variables[name] for name in structs}


def _ambiguous_variables(path: Path, structs: dict[str, Struct]) -> Unreadable:
    return Unreadable(
        f"'{path}' holds {name_list(structs)}, which are not conditions of one "
        f"recording. Choose one with --reader-option data_name={next(iter(structs))}."
    )


def _signals(struct: Struct, n_channels: int) -> tuple[list, list]:
    """Return the ``(n_channels, n_times)`` arrays, and the times of each."""
    signals = struct["trial"] if "trial" in struct else struct["avg"]
    if as_label(struct.get("dimord")).endswith("time_chan"):
        signals = np.swapaxes(signals, -1, -2)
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


def _averages_run(
    data: np.ndarray,
    info: mne.Info,
    tmin: float,
    structs: dict[str, Struct],
    notes: list[str],
) -> Run:
    """Make an Evoked of each variable, and see in its history what it was made of."""
    is_nan = np.isnan(data)  # (average, channel, time)
    is_bad = is_nan[~is_nan.all(axis=(1, 2))].any(axis=(0, 2))
    info["bads"] = np.array(info["ch_names"])[is_bad].tolist()
    evokeds, differences, grand = [], [], []
    for average, (name, struct) in zip(data, structs.items(), strict=True):
        counts = np.nan_to_num(struct.get("dof", 1))
        nave = int(np.max(counts)) if np.size(counts) else 1
        evokeds.append(
            mne.EvokedArray(average, info, tmin, name, nave, verbose="error")
        )
        steps = history(struct)
        operations = [as_label(step.get("operation")) for step in steps]
        if any(re.fullmatch(r"subtract|\(?x\d+ *- *x\d+\)?", x) for x in operations):
            differences.append(name)
        if any(map(_averages_subjects, steps)):
            grand.append(name)
    origin = f"ft_timelockgrandaverage made {name_list(grand)}" if grand else ""
    return Run(evokeds, notes=notes, grand_average=origin, differences=differences)


def _averages_subjects(step: Struct) -> bool:
    """Tell whether a step averaged across subjects, and not within one."""
    method = as_label(step.get("method"))
    is_grand = "timelockgrandaverage" in as_label(field(step, "version", "name"))
    return method == "across" or (is_grand and method != "within")


def _continuous(data: np.ndarray, info: mne.Info) -> mne.io.BaseRaw:
    """Mark the channels and the stretches that FieldTrip has blanked with NaN."""
    is_nan = np.isnan(data)
    is_bad = is_nan.all(axis=1)
    info["bads"] = np.array(info["ch_names"])[is_bad].tolist()
    raw = mne.io.RawArray(data, info, verbose="error")
    edges = np.flatnonzero(np.diff(np.r_[0, is_nan[~is_bad].any(axis=0), 0]))
    starts, stops = edges.reshape(-1, 2).T / info["sfreq"]
    annotate(raw, starts, stops - starts, "BAD_ACQ_SKIP")  # which filters pass over
    return raw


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
