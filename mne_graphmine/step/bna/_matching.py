"""Match one recording's STEPs to reference networks, giving its features."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..parcellation import (
    N_CELLS,
    RATE,
    SHAPE,
    Parcel,
    Parcellation,
    topographic_similarity,
)
from ._reference import Constraints, Reference

# Maps are smooth, so every third cell each way is enough to find a delay.
_COARSE = np.arange(N_CELLS).reshape(SHAPE)[1::3, ::3].ravel()


def step_names(steps: pd.DataFrame) -> list[str]:
    """Name STEPs as components are named, such as ``theta_N104_Fz``."""
    names = pd.Series(
        [
            f"{row.band}_{'P' if row.polarity > 0 else 'N'}"
            f"{row.latency * 1e3:.0f}_{row.channel}"
            for row in steps.itertuples()
        ],
        dtype=str,
    )
    repeats = names.groupby(names).cumcount()
    return [name + "'" * repeat for name, repeat in zip(names, repeats, strict=True)]


def feature_table(reference: Reference) -> pd.DataFrame:
    """Describe one reference's features, in the order of ``match``."""
    names, links = step_names(reference.steps), reference.connections
    pairs = [
        f"{names[a]}~{names[b]}"
        for a, b in zip(links["first"], links["second"], strict=True)
    ]
    rows = [(name, kind) for kind in ("similarity", "gfp") for name in names]
    rows += [(pair, kind) for kind in ("peak_lag", "onset_lag") for pair in pairs]
    return pd.DataFrame(rows, columns=["step", "kind"], dtype=str)


def _lag_scores(
    field: np.ndarray, ticks: np.ndarray, reference: Reference, lags: np.ndarray
) -> np.ndarray:
    """Return the cosine with the reference's mean, when moved earlier by each lag."""
    own, mean = field[..., _COARSE], reference.mean_field[..., _COARSE].astype(float)
    shared = own.any(axis=(0, 1)) & mean.any(axis=(0, 1))
    own, mean = (
        v[..., shared].swapaxes(0, 1).reshape(v.shape[1], -1) for v in (own, mean)
    )
    products = mean @ own.T
    scores = [np.trace(products, lag + reference.ticks[0] - ticks[0]) for lag in lags]
    return np.array(scores) / (np.linalg.norm(own) * np.linalg.norm(mean) or 1.0)


def estimate_delay(
    field: np.ndarray,
    ticks: np.ndarray,
    references: Sequence[Reference],
    max_delay: float,
) -> int:
    """Return the ticks by which a recording lags the reference that it fits best."""
    reach = round(max_delay * RATE)
    lags = np.array(sorted(range(-reach, reach + 1), key=abs))
    scores = [_lag_scores(field, ticks, reference, lags) for reference in references]
    return int(lags[np.max(scores, axis=0).argmax()])


def match(
    parcellation: Parcellation,
    parcels: list[Parcel],
    reference: Reference,
    limits: Constraints,
    delay: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the features, and each group STEP's match (a row, or -1).

    A missing match has similarity and GFP 0, and its lags are NaN.
    """
    own, group = parcellation.steps, reference.steps

    def gaps(column: str) -> np.ndarray:
        return own[column].to_numpy() - group[[column]].to_numpy()

    windows = group.band.map(limits.time_windows).to_numpy(dtype=float)[:, None]
    eligible = (
        (own.band.to_numpy() == group[["band"]].to_numpy())
        & (gaps("polarity") == 0)
        & (np.abs(gaps("latency") - delay / RATE) <= windows)
        & (np.hypot(gaps("x"), gaps("y")) <= limits.radius)
    )
    similarity, matched = np.zeros(len(group)), np.full(len(group), -1)
    for step in np.flatnonzero(eligible.any(axis=1)):
        voxels, values = reference.parcels[step]
        template = Parcel(voxels + delay * N_CELLS, values)
        rows = np.flatnonzero(eligible[step])
        scores = [topographic_similarity(template, parcels[row]) for row in rows]
        similarity[step], matched[step] = max(scores), rows[np.argmax(scores)]

    def of_match(column: str, missing: float) -> np.ndarray:
        return np.append(own[column].to_numpy(), missing)[matched]

    first, second = reference.connections[["first", "second"]].to_numpy().T
    lags = [
        t[second] - t[first]
        for t in (of_match("latency", np.nan), of_match("onset", np.nan))
    ]
    return np.concatenate([similarity, of_match("gfp", 0.0), *lags]), matched
