"""Keep kernels' machine code on disk, in place of numba's ``cache=True``.

That cache checks only a kernel's own file, so it runs old code after a helper has
changed. It also raises on a full disk or a truncated file, and runs damaged code.

Here each compiled signature is one file: a SHA-256, then numba's serialised code. The
sum covers the code and all that it was made from, so a stale file fails the same test
as a damaged one, and is replaced.
"""

import hashlib
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core.caching import CompileResultCacheImpl, NullCache
from numba.core.serialize import dumps

from ._sources import source_digest

_SUM_SIZE = hashlib.sha256().digest_size


class KernelCache(NullCache):
    """The cache that numba reads before it compiles a kernel, and writes after.

    No failure in here may stop a computation, be it the disk's or a change in numba:
    the kernel is then compiled, as without a cache.
    """

    def __init__(self, function: Callable) -> None:
        self._function = function
        self._serialiser = CompileResultCacheImpl(function)
        # The sources are read now, as they may be upgraded before the first call.
        origin = (
            source_digest(function.__module__),
            function.__code__.co_firstlineno,
            numba.__version__,
            llvmlite.__version__,
        )
        self._origin = repr(origin).encode()

    @property
    def cache_path(self) -> str:
        """The folder that numba would use, which follows ``NUMBA_CACHE_DIR``."""
        return self._serialiser.locator.get_cache_path()

    def load_overload(self, *args: Any, **kwargs: Any) -> Any:
        """Return the stored code for a signature, or None."""
        with suppress(Exception):
            return self._load(*args, **kwargs)
        return None

    def save_overload(self, *args: Any, **kwargs: Any) -> None:
        """Store newly compiled code, if that is possible."""
        with suppress(Exception):
            self._save(*args, **kwargs)

    def _path(self, signature: Any, codegen: Any) -> Path:
        """Name a file for each variant of the kernel that may be in use at once."""
        cells = self._function.__closure__ or ()
        variant = (
            str(signature),
            codegen.magic_tuple(),  # the system, the processor and its features
            sys.implementation.cache_tag,
            numba.config.BOUNDSCHECK,
            dumps([cell.cell_contents for cell in cells]),
        )
        module = self._function.__module__.rpartition(".")[2]
        key = hashlib.sha256(repr(variant).encode()).hexdigest()[:16]
        return Path(self.cache_path, f"{module}.{self._function.__name__}.{key}.nbc")

    def _checksum(self, path: Path, code: bytes) -> bytes:
        return hashlib.sha256(self._origin + path.name.encode() + code).digest()

    def _load(self, signature: Any, context: Any) -> Any:
        context.refresh()  # registers the runtime functions that the code links to
        path = self._path(signature, context.codegen())
        stored = path.read_bytes()
        checksum, code = stored[:_SUM_SIZE], stored[_SUM_SIZE:]
        if checksum != self._checksum(path, code):
            return None
        stored_signature, compiled = pickle.loads(code)
        if stored_signature != signature:  # two types may print alike
            return None
        return self._serialiser.rebuild(context, compiled)

    def _save(self, signature: Any, compiled: Any) -> None:
        if not self._serialiser.check_cachable(compiled):
            return
        path = self._path(signature, compiled.codegen)
        code = dumps((signature, self._serialiser.reduce(compiled)))
        path.parent.mkdir(parents=True, exist_ok=True)
        # Other processes may be reading or writing the same kernel.
        temporary = path.with_name(f"{uuid.uuid4().hex}.tmp")
        try:
            temporary.write_bytes(self._checksum(path, code) + code)
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
