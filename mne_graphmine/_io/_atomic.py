"""Write a file whole or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def check_writable(fname: str | os.PathLike, overwrite: bool) -> Path:
    """Refuse an existing file, unless it may be replaced, and a missing folder."""
    path = Path(fname).expanduser()
    if path.is_dir():
        raise IsADirectoryError(f"'{path}' is a folder. Give the name of a file.")
    if path.exists() and not overwrite:
        raise FileExistsError(
            f"'{path}' exists. Choose another name, or allow it to be replaced "
            "(overwrite=True, or --overwrite on the command line)."
        )
    if not path.parent.is_dir():
        raise FileNotFoundError(
            f"The folder '{path.parent}' does not exist. Create it."
        )
    return path


@contextmanager
def atomic_path(fname: str | os.PathLike, overwrite: bool) -> Iterator[Path]:
    """Yield a temporary path, and move what was written there into place.

    The temporary file has the final name in a hidden folder, because MNE checks
    names, and names the parts of a split FIF file after the first.
    """
    path = check_writable(fname, overwrite)
    folder = Path(tempfile.mkdtemp(prefix=".partial-", dir=path.parent))
    try:
        yield folder / path.name
        # The named file goes last, so that it never stands without its other parts.
        parts = sorted(folder.iterdir(), key=lambda part: part.name == path.name)
        for part in parts:
            os.replace(part, path.parent / part.name)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
