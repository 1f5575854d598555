"""The decorator behind every numba kernel; apart, since numba is slow to import."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba

# NUMBA_DISABLE_JIT=1 runs kernels as Python, which vector intrinsics cannot do.
JIT_DISABLED = bool(numba.config.DISABLE_JIT)

# Sums may be reordered, so that they vectorise; NaN and inf keep their meaning.
_VECTORISED_SUMS = {"reassoc", "contract", "nsz"}


def _attach_cache(dispatcher: Any, function: Callable) -> None:
    """Keep a kernel's machine code between runs, where that is possible.

    numba has no public way to give a function another cache. If its internals change,
    or if no folder is writable, the kernel is compiled in each run instead.
    """
    with suppress(Exception):
        from ._kernel_cache import KernelCache, NullCache

        if isinstance(dispatcher._cache, NullCache):
            dispatcher._cache = KernelCache(function)


def kernel(
    *, reorder_sums: bool = False, inline: bool = False, allocates: bool = True
) -> Callable[[Callable], Any]:
    """Compile a function as a serial kernel that releases the GIL.

    ``parallel=True`` dies after a fork and under threads, so kernels are serial
    and callers spread them over a thread pool. ``reorder_sums`` lets a loop's sum
    vectorise, which changes its rounding. ``inline`` compiles the function anew into
    each caller, with that caller's constant arguments. A kernel that ``allocates`` no
    array need not count references to its views; those counts are atomic, and so slow
    when threads share an array.
    """
    options = {
        "nogil": True,
        "inline": "always" if inline else "never",
        "_nrt": allocates,
        "error_model": "numpy",
        "fastmath": _VECTORISED_SUMS if reorder_sums else False,
    }

    def compile_lazily(function: Callable) -> Any:
        dispatcher = numba.njit(**options)(function)
        if not JIT_DISABLED:
            _attach_cache(dispatcher, function)
        return dispatcher

    return compile_lazily
