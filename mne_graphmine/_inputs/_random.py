"""What ``rng`` accepts."""

from typing import TypeAlias

import numpy as np

Seed: TypeAlias = int | np.random.Generator | None


def as_seed(rng: Seed) -> int:
    """Return an integer that can be stored, and passed as ``rng`` to repeat a run."""
    if isinstance(rng, int | np.integer):
        return int(rng)
    return int(np.random.default_rng(rng).integers(2**62))
