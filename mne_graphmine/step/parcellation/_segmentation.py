"""Cut a space-time volume into parcels around its peaks.

The kernels see the volume as one flat ``field`` with a border of zeros, so the six
neighbours of a voxel are at fixed ``offsets`` from it and need no bounds check.
A *basin* is a peak with the voxels from which the steepest ascent leads to it.
Troughs are peaks too: height is the absolute value, and signs never mix.
"""

import numpy as np

from ..._runtime.jit import kernel

_NO_BASIN = -1


@kernel()
def _merged_into(parent: np.ndarray, basin: int) -> int:
    """Follow the merges of a basin to the one that now holds it (union-find)."""
    while parent[basin] != basin:
        parent[basin] = parent[parent[basin]]  # shortens the next search
        basin = parent[basin]
    return basin


@kernel()
def _watershed(
    field: np.ndarray, descending: np.ndarray, offsets: np.ndarray, prominence: float
) -> tuple[np.ndarray, np.ndarray]:
    """Flood from the top down; return each voxel's basin (or -1) and their peaks.

    ``descending`` lists the voxels to flood, highest first. Basins are numbered as
    they appear, so a lower number means a higher peak.
    """
    basins = np.full(len(field), _NO_BASIN, dtype=np.int32)  # by voxel
    parent = np.empty(len(descending), np.int32)  # by basin: what it was merged into
    peaks = np.empty(len(descending), np.int64)  # by basin: its highest voxel
    n_basins = 0
    for voxel in descending:
        value = field[voxel]

        # Join the highest flooded neighbour. The product is positive only for one of
        # the same sign, and then grows with its height.
        basin = _NO_BASIN
        largest_product = 0.0
        for offset in offsets:
            product = field[voxel + offset] * value
            if basins[voxel + offset] != _NO_BASIN and product > largest_product:
                basin = basins[voxel + offset]
                largest_product = product

        # With no such neighbour, the voxel is a new peak.
        if basin == _NO_BASIN:
            basin = n_basins
            parent[basin] = basin
            peaks[basin] = voxel
            n_basins += 1
        basins[voxel] = basin

        # A voxel that touches another basin is a pass between two peaks. The lower
        # peak joins the higher unless the pass lies well below it.
        for offset in offsets:
            touched = basins[voxel + offset]
            if touched in (_NO_BASIN, basin):
                continue
            if field[voxel + offset] * value <= 0:  # the other sign
                continue
            this_side = _merged_into(parent, basin)
            other_side = _merged_into(parent, touched)
            higher = min(this_side, other_side)
            lower = max(this_side, other_side)
            lower_height = float(abs(field[peaks[lower]]))
            if float(abs(value)) >= (1 - prominence) * lower_height:
                parent[lower] = higher

    # Give every voxel the basin that is left after all merges.
    for voxel in descending:
        basins[voxel] = _merged_into(parent, basins[voxel])
    never_merged = parent[:n_basins] == np.arange(n_basins)
    return basins, peaks[:n_basins][never_merged]


@kernel()
def _grow_parcels(
    field: np.ndarray, basins: np.ndarray, peaks: np.ndarray, offsets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """List, peak by peak, the connected voxels of its basin at half its amplitude.

    Returns all parcels' voxels in one array, each parcel starting with its peak,
    and where each parcel ends in it. Listed voxels are struck out of ``basins``.
    """
    voxels = np.empty(len(field), dtype=np.int64)
    ends = np.empty(len(peaks), dtype=np.int64)
    n_listed = 0
    for number, peak in enumerate(peaks):
        basin = basins[peak]
        half_height = abs(field[peak]) / 2

        # Search breadth first from the peak. The list is its own queue: the voxels
        # from n_visited to n_listed still have their neighbours to be looked at.
        n_visited = n_listed
        voxels[n_listed] = peak
        basins[peak] = _NO_BASIN
        n_listed += 1
        while n_visited < n_listed:
            for offset in offsets:
                neighbour = voxels[n_visited] + offset
                if basins[neighbour] == basin and abs(field[neighbour]) >= half_height:
                    voxels[n_listed] = neighbour
                    basins[neighbour] = _NO_BASIN
                    n_listed += 1
            n_visited += 1
        ends[number] = n_listed
    return voxels[:n_listed], ends


def segment(
    volume: np.ndarray, min_amplitude: float, prominence: float
) -> list[tuple[int, np.ndarray]]:
    """Return each parcel's peak and sorted voxels, as flat indices, largest first.

    Voxels of the ``(t, x, y)`` volume are connected through their faces.
    ``min_amplitude`` is a share of the volume's largest absolute value.
    """
    largest = np.abs(volume).max()
    if largest == 0:
        return []

    # Scale to -1..1, so that float32 holds products of any unit, inside the border.
    padded_shape = tuple(length + 2 for length in volume.shape)
    interior = np.s_[1:-1, 1:-1, 1:-1]
    padded = np.zeros(padded_shape, dtype=np.float32)
    np.divide(volume, largest, out=padded[interior], casting="unsafe")
    field = padded.ravel()
    _, n_x, n_y = padded_shape
    forward = np.array([1, n_y, n_x * n_y])  # to the next y, x and t
    offsets = np.concatenate([forward, -forward])

    # No parcel reaches below half of the smallest peak that counts.
    heights = np.abs(field)
    candidates = np.flatnonzero(heights >= min_amplitude / 2)
    descending = candidates[np.argsort(-heights[candidates])]
    basins, peaks = _watershed(field, descending, offsets, prominence)
    peaks = peaks[heights[peaks] >= min_amplitude]
    voxels, ends = _grow_parcels(field, basins, peaks, offsets)

    # Translate to flat indices of the volume without its border.
    unpadded = np.empty(padded_shape, dtype=np.int32)
    unpadded[interior] = np.arange(volume.size, dtype=np.int32).reshape(volume.shape)
    parcels = np.split(unpadded.ravel()[voxels], ends[:-1])
    return [(int(parcel[0]), np.sort(parcel)) for parcel in parcels]
