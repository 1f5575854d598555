"""Tell a damaged file from one that needs another reader or an option."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..._runtime import InputError


class Unreadable(InputError):
    """An error whose message already names the file, the cause and the remedy."""


class DerivedFile(Unreadable):
    """The file was computed from subjects' data, and is no subject itself."""


def damaged(path: Path, cause: str) -> Unreadable:
    """Return the error for a damaged or truncated file."""
    return Unreadable(f"'{path}' is damaged: {cause}. Export or copy it again.")


@contextmanager
def explained(path: Path, reader: str) -> Iterator[None]:
    """Turn a reader's failure, of whatever class, into a ValueError with a remedy."""
    try:
        yield
    except (Unreadable, MemoryError, Warning, PermissionError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:300].rstrip(".")
        if isinstance(error, FileNotFoundError):
            message = (
                f"'{path}' needs a file that is missing ({cause}). Put it beside it, "
                "under the name that it was saved with."
            )
        elif isinstance(error, ImportError) or "install" in cause.lower():
            message = f"Reading '{path}' needs another package. {cause}."
        else:
            message = (
                f"{reader} cannot read '{path}' ({type(error).__name__}: {cause}). If "
                "the file is whole, give the reader what it needs with --reader-option."
            )
        raise Unreadable(message) from error
