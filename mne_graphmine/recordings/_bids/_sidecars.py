"""Find the sidecars that apply to a recording, and apply them."""

import re
from pathlib import Path

from ..._inputs import read_table
from ..._runtime import warn
from ..runs import Run
from ._channels import apply_channel_table
from ._electrodes import apply_electrodes
from ._events import apply_event_table

_RAW_NAME = re.compile(r"sub-[^_]+_(.+_)?(eeg|meg|ieeg)\.\w+(\.gz)?", re.IGNORECASE)
_KINDS = ("events.tsv", "channels.tsv", "electrodes.tsv", "coordsystem.json")


def _entities(path: Path) -> set[str]:
    """Return the parts of a name, without letter case and a run's zero padding."""
    parts = path.name.lower().split("_")[:-1]
    return {re.sub(r"^run-0+(?=\d)", "run-", part) for part in parts}


def _space(path: Path) -> set[str]:
    return {part for part in _entities(path) if part.startswith("space-")}


def _kind(path: Path) -> str:
    return path.name.lower().rpartition("_")[2]


def _folders(path: Path) -> list[Path]:
    """Return the file's folder, and those above it if it is in a data set."""
    subject = path.name.partition("_")[0].lower()
    if path.parent.name.lower() in ("eeg", "meg", "ieeg"):
        for depth, folder in enumerate(path.parents[1:3], start=1):
            if folder.name.lower() == subject:
                return list(path.parents[: depth + 2])
    return [path.parent]


def sidecar_files(path: Path) -> list[Path]:
    """Return the sidecars that apply to a file, the nearest and most specific first."""
    if not _RAW_NAME.fullmatch(path.name):
        return []
    sidecars = []
    for folder in _folders(path.absolute()):
        # A recording's name has no space; only its electrodes have one.
        entities = {
            file: _entities(file) - _space(file)
            for file in sorted(folder.iterdir())
            if _kind(file) in _KINDS
        }
        applying = [file for file in entities if entities[file] <= _entities(path)]
        sidecars += sorted(applying, key=lambda file: -len(entities[file]))
    return sidecars


def add_sidecars(run: Run, path: Path) -> None:
    """Apply a file's BIDS sidecars, if it has any, to its opened run."""
    sidecars = sidecar_files(path)
    nearest = {_kind(file): file for file in reversed(sidecars)}
    if not nearest:
        return
    run.notes.append(f"Found the BIDS sidecars {', '.join(sorted(nearest))}.")
    for kind, each in list(nearest.items()):
        if not each.read_bytes().strip():
            warn(f"'{each}' is empty, and is not used. Export it again, or remove it.")
            del nearest[kind]

    if file := nearest.get("channels.tsv"):
        wanted = "the columns 'name' and 'type'. Add them"
        apply_channel_table(run, read_table(file, {"name", "type"}.issubset, wanted))
    if file := nearest.get("electrodes.tsv"):
        systems = [
            other
            for other in sidecars
            if _kind(other) == "coordsystem.json" and _space(other) == _space(file)
        ]
        apply_electrodes(run, file, systems[0] if systems else None)
    if (file := nearest.get("events.tsv")) and not isinstance(run.content, list):
        wanted = "the column 'onset', in seconds. Add it"
        apply_event_table(run, read_table(file, {"onset"}.issubset, wanted))
