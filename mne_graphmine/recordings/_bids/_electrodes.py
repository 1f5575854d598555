"""Apply the positions in ``electrodes.tsv``, by the channels' names."""

import json
from pathlib import Path

import mne
import numpy as np

from ..._inputs import column_key, names_of_type, parse_numbers, read_table
from ..._runtime import InputError, name_list, warn
from ..runs import Run
from ._channels import match_channels

_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3}
# In these systems x points to the nose and y to the left; in MNE's, y to the nose.
_X_TO_NOSE = ("ctf", "4dbti", "kityokogawa", "eeglab", "eeglabhj")


def _read_positions(path: Path) -> tuple[list[str], np.ndarray]:
    wanted = "the columns 'name', 'x' and 'y'. Add them"
    table = read_table(path, {"name", "x", "y"}.issubset, wanted)
    cells = [cell for axis in "xyz" for cell in table.column(axis)]
    numbers = parse_numbers(cells)
    if None in numbers:
        raise InputError(
            f"'{path}' has the coordinate '{cells[numbers.index(None)]}'. Write a "
            "plain number such as 12.5, or n/a."
        )
    xyz = np.reshape(np.array(numbers), (3, -1)).T
    known = np.isfinite(xyz).all(axis=1)
    return np.array(table.column("name"))[known].tolist(), xyz[known]


def _read_system(path: Path | None) -> tuple[str, str] | None:
    """Return the name of the electrodes' coordinate system, and their unit."""
    if path is None:
        return None
    try:
        stated = json.loads(path.read_bytes())
    except ValueError as error:
        raise InputError(f"'{path}' is not JSON ({error}). Correct it.") from None
    for kind in ("EEG", "iEEG", "MEG"):
        if isinstance(stated, dict) and f"{kind}CoordinateSystem" in stated:
            unit = stated.get(f"{kind}CoordinateUnits", "n/a")
            return column_key(stated[f"{kind}CoordinateSystem"]), column_key(unit)
    return None


def apply_electrodes(run: Run, path: Path, coordsystem: Path | None) -> None:
    """Set the positions of the electrodes that the table places."""
    names, xyz = _read_positions(path)
    electrodes = names_of_type(run.instances[0].info, ["eeg", "seeg", "ecog", "dbs"])
    if not names or not electrodes:
        return
    system = _read_system(coordsystem)
    if system is None:
        warn(
            f"No coordsystem.json states the axes of '{path.name}', so its positions "
            "are not used. Add one."
        )
        return
    frame, unit = system
    if unit not in _METRES:
        radius = np.median(np.linalg.norm(xyz, axis=1))
        unit = "m" if radius < 2 else "cm" if radius < 30 else "mm"
        run.notes.append(f"By their size, the electrodes' positions are in {unit}.")
    if frame in _X_TO_NOSE:
        xyz = np.column_stack([-xyz[:, 1], xyz[:, 0], xyz[:, 2]])
    channels = match_channels(names, electrodes)
    places = {
        channel: place * _METRES[unit]
        for channel, place in zip(channels, xyz, strict=True)
        if channel is not None
    }
    bads = run.instances[0].info["bads"]
    if unplaced := [name for name in electrodes if name not in {*places, *bads}]:
        warn(
            f"'{path.name}' has no position for {name_list(unplaced)}, which may be "
            "left out for that. Add them, or name the cap with --montage."
        )
    if places:
        montage = mne.channels.make_dig_montage(places, coord_frame="head")
        for inst in run.instances:
            inst.set_montage(montage, on_missing="ignore", verbose="error")
