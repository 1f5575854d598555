"""HDF5 files that begin with the SHA-256 of all that follows.

The sum stands in HDF5's user block, which other readers skip. It covers HDF5's own
structures too, and is checked before the library sees them: damage there can make it
hang or crash.
"""

import hashlib
from io import BufferedIOBase
from pathlib import Path
from typing import Any

from .._runtime import InputError

_HEADER_SIZE = 512  # the smallest user block
_HEADER_START = b"mne-graphmine result, HDF5 from byte 512, sha256 "
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def _expected_header(stream: BufferedIOBase) -> bytes:
    """Return the header that belongs before the rest of a file."""
    stream.seek(_HEADER_SIZE)
    digest = hashlib.file_digest(stream, "sha256").hexdigest()
    line = _HEADER_START + digest.encode("ascii") + b"\n"
    return line.ljust(_HEADER_SIZE, b"\0")


def write_with_checksum(path: Path, document: dict[str, Any]) -> None:
    """Write what h5io can store."""
    import h5io
    import h5py

    with h5py.File(path, "w", userblock_size=_HEADER_SIZE) as file:
        h5io.write_hdf5(file, document, compression=1)
    with path.open("r+b") as stream:
        header = _expected_header(stream)
        stream.seek(0)
        stream.write(header)


def read_checked(path: Path) -> Any:
    """Read a file through h5io, unless it differs from what was written."""
    import h5io

    with path.open("rb") as stream:
        header = stream.read(_HEADER_SIZE)
        # A file without a checksum starts with HDF5's signature. Any other start must
        # be the right header, so damage to the header cannot switch the check off.
        has_checksum = not header.startswith(_HDF5_SIGNATURE)
        if has_checksum and header != _expected_header(stream):
            raise InputError("its checksum is missing or does not match its content")
    return h5io.read_hdf5(path)
