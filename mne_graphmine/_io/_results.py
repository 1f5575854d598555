"""What all results share, and their files."""

import dataclasses
import html
import importlib
import os
from pathlib import Path
from typing import Any, Self

import pandas as pd
from mne import verbose

from .._runtime import InputError, printable
from .._version import __version__
from ._atomic import atomic_path
from ._checksum import read_checked, write_with_checksum
from ._codec import decode, encode
from ._packing import pack, unpack

# A field that format 2 adds has a default, which stands in for it in format 1.
FORMAT_VERSION = 2


class Saveable:
    """An object that ``save`` writes and ``read_result`` reads."""

    def _state(self) -> dict[str, Any]:
        raise NotImplementedError

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Self:
        return cls(**state)

    def save(self, fname: str | os.PathLike, overwrite: bool = False) -> None:
        """Save to an HDF5 file that :func:`~mne_graphmine.read_result` opens.

        Parameters
        ----------
        fname : path-like
            The file, by convention ending in ``.h5``.
        overwrite : bool
            Whether an existing file may be replaced.
        """
        write_file(fname, self, overwrite=overwrite)


@dataclasses.dataclass(eq=False, repr=False, kw_only=True)
class Result(Saveable):
    """A dataclass with a summary, a table, a figure and a file."""

    params: dict[str, Any]

    def _state(self) -> dict[str, Any]:
        names = [field.name for field in dataclasses.fields(self)]
        return {name: getattr(self, name) for name in names}

    def summary(self) -> str:
        """Describe the result in plain words.

        Returns
        -------
        str
            One line.
        """
        raise NotImplementedError

    def to_data_frame(self) -> pd.DataFrame:
        """Return the result's table."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return printable(f"<{type(self).__name__} | {self.summary()}>")

    def _shown_table(self) -> pd.DataFrame:
        return self.to_data_frame()

    def _repr_html_(self) -> str:
        table = self._shown_table().to_html(index=False, max_rows=12, border=0)
        return (
            f"<p><b>{type(self).__name__}</b>: {html.escape(self.summary())}</p>{table}"
        )


def write_file(fname: str | os.PathLike, content: Any, *, overwrite: bool) -> None:
    """Write a result, or a dict or list of them."""
    tree, arrays = pack(encode(content))
    document = {
        "format_version": FORMAT_VERSION,
        "package_version": __version__,
        "tree": tree,
        "arrays": arrays,
    }
    with atomic_path(fname, overwrite) as temporary:
        write_with_checksum(temporary, document)


def _find_class(kind: str) -> type[Saveable]:
    """Return a public result class; a file can name nothing else."""
    package = importlib.import_module("mne_graphmine")
    found = getattr(package, kind, None)
    if not (isinstance(found, type) and issubclass(found, Saveable)):
        raise InputError(f"it holds a '{kind}', which this version does not know")
    return found


@verbose
def read_result(
    fname: str | os.PathLike, *, verbose: bool | str | int | None = None
) -> Any:
    """Read what a result's ``save`` method wrote.

    Parameters
    ----------
    fname : path-like
        The HDF5 file.
    %(verbose)s

    Returns
    -------
    object
        The result, of the class that was saved.

    Raises
    ------
    ValueError
        If the file is damaged, or has a newer format than this version reads.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> epochs = gm.simulation.simulate_oddball(40, 40, channels=19, rng=0).epochs
    >>> gm.measure_peak(epochs["target"], "Pz", rng=0).save("peak.h5")
    >>> type(gm.read_result("peak.h5")).__name__
    'Peak'
    """
    path = Path(fname).expanduser()
    if not path.is_file():
        raise FileNotFoundError(f"There is no file '{path}'. Check its name.")
    try:
        document = read_checked(path)
        version = document["format_version"]
        if version <= FORMAT_VERSION:
            if "content" in document:  # format 1, where each value is an HDF5 node
                return decode(document["content"], _find_class)
            return decode(unpack(document["tree"], document["arrays"]), _find_class)
    except (PermissionError, MemoryError):  # no fault of the file's
        raise
    except Exception as error:  # damaged files fail anywhere in h5py
        raise InputError(
            f"'{path}' is truncated, damaged or not an mne-graphmine result "
            f"({type(error).__name__}: {error}). Compute and save it again."
        ) from error
    raise InputError(
        f"'{path}' has the newer format version {version}; this mne-graphmine "
        f"({__version__}) reads up to {FORMAT_VERSION}. Upgrade mne-graphmine."
    )
