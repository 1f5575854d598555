"""Equations 1 to 4 of Stern et al. (2016)."""

from typing import NamedTuple

import numpy as np


class Parcel(NamedTuple):
    """A STEP's voxels, sorted, and its amplitude in each."""

    voxels: np.ndarray
    values: np.ndarray


def topographic_similarity(one: Parcel, other: Parcel) -> float:
    """Correlate two STEPs in space and time (equations 1 to 3).

    Voxels outside a STEP are missing: each mean and variance is over a STEP's own
    voxels, and the covariance over those that both have. No overlap gives 0.
    """
    a, b = (parcel.values - parcel.values.mean() for parcel in (one, other))
    at = np.minimum(np.searchsorted(other.voxels, one.voxels), len(b) - 1)
    shared = other.voxels[at] == one.voxels
    scale = np.sqrt((a @ a) * (b @ b))
    return float(a[shared] @ b[at[shared]] / scale) if scale else 0.0


def global_field_power(values: np.ndarray) -> float:
    """Return the root mean square amplitude over a STEP's voxels (equation 4)."""
    return float(np.sqrt(values @ values / len(values)))
