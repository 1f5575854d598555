"""All-pairs distances between trials."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
from numpy.typing import ArrayLike

from .._runtime import InputError
from .._runtime.jit import kernel
from ._arrays import as_finite, check_pairs_fit

_SHAPE = "(n_trials, [n_channels,] n_times)"
_BLOCK_COLUMNS = 1024  # pairs of samples at a time, so that a block stays in cache
_MOST_ROWS = 16  # of the longest, in a block of several channels

_Progress = Callable[[Sequence], Iterable]
_progress: ContextVar[_Progress] = ContextVar("progress", default=iter)


@contextmanager
def distance_progress(progress: _Progress) -> Iterator[None]:
    """Let ``progress`` wrap the loop of each distance correlation in this context."""
    token = _progress.set(progress)
    try:
        yield
    finally:
        _progress.reset(token)


@kernel(reorder_sums=True)
def _fill_block(
    trials: np.ndarray,
    first_row: int,
    stop_row: int,
    block: np.ndarray,
    row_sums: np.ndarray,
) -> None:
    """Write some rows of each trial's upper triangle of distances between samples.

    The rows lie end to end in ``block``, shape (n_trials, n_pairs). Each distance is
    also added to both of its samples in ``row_sums``, shape (n_trials, n_times).
    """
    n_trials, n_channels, n_times = trials.shape
    for trial in range(n_trials):
        column = 0
        for row in range(first_row, stop_row):
            # The distances from sample ``row`` to each later sample.
            n_later = n_times - row - 1
            distances = block[trial, column : column + n_later]
            if n_channels == 1:
                sample = trials[trial, 0, row]
                later = trials[trial, 0, row + 1 :]
                for k in range(n_later):
                    distances[k] = abs(later[k] - sample)
            else:
                distances[:] = 0.0
                for channel in range(n_channels):
                    sample = trials[trial, channel, row]
                    later = trials[trial, channel, row + 1 :]
                    for k in range(n_later):
                        distances[k] += (later[k] - sample) ** 2
                for k in range(n_later):
                    distances[k] = np.sqrt(distances[k])

            row_sum = 0.0
            later_sums = row_sums[trial, row + 1 :]
            for k in range(n_later):
                row_sum += distances[k]
                later_sums[k] += distances[k]
            row_sums[trial, row] += row_sum
            column += n_later


def _distance_products(trials: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Multiply the trials' matrices of distances between samples, never held whole.

    Returns
    -------
    products : array, shape (n_trials, n_trials)
        The inner products of the matrices' upper triangles.
    row_sums : array, shape (n_trials, n_times)
        The sum of each row of the full matrices.
    """
    n_trials, n_channels, n_times = trials.shape
    products = np.zeros((n_trials, n_trials))
    row_sums = np.zeros((n_trials, n_times))
    # Where each row of a triangle starts, when the rows lie end to end.
    row_lengths = np.arange(n_times - 1, 0, -1)
    row_starts = np.concatenate([[0], np.cumsum(row_lengths)])
    # Each block reads all the trials from memory, so many channels call for more rows.
    max_columns = max(_BLOCK_COLUMNS, min(n_channels, _MOST_ROWS) * n_times)
    buffer = np.empty(n_trials * max_columns)

    # A block takes as many whole rows as fit in the buffer.
    blocks = []
    first_row = 0
    while first_row < n_times - 1:
        limit = row_starts[first_row] + max_columns
        stop_row = int(np.searchsorted(row_starts, limit, "right")) - 1
        blocks.append((first_row, stop_row))
        first_row = stop_row

    for first_row, stop_row in _progress.get()(blocks):
        n_columns = row_starts[stop_row] - row_starts[first_row]
        block = buffer[: n_trials * n_columns].reshape(n_trials, n_columns)
        _fill_block(trials, first_row, stop_row, block, row_sums)
        products += block @ block.T
    return products, row_sums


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
    n_trials = len(trials)
    n_times = trials.shape[-1]
    if n_times < 2:
        raise InputError("X needs at least 2 samples per trial. Widen the window.")
    check_pairs_fit(n_trials, "trials")
    trials = trials.reshape(n_trials, -1, n_times)
    # Offset and size do not matter, so remove them before they cost precision.
    trials = np.ascontiguousarray(trials - trials[..., :1])
    sizes = np.abs(trials).max(axis=(1, 2), keepdims=True)
    trials /= np.where(sizes > 0, sizes, 1)

    # A distance covariance is the inner product of two double-centred matrices. The
    # centring is applied to the products, where it needs only row sums and totals.
    covariances, row_sums = _distance_products(trials)
    totals = row_sums.sum(axis=1)
    centred_sums = row_sums - totals[:, None] / n_times
    covariances -= centred_sums @ centred_sums.T / n_times
    covariances -= np.outer(totals, totals) / (2 * n_times**2)

    # Normalise in place. An infinite norm gives a constant trial 0 with every trial.
    norms = np.sqrt(np.maximum(np.diag(covariances), 0))
    varies = norms > 0
    norms[~varies] = np.inf
    squared = np.divide(covariances, np.outer(norms, norms), out=covariances)
    np.fill_diagonal(squared, np.where(varies, 1.0, 0.0))
    np.clip(squared, 0, 1, out=squared)
    return np.sqrt(squared, out=squared)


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
    check_pairs_fit(len(trials), "trials")
    points = trials.reshape(len(trials), -1)
    # About the median trial, so that one huge artefact costs the rest no precision.
    powers = np.einsum("ij,ij->i", points, points)
    median_trial = np.argsort(powers)[len(powers) // 2]
    points = points - points[median_trial]

    # |a - b|² = |a|² + |b|² - 2 a·b, built in place from one matrix product.
    squared = points @ points.T
    summed_powers = np.add.outer(np.diag(squared), np.diag(squared))
    squared *= -2
    squared += summed_powers
    # Between copies only rounding is left, of either sign.
    squared[squared <= 1e-13 * summed_powers] = 0
    return np.sqrt(squared, out=squared)
