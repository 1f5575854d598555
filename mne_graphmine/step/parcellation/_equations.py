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
    one_centred = one.values - one.values.mean()
    other_centred = other.values - other.values.mean()
    scale = np.sqrt((one_centred @ one_centred) * (other_centred @ other_centred))
    if scale == 0:
        return 0.0

    # Look up each voxel of one among the sorted voxels of the other.
    in_other = np.searchsorted(other.voxels, one.voxels)
    in_other = np.minimum(in_other, len(other.voxels) - 1)
    shared = other.voxels[in_other] == one.voxels
    covariance = one_centred[shared] @ other_centred[in_other[shared]]
    return float(covariance / scale)


def global_field_power(values: np.ndarray) -> float:
    """Return the root mean square amplitude over a STEP's voxels (equation 4)."""
    return float(np.sqrt(values @ values / len(values)))
