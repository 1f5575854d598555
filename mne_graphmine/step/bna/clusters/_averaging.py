"""Average the subjects' activity, and each cluster's STEPs with their peaks aligned."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import ndimage

from ...parcellation import N_CELLS, RATE, SHAPE, Parcel, Parcellation, nearest_cells


@dataclass(frozen=True, eq=False)
class GroupAverage:
    """The means of a group and of its clusters."""

    field: np.ndarray  # (band, time, cell), float32; 0 where no subject has data
    parcels: list[Parcel]  # by cluster: the half-amplitude region of its mean STEP
    peaks: list[int]  # by cluster: the voxel of that region's peak


def _peak_coordinates(steps: pd.DataFrame) -> np.ndarray:
    """Return each peak's tick and its x and y index in the grid, ``(n_steps, 3)``."""
    ticks = np.rint(steps.latency.to_numpy() * RATE).astype(int)
    cells = nearest_cells(steps[["x", "y"]].to_numpy())
    x_index, y_index = np.divmod(cells, SHAPE[1])
    return np.column_stack([ticks, x_index, y_index])


def _add_shifted(total: np.ndarray, parcel: Parcel, shift: np.ndarray) -> None:
    """Add a parcel to a (time, x, y) volume, dropping what the shift moves out."""
    ticks, cells = np.divmod(parcel.voxels, N_CELLS)
    x_index, y_index = np.divmod(cells, SHAPE[1])
    # (3, n_voxels): where each voxel lands.
    moved = np.array([ticks, x_index, y_index]) + shift[:, None]
    lengths = np.array(total.shape)[:, None]
    inside = ((moved >= 0) & (moved < lengths)).all(axis=0)
    total[tuple(moved[:, inside])] += parcel.values[inside]


def _half_amplitude_region(volume: np.ndarray, first_tick: int) -> tuple[Parcel, int]:
    """Return the connected half-amplitude region of a mean STEP, and its peak."""
    heights = np.abs(volume)
    peak = int(heights.argmax())
    regions, _ = ndimage.label(heights >= heights.max() / 2)
    regions = regions.ravel()
    indices = np.flatnonzero(regions == regions[peak])
    values = volume.ravel()[indices].astype(float)

    # Voxels count from the stimulus, and indices from the start of the volume.
    first_voxel = first_tick * N_CELLS
    voxels = (indices + first_voxel).astype(np.int32)
    return Parcel(voxels, values), peak + first_voxel


def average_group(
    subjects: Sequence[Parcellation],
    pooled: pd.DataFrame,
    clusters: np.ndarray,
    ticks: np.ndarray,
) -> GroupAverage:
    """Average over ``ticks``, with one subject's activity in memory at a time.

    ``clusters`` is ``(n_clusters, n_subjects)``: rows of ``pooled``, or -1.
    """
    first_tick = int(ticks[0])
    present = clusters >= 0
    subject_rows = pooled.row.to_numpy()

    # Members are moved so that they all peak at their mean time and place. Otherwise
    # the subjects' jitter would blur the mean STEP and lower its amplitude.
    peaks = _peak_coordinates(pooled)
    centres = []
    for members in clusters:
        mean_peak = peaks[members[members >= 0]].mean(axis=0)
        centre = np.rint(mean_peak).astype(int)
        centre[0] -= first_tick  # as an index into the volume
        centres.append(centre)

    cluster_sums = np.zeros((len(clusters), len(ticks), *SHAPE), dtype=np.float32)
    field_sum = np.zeros((len(subjects[0].bands), len(ticks), N_CELLS))
    n_covering = np.zeros(N_CELLS)  # subjects whose cap reaches each cell
    for number, subject in enumerate(subjects):
        subject_field, subject_parcels = subject.activity_and_parcels()
        start = first_tick - subject.ticks[0]
        field_sum += subject_field[:, start : start + len(ticks)]
        n_covering += subject_field.any(axis=(0, 1))
        for cluster in np.flatnonzero(present[:, number]):
            member = clusters[cluster, number]
            parcel = subject_parcels[subject_rows[member]]
            shift = centres[cluster] - peaks[member]
            _add_shifted(cluster_sums[cluster], parcel, shift)

    mean_parcels = []
    mean_peaks = []
    for total, n_members in zip(cluster_sums, present.sum(axis=1), strict=True):
        parcel, peak = _half_amplitude_region(total / n_members, first_tick)
        mean_parcels.append(parcel)
        mean_peaks.append(peak)
    mean_field = field_sum / np.maximum(n_covering, 1)
    return GroupAverage(mean_field.astype(np.float32), mean_parcels, mean_peaks)
