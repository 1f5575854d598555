"""Write a file whole or not at all."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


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


def move_file(source: Path, target: Path) -> None:
    """Put a file in another's place, in one step."""
    try:
        os.replace(source, target)
    except PermissionError as error:  # as Windows answers for a file that is open
        raise PermissionError(
            f"'{target}' cannot be replaced. Close it in any program that has it open, "
            "or choose another name."
        ) from error


@contextmanager
def staging_folder(parent: Path) -> Iterator[Path]:
    """Yield a new hidden folder to write in, and remove it with what is left there."""
    # Not mkdtemp: on Windows, files moved out of its folders stay private to the user.
    folder = parent / f".partial-{uuid.uuid4().hex[:12]}"
    try:
        folder.mkdir()
        yield folder
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        # The user knows the folder that they chose, and not the hidden ones in it.
        chosen = str(parent).partition(f"{os.sep}.partial-")[0]
        raise OSError(
            error.errno,
            f"There is no room to write in '{chosen}' ({os.strerror(error.errno)}). "
            "Free some space, or choose a folder on another disk.",
        ) from error
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def atomic_path(fname: str | os.PathLike, overwrite: bool) -> Iterator[Path]:
    """Yield a temporary path, and move what was written there into place.

    The temporary file has the final name in a hidden folder, because MNE checks
    names, and names the parts of a split FIF file after the first.
    """
    path = check_writable(fname, overwrite)
    with staging_folder(path.parent) as folder:
        yield folder / path.name
        # The named file goes last, so that it never stands without its other parts.
        parts = sorted(folder.iterdir(), key=lambda part: part.name == path.name)
        for part in parts:
            move_file(part, path.parent / part.name)
