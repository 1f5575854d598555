"""All-pairs distances between trials."""

import numpy as np
from numpy.typing import ArrayLike

from .._runtime import check_memory
from .._runtime.jit import kernel
from ._arrays import as_finite

_SHAPE = "(n_trials, [n_channels,] n_times)"
_BLOCK_COLUMNS = 1024


@kernel(reorder_sums=True)
def _fill_block(
    trials: np.ndarray, first: int, last: int, block: np.ndarray, row_sums: np.ndarray
) -> None:
    """Write rows ``first:last`` of each trial's upper triangle of distances."""
    n_trials, n_channels, n_times = trials.shape
    for trial in range(n_trials):
        column = 0
        for row in range(first, last):
            count = n_times - row - 1
            out = block[trial, column : column + count]
            if n_channels == 1:
                here, later = trials[trial, 0, row], trials[trial, 0, row + 1 :]
                for k in range(count):
                    out[k] = abs(later[k] - here)
            else:
                out[:] = 0.0
                for channel in range(n_channels):
                    here = trials[trial, channel, row]
                    later = trials[trial, channel, row + 1 :]
                    for k in range(count):
                        out[k] += (later[k] - here) ** 2
                for k in range(count):
                    out[k] = np.sqrt(out[k])
            total = 0.0
            sums = row_sums[trial, row + 1 :]
            for k in range(count):
                total += out[k]
                sums[k] += out[k]
            row_sums[trial, row] += total
            column += count


def _check_pairs(n_trials: int) -> None:
    check_memory(
        4 * 8.0 * n_trials**2,
        f"Comparing all pairs of {n_trials} trials",
        "Pass fewer trials at a time.",
    )


def distance_correlation(X: ArrayLike) -> np.ndarray:
    """Compute the distance correlation between every pair of trials.

    Parameters
    ----------
    X : array, shape (n_trials, n_times) | (n_trials, n_channels, n_times)
        Time samples are the observations; with channels, each is a vector.

    Returns
    -------
    array, shape (n_trials, n_trials)
        Values from 0 to 1. A constant trial has 0 with every trial, itself included.

    References
    ----------
    Székely, Rizzo & Bakirov (2007), Annals of Statistics 35:2769.
    """
    trials = as_finite("X", X, (2, 3), _SHAPE)
    n_trials, n_times = len(trials), trials.shape[-1]
    if n_times < 2:
        raise ValueError("X needs at least 2 samples per trial. Widen the window.")
    _check_pairs(n_trials)
    trials = trials.reshape(n_trials, -1, n_times)
    trials = np.ascontiguousarray(trials - trials[..., :1])
    size = np.abs(trials).max(axis=(1, 2), keepdims=True)
    trials /= np.where(size > 0, size, 1)

    gram = np.zeros((n_trials, n_trials))
    row_sums = np.zeros((n_trials, n_times))
    starts = np.r_[0, np.cumsum(np.arange(n_times - 1, 0, -1))]
    width = max(_BLOCK_COLUMNS, n_times)
    buffer = np.empty(n_trials * width)
    first = 0
    while first < n_times - 1:
        last = int(np.searchsorted(starts, starts[first] + width, "right")) - 1
        block = buffer[: n_trials * (starts[last] - starts[first])].reshape(
            n_trials, -1
        )
        _fill_block(trials, first, last, block, row_sums)
        gram += block @ block.T
        first = last

    # The double centring, applied to the products rather than to each matrix.
    row_sums -= (totals := row_sums.sum(axis=1))[:, None] / n_times
    gram -= row_sums @ row_sums.T / n_times
    gram -= np.outer(totals, totals) / (2 * n_times**2)
    norms = np.sqrt(np.maximum(np.diag(gram), 0))
    varies = norms > 0
    norms[~varies] = np.inf
    gram /= np.outer(norms, norms)
    np.fill_diagonal(gram, varies)
    return np.sqrt(np.clip(gram, 0, 1, out=gram), out=gram)


def euclidean_distances(X: ArrayLike) -> np.ndarray:
    """Compute the Euclidean distance between every pair of trials.

    Parameters
    ----------
    X : array, shape (n_trials, n_times) | (n_trials, n_channels, n_times)
        Each trial is one point.

    Returns
    -------
    array, shape (n_trials, n_trials)
        Distances in the units of ``X``; exactly 0 between copies.
    """
    trials = as_finite("X", X, (2, 3), _SHAPE)
    _check_pairs(len(trials))
    points = trials.reshape(len(trials), -1)
    # About the median trial, so that one huge artefact costs the rest no precision.
    size = np.einsum("ij,ij->i", points, points)
    points = points - points[np.argsort(size)[len(size) // 2]]
    squared = points @ points.T
    norms = np.add.outer(np.diag(squared), np.diag(squared))
    squared *= -2
    squared += norms
    squared[squared <= 1e-13 * norms] = 0
    return np.sqrt(squared, out=squared)
