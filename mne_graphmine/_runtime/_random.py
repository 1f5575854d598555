"""What ``rng`` accepts."""

import zlib
from typing import TypeAlias

import numpy as np

Seed: TypeAlias = int | np.random.Generator | None


def as_seed(rng: Seed) -> int:
    """Return an integer that can be stored, and passed as ``rng`` to repeat a run."""
    if isinstance(rng, int | np.integer):
        return int(rng)
    return int(np.random.default_rng(rng).integers(2**62))


def subject_rng(seed: int, subject: str) -> np.random.Generator:
    """Return a subject's own generator, which no other subject's presence changes."""
    name_code = zlib.crc32(subject.encode())  # hash() differs between processes
    return np.random.default_rng([seed, name_code])
