"""A group's reference network: its common STEPs and their connections."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from ....cohort import common_times
from ...parcellation import (
    COLUMNS,
    N_CELLS,
    RATE,
    SHAPE,
    Parcel,
    Parcellation,
    describe_step,
)
from ._averaging import average_group
from ._constraints import Constraints
from ._pooling import chance_coverage, find_clusters, member_values, pool_steps

_CONNECTION_COLUMNS = {
    "first": int,
    "second": int,
    "peak_lag": float,
    "onset_lag": float,
    "peak_share": float,
    "onset_share": float,
}
_ROUNDING = 1e-9  # so that a lag or a share exactly at its limit passes


@dataclass(frozen=True, eq=False)
class Reference:
    """The group STEPs of one class.

    Attributes
    ----------
    steps : pandas.DataFrame
        A parcellation's columns, with the ``coverage`` of each group STEP (the share
        of subjects that have it) and its coverage by ``chance``.
    parcels : list of Parcel
        The voxels and amplitudes of each row of ``steps``.
    connections : pandas.DataFrame
        The ``first`` and ``second`` row of ``steps``; the mean lags of the second
        behind the first, in seconds; and the shares of subjects in synchrony.
    ticks : array of int, shape (n_times,)
        The times that all subjects have, in steps of 4 ms from the stimulus.
    mean_field : array of float32, shape (n_bands, n_times, n_cells)
        The subjects' mean activity; 0 where none has data.
    n_subjects : int
        The size of the group.
    """

    steps: pd.DataFrame
    parcels: list[Parcel]
    connections: pd.DataFrame
    ticks: np.ndarray
    mean_field: np.ndarray
    n_subjects: int

    @property
    def times(self) -> np.ndarray:
        """The times of ``mean_field``, in seconds."""
        return self.ticks / RATE

    def maps(
        self, index: int, band: str, samples: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return a band's (x, y, time) mean, and each voxel's row of ``steps`` or -1.

        ``index`` is the band's place in ``mean_field``; ``samples`` index ``times``.
        """
        field = self.mean_field[index]  # (time, cell)
        has_data = field.any(axis=0)
        activity = np.where(has_data, field[samples], np.nan)

        # Group STEPs can overlap. The strongest is written last, and so is shown.
        first_voxel = self.ticks[0] * N_CELLS
        labels = np.full(field.size, -1)
        weakest_first = self.steps[self.steps.band == band].sort_values("gfp")
        for row in weakest_first.index:
            labels[self.parcels[row].voxels - first_voxel] = row
        shown_labels = labels.reshape(field.shape)[samples]
        return activity.T.reshape(*SHAPE, -1), shown_labels.T.reshape(*SHAPE, -1)

    def to_state(self) -> dict[str, Any]:
        """Return the fields as plain containers."""
        return vars(self) | {"parcels": [tuple(parcel) for parcel in self.parcels]}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        """Invert ``to_state``."""
        arguments = dict(state)
        arguments["parcels"] = [Parcel(*parcel) for parcel in state["parcels"]]
        return cls(**arguments)


def _connect(
    latency: np.ndarray, onset: np.ndarray, limits: Constraints
) -> pd.DataFrame:
    """Connect the group STEPs whose peaks, or onsets, coincide in enough subjects.

    The times are ``(n_group_steps, n_subjects)``, with NaN for no member.
    """
    longest_lag = limits.synchrony + _ROUNDING
    least_share = limits.coverage - _ROUNDING
    rows = []
    for first in range(len(latency)):
        # (group STEP, subject): the lag behind the first. A subject who lacks either
        # of the two has NaN, and counts as out of synchrony.
        peak_lags = latency - latency[first]
        onset_lags = onset - onset[first]
        peak_shares = (np.abs(peak_lags) <= longest_lag).mean(axis=1)
        onset_shares = (np.abs(onset_lags) <= longest_lag).mean(axis=1)
        connected = (peak_shares >= least_share) | (onset_shares >= least_share)
        connected[: first + 1] = False  # each pair once
        for second in np.flatnonzero(connected):
            rows.append(
                {
                    "first": first,
                    "second": second,
                    "peak_lag": np.nanmean(peak_lags[second]),
                    "onset_lag": np.nanmean(onset_lags[second]),
                    "peak_share": peak_shares[second],
                    "onset_share": onset_shares[second],
                }
            )
    table = pd.DataFrame(rows, columns=list(_CONNECTION_COLUMNS))
    return table.astype(_CONNECTION_COLUMNS)


def build_reference(members: dict[str, Parcellation], limits: Constraints) -> Reference:
    """Cluster the subjects' STEPs, and average each cluster with its peaks aligned."""
    subjects = list(members.values())
    n_subjects = len(subjects)
    bands = list(subjects[0].bands)
    times_by_name = {name: subject.times for name, subject in members.items()}
    ticks = np.rint(common_times(times_by_name) * RATE).astype(int)
    times = ticks / RATE

    # (cluster, subject): each member's row of the pooled table, and its times.
    pooled = pool_steps(subjects, times)
    clusters = find_clusters(pooled, n_subjects, bands, limits)
    latency = member_values(pooled, clusters, "latency")
    onset = member_values(pooled, clusters, "onset")
    average = average_group(subjects, pooled, clusters, ticks)

    # Describe each mean STEP, with the nearest channel of the densest cap.
    densest = max(subjects, key=lambda subject: len(subject.positions))
    sensors = (densest.info["ch_names"], densest.positions)
    rows = []
    for number, cluster in enumerate(clusters):
        any_member = cluster[cluster >= 0][0]
        row = describe_step(
            band=pooled.band[any_member],
            parcel=average.parcels[number],
            peak=average.peaks[number],
            latency=np.nanmean(latency[number]),
            sensors=sensors,
        )
        rows.append(row)
    steps = pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)
    steps["coverage"] = (clusters >= 0).mean(axis=1)
    steps["chance"] = chance_coverage(steps, pooled, n_subjects, times, limits)

    return Reference(
        steps=steps,
        parcels=average.parcels,
        connections=_connect(latency, onset, limits),
        ticks=ticks,
        mean_field=average.field,
        n_subjects=n_subjects,
    )


def own_reference(parcellation: Parcellation, limits: Constraints) -> Reference:
    """Make one recording's STEPs the reference, for that subject's later ones."""
    field, parcels = parcellation.activity_and_parcels()
    steps = parcellation.steps[parcellation.steps.latency.between(*limits.span)]
    # (STEP, 1): a group of one subject.
    latency = steps[["latency"]].to_numpy()
    onset = steps[["onset"]].to_numpy()
    return Reference(
        steps=steps.reset_index(drop=True).assign(coverage=1.0, chance=np.nan),
        parcels=[parcels[row] for row in steps.index],
        connections=_connect(latency, onset, limits),
        ticks=parcellation.ticks,
        mean_field=field.astype(np.float32),
        n_subjects=1,
    )
