"""The study's folder: what is in it, and which stored results still hold."""

import hashlib
import os
import re
import shutil
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import joblib
import mne

from .._inputs import loaded
from .._io import read_result
from .._version import __version__
from ..recordings import recording_files
from ._settings import Settings

RESULTS = (
    "reliability",
    "bna",
    "bna_evaluation",
    "network",
    "group_evaluation",
    "group_network",
)
TABLES = ("subjects", "peaks", "validation", "measures", "group_steps", *RESULTS)
_OUTPUTS = (
    "report.html",
    "methods.txt",
    "study.h5",
    *(f"{name}.h5" for name in RESULTS),
    *(f"{name}.csv" for name in TABLES),
)
_MARKER = ".graphmine-study"


def claim_folder(folder: Path, overwrite: bool) -> None:
    """Make the folder a study's, refusing to replace files that no study wrote."""
    if folder.exists() and not folder.is_dir():
        raise FileExistsError(f"'{folder}' is a file. Give a folder for the study.")
    taken = [name for name in _OUTPUTS if (folder / name).exists()]
    if taken and not (overwrite or (folder / _MARKER).exists()):
        raise FileExistsError(
            f"'{folder / taken[0]}' exists, and is not a study's. Choose another "
            "folder, or allow it to be replaced (overwrite=True, or --overwrite)."
        )
    (folder / "subjects").mkdir(parents=True, exist_ok=True)
    (folder / _MARKER).touch()
    for leftover in (*folder.glob(".partial-*"), *folder.glob("subjects/.partial-*")):
        shutil.rmtree(leftover, ignore_errors=True)


def clear_outputs(folder: Path) -> None:
    """Remove an earlier run's group results, so that none outlives its inputs."""
    for name in _OUTPUTS:
        (folder / name).unlink(missing_ok=True)


def subject_file(folder: Path, name: str, settings: Settings) -> Path:
    """Name a subject's file safely, and apart from any other's on any file system."""
    readable = re.sub(r"[^A-Za-z0-9_-]+", "_", name).strip("-")[:60]
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
    kind = "" if settings.trial_limit is None else "-groups"
    return folder / "subjects" / f"{readable}-{digest}{kind}.h5"


def _file_digests(fname: str | os.PathLike) -> list[str]:
    """Hash a recording with the files that go with it: data, parts and sidecars."""
    digests = []
    for path in recording_files(fname):
        with path.open("rb") as stream:
            digests.append(hashlib.file_digest(stream, "sha256").hexdigest())
    return digests


def _content(source: Any) -> Any:
    if isinstance(source, str | os.PathLike):
        return _file_digests(source)
    if isinstance(source, Mapping):
        return [(str(name), _content(item)) for name, item in source.items()]
    if isinstance(source, list | tuple):
        return [_content(item) for item in source]
    if isinstance(source, mne.BaseEpochs):
        source = loaded(source)
        table = None if source.metadata is None else source.metadata.to_csv()
        extra: Any = source.events, source.event_id, table
    elif isinstance(source, mne.Evoked):
        extra = source.comment, source.nave
    elif isinstance(source, mne.io.BaseRaw):
        notes = source.annotations
        extra = (
            notes.onset,
            notes.duration,
            notes.description.tolist(),
            source.first_samp,
        )
    else:
        return type(source).__name__  # reading it will say what is wrong
    return source.get_data(), source.times, repr(source.info.to_json_dict()), extra


def fingerprint(source: Any, settings: Settings) -> str:
    """Hash the recording's content, the settings and the versions."""
    montage = settings.reading.montage and _file_digests(settings.reading.montage)
    versions = __version__, mne.__version__
    return joblib.hash(
        [_content(source), repr(asdict(settings)), montage, versions], "sha1"
    )


def stored_record(path: Path, expected: str) -> dict[str, Any] | None:
    """Return a subject's stored results, if they are whole and up to date."""
    try:
        record = read_result(path)
    except (ValueError, OSError):
        return None
    return (
        record
        if isinstance(record, dict) and record.get("fingerprint") == expected
        else None
    )
