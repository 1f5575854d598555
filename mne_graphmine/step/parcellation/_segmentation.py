"""Cut a space-time volume into parcels around its peaks."""

import numpy as np

from ..._runtime.jit import kernel


@kernel()
def _root(parent: np.ndarray, basin: int) -> int:
    while parent[basin] != basin:
        parent[basin] = parent[parent[basin]]
        basin = parent[basin]
    return basin


@kernel()
def _watershed(
    field: np.ndarray, order: np.ndarray, steps: np.ndarray, prominence: float
) -> tuple[np.ndarray, np.ndarray]:
    """Flood from the top down; return each voxel's basin (or -1) and their peaks."""
    basins = np.full(len(field), -1, dtype=np.int32)
    parent, peaks = np.empty(len(order), np.int32), np.empty(len(order), np.int64)
    n_basins = 0
    for voxel in order:
        value, own, steepest = field[voxel], -1, 0.0
        for step in steps:
            rise = field[voxel + step] * value
            if basins[voxel + step] >= 0 and rise > steepest:
                own, steepest = basins[voxel + step], rise
        if own < 0:
            own, parent[n_basins], peaks[n_basins] = n_basins, n_basins, voxel
            n_basins += 1
        basins[voxel] = own
        for step in steps:
            other = basins[voxel + step]
            if other >= 0 and other != own and field[voxel + step] * value > 0:
                a, b = _root(parent, own), _root(parent, other)
                higher, lower = min(a, b), max(a, b)
                if abs(value) >= (1 - prominence) * abs(field[peaks[lower]]):
                    parent[lower] = higher
    for voxel in order:
        basins[voxel] = _root(parent, basins[voxel])
    return basins, peaks[:n_basins][parent[:n_basins] == np.arange(n_basins)]


@kernel()
def _grow(
    field: np.ndarray, basins: np.ndarray, peaks: np.ndarray, steps: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """List, peak by peak, the connected voxels of its basin at half its amplitude."""
    voxels = np.empty(len(field), dtype=np.int64)
    ends = np.empty(len(peaks), dtype=np.int64)
    count = 0
    for number, peak in enumerate(peaks):
        basin, half = basins[peak], abs(field[peak]) / 2
        basins[peak], voxels[count], visited = -1, peak, count
        count += 1
        while visited < count:
            for step in steps:
                near = voxels[visited] + step
                if basins[near] == basin and abs(field[near]) >= half:
                    basins[near], voxels[count] = -1, near
                    count += 1
            visited += 1
        ends[number] = count
    return voxels[:count], ends


def segment(
    volume: np.ndarray, min_amplitude: float, prominence: float
) -> list[tuple[int, np.ndarray]]:
    """Return each parcel's peak and sorted voxels, as flat indices, largest first.

    Voxels of the ``(t, x, y)`` volume are connected through their faces.
    """
    top = np.abs(volume).max()
    if not top:
        return []
    shape = np.add(volume.shape, 2)  # a border of zeros saves all bounds checks
    padded = np.zeros(shape, dtype=np.float32)
    np.divide(volume, top, out=padded[1:-1, 1:-1, 1:-1], casting="unsafe")
    field = padded.ravel()
    size = np.abs(field)
    order = np.flatnonzero(size >= min_amplitude / 2)
    order = order[np.argsort(-size[order])]
    steps = np.outer([1, -1], [1, shape[2], shape[1] * shape[2]]).ravel()
    basins, peaks = _watershed(field, order, steps, prominence)
    peaks = peaks[size[peaks] >= min_amplitude]
    voxels, ends = _grow(field, basins, peaks, steps)
    original = np.empty(shape, dtype=np.int32)
    original[1:-1, 1:-1, 1:-1] = np.arange(volume.size, dtype=np.int32).reshape(
        volume.shape
    )
    parcels = np.split(original.ravel()[voxels], ends[:-1])
    return [(int(parcel[0]), np.sort(parcel)) for parcel in parcels]
