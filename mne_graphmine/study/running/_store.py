"""Subjects' stored results, and the fingerprints that show if they are up to date."""

import hashlib
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import joblib
import mne
import numpy as np

from ..._inputs import loaded
from ..._io import read_result, write_file
from ..._version import __version__
from ...recordings import (
    ReadingOptions,
    are_paths,
    is_path,
    recording_files,
    subject_files,
)
from ...recordings.files import recording_names
from ..planning import Outline
from ._record import SubjectRecord
from ._settings import SubjectSettings


def file_digest(path: Path) -> str:
    """Hash a file's content."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _content(source: Any) -> Any:
    if is_path(source):  # with its data, parts and sidecars
        return [file_digest(path) for path in recording_files(source)]
    if are_paths(source):  # which may be patterns and folders, and name conditions
        paths = subject_files(source)
        return recording_names(paths), list(map(_content, paths))
    if isinstance(source, Mapping):
        return [(str(name), _content(item)) for name, item in source.items()]
    if isinstance(source, list | tuple):
        return [_content(item) for item in source]
    if isinstance(source, mne.BaseEpochs):
        source = loaded(source)
        table = None if source.metadata is None else source.metadata.to_csv()
        extra: Any = (
            source.events,
            source.event_id,
            table,
            source.baseline,
            source.drop_log,
        )
    elif isinstance(source, mne.Evoked):
        extra = source.comment, source.nave, source.kind, source.baseline
    elif isinstance(source, mne.io.BaseRaw):
        notes = source.annotations
        extra = (
            notes.onset,
            notes.duration,
            notes.description.tolist(),
            repr(notes.extras),
            source.first_samp,
        )
    else:
        return type(source).__name__  # reading it will say what is wrong
    return source.get_data(), source.times, repr(source.info.to_json_dict()), extra


def recording_digest(name: str, source: Any, options: ReadingOptions) -> str:
    """Hash a subject's name and recording, how it is to be read, and the versions."""
    montage = options.montage and _content(options.montage)
    versions = __version__, mne.__version__
    parts = [name, _content(source), repr(asdict(options)), montage, versions]
    return joblib.hash(parts, "sha1")


def fingerprint(digest: str, settings: SubjectSettings) -> str:
    """Hash all that a subject's results depend on."""
    return joblib.hash([digest, repr(asdict(settings))], "sha1")


@dataclass(frozen=True)
class SubjectStore:
    """One subject's stored files, which are read only if their fingerprint matches."""

    folder: Path | None  # None for a check without a study's folder
    name: str

    def _path(self, suffix: str = "") -> Path:
        """Return a file name that is valid and unique on any file system."""
        assert self.folder is not None
        readable = re.sub(r"[^A-Za-z0-9_-]+", "_", self.name).strip("-")[:60]
        digest = hashlib.sha256(self.name.encode(errors="replace")).hexdigest()[:8]
        return self.folder / "subjects" / f"{readable}-{digest}{suffix}.h5"

    def _read_if_current(
        self, expected: str, suffix: str = "", key: str = "fingerprint"
    ) -> dict | None:
        """Return a stored dict, if it is undamaged and has the fingerprint."""
        if self.folder is None:
            return None
        with suppress(ValueError, OSError):
            stored = read_result(self._path(suffix))
            if isinstance(stored, dict) and stored.get(key) == expected:
                return stored
        return None

    def read_outline(self, digest: str) -> Outline | None:
        """Return the subject's outline, if their recording is unchanged."""
        stored = self._read_if_current(digest, key="digest")
        return None if stored is None else Outline(**stored["outline"])

    def read_record(self, expected: str) -> SubjectRecord | None:
        """Return the subject's results, if they are up to date."""
        stored = self._read_if_current(expected)
        return None if stored is None else SubjectRecord.from_stored(stored)

    def write_record(self, record: SubjectRecord) -> None:
        """Store the subject's results."""
        write_file(self._path(), record.to_stored(), overwrite=True)

    def remove_trials(self) -> None:
        """Delete any stored trials, as they belong to an outdated record."""
        self._path("-trials").unlink(missing_ok=True)

    def write_trials(self, epochs: mne.BaseEpochs, fingerprint: str) -> None:
        """Store prepared trials in single precision, as a FIF file would."""
        stored = {
            "fingerprint": fingerprint,
            "data": epochs.get_data(copy=False).astype(np.float32),
            "info": epochs.info,
            "events": epochs.events,
            "event_id": epochs.event_id,
            "tmin": epochs.tmin,
        }
        write_file(self._path("-trials"), stored, overwrite=True)

    def read_trials(self, expected: str) -> mne.BaseEpochs | None:
        """Return the prepared trials, if they are stored and up to date."""
        stored = self._read_if_current(expected, "-trials")
        if stored is None:
            return None
        del stored["fingerprint"]
        return mne.EpochsArray(**stored, proj=False, verbose="error")
