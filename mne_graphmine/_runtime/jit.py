"""The decorator behind every numba kernel; apart, since numba is slow to import."""

from collections.abc import Callable
from typing import Any

import numba

# Sums may be reordered, so that they vectorise; NaN and inf keep their meaning.
_VECTORISED_SUMS = {"reassoc", "contract", "nsz"}


def kernel(
    *, reorder_sums: bool = False, inline: bool = False
) -> Callable[[Callable], Any]:
    """Compile a function as a serial kernel that releases the GIL.

    ``parallel=True`` dies after a fork and under threads, so kernels are serial
    and callers spread them over a thread pool.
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
