"""Refuse work that cannot fit, before anything is allocated."""

from contextlib import suppress
from pathlib import Path

import psutil

_CONTAINER_LIMITS = (
    "/sys/fs/cgroup/memory.max",
    "/sys/fs/cgroup/memory/memory.limit_in_bytes",
)
_ALWAYS_FITS = 50e6


def available_memory() -> int:
    """Return the bytes that this process may still allocate."""
    available = psutil.virtual_memory().available
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limit = int(Path(path).read_text())
            available = min(available, limit - psutil.Process().memory_info().rss)
    return available


def check_memory(n_bytes: float, what: str, remedy: str) -> None:
    """Raise if ``what`` needs more memory than is free."""
    if n_bytes > _ALWAYS_FITS and n_bytes > (available := available_memory()):
        raise ValueError(
            f"{what} needs {n_bytes / 1e9:,.1f} GB of memory, and "
            f"{available / 1e9:,.1f} GB is free. {remedy}"
        )
