"""A group's reference network: its common STEPs and their connections."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import ndimage

from ..._inputs import common_times
from ..parcellation import (
    COLUMNS,
    N_CELLS,
    RATE,
    SHAPE,
    Parcel,
    Parcellation,
    describe_step,
    nearest_cells,
)
from ._clustering import cluster_steps

_CONNECTION_COLUMNS = {
    "first": int,
    "second": int,
    "peak_lag": float,
    "onset_lag": float,
    "peak_share": float,
    "onset_share": float,
}


@dataclass(frozen=True)
class Constraints:
    """When STEPs are the same event, and when events are connected."""

    time_windows: dict[str, float]
    radius: float
    coverage: float
    synchrony: float
    span: tuple[float, float]  # of the latencies that count


@dataclass(frozen=True, eq=False)
class Reference:
    """The group STEPs of one class."""

    steps: pd.DataFrame
    parcels: list[Parcel]
    connections: pd.DataFrame
    ticks: np.ndarray
    mean_field: np.ndarray  # (band, time, cell), float32; 0 where no subject has data
    n_subjects: int

    @property
    def times(self) -> np.ndarray:
        """The times of ``mean_field``, in seconds."""
        return self.ticks / RATE

    def maps(
        self, index: int, band: str, samples: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return a band's (x, y, time) mean, and rows of ``steps`` or -1."""
        field = self.mean_field[index]
        activity = np.where(field.any(axis=0), field[samples], np.nan)
        members = np.full(field.size, -1)
        for row in self.steps[self.steps.band == band].sort_values("gfp").index:
            members[self.parcels[row].voxels - self.ticks[0] * N_CELLS] = row
        members = members.reshape(field.shape)[samples]
        return activity.T.reshape(*SHAPE, -1), members.T.reshape(*SHAPE, -1)

    def to_state(self) -> dict[str, Any]:
        """Return the fields as plain containers."""
        state = {field.name: getattr(self, field.name) for field in fields(self)}
        return state | {"parcels": [tuple(parcel) for parcel in self.parcels]}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        """Invert ``to_state``."""
        parcels = [Parcel(*parcel) for parcel in state["parcels"]]
        return cls(**{**state, "parcels": parcels})


def _find_clusters(
    table: pd.DataFrame, n_subjects: int, bands: Sequence[str], limits: Constraints
) -> np.ndarray:
    """Return ``(n_clusters, n_subjects)`` rows of the pooled table, or -1."""
    min_count = max(math.ceil(limits.coverage * n_subjects - 1e-9), 1)
    clusters = []
    for band in bands:
        found = []
        scale = [limits.time_windows[band], limits.radius, limits.radius]
        eligible = table[(table.band == band) & table.latency.between(*limits.span)]
        for _, own in eligible.groupby("polarity"):
            points = own[["latency", "x", "y"]].to_numpy() / scale
            for members in cluster_steps(
                points, own.subject.to_numpy(), n_subjects, min_count
            ):
                found.append(np.where(members >= 0, own.index[members], -1))
        clusters += sorted(
            found, key=lambda rows: table.latency[rows[rows >= 0]].mean()
        )
    return np.array(clusters, dtype=int).reshape(-1, n_subjects)


def _chance_coverage(
    steps: pd.DataFrame,
    table: pd.DataFrame,
    n_subjects: int,
    span: tuple,
    limits: Constraints,
) -> list[float]:
    """Return the coverage that each group STEP's place has at an arbitrary time."""
    band, polarity, latency, x, y, subject = (
        table[name].to_numpy()
        for name in ("band", "polarity", "latency", "x", "y", "subject")
    )
    times = np.linspace(max(span[0], limits.span[0]), min(span[1], limits.span[1]), 100)
    shares = []
    for step in steps.itertuples():
        alike = (band == step.band) & (polarity == step.polarity)
        alike &= np.hypot(x - step.x, y - step.y) <= limits.radius
        covered = np.zeros((n_subjects, len(times)), dtype=bool)
        near = np.abs(latency[alike, None] - times) <= limits.time_windows[step.band]
        np.logical_or.at(covered, subject[alike], near)
        shares.append(float(covered.mean()))
    return shares


def _connect(
    latency: np.ndarray, onset: np.ndarray, limits: Constraints
) -> pd.DataFrame:
    """Connect group STEPs, from (cluster, subject) times with NaN for no member."""
    rows = []
    for first in range(len(latency)):
        lags = np.array(
            [times[first + 1 :] - times[first] for times in (latency, onset)]
        )
        shares = (np.abs(lags) <= limits.synchrony + 1e-9).mean(axis=-1)
        for later in np.flatnonzero(shares.max(axis=0) >= limits.coverage - 1e-9):
            mean_lags = np.nanmean(lags[:, later], axis=-1)
            rows.append((first, first + 1 + later, *mean_lags, *shares[:, later]))
    return pd.DataFrame(rows, columns=list(_CONNECTION_COLUMNS)).astype(
        _CONNECTION_COLUMNS
    )


