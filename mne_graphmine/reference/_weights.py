"""REST as one weight per electrode: V = Va + w · Va."""

from functools import lru_cache

import numpy as np

from ._lead_field import dipole_layer, sphere_lead_field

_SMALLEST_SINGULAR_VALUE = 0.05


def sphere_weights(electrodes: np.ndarray) -> np.ndarray:
    """Return the weights of ``(n, 3)`` electrodes on the unit sphere, cached."""
    return _cached_weights(np.ascontiguousarray(electrodes, dtype=float).tobytes())


@lru_cache(maxsize=64)
def _cached_weights(electrodes: bytes) -> np.ndarray:
    gain = sphere_lead_field(np.frombuffer(electrodes).reshape(-1, 3), *dipole_layer())
    mean = gain.mean(axis=0)
    gain -= mean
    # The singular values that matter are far above the rounding of their squares.
    squares, vectors = np.linalg.eigh(gain @ gain.T)
    kept = squares >= _SMALLEST_SINGULAR_VALUE**2
    vectors = vectors[:, kept]
    weights = vectors @ (vectors.T @ (gain @ mean) / squares[kept])
    weights.flags.writeable = False
    return weights
