"""The decorator behind every numba kernel; apart, since numba is slow to import."""

from collections.abc import Callable
from typing import Any

import numba

# NUMBA_DISABLE_JIT=1 runs kernels as Python, which vector intrinsics cannot do.
JIT_DISABLED = bool(numba.config.DISABLE_JIT)

# Sums may be reordered, so that they vectorise; NaN and inf keep their meaning.
_VECTORISED_SUMS = {"reassoc", "contract", "nsz"}


def kernel(
    *, reorder_sums: bool = False, inline: bool = False
) -> Callable[[Callable], Any]:
    """Compile a function as a serial kernel that releases the GIL.

    ``parallel=True`` dies after a fork and under threads, so kernels are serial
    and callers spread them over a thread pool. ``reorder_sums`` lets a loop's sum
    vectorise, which changes its rounding. ``inline`` compiles the function anew into
    each caller, with that caller's constant arguments.
    """
    options = {
        "nogil": True,
        "inline": "always" if inline else "never",
        "error_model": "numpy",
        "fastmath": _VECTORISED_SUMS if reorder_sums else False,
    }

    def compile_lazily(function: Callable) -> Any:
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # neither the install nor the home is writable
            return numba.njit(**options)(function)

    return compile_lazily
