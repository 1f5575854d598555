"""What a caller wants of a signal."""

from dataclasses import dataclass, field
from typing import Any

from .._inputs import Picks


@dataclass(frozen=True, kw_only=True)
class Selection:
    """What to take from each subject."""

    conditions: list[str] = field(default_factory=list)
    picks: Picks = None
    tmin: float | None = None
    tmax: float | None = None
    compares_subjects: bool = False  # then trial counts must match across subjects
    every_sample: bool = False  # or only as many times as a search needs
    is_searched: bool = True  # or only measured, which needs no neighbours
    adjacency: Any = None
    src: Any = None
    seed: int = 0
    n_jobs: int | None = None
