"""A study's folder, which is locked during a run and unchanged by a failed one."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass, field
from itertools import count
from pathlib import Path

import filelock

from ..._io import atomic_path, move_file, staging_folder
from ..._runtime import logger, warn
from ._file_names import FIRST_RELEASE_OUTPUTS, OUTPUTS
from ._store import file_digest

_MANIFEST = ".graphmine-study"
_LOCK = ".graphmine-lock"
_REPLACED = ".graphmine-replaced"  # holds the earlier results during a swap


@dataclass(frozen=True)
class _Manifest:
    """What the last finished run wrote, and from which inputs."""

    fingerprint: str = ""
    digests: dict[str, str] = field(default_factory=dict)  # by path in the folder
    failed: list[str] = field(default_factory=list)  # subjects


def _files_in(folder: Path) -> list[str]:
    files = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return [path.relative_to(folder).as_posix() for path in files]


def _move(name: str, source: Path, target: Path) -> None:
    (target / name).parent.mkdir(exist_ok=True)
    move_file(source / name, target / name)


@dataclass(frozen=True)
class StudyFolder:
    """The results in a folder, and their replacement."""

    path: Path
    overwrite: bool  # whether files that no study wrote may be replaced

    def _manifest(self) -> _Manifest:
        """Read the folder's manifest; that of release 0.1.0 is an empty file."""
        try:
            text = (self.path / _MANIFEST).read_text(encoding="utf-8")
            return _Manifest(**json.loads(text))
        except (OSError, ValueError, TypeError):
            return _Manifest()

    def _own_files(self) -> set[str]:
        """Name the files that a study wrote, or may have."""
        if not (self.path / _MANIFEST).exists():
            return set()
        listed = self._manifest().digests or FIRST_RELEASE_OUTPUTS
        # An edited manifest must not be able to name files outside the folder.
        return {n for n in listed if n in OUTPUTS or n == f"figures/{Path(n).name}"}

    def refuse_others_files(self, names: list[str]) -> None:
        """Refuse to replace any of these files that no study wrote."""
        ours = self._own_files()
        for name in names:
            if (self.path / name).exists() and not (self.overwrite or name in ours):
                raise FileExistsError(
                    f"'{self.path / name}' exists, and is not a study's. Choose "
                    "another folder, or allow it to be replaced (overwrite=True, or "
                    "--overwrite)."
                )

    def is_up_to_date(self, fingerprint: str) -> bool:
        """Return whether the results have this fingerprint, and are unmodified."""
        manifest = self._manifest()
        return manifest.fingerprint == fingerprint and all(
            (self.path / name).is_file() and file_digest(self.path / name) == digest
            for name, digest in manifest.digests.items()
        )

    def restore_replaced(self) -> None:
        """Undo an unfinished swap. Being killed in this does no harm either."""
        aside = self.path / _REPLACED
        # The manifest is the first file to move in a swap, and the last one here. So
        # with two of them, all that the newer one lists is of the unfinished swap.
        if (aside / _MANIFEST).exists() and (self.path / _MANIFEST).exists():
            for name in (*self._own_files(), _MANIFEST):
                (self.path / name).unlink(missing_ok=True)
        for name in sorted(_files_in(aside), key=lambda name: name == _MANIFEST):
            _move(name, aside, self.path)
        shutil.rmtree(aside, ignore_errors=True)

    @contextmanager
    def new_results(self, fingerprint: str, failed: list[str]) -> Iterator[Path]:
        """Yield an empty folder, whose files then replace all earlier results.

        If subjects have failed that had not before, those results are kept apart. So
        is any file that has been edited.
        """
        newly_failed = set(failed) - set(self._manifest().failed)
        has_lost_subjects = bool(newly_failed and self._own_files())
        # Release 0.1.0 kept no digests, so any of its files may have been edited.
        keeps_all = has_lost_subjects or bool(
            self._own_files() and not self._manifest().digests
        )
        with staging_folder(self.path) as staging:
            yield staging
            names = _files_in(staging)
            self.refuse_others_files(names)
            digests = {name: file_digest(staging / name) for name in names}
            manifest = json.dumps(
                asdict(_Manifest(fingerprint, digests, failed)), indent=1
            )
            (staging / _MANIFEST).write_text(manifest, encoding="utf-8")
            old_place = staging / _REPLACED
            if keeps_all:
                old_place = self._free_name("earlier_results")
            else:
                self._keep_edited()
            self._swap(staging, [_MANIFEST, *names], old_place)
        if has_lost_subjects:
            warn(
                f"Subjects have failed. The earlier results are kept in '{old_place}'."
            )

    def _free_name(self, stem: str, ending: str = "") -> Path:
        places = (self.path / f"{stem}_{number}{ending}" for number in count(1))
        return next(place for place in places if not place.exists())

    def _keep_edited(self) -> None:
        """Copy the results that differ from what the last run wrote."""
        digests = self._manifest().digests
        for name in sorted(self._own_files()):
            path = self.path / name
            if path.is_file() and file_digest(path) != digests[name]:
                stem = name.removesuffix(path.suffix)
                kept = self._free_name(f"{stem}_edited", path.suffix)
                with atomic_path(kept, overwrite=False) as partial:
                    shutil.copy2(path, partial)
                logger.warning(
                    f"'{path}' has been edited, and is kept as '{kept.name}'."
                )

    def _swap(self, staging: Path, names: list[str], old_place: Path) -> None:
        """Move all old results aside and the new ones in, or else change nothing."""
        outdated = {*self._own_files(), *names, *(OUTPUTS if self.overwrite else ())}
        aside = self.path / _REPLACED
        aside.mkdir()
        moved_in = []
        try:
            for name in sorted(outdated, key=lambda name: (name != _MANIFEST, name)):
                if (self.path / name).is_file():
                    _move(name, self.path, aside)
            for name in names:
                _move(name, staging, self.path)
                moved_in.append(name)
            # This one step ends the swap: from now on there is nothing to restore.
            os.replace(aside, old_place)
        except BaseException:  # such as a table that is open in a spreadsheet
            for name in reversed(moved_in):
                (self.path / name).unlink()
            self.restore_replaced()
            raise


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Hold a file lock, which the system releases even if the process is killed."""
    with ExitStack() as stack:
        try:
            stack.enter_context(filelock.FileLock(path / _LOCK, timeout=0))
        except filelock.Timeout:
            raise BlockingIOError(
                f"Another study is running in '{path}'. Wait for it to end, or choose "
                "another folder."
            ) from None
        except NotImplementedError:
            warn(
                f"'{path}' is on a file system without locks. Run one study at a time."
            )
        yield


@contextmanager
def claim_folder(path: Path, overwrite: bool) -> Iterator[StudyFolder]:
    """Prepare a folder for a study, and lock it for this run."""
    if path.exists() and not path.is_dir():
        raise FileExistsError(f"'{path}' is a file. Give a folder for the study.")
    folder = StudyFolder(path, overwrite)
    if not any((path / name).exists() for name in (_LOCK, _REPLACED)):
        folder.refuse_others_files(OUTPUTS)  # no study has been here: leave no trace
    (path / "subjects").mkdir(parents=True, exist_ok=True)
    with _locked(path):
        folder.restore_replaced()
        folder.refuse_others_files(OUTPUTS)
        for leftover in (*path.glob(".partial-*"), *path.glob("subjects/.partial-*")):
            shutil.rmtree(leftover, ignore_errors=True)
        yield folder
