"""Parcellate an average into spatiotemporal events (STEPs)."""

import mne
import numpy as np
import pandas as pd
from mne.utils import verbose

from ..._inputs import (
    Bands,
    Picks,
    channel_indices,
    channel_types,
    check_type,
    head_coordinates,
    is_flat,
    load_average,
    pick_one_type,
    resolve_bands,
    time_window,
)
from ..._runtime import check_memory, check_number, warn
from ._equations import Parcel, global_field_power
from ._grid import CELL_XY, N_CELLS, RATE, SHAPE, ticks_within
from ._parcellation import Parcellation
from ._segmentation import segment

BANDS = {
    "delta": (0.5, 4.0),
    "theta": (3.0, 8.0),
    "alpha": (7.0, 13.0),
    "beta": (12.0, 30.0),
}
COLUMNS = {
    "band": str,
    "polarity": int,
    "latency": float,
    "amplitude": float,
    "channel": str,
    "x": float,
    "y": float,
    "onset": float,
    "offset": float,
    "gfp": float,
    "n_voxels": int,
}
_FEW_SENSORS = 16


def describe_step(
    band: str,
    parcel: Parcel,
    peak: int,
    latency: float,
    sensors: tuple[list[str], np.ndarray],
) -> tuple:
    """Return the ``COLUMNS`` of a STEP whose peak is at the voxel ``peak``."""
    amplitude = parcel.values[np.searchsorted(parcel.voxels, peak)]
    xy = CELL_XY[peak % N_CELLS]
    names, positions = sensors
    nearest = names[((positions - xy) ** 2).sum(axis=1).argmin()]
    onset, offset = parcel.voxels[[0, -1]] // N_CELLS / RATE
    extent = (onset, offset, global_field_power(parcel.values), len(parcel.voxels))
    return (
        band,
        np.sign(amplitude),
        np.clip(latency, onset, offset),
        amplitude,
        nearest,
        *xy,
        *extent,
    )


def _find_steps(
    parcellation: Parcellation, min_amplitude: float, prominence: float
) -> None:
    rows, voxel_lists = [], [np.zeros(0, dtype=np.int32)]
    sensors = parcellation.info["ch_names"], parcellation.positions
    origin = int(parcellation.ticks[0]) * N_CELLS
    for band in parcellation.bands:
        field = parcellation._field(band)
        for peak, voxels in segment(
            field.reshape(-1, *SHAPE), min_amplitude, prominence
        ):
            index, cell = divmod(peak, N_CELLS)
            if index in (0, len(field) - 1):  # still rising, for all we know
                continue
            before, top, after = field[index - 1 : index + 2, cell]
            between = (after - before) / (2 * (2 * top - before - after) or 1.0)
            latency = (parcellation.ticks[index] + between) / RATE
            parcel = Parcel(voxels + origin, field.ravel()[voxels])
            rows.append(describe_step(band, parcel, peak + origin, latency, sensors))
            voxel_lists.append(parcel.voxels)
    parcellation.steps = pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)
    parcellation.voxels = np.concatenate(voxel_lists)


def step_bands(
    bands: Bands | None, sfreq: float = RATE
) -> dict[str, tuple[float, float]]:
    """Return the checked bands; None is the paper's four."""
    return resolve_bands(
        BANDS if bands is None else bands, BANDS, min(sfreq, RATE), lowpass=True
    )


@verbose
def parcellate_evoked(
    evoked: mne.Evoked,
    *,
    bands: Bands | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    picks: Picks = None,
    min_amplitude: float = 0.2,
    prominence: float = 0.3,
    verbose: bool | str | int | None = None,
) -> Parcellation:
    """Parcellate an average into peaks in space and time, with their surroundings.

    Each band is interpolated to a 33 × 37 grid fixed to the head, every 4 ms. A STEP
    is an extremum with the connected voxels of at least half its amplitude.

    Parameters
    ----------
    evoked : mne.Evoked
        EEG or magnetometers, with positions. STEPs depend on the EEG reference.
    bands : dict | list of str | None
        ``(low, high)`` in Hz by name, where a low of 0 is a low-pass. None is delta
        (0.5-4), theta (3-8), alpha (7-13) and beta (12-30).
    tmin, tmax : float | None
        The times to parcellate, in seconds. The whole average is filtered, continued
        at its edge values. A peak on the first or last time is no STEP.
    picks : str | list | slice | None
        Channels of one type. None takes the good EEG or MEG channels.
    min_amplitude : float
        Peaks under this share of their band's largest are ignored.
    prominence : float
        A peak joins a higher one unless the way there falls by this share of it.
    %(verbose)s

    Returns
    -------
    Parcellation
        Disjoint, connected STEPs. Narrow filters ring, so one deflection gives
        several, and noise gives some too.

    References
    ----------
    Stern, Reches & Geva (2016), Frontiers in Computational Neuroscience 10:137.
    """
    check_type("evoked", evoked, mne.Evoked)
    check_number("min_amplitude", min_amplitude, 1e-6, 1)
    check_number("prominence", prominence, 0, 1)
    names = pick_one_type(evoked.info, picks, minimum=4)
    if channel_types(evoked.info, names)[0] == "grad":
        raise ValueError(
            "Planar gradiometers do not form a signed map. Use picks='mag'."
        )
    edges = step_bands(bands, evoked.info["sfreq"])
    window = evoked.times[time_window(evoked.times, tmin, tmax, minimum=3)]
    check_memory(
        np.ptp(window) * RATE * (64.0 * N_CELLS + 8 * len(edges) * len(evoked.times)),
        f"Parcellating {np.ptp(window):g} s",
        "Crop the average.",
    )
    ticks = ticks_within(window[0], window[-1])
    if len(ticks) < 3:
        raise ValueError("The window must span at least 12 ms. Widen tmin and tmax.")
    positions = head_coordinates(evoked.info, names)
    data = load_average(evoked, names)
    if (flat := is_flat(data)).all():
        warn("The average is flat, so it has no STEPs.")
    elif len(names) < _FEW_SENSORS:
        warn(
            f"Maps from {len(names)} sensors are mostly interpolation. Trust no place."
        )
    parcellation = Parcellation(
        steps=pd.DataFrame(),
        voxels=np.zeros(0),
        bands=edges,
        ticks=ticks,
        positions=positions,
        info=mne.pick_info(
            evoked.info, channel_indices(evoked.info, names), verbose=False
        ),
        data=np.where(flat[:, None], 0, data),
        first_time=float(evoked.times[0]),
        nave=int(evoked.nave),
        comment=str(evoked.comment or ""),
        params={
            "tmin": tmin,
            "tmax": tmax,
            "min_amplitude": min_amplitude,
            "prominence": prominence,
        },
    )
    _find_steps(parcellation, min_amplitude, prominence)
    return parcellation
