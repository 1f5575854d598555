"""The STEPs of one average, as a table, as volumes and at the sensors."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..._io import Result
from ..._runtime import InputError, check_option
from ._equations import Parcel
from ._grid import (
    CELL_XY,
    N_CELLS,
    RATE,
    SHAPE,
    filter_matrix,
    nearest_cells,
    spline_matrix,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(eq=False, repr=False, kw_only=True)
class Parcellation(Result):
    """The STEPs of one average; see :func:`parcellate_evoked`.

    Attributes
    ----------
    steps : pandas.DataFrame
        The table of :meth:`to_data_frame`.
    voxels : array of int
        All STEPs' voxels, in the table's order; :meth:`labels` is their picture.
    bands : dict
        Each band's name and ``(low, high)`` in Hz.
    ticks : array of int, shape (n_times,)
        The time axis in steps of 4 ms from the stimulus, whatever the sampling rate.
    positions : array, shape (n_channels, 2)
        The sensors in head radii; x is to the right and y to the nose.
    info : mne.Info
        Of the channels used.
    data : array, shape (n_channels, n_samples)
        The average that was parcellated, in SI units.
    first_time : float
        The time of its first sample, in seconds.
    nave : int
        Its number of trials.
    comment : str
        Its name.
    params : dict
        The arguments used.
    """

    steps: pd.DataFrame
    voxels: np.ndarray
    bands: dict[str, tuple[float, float]]
    ticks: np.ndarray
    positions: np.ndarray
    info: mne.Info
    data: np.ndarray
    first_time: float
    nave: int
    comment: str

    @property
    def times(self) -> np.ndarray:
        """The times of the volumes, in seconds."""
        return self.ticks / RATE

    @property
    def ch_type(self) -> str:
        """The type of the channels used."""
        return self.info.get_channel_types([0])[0]

    def _filtered(self, band: str, start: float, step: float, count: int) -> np.ndarray:
        """Return one band's ``(count, n_channels)`` activity from ``start`` seconds."""
        check_option("band", band, self.bands)
        # Rounded, so that recordings with the same times share one cached matrix.
        first = round(start - self.first_time, 9)
        n_samples = self.data.shape[1]
        matrix = filter_matrix(
            self.bands[band], self.info["sfreq"], n_samples, first, step, count
        )
        return matrix @ self.data.T

    def _field(self, band: str) -> np.ndarray:
        """Return ``(n_times, N_CELLS)`` activity, 0 beyond the electrodes."""
        filtered = self._filtered(band, self.times[0], 1 / RATE, len(self.ticks))
        return filtered @ spline_matrix(self.positions).T

    def _covered_cells(self) -> np.ndarray:
        """Return whether each of the ``N_CELLS`` lies among the electrodes."""
        return np.asarray(spline_matrix(self.positions).any(axis=1))

    def _voxel_lists(self) -> list[np.ndarray]:
        """Return the voxels of each row of the table."""
        return np.split(self.voxels, np.cumsum(self.steps.n_voxels.to_numpy()))[:-1]

    def activity_and_parcels(self) -> tuple[np.ndarray, list[Parcel]]:
        """Return (band, time, cell) activity, and each STEP with its amplitudes."""
        fields = np.array([self._field(band) for band in self.bands])
        band_names = list(self.bands)
        first_voxel = self.ticks[0] * N_CELLS
        parcels = []
        for band, voxels in zip(self.steps.band, self._voxel_lists(), strict=True):
            field = fields[band_names.index(band)]
            parcels.append(Parcel(voxels, field.take(voxels - first_voxel)))
        return fields, parcels

    def _chosen_rows(self, steps: ArrayLike | pd.DataFrame | None) -> np.ndarray:
        """Return the row numbers that the argument of ``to_evoked`` stands for."""
        rows = np.arange(len(self.steps))
        if steps is None:
            return rows
        if isinstance(steps, pd.DataFrame):
            steps = steps.index
        chosen = np.atleast_1d(steps)
        if len(chosen) == 0:  # an empty list becomes floats, which cannot index
            return rows[:0]
        try:
            return rows[chosen]
        except IndexError as error:
            raise InputError(
                f"steps must be rows of the table, which has {len(rows)}: {error}."
            ) from None

    def _sensor_cells(self) -> np.ndarray:
        """Return each sensor's nearest cell among those that have activity."""
        # The very nearest cell of an outermost sensor can lie beyond the electrodes.
        cells = np.flatnonzero(self._covered_cells())
        distances = np.linalg.norm(self.positions[:, None] - CELL_XY[cells], axis=-1)
        return cells[distances.argmin(axis=1)]

    def volume(self, band: str) -> np.ndarray:
        """Return a band's activity on the head grid.

        Parameters
        ----------
        band : str
            One of ``bands``.

        Returns
        -------
        array, shape (33, 37, n_times)
            Left to right, back to front, and time; NaN beyond the electrodes.
        """
        field = np.where(self._covered_cells(), self._field(band), np.nan)
        return field.T.reshape(*SHAPE, -1)

    def labels(self, band: str) -> np.ndarray:
        """Return which STEP each voxel of a band belongs to.

        Parameters
        ----------
        band : str
            One of ``bands``.

        Returns
        -------
        array of int, shape (33, 37, n_times)
            Rows of the table, and -1 outside all STEPs.
        """
        check_option("band", band, self.bands)
        labels = np.full(len(self.ticks) * N_CELLS, -1)
        first_voxel = self.ticks[0] * N_CELLS
        voxel_lists = self._voxel_lists()
        for row in np.flatnonzero(self.steps.band == band):
            labels[voxel_lists[row] - first_voxel] = row
        return labels.reshape(-1, N_CELLS).T.reshape(*SHAPE, -1)

    def to_evoked(self, steps: ArrayLike | pd.DataFrame | None = None) -> mne.Evoked:
        """Return the activity of chosen STEPs at the sensors.

        Parameters
        ----------
        steps : int | list of int | array of bool | pandas.DataFrame | None
            Rows of the table: their numbers, a mask, or a part of it. None is all.

        Returns
        -------
        mne.Evoked
            At the original times: each band's activity where a sensor lies in a
            chosen STEP, and 0 elsewhere, summed over the bands. The bands overlap,
            so all STEPs do not add up to the original.
        """
        rows = self._chosen_rows(steps)

        # Find each sample's nearest tick, and each sensor's cell.
        n_samples = self.data.shape[1]
        interval = 1 / self.info["sfreq"]
        sample_times = self.first_time + interval * np.arange(n_samples)
        sample_ticks = np.rint(sample_times * RATE).astype(int)
        in_window = np.isin(sample_ticks, self.ticks)
        tick_indices = sample_ticks[in_window] - self.ticks[0]
        cells = self._sensor_cells()
        on_grid = nearest_cells(self.positions) >= 0

        data = np.zeros(self.data.shape)
        for band in self.steps.band[rows].unique():
            # (channel, sample): whether the sensor then lies in a chosen STEP.
            sensor_labels = self.labels(band).reshape(N_CELLS, -1)[cells]
            chosen = np.zeros(self.data.shape, dtype=bool)
            chosen[:, in_window] = np.isin(sensor_labels[:, tick_indices], rows)
            chosen[~on_grid] = False

            activity = self._filtered(band, self.first_time, interval, n_samples).T
            data[chosen] += activity[chosen]
        comment = f"{len(rows)} STEP(s) of {self.comment}"
        return mne.EvokedArray(
            data, self.info, self.first_time, comment, self.nave, verbose=False
        )

    def summary(self) -> str:
        """Count the STEPs of each band."""
        if self.steps.empty:
            return "empty, no STEP was found"
        counts = ", ".join(
            f"{(self.steps.band == band).sum()} {band}" for band in self.bands
        )
        return f"{len(self.steps)} STEPs: {counts}"

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row for each STEP, by band and then by falling size of the peak.

        The peak has a ``polarity`` of ±1, a ``latency`` in seconds, an ``amplitude``
        in SI units, the nearest ``channel``, and ``x`` and ``y`` in head radii. The
        STEP lasts from ``onset`` to ``offset``, and has ``n_voxels`` whose root mean
        square is its ``gfp``.
        """
        return self.steps.copy()

    def plot(
        self,
        *,
        times: Sequence[float] | None = None,
        axes: Any = None,
        show: bool = True,
    ) -> "Figure":
        """Plot each band's maps over time, with the STEPs outlined by polarity.

        Parameters
        ----------
        times : list of float | None
            In seconds. None takes the peaks of the ten largest STEPs.
        axes : matplotlib.axes.Axes | None
            Where to draw. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.
        """
        from ...viz.step import plot_parcellation

        return plot_parcellation(self, times, axes, show)
