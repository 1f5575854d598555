"""Ways to resample subjects, the loop over them, and the p-values that they give."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np

from .._runtime import InputError, check_memory

# A null value within this share of the observed one is a tie, and counts against it.
DOUBLE_PRECISION_TIE = 1e-9
SINGLE_PRECISION_TIE = 1e-3
_VALUES_AT_ONCE = 200_000  # of a batch of resamples; few enough to stay in the cache
_MOST_RESAMPLES = 10_000_000


def check_resamples(count: int, bytes_each: float) -> None:
    """Refuse more resamples than any test needs, or than memory holds."""
    remedy = "Lower n_permutations (or n_boot); 10,000 are enough for most tests."
    if count > _MOST_RESAMPLES:
        raise InputError(
            f"{count:,} resamples would take too much time and memory; the limit is "
            f"{_MOST_RESAMPLES:,}. {remedy}"
        )
    check_memory(count * bytes_each, f"Drawing {count:,} resamples", remedy)


@dataclass(frozen=True)
class SignFlips:
    """Resamples that change the sign of some subjects' values or residuals."""

    draws: np.ndarray  # (n_resamples, n_subjects), of ±1
    moves_subjects = False

    @classmethod
    def draw(cls, n_subjects: int, count: int, rng: np.random.Generator) -> Self:
        """Flip each subject at random."""
        check_resamples(count, 16.0 * n_subjects)
        return cls(rng.choice([-1.0, 1.0], (count, n_subjects)))

    @classmethod
    def all_if_few(cls, n_subjects: int, count: int, rng: np.random.Generator) -> Self:
        """Take every distinct flip if there are at most ``count``, or else draw."""
        if 2 ** (n_subjects - 1) - 1 > count:
            return cls.draw(n_subjects, count, rng)
        check_resamples(2 ** (n_subjects - 1) - 1, 16.0 * n_subjects + 100)
        # Flipping everyone changes no two-sided statistic, so the first subject stays.
        # The first row flips nobody, and the p-value counts it by itself.
        others = itertools.product([1.0, -1.0], repeat=n_subjects - 1)
        return cls(np.array([(1.0, *signs) for signs in others][1:]))

    def __len__(self) -> int:
        return len(self.draws)

    def apply(self, weights: np.ndarray) -> np.ndarray:
        """Return ``(n_rows, n_subjects)`` weights as each resample has them."""
        return weights * self.draws[:, None].astype(weights.dtype)


@dataclass(frozen=True)
class Shuffles:
    """Resamples in which each subject takes another's row of the design."""

    draws: np.ndarray  # (n_resamples, n_subjects), the rows that they take
    moves_subjects = True

    @classmethod
    def draw(cls, n_subjects: int, count: int, rng: np.random.Generator) -> Self:
        """Put the subjects in random orders."""
        check_resamples(count, 16.0 * n_subjects + 100)
        return cls(np.array([rng.permutation(n_subjects) for _ in range(count)]))

    def __len__(self) -> int:
        return len(self.draws)

    def apply(self, weights: np.ndarray) -> np.ndarray:
        """Return ``(n_rows, n_subjects)`` weights as each resample has them."""
        return weights[:, self.draws].swapaxes(0, 1)


Resamples: TypeAlias = SignFlips | Shuffles


def largest_size(maps: np.ndarray) -> np.ndarray:
    """Return the largest absolute value in each of ``(n_maps, n_points)`` maps."""
    return np.maximum(maps.max(axis=1), -maps.min(axis=1))


def null_distribution(
    make_maps: Callable[[Resamples], np.ndarray],
    resamples: Resamples,
    n_values: int,
    keep: Callable[[np.ndarray], np.ndarray] = largest_size,
) -> np.ndarray:
    """Make each resample's map of a statistic, and keep one number of it.

    ``n_values`` is the size of one resample's arrays, which sets the size of a batch.
    """
    batch_size = max(_VALUES_AT_ONCE // n_values, 1)
    kept = []
    for start in range(0, len(resamples), batch_size):
        batch = type(resamples)(resamples.draws[start : start + batch_size])
        kept.append(keep(make_maps(batch)))
    return np.concatenate(kept)


def permutation_p_values(
    observed: np.ndarray | float, null: np.ndarray, tie: float = DOUBLE_PRECISION_TIE
) -> np.ndarray:
    """Return the share of the null values that reach each observed value.

    The data as observed count as one more resample (Phipson & Smyth 2010), so no
    p-value is 0.
    """
    n_smaller = np.searchsorted(np.sort(null), observed - tie * np.abs(observed))
    return (1 + len(null) - n_smaller) / (1 + len(null))
