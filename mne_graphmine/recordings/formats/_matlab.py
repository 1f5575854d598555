"""MATLAB's structures, as pymatreader returns them, in regular shapes."""

import warnings
from pathlib import Path
from typing import Any

import mne
import numpy as np
from pymatreader import read_mat

from ..._runtime import check_memory
from ._errors import damaged

Struct = dict[str, Any]


def read_variables(path: Path, *, with_history: bool = False) -> Struct:
    """Return the variables of a MAT file of any version."""
    check_memory(
        2.0 * path.stat().st_size,
        f"Reading '{path.name}'",
        "Resample it, or save fewer channels or trials in one file.",
    )
    # These fields can be far larger than the data.
    skipped = ["icaact"] if with_history else ["icaact", "previous"]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of classes such as function handles
            variables = read_mat(path, ignore_fields=skipped)
    except (MemoryError, PermissionError):
        raise
    except Exception as error:
        raise damaged(path, f"it is not a whole MATLAB file ({error})") from error
    return {name: value for name, value in variables.items() if name[:2] != "__"}


def field(struct: Any, *names: str, default: Any = None) -> Any:
    """Return a field of nested structures, or the default if any is missing."""
    for name in names:
        if not isinstance(struct, dict) or name not in struct:
            return default
        struct = struct[name]
    return struct


def history(struct: Struct) -> list[Struct]:
    """Return the ``cfg`` of each of FieldTrip's steps, the latest first."""
    steps, step = [], struct.get("cfg")
    while isinstance(step, dict):
        steps.append(step)
        step = next(iter(as_list(step.get("previous"))), None)  # of the first input
    return steps


def as_list(cell: Any) -> list:
    """Undo the squeezing of a cell array or vector with one element."""
    if isinstance(cell, list):
        return cell
    return list(cell.ravel()) if isinstance(cell, np.ndarray) else [cell]


def as_numbers(cell: Any) -> np.ndarray:
    """Return a cell array's numbers, with NaN for every other content."""
    numbers = []
    for item in as_list(cell):
        is_number = np.size(item) == 1 and np.asarray(item).dtype.kind in "biuf"
        numbers.append(float(np.ravel(item)[0]) if is_number else np.nan)
    return np.array(numbers)


def struct_columns(struct: Any, key: str) -> dict[str, list]:
    """Return a struct array as columns; the field ``key`` has one value a row."""
    if isinstance(struct, list) and struct and isinstance(struct[0], dict):
        struct = {name: [row.get(name) for row in struct] for name in struct[0]}
    if not isinstance(struct, dict) or key not in struct:
        return {}
    n_rows = len(as_list(struct[key]))
    if n_rows == 1 and not isinstance(struct[key], list):
        return {name: [value] for name, value in struct.items()}
    columns = {name: as_list(values) for name, values in struct.items()}
    return {name: cells for name, cells in columns.items() if len(cells) == n_rows}


def set_positions(
    info: mne.Info, labels: list[str], xyz: np.ndarray, *, x_to_nose: bool
) -> None:
    """Place EEG on a head of the usual size, from ``(n, 3)`` positions in any unit."""
    if x_to_nose:
        xyz = np.column_stack([-xyz[:, 1], xyz[:, 0], xyz[:, 2]])
    known = np.isfinite(xyz).all(axis=1) & xyz.any(axis=1)
    if known.sum() < 4:
        return
    xyz = xyz * 0.095 / np.median(np.linalg.norm(xyz[known], axis=1))
    places = {
        label: place
        for label, place, is_known in zip(labels, xyz, known, strict=True)
        if is_known and label in info["ch_names"]
    }
    montage = mne.channels.make_dig_montage(places, coord_frame="head")
    info.set_montage(montage, on_missing="ignore", verbose="error")
