"""REST as one weight per electrode: V = Va + w · Va."""

from functools import lru_cache

import numpy as np

from ._lead_field import dipole_layer, sphere_lead_field

_SMALLEST_SINGULAR_VALUE = 0.05


def sphere_weights(electrodes: np.ndarray) -> np.ndarray:
    """Return the weights of ``(n, 3)`` electrodes on the unit sphere, cached."""
    # An array cannot be the key of a cache, but its bytes can.
    return _cached_weights(np.ascontiguousarray(electrodes, dtype=float).tobytes())


@lru_cache(maxsize=64)
def _cached_weights(electrode_bytes: bytes) -> np.ndarray:
    electrodes = np.frombuffer(electrode_bytes).reshape(-1, 3)
    positions, moments = dipole_layer()

    # With the (electrode, dipole) lead field G, and Ga = G - g on the average
    # reference, REST adds g · pinv(Ga) · Va. So w = pinv(Ga Ga') · Ga · g.
    gain = sphere_lead_field(electrodes, positions, moments)
    mean_gain = gain.mean(axis=0)
    gain -= mean_gain

    # Ga Ga' is small, and its eigenvalues are the squares of Ga's singular values.
    # Those that matter are far above the rounding of their squares.
    squares, vectors = np.linalg.eigh(gain @ gain.T)
    kept = squares >= _SMALLEST_SINGULAR_VALUE**2
    vectors = vectors[:, kept]
    coefficients = vectors.T @ (gain @ mean_gain) / squares[kept]
    weights = vectors @ coefficients
    weights.flags.writeable = False  # every caller gets this same array
    return weights
