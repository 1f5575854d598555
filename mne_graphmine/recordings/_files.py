"""Read recordings of any format that MNE knows."""

import glob
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import mne

from .._inputs import check_type, loaded_copy
from ._cutting import cut_epochs
from ._labels import prepare_channels

_ENDINGS = (".fif", ".fif.gz", ".set", ".edf", ".bdf", ".vhdr", ".gdf", ".ds", ".mff")
Recording: TypeAlias = mne.io.BaseRaw | mne.BaseEpochs | list[mne.Evoked]


def find_recordings(names: Sequence[str]) -> list[Path]:
    """Expand folders of recordings, and patterns that the shell left as they were."""
    paths = []
    for name in names:
        path = Path(name)
        if path.is_dir() and not path.suffix:  # .ds and .mff folders are recordings
            found = [p for p in path.iterdir() if p.name.lower().endswith(_ENDINGS)]
            if not found:
                raise ValueError(
                    f"The folder '{name}' has no recordings. Name the files."
                )
        else:
            found = (
                [path]
                if path.exists()
                else [Path(p) for p in glob.glob(name)] or [path]
            )
        paths += sorted(found)
    return paths


def read_recording(fname: str | os.PathLike) -> Recording:
    """Read continuous data, epochs or averages, by the file's content."""
    path = Path(fname).expanduser()
    if not path.exists():
        raise FileNotFoundError(f"There is no file '{path}'. Check its name.")
    try:
        return _read(path)
    except (MemoryError, Warning):
        raise
    except Exception as error:  # each of MNE's readers fails in its own way
        cause = " ".join(str(error).split())[:300]
        raise ValueError(
            f"'{path}' is damaged or not a recording that MNE reads "
            f"({type(error).__name__}: {cause}). Export or copy it again."
        ) from error


def _read_fif(path: Path) -> Recording:
    """Try the reader that the name suggests first, and report its error."""
    readers = {
        "epo": mne.read_epochs,
        "ave": mne.read_evokeds,
        "raw": mne.io.read_raw_fif,
    }
    ending = path.name.lower().partition(".fif")[0][-3:]
    errors = []
    for kind in sorted(readers, key=lambda kind: kind != ending):
        try:
            content = readers[kind](path, verbose="error")
        except (MemoryError, Warning):
            raise
        except Exception as error:
            errors.append(error)
        else:
            if kind != "ave" or content:
                return content
    raise errors[0]


def _read(path: Path) -> Recording:
    # MNE warns about file names outside its conventions, hence the log level.
    name = path.name.lower()
    if name.endswith((".fif", ".fif.gz")):
        return _read_fif(path)
    try:
        return mne.io.read_raw(path, verbose="error")
    except TypeError:  # how MNE says that an EEGLAB file holds epochs
        if not name.endswith(".set"):
            raise
        return mne.read_epochs_eeglab(path, verbose="error")


def prepared_recording(
    source: str | os.PathLike | Recording | mne.Evoked,
    montage: str | None,
    span: tuple[float, float],
    conditions: Sequence[str] | None,
) -> tuple[mne.BaseEpochs | list[mne.Evoked], list[str]]:
    """Return loaded epochs or averages with usable channels, and what was done."""
    if isinstance(source, str | os.PathLike):
        recording = read_recording(source)
    elif isinstance(source, list | tuple | mne.Evoked):
        recording = [source] if isinstance(source, mne.Evoked) else list(source)
        for evoked in recording:
            check_type("Each of a subject's averages", evoked, mne.Evoked)
        recording = [evoked.copy() for evoked in recording]
    else:
        check_type("A recording", source, mne.io.BaseRaw, mne.BaseEpochs, mne.Evoked)
        recording = (
            source.copy() if isinstance(source, mne.io.BaseRaw) else loaded_copy(source)
        )
    if isinstance(recording, list):
        notes = [note for each in recording for note in prepare_channels(each, montage)]
        return recording, list(dict.fromkeys(notes))
    notes = prepare_channels(recording, montage)
    if isinstance(recording, mne.io.BaseRaw):
        recording, note = cut_epochs(recording, span, conditions)
        notes.append(note)
    return recording, notes
