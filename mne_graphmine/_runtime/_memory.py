"""Refuse work that cannot fit, before anything is allocated."""

import sys
from collections.abc import Iterator
from typing import NamedTuple

import psutil

from ._cgroups import cgroup_room
from ._errors import InputError

_ALWAYS_FITS = 50e6  # bytes; not worth asking the system for


class _Room(NamedTuple):
    """What one limit leaves to allocate."""

    n_bytes: int
    limit: str | None  # its name for the user; None for the machine's memory


def _rooms() -> Iterator[_Room]:
    """Yield the room under each limit that this process has."""
    yield _Room(psutil.virtual_memory().available, None)
    if sys.platform == "linux":  # Windows has no ulimit, and macOS does not enforce it
        import resource

        used = psutil.Process().memory_info()
        for kind, in_use, name in (
            (resource.RLIMIT_AS, used.vms, "ulimit -v"),
            (resource.RLIMIT_DATA, used.data, "ulimit -d"),
        ):
            soft_limit, _ = resource.getrlimit(kind)
            if soft_limit != resource.RLIM_INFINITY:
                yield _Room(soft_limit - in_use, name)
        in_group = cgroup_room(used.rss)
        if in_group is not None:
            yield _Room(in_group, "the memory limit of this job or container")


def _gigabytes(n_bytes: float) -> str:
    decimals = 1 if n_bytes >= 1e9 else 2
    return f"{max(n_bytes, 0) / 1e9:,.{decimals}f} GB"


def fits_in_memory(n_bytes: float) -> bool:
    """Tell whether so much memory is free."""
    return n_bytes <= _ALWAYS_FITS or all(n_bytes <= room.n_bytes for room in _rooms())


def check_memory(n_bytes: float, what: str, remedy: str) -> None:
    """Raise if ``what`` needs more memory than is free."""
    if n_bytes <= _ALWAYS_FITS:
        return
    room = min(_rooms(), key=lambda room: room.n_bytes)
    if n_bytes > room.n_bytes:
        under = f" under {room.limit}" if room.limit else ""
        raise InputError(
            f"{what} needs {_gigabytes(n_bytes)} of memory, and "
            f"{_gigabytes(room.n_bytes)} is free{under}. {remedy}"
        )
