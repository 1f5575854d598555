"""Parcellate an average into spatiotemporal events (STEPs)."""

from typing import NamedTuple, get_type_hints

import mne
import numpy as np
import pandas as pd
from mne import verbose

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
from ..._runtime import InputError, check_memory, check_number, warn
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
_FEW_SENSORS = 16


class StepRow(NamedTuple):
    """One row of the table of STEPs; see ``Parcellation.to_data_frame``."""

    band: str
    polarity: int
    latency: float
    amplitude: float
    channel: str
    x: float
    y: float
    onset: float
    offset: float
    gfp: float
    n_voxels: int


COLUMNS = get_type_hints(StepRow)  # each column's name and type


def describe_step(
    band: str,
    parcel: Parcel,
    peak: int,
    latency: float,
    sensors: tuple[list[str], np.ndarray],
) -> StepRow:
    """Return the row of a STEP whose peak is at the voxel ``peak``.

    ``sensors`` is the channels' names and their ``(n_channels, 2)`` positions.
    """
    amplitude = parcel.values[np.searchsorted(parcel.voxels, peak)]
    place = CELL_XY[peak % N_CELLS]
    names, positions = sensors
    squared_distances = ((positions - place) ** 2).sum(axis=1)

    # Sorted voxels are in the order of time.
    onset, offset = parcel.voxels[[0, -1]] // N_CELLS / RATE
    return StepRow(
        band=band,
        polarity=int(np.sign(amplitude)),
        latency=np.clip(latency, onset, offset),
        amplitude=amplitude,
        channel=names[squared_distances.argmin()],
        x=place[0],
        y=place[1],
        onset=onset,
        offset=offset,
        gfp=global_field_power(parcel.values),
        n_voxels=len(parcel.voxels),
    )


def _vertex_offset(before: float, top: float, after: float) -> float:
    """Return where the parabola through three samples peaks, from the middle one."""
    curvature = 2 * top - before - after
    if curvature == 0:
        return 0.0
    return (after - before) / (2 * curvature)


def _find_steps(
    parcellation: Parcellation, min_amplitude: float, prominence: float
) -> tuple[pd.DataFrame, np.ndarray]:
    """Return the table of STEPs, and all their voxels in its order."""
    sensors = (parcellation.info["ch_names"], parcellation.positions)
    # Voxels count from the stimulus, and indices from the start of the field.
    first_voxel = int(parcellation.ticks[0]) * N_CELLS
    last_sample = len(parcellation.ticks) - 1

    rows = []
    voxel_lists = [np.zeros(0, dtype=np.int32)]  # so that no STEP concatenates too
    for band in parcellation.bands:
        field = parcellation._field(band)  # (time, cell)
        volume = field.reshape(-1, *SHAPE)
        for peak, indices in segment(volume, min_amplitude, prominence):
            sample, cell = divmod(peak, N_CELLS)
            if sample in (0, last_sample):  # still rising, for all we know
                continue
            # The latency falls between ticks.
            before, top, after = field[sample - 1 : sample + 2, cell]
            peak_tick = parcellation.ticks[sample] + _vertex_offset(before, top, after)
            latency = peak_tick / RATE

            parcel = Parcel(indices + first_voxel, field.ravel()[indices])
            row = describe_step(band, parcel, peak + first_voxel, latency, sensors)
            rows.append(row)
            voxel_lists.append(parcel.voxels)
    table = pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)
    return table, np.concatenate(voxel_lists)


def _check_fits_in_memory(duration: float, n_bands: int, n_samples: int) -> None:
    """Refuse a window whose volumes and filter matrices would not fit."""
    volume_bytes = 64.0 * N_CELLS  # a tick of one band, with the segmentation's arrays
    filter_bytes = 8 * n_bands * n_samples  # a tick's row of each band's filter
    check_memory(
        duration * RATE * (volume_bytes + filter_bytes),
        f"Parcellating {duration:g} s",
        "Crop the average.",
    )


def step_bands(
    bands: Bands | None, sfreq: float = RATE
) -> dict[str, tuple[float, float]]:
    """Return the checked bands; None is the paper's four."""
    if bands is None:
        bands = BANDS
    # A band must fit under the Nyquist frequency of both the recording and the grid.
    return resolve_bands(bands, BANDS, min(sfreq, RATE), lowpass=True)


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

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> average = gm.simulation.simulate_oddball(rng=0).truth["target"]
    >>> steps = gm.parcellate_evoked(average, bands="delta").to_data_frame()
    >>> steps.nlargest(1, "amplitude")[["channel", "latency"]].round(2)
      channel  latency
    0      Pz     0.35
    """
    check_type("evoked", evoked, mne.Evoked)
    check_number("min_amplitude", min_amplitude, 1e-6, 1)
    check_number("prominence", prominence, 0, 1)
    names = pick_one_type(evoked.info, picks, minimum=4)
    if channel_types(evoked.info, names)[0] == "grad":
        raise InputError(
            "Planar gradiometers do not form a signed map. Use picks='mag'."
        )
    band_edges = step_bands(bands, evoked.info["sfreq"])
    window = evoked.times[time_window(evoked.times, tmin, tmax, minimum=3)]
    _check_fits_in_memory(window[-1] - window[0], len(band_edges), len(evoked.times))
    ticks = ticks_within(window[0], window[-1])
    if len(ticks) < 3:
        raise InputError("The window must span at least 12 ms. Widen tmin and tmax.")

    positions = head_coordinates(evoked.info, names)
    data = load_average(evoked, names)
    flat = is_flat(data)
    if flat.all():
        warn("The average is flat, so it has no STEPs.")
    elif len(names) < _FEW_SENSORS:
        warn(
            f"Maps from {len(names)} sensors are mostly interpolation. Trust no place."
        )

    # The result gives the activity on the grid, so it is made before its STEPs are.
    parcellation = Parcellation(
        steps=pd.DataFrame(),
        voxels=np.zeros(0),
        bands=band_edges,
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
    found = _find_steps(parcellation, min_amplitude, prominence)
    parcellation.steps, parcellation.voxels = found
    return parcellation
