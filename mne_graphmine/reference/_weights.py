"""REST as one weight per electrode: V = Va + w · Va."""

from functools import lru_cache

import numpy as np

from ._lead_field import dipole_layer, sphere_lead_field

_SMALLEST_SINGULAR_VALUE = 0.05


def sphere_weights(electrodes: np.ndarray) -> np.ndarray:
    """Return the weights of ``(n, 3)`` electrodes on the unit sphere, cached."""
    return _solve_sphere(_as_key(electrodes))[0]


def sphere_error(electrodes: np.ndarray) -> float:
    """Return the :func:`lead_field_error` of these electrodes in the sphere."""
    return _solve_sphere(_as_key(electrodes))[1]


def lead_field_error(gain: np.ndarray, weights: np.ndarray) -> float:
    """Apply REST to each source's average-referenced field, and return its error.

    ``gain`` is ``(n_electrodes, n_sources)``, and the error is relative to its norm.
    """
    mean_gain = gain.mean(axis=0)
    # (source,): what REST fails to restore is the same at every electrode.
    missed = weights @ (gain - mean_gain) - mean_gain
    return float(np.sqrt(len(gain)) * np.linalg.norm(missed) / np.linalg.norm(gain))


def _as_key(electrodes: np.ndarray) -> bytes:
    """Return an array's bytes, which unlike the array can be the key of a cache."""
    return np.ascontiguousarray(electrodes, dtype=float).tobytes()


@lru_cache(maxsize=64)
def _solve_sphere(electrode_bytes: bytes) -> tuple[np.ndarray, float]:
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
    return weights, lead_field_error(gain + mean_gain, weights)
