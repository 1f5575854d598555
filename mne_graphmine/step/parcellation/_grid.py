"""The fixed grid on the head and in time, and the matrices that lead onto it.

A voxel is named by one integer, ``tick * N_CELLS + cell``, where ticks count from
the stimulus. So voxels of any two recordings compare directly.
"""

from functools import lru_cache

import mne
import numpy as np
from scipy import interpolate, spatial

SHAPE = (33, 37)  # left to right, back to front
N_CELLS = SHAPE[0] * SHAPE[1]
CELL = 0.075  # head radii
RATE = 250.0  # ticks per second
GRID_X = (np.arange(SHAPE[0]) - SHAPE[0] // 2) * CELL
GRID_Y = (np.arange(SHAPE[1]) - SHAPE[1] // 2) * CELL
CELL_XY = np.stack(np.meshgrid(GRID_X, GRID_Y, indexing="ij"), axis=-1).reshape(-1, 2)


def ticks_within(start: float, stop: float) -> np.ndarray:
    """Return the ticks from ``start`` to ``stop`` seconds."""
    return np.arange(
        np.ceil(start * RATE - 1e-3), np.floor(stop * RATE + 1e-3) + 1, dtype=int
    )


def nearest_cells(xy: np.ndarray) -> np.ndarray:
    """Return the cell of each ``(n, 2)`` place, or -1 off the grid."""
    index = np.rint(xy / CELL).astype(int) + np.array(SHAPE) // 2
    inside = ((index >= 0) & (index < SHAPE)).all(axis=1)
    return np.where(inside, index[:, 0] * SHAPE[1] + index[:, 1], -1)


def spline_matrix(positions: np.ndarray) -> np.ndarray:
    """Return the ``(N_CELLS, n_channels)`` cubic spline; 0 beyond the electrodes."""
    return _spline_matrix(np.ascontiguousarray(positions, dtype=float).tobytes())


@lru_cache(maxsize=32)
def _spline_matrix(key: bytes) -> np.ndarray:
    positions = np.frombuffer(key).reshape(-1, 2)
    spread = np.linalg.svd(positions - positions.mean(axis=0), compute_uv=False)
    if spread[1] < 0.1 * spread[0]:
        raise ValueError(
            "The sensors lie on a line, and a map needs an area. Pick more."
        )
    planes = spatial.ConvexHull(positions).equations
    inside = (CELL_XY @ planes[:, :2].T + planes[:, 2] <= 1e-6).all(axis=1)
    spline = interpolate.RBFInterpolator(
        positions, np.eye(len(positions)), kernel="cubic"
    )
    return np.where(inside[:, None], spline(CELL_XY), 0)


@lru_cache(maxsize=32)
def filter_matrix(
    band: tuple[float, float],
    sfreq: float,
    n_times: int,
    first: float,
    step: float,
    count: int,
) -> np.ndarray:
    """Return the ``(count, n_times)`` zero-phase filter, read at other times.

    The output starts ``first`` seconds after the input does, and goes in ``step``s.
    The input is continued at its first and last values for the filter's length.
    """
    taps = mne.filter.create_filter(
        None, sfreq, band[0] or None, band[1], verbose="error"
    )
    reach = len(taps) // 2
    response = interpolate.CubicSpline(
        np.arange(-reach, reach + 1), taps, extrapolate=False
    )
    padded = np.arange(-reach, n_times + reach)
    matrix = np.empty((count, n_times))
    for row, time in zip(matrix, first + step * np.arange(count), strict=True):
        weights = np.nan_to_num(response(np.round(time * sfreq - padded, 6)))
        row[:] = weights[reach:-reach]
        row[0] += weights[:reach].sum()
        row[-1] += weights[-reach:].sum()
    if band[0]:  # so that no part of a channel's offset passes
        matrix -= matrix.mean(axis=1, keepdims=True)
    return matrix
