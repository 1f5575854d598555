"""MNE's own files, and the parts into which a large one is split."""

import gzip
import re
import struct
import zlib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import mne
from mne.io.constants import FIFF

from ..._runtime import check_memory, fits_in_memory, warn
from ..runs import Run
from ._errors import Unreadable, damaged, explained

NOT_RECORDINGS = re.compile(
    r"[-_](cov|ica|fwd|inv|trans|eve|proj|annot|src|bem|sol|head|fiducials|dig|montage"
    r"|info|crosstalk_meg)\.fif(\.gz)?$"
)
_TAG = struct.Struct(">iiii")  # kind, type, size of the data, where the next tag is
_READERS = {
    FIFF.FIFFB_MNE_EPOCHS: "mne.read_epochs",
    FIFF.FIFFB_EVOKED: "mne.read_evokeds",
    FIFF.FIFFB_RAW_DATA: "mne.io.read_raw_fif",
    FIFF.FIFFB_CONTINUOUS_DATA: "mne.io.read_raw_fif",
    FIFF.FIFFB_IAS_RAW_DATA: "mne.io.read_raw_fif",
}


@dataclass
class _Outline:
    """The structure of a FIF file, from its tags alone."""

    is_fif: bool = False
    is_whole: bool = False
    reader: str | None = None
    next_part: str | None = None
    n_bytes: int = 0  # before any compression


def _outline(path: Path) -> _Outline:
    if path.suffix.lower() != ".gz":
        return _read_outline(path)
    status = path.stat()
    stamp = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return _compressed_outline(path.absolute(), stamp)


@lru_cache(maxsize=4096)
def _compressed_outline(path: Path, stamp: tuple[int, ...]) -> _Outline:
    """Remember an outline until the file changes, as it takes a whole decompression."""
    return _read_outline(path)


def _read_outline(path: Path) -> _Outline:
    outline = _Outline()
    depth, role = 0, None
    opener: Any = gzip.open if path.suffix.lower() == ".gz" else open
    with opener(path, "rb") as stream:
        try:
            while header := stream.read(_TAG.size):
                kind, _, size, next_position = _TAG.unpack(header)
                if size < 0 or not (outline.is_fif or kind == FIFF.FIFF_FILE_ID):
                    return outline
                outline.is_fif = True
                outline.n_bytes = end = stream.tell() + size
                if kind == FIFF.FIFF_BLOCK_START:
                    depth += 1
                    block = int.from_bytes(stream.read(4), "big")
                    outline.reader = outline.reader or _READERS.get(block)
                elif kind == FIFF.FIFF_BLOCK_END:
                    depth -= 1
                elif kind == FIFF.FIFF_REF_ROLE:
                    role = int.from_bytes(stream.read(4), "big")
                elif (
                    kind == FIFF.FIFF_REF_FILE_NAME
                    and role == FIFF.FIFFV_ROLE_NEXT_FILE
                ):
                    name = stream.read(size).decode("latin-1")
                    outline.next_part = re.split(r"[/\\]", name)[-1]
                if next_position == FIFF.FIFFV_NEXT_NONE:
                    break
                stream.seek(max(next_position, end))
        except (struct.error, EOFError, gzip.BadGzipFile, zlib.error):
            return outline
    outline.is_whole = outline.is_fif and depth == 0
    return outline


def fif_parts(path: Path) -> list[Path]:
    """Return a file and the later parts that it names, even a missing one."""
    parts = [path]
    while parts[-1].is_file() and (name := _outline(parts[-1]).next_part):
        if path.with_name(name) in parts:
            break
        parts.append(path.with_name(name))
    return parts


def first_part(path: Path) -> Path:
    """Return the file that a split starts with, given any part in either naming."""
    neuromag = re.sub(r"-\d+(\.fif(\.gz)?)$", r"\1", path.name)
    bids = re.sub(r"(?<=_split-)\d+", lambda n: "1".zfill(len(n[0])), path.name)
    for name in (neuromag, bids):
        first = path.with_name(name)
        if first != path and first.is_file() and path in fif_parts(first):
            return first
    return path


def _check_epochs_fit(path: Path, n_bytes: int) -> None:
    # Reading takes 16 bytes for a value, which has at least 4 in the file.
    if fits_in_memory(4 * n_bytes):
        return
    with explained(path, "mne.read_epochs"):
        epochs = mne.read_epochs(path, proj=False, preload=False, verbose="error")
    check_memory(
        16.0 * len(epochs.events) * len(epochs.ch_names) * len(epochs.times),
        f"Reading the {len(epochs.events)} epochs of '{path.name}'",
        "Save them with fewer channels, a shorter span or a larger decim.",
    )


def open_fif(path: Path, options: dict[str, Any]) -> Run:
    """Read by the content, whatever the name, leaving projectors pending."""
    outline = _outline(path)
    if not outline.is_fif:
        raise damaged(path, "it does not start as a FIF file does")
    parts = fif_parts(path) if outline.next_part else [path]
    if not parts[-1].is_file():
        raise Unreadable(
            f"'{path}' is split, and its part '{parts[-1].name}' is missing. Put it "
            "beside it, under that name."
        )
    is_whole = outline.is_whole and all(_outline(part).is_whole for part in parts[1:])
    is_raw = outline.reader == "mne.io.read_raw_fif"
    if not is_whole and not is_raw:
        raise damaged(path, "it ends too early")
    if outline.reader is None:
        raise Unreadable(
            f"'{path}' holds no continuous data, epochs or averages. Pass a recording."
        )
    if outline.reader == "mne.read_epochs":
        _check_epochs_fit(path, sum(_outline(part).n_bytes for part in parts))
    try:
        with explained(path, outline.reader):
            if is_raw:
                run = Run(mne.io.read_raw_fif(path, **options))
            elif outline.reader == "mne.read_epochs":
                run = Run(mne.read_epochs(path, **{"proj": False} | options))
            else:
                run = Run(mne.read_evokeds(path, **{"proj": False} | options))
    except Unreadable as error:
        if is_whole:
            raise
        raise damaged(path, "it ends too early") from error
    if not is_whole:
        warn(f"'{path}' ends too early, so trials may be missing. Copy it again.")
    if re.search(r"_split-0*([2-9]|[1-9]\d)|[-_](epo|raw)-\d+\.fif", path.name):
        warn(f"'{path}' is named as a later part of a file whose start is missing.")
    if len(parts) > 1:
        run.notes.append(f"Read the {len(parts)} parts of the split file as one.")
    return run
