"""The fixed grid on the head and in time, and the matrices that lead onto it.

A voxel is named by one integer, ``tick * N_CELLS + cell``, where ticks count from
the stimulus. So voxels of any two recordings compare directly.
"""

import math
from functools import lru_cache

import mne
import numpy as np
from scipy import interpolate, spatial

from ..._runtime import InputError

SHAPE = (33, 37)  # left to right, back to front
N_CELLS = SHAPE[0] * SHAPE[1]
CELL = 0.075  # head radii
RATE = 250.0  # ticks per second
GRID_X = (np.arange(SHAPE[0]) - SHAPE[0] // 2) * CELL
GRID_Y = (np.arange(SHAPE[1]) - SHAPE[1] // 2) * CELL
# (N_CELLS, 2): the centre of each cell, in head radii.
CELL_XY = np.stack(np.meshgrid(GRID_X, GRID_Y, indexing="ij"), axis=-1).reshape(-1, 2)


def ticks_within(start: float, stop: float) -> np.ndarray:
    """Return the ticks from ``start`` to ``stop`` seconds."""
    rounding = 1e-3  # of a tick: an end that misses one by less includes it
    first = math.ceil(start * RATE - rounding)
    last = math.floor(stop * RATE + rounding)
    return np.arange(first, last + 1)


def nearest_cells(xy: np.ndarray) -> np.ndarray:
    """Return the cell of each ``(n, 2)`` place, or -1 off the grid."""
    centre = np.array(SHAPE) // 2
    indices = np.rint(xy / CELL).astype(int) + centre
    on_grid = ((indices >= 0) & (indices < SHAPE)).all(axis=1)
    x_index, y_index = indices.T
    return np.where(on_grid, x_index * SHAPE[1] + y_index, -1)


def spline_matrix(positions: np.ndarray) -> np.ndarray:
    """Return the ``(N_CELLS, n_channels)`` cubic spline; 0 beyond the electrodes."""
    # An array cannot be the key of a cache, but its bytes can.
    return _spline_matrix(np.ascontiguousarray(positions, dtype=float).tobytes())


@lru_cache(maxsize=32)
def _spline_matrix(position_bytes: bytes) -> np.ndarray:
    positions = np.frombuffer(position_bytes).reshape(-1, 2)
    centred = positions - positions.mean(axis=0)
    length, width = np.linalg.svd(centred, compute_uv=False)
    if width < 0.1 * length:
        raise InputError(
            "The sensors lie on a line, and a map needs an area. Pick more."
        )

    # (cell, edge): how far the cell lies outside each edge of the sensors' hull.
    edges = spatial.ConvexHull(positions).equations
    normals = edges[:, :2]
    offsets = edges[:, 2]
    outside_by = CELL_XY @ normals.T + offsets
    inside = (outside_by <= 1e-6).all(axis=1)

    # A spline is linear in its values, so that of the identity gives its weights.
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
    low, high = band
    is_lowpass = low == 0
    taps = mne.filter.create_filter(
        None, sfreq, None if is_lowpass else low, high, verbose="error"
    )

    # The impulse response between its samples too, so that one matrix both filters
    # and resamples. Beyond the taps it is NaN, which becomes a weight of 0.
    reach = len(taps) // 2
    response = interpolate.CubicSpline(
        np.arange(-reach, reach + 1), taps, extrapolate=False
    )

    padded_samples = np.arange(-reach, n_times + reach)
    output_times = first + step * np.arange(count)
    matrix = np.empty((count, n_times))
    for row, time in enumerate(output_times):
        # Without the rounding, the outermost tap could fall just beyond the spline.
        lags = np.round(time * sfreq - padded_samples, 6)
        weights = np.nan_to_num(response(lags))
        matrix[row] = weights[reach:-reach]
        # The padding repeats the edge samples, so they take its weights.
        matrix[row, 0] += weights[:reach].sum()
        matrix[row, -1] += weights[-reach:].sum()

    if not is_lowpass:  # so that no part of a channel's offset passes
        matrix -= matrix.mean(axis=1, keepdims=True)
    return matrix
