"""A BIDS recording's sidecars: events, bad channels, types and positions."""

import re
from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas as pd

from .._runtime import InputError, name_list, warn
from .channels import retype
from .events import is_break, is_mark
from .runs import MARKED, Run, annotate, table_sources

_RAW_NAME = re.compile(r"sub-[^_]+_(.+_)?(eeg|meg|ieeg)\.\w+(\.gz)?")
_READ_BY_MNE_BIDS = (".vhdr", ".edf", ".bdf", ".set", ".fif", ".ds", ".cdt")
_EVENT_COLUMNS = ("trial_type", "stim_type", "event_type", "value")
_TIMING_COLUMNS = ("onset", "duration", "sample", "HED")
_MARK_COLUMNS = ("bad", "reject", "rejected", "artifact", "artefact")
_TYPES = {
    "EEG": "eeg",
    "EOG": "eog",
    "HEOG": "eog",
    "VEOG": "eog",
    "ECG": "ecg",
    "EMG": "emg",
    "TRIG": "stim",
}


def _entities(name: str) -> set[str]:
    return {part for part in name.split("_")[:-1] if not part.startswith("space-")}


def _root(path: Path) -> Path | None:
    """Return the data set's root, if the file is in its place in one."""
    subject = path.name.partition("_")[0]
    for folder in path.parents[1:3]:
        if folder.name == subject and path.parent.name in ("eeg", "meg", "ieeg"):
            return folder.parent
    return None


def sidecar_files(path: Path) -> list[Path]:
    """Return the sidecars that apply to a file, the nearest and most specific first."""
    if not _RAW_NAME.fullmatch(path.name):
        return []
    path = path.absolute()
    root = _root(path)
    folders = [
        folder for folder in path.parents if root and folder.is_relative_to(root)
    ]
    endings = ("events.tsv", "channels.tsv", "electrodes.tsv", "coordsystem.json")
    sidecars = []
    for folder in folders or [path.parent]:
        applying = [
            file
            for file in sorted(folder.iterdir())
            if file.name.rpartition("_")[2] in endings
            and _entities(file.name) <= _entities(path.name)
        ]
        sidecars += sorted(applying, key=lambda file: -len(_entities(file.name)))
    return sidecars


def _read_table(sidecars: list[Path], ending: str) -> pd.DataFrame | None:
    path = next((file for file in sidecars if file.name.endswith(ending)), None)
    if path is None:
        return None
    try:
        return pd.read_csv(
            path,
            sep="\t",
            dtype=str,
            keep_default_na=False,
            index_col=False,
            encoding="utf-8-sig",
            encoding_errors="replace",
        ).fillna("")
    except pd.errors.EmptyDataError:
        return None
    except pd.errors.ParserError as error:
        raise InputError(
            f"'{path}' is not a table ({error}). Correct the table."
        ) from None


def add_sidecars(run: Run, path: Path, reader_options: dict[str, Any]) -> None:
    """Apply a file's BIDS sidecars, if it has any, to its opened run."""
    sidecars = sidecar_files(path)
    if not sidecars:
        return
    is_raw = isinstance(run.content, mne.io.BaseRaw)
    channels = _read_table(sidecars, "channels.tsv")
    if channels is not None and not {"name", "type"} <= set(channels):
        raise InputError(
            f"The channels.tsv of '{path}' lacks 'name' or 'type'. Add it."
        )
    in_place = _root(path.absolute()) is not None
    if is_raw and in_place and path.suffix.lower() in _READ_BY_MNE_BIDS:
        _read_with_mne_bids(run, path.absolute(), channels, reader_options)
    elif channels is not None:
        for inst in run.instances:
            _apply_channel_table(inst, channels)
    kinds = dict.fromkeys(file.name.rpartition("_")[2] for file in sidecars)
    run.notes.append(f"Found the BIDS sidecars {', '.join(kinds)}.")
    if channels is not None:
        listed = channels.name[
            channels.get("status", channels.name).str.lower() == "bad"
        ]
        if absent := sorted(set(listed) - set(run.instances[0].ch_names)):
            warn(f"channels.tsv marks {name_list(absent)} as bad, which the data lack.")
    events = _read_table(sidecars, "events.tsv")
    if is_raw and events is not None:
        if "onset" not in events:
            raise InputError(
                f"The events.tsv of '{path}' has no column 'onset'. Add it."
            )
        _add_events(run, events)


