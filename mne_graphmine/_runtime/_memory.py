"""Refuse work that cannot fit, before anything is allocated."""

from contextlib import suppress
from pathlib import Path

import psutil

_CONTAINER_LIMITS = (
    "/sys/fs/cgroup/memory.max",
    "/sys/fs/cgroup/memory/memory.limit_in_bytes",
)
_ALWAYS_FITS = 50e6  # bytes; not worth asking the system for


def available_memory() -> int:
    """Return the bytes that this process may still allocate."""
    available = psutil.virtual_memory().available
    # A container's limit is invisible to psutil. Without one, the file is missing or
    # says "max".
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limit = int(Path(path).read_text())
            in_use = psutil.Process().memory_info().rss
            available = min(available, limit - in_use)
    return available


def check_memory(n_bytes: float, what: str, remedy: str) -> None:
    """Raise if ``what`` needs more memory than is free."""
    if n_bytes <= _ALWAYS_FITS:
        return
    available = available_memory()
    if n_bytes > available:
        raise ValueError(
            f"{what} needs {n_bytes / 1e9:,.1f} GB of memory, and "
            f"{available / 1e9:,.1f} GB is free. {remedy}"
        )
