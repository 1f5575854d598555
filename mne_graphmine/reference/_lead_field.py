"""The three-shell spherical head of the original REST."""

import numpy as np
from numpy.typing import ArrayLike

_BRAIN_RADIUS = 0.87
_SKULL_RADIUS = 0.92
_SKULL_CONDUCTIVITY = 0.0125
_N_TERMS = 60

_LAYER_RADIUS = 0.867
_LAYER_FLOOR = -0.076
_N_CAP, _N_DISC = 2600, 400


def _shell_gain(n: int) -> float:
    """Return the factor by which the shells scale the harmonic of degree n."""
    ratio, power = _SKULL_CONDUCTIVITY, 2 * n + 1
    inner = (n + 1) * ratio + n
    denominator = (
        inner * (n * ratio / (n + 1) + 1)
        + (1 - ratio) * inner * (_BRAIN_RADIUS**power - _SKULL_RADIUS**power)
        - n * (1 - ratio) ** 2 * (_BRAIN_RADIUS / _SKULL_RADIUS) ** power
    )
    return ratio * power**3 / (n * (n + 1) * denominator)


def sphere_lead_field(
    electrodes: ArrayLike, positions: ArrayLike, moments: ArrayLike
) -> np.ndarray:
    """Compute the potentials of dipoles in the three-shell head of Yao (2001).

    The radii are 0.87, 0.92 and 1, and the conductivities 1, 0.0125 and 1.

    Parameters
    ----------
    electrodes : array, shape (n_electrodes, 3)
        Points on the unit sphere.
    positions : array, shape (n_dipoles, 3)
        Dipole positions inside the brain, off its centre.
    moments : array, shape (n_dipoles, 3)
        Dipole moments.

    Returns
    -------
    array, shape (n_electrodes, n_dipoles)
        Potentials against infinity, with the factor 1/4π.
    """
    electrodes, positions, moments = (
        np.asarray(values, dtype=float) for values in (electrodes, positions, moments)
    )
    depth = np.linalg.norm(positions, axis=1)
    if not ((depth > 0) & (depth < _BRAIN_RADIUS)).all():
        raise ValueError(f"Place the dipoles at radii between 0 and {_BRAIN_RADIUS}.")
    outward = positions / depth[:, None]
    radial = (moments * outward).sum(axis=1)
    cosine = electrodes @ outward.T
    tangential = electrodes @ moments.T - radial * cosine

    # With P'(n) from its recurrence, n P(n) = x P'(n) - P'(n - 1): one series less.
    same, lower = np.zeros_like(cosine), np.zeros_like(cosine)
    previous, slope = np.zeros_like(cosine), np.ones_like(cosine)
    for n in range(1, _N_TERMS + 1):
        weight = _shell_gain(n) * depth ** (n - 1)
        same += weight * slope
        lower += weight * previous
        previous *= -(n + 1) / n
        previous += (2 * n + 1) / n * cosine * slope
        previous, slope = slope, previous
    return (radial * (cosine * same - lower) + tangential * same) / (4 * np.pi)


def _rings(circumferences: np.ndarray, total: int) -> tuple[np.ndarray, np.ndarray]:
    """Share points among rings; return each point's ring and horizontal direction."""
    ends = np.rint(total * np.cumsum(circumferences) / circumferences.sum()).astype(int)
    counts = np.diff(ends, prepend=0)
    angles = np.concatenate([2 * np.pi * np.arange(count) / count for count in counts])
    ring = np.repeat(np.arange(len(counts)), counts)
    return ring, np.column_stack([np.cos(angles), np.sin(angles)])


def dipole_layer() -> tuple[np.ndarray, np.ndarray]:
    """Return positions and moments: a radial cap, and the disc that closes it.

    Both are rings, as far apart as their dipoles, and the last lies on the rim. The
    rim matters to low electrodes: stopping short of it moves REST by some 3%.
    """
    rim = np.arccos(_LAYER_FLOOR / _LAYER_RADIUS)
    n_rings = round(rim * np.sqrt(_N_CAP / (2 * np.pi * (1 - np.cos(rim)))))
    polar = rim * (np.arange(n_rings) + 0.5) / (n_rings - 0.5)
    ring, heading = _rings(np.sin(polar), _N_CAP)
    cap = np.column_stack([np.sin(polar)[ring, None] * heading, np.cos(polar)[ring]])

    n_rings = round(np.sqrt(_N_DISC / np.pi))
    radii = _LAYER_RADIUS * np.sin(rim) * (np.arange(n_rings) + 0.5) / (n_rings - 0.5)
    ring, heading = _rings(radii, _N_DISC)
    disc = np.column_stack(
        [radii[ring, None] * heading, np.full(_N_DISC, _LAYER_FLOOR)]
    )
    upward = np.tile([0.0, 0.0, 1.0], (_N_DISC, 1))
    return np.vstack([_LAYER_RADIUS * cap, disc]), np.vstack([cap, upward])