def _read_with_mne_bids(
    run: Run, path: Path, channels: pd.DataFrame | None, reader_options: dict[str, Any]
) -> None:
    import mne_bids

    plain = run.instances[0]
    listed = plain.ch_names if channels is None else channels.name.tolist()
    mismatch = "reorder"
    if len(listed) == len(plain.ch_names) and set(listed) != set(plain.ch_names):
        # As where the file has BioSemi's sockets, and the table their electrodes.
        mismatch = "rename"
        changed = [
            (a, b) for a, b in zip(plain.ch_names, listed, strict=True) if a != b
        ]
        run.notes.append(
            f"Renamed {len(changed)} channel(s) by their order in channels.tsv, such "
            f"as '{changed[0][0]}' to '{changed[0][1]}'."
        )
    try:
        raw = mne_bids.read_raw_bids(
            mne_bids.get_bids_path_from_fname(path, check=False, verbose="error"),
            extra_params=dict(reader_options),
            on_ch_mismatch=mismatch,
            verbose="error",
        )
    except (MemoryError, Warning):
        raise
    except Exception as error:  # a data set that bends the rules fails in many ways
        cause = " ".join(str(error).split())[:200]
        warn(
            f"mne-bids cannot read '{path.name}' ({cause}), so only its channels.tsv "
            "and events.tsv are used. Check the data set with the BIDS validator."
        )
        if channels is not None:
            _apply_channel_table(plain, channels)
        return
    # mne-bids replaces the file's own marks, and with them its breaks and bad channels.
    marks = plain.annotations
    raw.set_annotations(None)
    annotate(raw, marks.onset - plain.first_time, marks.duration, marks.description)
    bads = {*raw.info["bads"], *plain.info["bads"]}
    raw.info["bads"] = [name for name in raw.ch_names if name in bads]
    run.content = raw


def _apply_channel_table(inst: Any, channels: pd.DataFrame) -> None:
    """Set types and bad channels, for a file that mne-bids does not read."""
    channels = channels[channels.name.isin(inst.ch_names)]
    present = dict(zip(inst.ch_names, inst.get_channel_types(), strict=True))
    types = {
        name: _TYPES.get(kind.upper(), "misc")
        for name, kind in zip(channels.name, channels.type, strict=True)
        if present[name] == "eeg" and kind.upper() not in ("SEEG", "ECOG", "DBS")
    }
    retype(inst, types)
    if "status" in channels:
        bads = {
            *inst.info["bads"],
            *channels.name[channels.status.str.lower() == "bad"],
        }
        inst.info["bads"] = [name for name in inst.ch_names if name in bads]


def _add_events(run: Run, events: pd.DataFrame) -> None:
    """Add each column of events.tsv as a source of events; mne-bids keeps only one."""
    raw = run.instances[0]
    onsets = pd.to_numeric(events.onset, errors="coerce")
    events, onsets = events[onsets.notna()], onsets.dropna().to_numpy()
    samples = np.rint(onsets * raw.info["sfreq"]).astype(int)
    durations = pd.to_numeric(events.get("duration", events.onset[:0]), errors="coerce")
    durations = durations.reindex(events.index).fillna(0.0).to_numpy()

    named = [column for column in _EVENT_COLUMNS if column in events]
    for column in named:
        labels = events[column].to_numpy(dtype=str)
        marks = np.array([is_mark(label) for label in labels], dtype=bool)
        annotate(raw, onsets[marks], durations[marks], labels[marks])
    is_event = np.array([not any(map(is_break, row)) for row in events[named].values])
    is_bad = np.zeros(len(events), dtype=bool)
    for column in events:
        words = events[column].str.strip().str.lower()
        if column.lower() == "status":
            is_bad |= (words == "bad").to_numpy()
        elif column.lower() in _MARK_COLUMNS:
            is_bad |= words.isin(("1", "1.0", "true", "yes")).to_numpy()
    run.marked |= dict.fromkeys(samples[is_bad].tolist(), MARKED)

    events, samples = events.loc[is_event.astype(bool)], samples[is_event.astype(bool)]
    others = [name for name in events if name not in (*named, *_TIMING_COLUMNS)]
    columns = {name: events[name] for name in (*named, *others)}
    has_both = "trial_type" in named and "value" in named
    if has_both and events.groupby("trial_type").value.nunique().max() > 1:
        # The names that mne-bids gives to a type with several values.
        columns["trial_type/value"] = events.trial_type + "/" + events.value
    sources = table_sources(columns, samples, "the column {} of events.tsv", named)
    run.sources = sources + run.sources
