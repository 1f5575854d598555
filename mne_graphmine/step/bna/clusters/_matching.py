"""Match one recording's STEPs to reference networks, giving its features."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ....effects import distinct, step_name
from ...parcellation import (
    N_CELLS,
    RATE,
    SHAPE,
    Parcel,
    Parcellation,
    topographic_similarity,
)
from ._constraints import Constraints
from ._reference import Reference

# Maps are smooth, so every third cell each way is enough to find a delay.
_COARSE_CELLS = np.arange(N_CELLS).reshape(SHAPE)[1::3, ::3].ravel()


def step_names(steps: pd.DataFrame) -> list[str]:
    """Name STEPs as components are named, such as ``theta_N104_Fz``.

    A name that is already taken gets a prime for each earlier use.
    """
    return distinct(
        [
            f"{step.band}_{step_name(step.polarity, step.latency, step.channel)}"
            for step in steps.itertuples()
        ]
    )


def feature_table(reference: Reference) -> pd.DataFrame:
    """Describe one reference's features, in the order of ``match``."""
    names = step_names(reference.steps)
    ends = reference.connections[["first", "second"]].to_numpy()
    pairs = [f"{names[first]}~{names[second]}" for first, second in ends]
    rows: list[tuple[str, str]] = []
    for kind in ("similarity", "gfp"):
        rows += [(name, kind) for name in names]
    for kind in ("peak_lag", "onset_lag"):
        rows += [(pair, kind) for pair in pairs]
    return pd.DataFrame(rows, columns=["step", "kind"], dtype=str)


def _one_row_per_time(field: np.ndarray) -> np.ndarray:
    """Turn ``(band, time, cell)`` into ``(time, band * cell)``."""
    n_times = field.shape[1]
    return field.swapaxes(0, 1).reshape(n_times, -1)


def _lag_scores(
    field: np.ndarray, ticks: np.ndarray, reference: Reference, lags: np.ndarray
) -> np.ndarray:
    """Return the cosine with the reference's mean, when moved earlier by each lag."""
    # Compare only the cells that both caps reach.
    recording = field[..., _COARSE_CELLS]
    template = reference.mean_field[..., _COARSE_CELLS].astype(float)
    shared = recording.any(axis=(0, 1)) & template.any(axis=(0, 1))
    recording = _one_row_per_time(recording[..., shared])
    template = _one_row_per_time(template[..., shared])

    # (template time, recording time): the product of the two sets of maps. One
    # diagonal holds all pairs of times that are the same lag apart.
    products = template @ recording.T
    diagonal_of_no_lag = reference.ticks[0] - ticks[0]
    scores = np.array([np.trace(products, diagonal_of_no_lag + lag) for lag in lags])

    scale = np.linalg.norm(recording) * np.linalg.norm(template)
    if scale == 0:
        return np.zeros(len(lags))
    return scores / scale


def estimate_delay(
    field: np.ndarray,
    ticks: np.ndarray,
    references: Sequence[Reference],
    max_delay: float,
) -> int:
    """Return the ticks by which a recording lags the reference that it fits best.

    ``field`` is its ``(band, time, cell)`` activity at ``ticks``, and ``max_delay``
    is in seconds.
    """
    # Shortest lags first, so that they win ties and a flat recording has no delay.
    longest = round(max_delay * RATE)
    lags = np.array(sorted(range(-longest, longest + 1), key=abs))
    # (reference, lag)
    scores = [_lag_scores(field, ticks, reference, lags) for reference in references]
    best_by_lag = np.max(scores, axis=0)
    return int(lags[best_by_lag.argmax()])


def _eligible_pairs(
    steps: pd.DataFrame, group_steps: pd.DataFrame, limits: Constraints, delay: int
) -> np.ndarray:
    """Return ``(n_group_steps, n_steps)``: whether the two can be the same event."""

    def differences(column: str) -> np.ndarray:
        return steps[column].to_numpy() - group_steps[column].to_numpy()[:, None]

    same_band = steps.band.to_numpy() == group_steps.band.to_numpy()[:, None]
    same_polarity = differences("polarity") == 0
    windows = group_steps.band.map(limits.time_windows).to_numpy(dtype=float)
    near_in_time = np.abs(differences("latency") - delay / RATE) <= windows[:, None]
    near_on_scalp = np.hypot(differences("x"), differences("y")) <= limits.radius
    return same_band & same_polarity & near_in_time & near_on_scalp


def _matched_values(
    column: pd.Series, matched: np.ndarray, missing: float
) -> np.ndarray:
    """Return the value of each group STEP's match, or ``missing`` if it has none."""
    found = matched >= 0
    values = np.full(len(matched), missing)
    values[found] = column.to_numpy()[matched[found]]
    return values


def match(
    parcellation: Parcellation,
    parcels: list[Parcel],
    reference: Reference,
    limits: Constraints,
    delay: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Match each group STEP to the most similar eligible STEP of a recording.

    Parameters
    ----------
    parcellation : Parcellation
        The recording.
    parcels : list of Parcel
        Its STEPs with their amplitudes, in the order of its table.
    reference : Reference
        The group STEPs and their connections.
    limits : Constraints
        How far a match may be from a group STEP.
    delay : int
        The ticks by which the recording lags the reference.

    Returns
    -------
    features : array, shape (2 * n_group_steps + 2 * n_connections,)
        In the order of ``feature_table``. A missing match has similarity and GFP 0,
        and its lags are NaN.
    matched : array of int, shape (n_group_steps,)
        Each match as a row of the recording's table, or -1.
    """
    steps = parcellation.steps
    eligible = _eligible_pairs(steps, reference.steps, limits, delay)

    similarity = np.zeros(len(reference.steps))
    matched = np.full(len(reference.steps), -1)
    for group_step in np.flatnonzero(eligible.any(axis=1)):
        # Move the group STEP to where the recording's delay would put it.
        group_parcel = reference.parcels[group_step]
        template = Parcel(group_parcel.voxels + delay * N_CELLS, group_parcel.values)
        candidates = np.flatnonzero(eligible[group_step])
        scores = [topographic_similarity(template, parcels[row]) for row in candidates]
        best = np.argmax(scores)
        similarity[group_step] = scores[best]
        matched[group_step] = candidates[best]

    gfp = _matched_values(steps.gfp, matched, missing=0.0)
    latency = _matched_values(steps.latency, matched, missing=np.nan)
    onset = _matched_values(steps.onset, matched, missing=np.nan)
    first = reference.connections["first"].to_numpy()
    second = reference.connections["second"].to_numpy()
    peak_lag = latency[second] - latency[first]
    onset_lag = onset[second] - onset[first]
    return np.concatenate([similarity, gfp, peak_lag, onset_lag]), matched
