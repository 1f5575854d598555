"""Files whose endings are in capitals, which several of MNE's readers refuse."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def in_any_case(path: Path) -> Path:
    """Return the file with this ending in small letters or else in capitals."""
    capitals = path.with_suffix(path.suffix.upper())
    return capitals if not path.exists() and capitals.exists() else path


def _lowered(path: Path) -> str:
    if path.name.lower().endswith(".fif.gz"):
        return path.name[:-7] + ".fif.gz"
    return path.stem + path.suffix.lower()


@contextmanager
def lower_case_alias(files: list[Path]) -> Iterator[Path]:
    """Yield a name for the first of a recording's files, with all endings lowered.

    Where the file system tells letter case apart, that takes a folder of links.
    """
    lowered = {file: file.with_name(_lowered(file)) for file in files}
    if all(other.exists() and other.samefile(file) for file, other in lowered.items()):
        yield lowered[files[0]]
        return
    with tempfile.TemporaryDirectory() as folder:
        links = {file.name: file for file in files[0].parent.iterdir()}
        links |= {other.name: file for file, other in lowered.items()}
        for name, file in links.items():
            os.symlink(file.absolute(), Path(folder, name))
        yield Path(folder, lowered[files[0]].name)