def _peak_indices(table: pd.DataFrame) -> np.ndarray:
    """Return each peak's (tick, column, row)."""
    cells = nearest_cells(table[["x", "y"]].to_numpy())
    ticks = np.rint(table.latency.to_numpy() * RATE).astype(int)
    return np.column_stack([ticks, *np.divmod(cells, SHAPE[1])])


def _add_shifted(total: np.ndarray, parcel: Parcel, shift: np.ndarray) -> None:
    """Add a parcel to a (time, x, y) volume, dropping what the shift moves out."""
    ticks, cells = np.divmod(parcel.voxels, N_CELLS)
    at = np.array([ticks, *np.divmod(cells, SHAPE[1])]) + shift[:, None]
    inside = ((at >= 0) & (at < np.array(total.shape)[:, None])).all(axis=0)
    total[*at[:, inside]] += parcel.values[inside]


def _half_amplitude(mean: np.ndarray, first_tick: int) -> tuple[Parcel, int]:
    """Return the connected half-amplitude region of a mean STEP, and its peak."""
    size = np.abs(mean)
    peak = int(size.argmax())
    regions = ndimage.label(size >= size.max() / 2)[0].ravel()
    voxels = np.flatnonzero(regions == regions[peak])
    origin = first_tick * N_CELLS
    values = mean.ravel()[voxels].astype(float)
    return Parcel((voxels + origin).astype(np.int32), values), peak + origin


def build_reference(members: dict[str, Parcellation], limits: Constraints) -> Reference:
    """Cluster the subjects' STEPs, and average each cluster with its peaks aligned."""
    subjects = list(members.values())
    bands = list(subjects[0].bands)
    ticks = np.rint(
        common_times({n: p.times for n, p in members.items()}) * RATE
    ).astype(int)
    table = pd.concat(
        [p.steps.assign(subject=k, row=p.steps.index) for k, p in enumerate(subjects)],
        ignore_index=True,
    )
    table = table[table.latency.between(*ticks[[0, -1]] / RATE)].reset_index(drop=True)
    clusters = _find_clusters(table, len(subjects), bands, limits)
    present = clusters >= 0
    latency, onset = (
        np.where(present, table[name].to_numpy()[clusters], np.nan)
        for name in ("latency", "onset")
    )
    peaks, own_rows = _peak_indices(table), table.row.to_numpy()
    centres = [
        np.rint(peaks[rows[rows >= 0]].mean(axis=0)).astype(int) for rows in clusters
    ]

    totals = np.zeros((len(clusters), len(ticks), *SHAPE), dtype=np.float32)
    field = np.zeros((len(bands), len(ticks), N_CELLS))
    n_covering = np.zeros(N_CELLS)
    for index, subject in enumerate(subjects):
        own, parcels = subject._unpack()
        field += own[:, ticks[0] - subject.ticks[0] :][:, : len(ticks)]
        n_covering += own.any(axis=(0, 1))
        for cluster in np.flatnonzero(present[:, index]):
            row = clusters[cluster, index]
            shift = centres[cluster] - peaks[row] - [ticks[0], 0, 0]
            _add_shifted(totals[cluster], parcels[own_rows[row]], shift)

    densest = max(subjects, key=lambda subject: len(subject.positions))
    sensors = densest.info["ch_names"], densest.positions
    parcels, rows = [], []
    for total, own, times in zip(totals, clusters, latency, strict=True):
        parcel, peak = _half_amplitude(total / (own >= 0).sum(), int(ticks[0]))
        parcels.append(parcel)
        rows.append(
            describe_step(
                table.band[own.max()], parcel, peak, np.nanmean(times), sensors
            )
        )
    steps = pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)
    chance = _chance_coverage(
        steps, table, len(subjects), tuple(ticks[[0, -1]] / RATE), limits
    )
    return Reference(
        steps=steps.assign(coverage=present.mean(axis=1), chance=np.array(chance)),
        parcels=parcels,
        connections=_connect(latency, onset, limits),
        ticks=ticks,
        mean_field=(field / np.maximum(n_covering, 1)).astype(np.float32),
        n_subjects=len(subjects),
    )


def own_reference(parcellation: Parcellation, limits: Constraints) -> Reference:
    """Make one recording's STEPs the reference, for its owner's later recordings."""
    field, parcels = parcellation._unpack()
    steps = parcellation.steps[parcellation.steps.latency.between(*limits.span)]
    latency, onset = (steps[[name]].to_numpy() for name in ("latency", "onset"))
    return Reference(
        steps=steps.reset_index(drop=True).assign(coverage=1.0, chance=np.nan),
        parcels=[parcels[row] for row in steps.index],
        connections=_connect(latency, onset, limits),
        ticks=parcellation.ticks,
        mean_field=field.astype(np.float32),
        n_subjects=1,
    )
