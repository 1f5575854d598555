"""HDF5 files that begin with the SHA-256 of all that follows.

The sum stands in HDF5's user block, which other readers skip. It covers HDF5's own
structures too, and is checked before the library sees them: damage there can make it
hang or crash.
"""

import hashlib
from io import BytesIO
from pathlib import Path
from typing import Any

from .._runtime import InputError

_HEADER_SIZE = 512  # the smallest user block
_HEADER_START = b"mne-graphmine result, HDF5 from byte 512, sha256 "
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def _header(digest: str) -> bytes:
    """Return the header that belongs before content with this SHA-256."""
    line = _HEADER_START + digest.encode("ascii") + b"\n"
    return line.ljust(_HEADER_SIZE, b"\0")


def write_with_checksum(path: Path, document: dict[str, Any]) -> None:
    """Write what h5io can store."""
    import h5io
    import h5py

    # In memory first, as HDF5 can crash the process when a write to disk fails.
    with BytesIO() as stream:
        with h5py.File(stream, "w", userblock_size=_HEADER_SIZE) as file:
            h5io.write_hdf5(file, document, compression=1)
        content = memoryview(stream.getvalue())[_HEADER_SIZE:]
    with path.open("wb") as target:
        target.write(_header(hashlib.sha256(content).hexdigest()))
        target.write(content)


def read_checked(path: Path) -> Any:
    """Read a file through h5io, unless it differs from what was written."""
    import h5io

    with path.open("rb") as stream:
        header = stream.read(_HEADER_SIZE)
        # A file without a checksum starts with HDF5's signature. Any other start must
        # be the right header, so damage to the header cannot switch the check off.
        digest = hashlib.file_digest(stream, "sha256").hexdigest()  # of the rest
        if not header.startswith(_HDF5_SIGNATURE) and header != _header(digest):
            raise InputError("its checksum is missing or does not match its content")
    return h5io.read_hdf5(path, allow_pickle=False)
