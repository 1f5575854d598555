"""Choose a file's reader, and know which other files belong to it."""

import weakref
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import mne

from ..runs import Run
from ._brainvision import named_files, open_brainvision
from ._derived import ALLOW_GRAND_AVERAGE, sort_averages
from ._edf import open_edf
from ._eeglab import data_file, open_eeglab
from ._egi import open_egi
from ._erplab import read_erplab
from ._errors import Unreadable, damaged, explained
from ._fieldtrip import read_fieldtrip
from ._fif import fif_parts, first_part, open_fif
from ._kit import open_kit
from ._letter_case import in_any_case, lower_case_alias
from ._matlab import read_variables
from ._neuroscan import open_cnt

# What a folder is searched for.
ENDINGS = (
    *(".fif", ".fif.gz", ".set", ".edf", ".bdf", ".vhdr", ".gdf", ".ds", ".mff"),
    *(".cnt", ".erp", ".raw", ".egi", ".con", ".sqd", ".cdt", ".mat"),
)
_HEADER_OF = {
    **dict.fromkeys((".eeg", ".vmrk", ".dat", ".avg", ".seg"), ".vhdr"),
    ".fdt": ".set",
}
_READ_IN_ANY_CASE = (".fif", ".edf", ".bdf", ".mat", ".erp")
_NO_READER = {
    ".avg": "Neuroscan's averages",
    ".eeg": "Neuroscan's epochs, or BrainVision's data without their .vhdr",
    ".xdf": "Lab Streaming Layer's files",
}


def _is_fif(path: Path) -> bool:
    return path.name.lower().endswith((".fif", ".fif.gz"))


def main_file(path: Path) -> Path:
    """Return the file to open for any of a recording's: its header or first part."""
    if _is_fif(path):
        return first_part(path)
    if ending := _HEADER_OF.get(path.suffix.lower()):
        header = in_any_case(path.with_suffix(ending))
        return header if header.is_file() else path
    return path


def companion_files(path: Path) -> list[Path]:
    """Return every file that holds a part of the recording, the given one first."""
    ending = path.suffix.lower()
    if path.is_dir():
        files = sorted(path.rglob("*"))
    elif not path.is_file():
        files = []
    elif _is_fif(path):
        files = fif_parts(path)
    else:
        namesakes = [in_any_case(path.with_suffix(end)) for end in _HEADER_OF]
        files = [path, *namesakes, *sorted(path.parent.glob("*.cdt.*"))]
        files = [each for each in files if each.name.startswith(path.stem)]
        if ending in (".vhdr", ".ahdr"):  # it may name files with another stem
            files += named_files(path)
        if ending == ".set":
            files += data_file(path)
    return [each for each in dict.fromkeys(files) if each.is_file()]


def _open_matlab(path: Path, options: dict[str, Any]) -> Run:
    variables = read_variables(path)
    if "EEG" in variables or {"srate", "nbchan"} <= variables.keys():
        return open_eeglab(path, options)
    if "ERP" in variables or path.suffix.lower() == ".erp":
        with explained(path, "The reader of ERPLAB's files"):
            return read_erplab(path, variables.get("ERP", variables))
    with explained(path, "The reader of FieldTrip's files"):
        return read_fieldtrip(path, variables, options.get("data_name"))


def _open_other(path: Path, options: dict[str, Any]) -> Run:
    ending = path.suffix.lower()
    is_nihon_kohden = ending == ".eeg" and any(
        path.with_suffix(end).is_file() for end in (".21E", ".21e", ".PNT", ".pnt")
    )
    if ending in _NO_READER and not is_nihon_kohden:
        raise Unreadable(
            f"MNE has no reader for '{path}' ({_NO_READER[ending]}). Pass the "
            "continuous recording, or convert it with EEGLAB."
        )
    with explained(path, "mne.io.read_raw"):
        try:
            return Run(mne.io.read_raw(path, **options))
        except ValueError as error:
            if not str(error).startswith("Unsupported file type"):
                raise
            raise Unreadable(
                f"'{path}' is not of a known format. Read it with its own reader from "
                "mne.io, and save it as FIF."
            ) from None


_OPENERS: dict[str, Callable[[Path, dict[str, Any]], Run]] = {
    ".vhdr": open_brainvision,
    ".ahdr": open_brainvision,
    ".set": open_eeglab,
    ".mat": _open_matlab,
    ".erp": _open_matlab,
    ".edf": open_edf,
    ".bdf": open_edf,
    ".cnt": open_cnt,
    ".mff": open_egi,
    ".raw": open_egi,
    ".egi": open_egi,
    ".con": open_kit,
    ".sqd": open_kit,
}


def _open_in_any_case(path: Path, options: dict[str, Any]) -> Run:
    ending = path.suffix.lower()
    opener = open_fif if _is_fif(path) else _OPENERS.get(ending, _open_other)
    if ending in _READ_IN_ANY_CASE:
        return opener(path, options)
    with ExitStack() as stack:
        files = [path] if path.is_dir() else companion_files(path)
        alias = stack.enter_context(lower_case_alias(files))
        try:
            run = opener(alias, options)
        except Unreadable as error:
            error.args = (str(error).replace(str(alias), str(path)),)
            raise
        if isinstance(run.content, mne.io.BaseRaw):  # it reads its file only as needed
            weakref.finalize(run.content, stack.pop_all().close)
    return run


def open_file(path: Path, reader_options: Mapping[str, Any] | None = None) -> Run:
    """Open continuous data, epochs or averages, by the file's ending and content."""
    if not path.exists():
        raise FileNotFoundError(f"There is no file '{path}'. Check its name.")
    if path.is_file() and not path.stat().st_size:
        raise damaged(path, "it is empty")
    # MNE warns about file names outside its conventions, hence the log level.
    options = {"verbose": "error", **(reader_options or {})}
    allow_grand_average = bool(options.pop(ALLOW_GRAND_AVERAGE, False))
    run = _open_in_any_case(path, options)
    run.name = path.name
    if isinstance(run.content, list):
        sort_averages(run, path, allow_grand_average=allow_grand_average)
        if not run.content:
            raise Unreadable(f"'{path}' holds no average of any trial. Leave it out.")
    if isinstance(run.content, mne.io.BaseRaw):
        try:  # continuous data are read only as needed, so try their end now
            run.content.get_data(start=run.content.n_times - 1, verbose="error")
        except (RuntimeError, ValueError, AssertionError, IndexError) as error:
            raise damaged(path, "its data end too early") from error
    return run
