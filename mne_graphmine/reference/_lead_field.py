"""The three-shell spherical head of the original REST."""

import numpy as np
from numpy.typing import ArrayLike

from .._runtime import InputError

_BRAIN_RADIUS = 0.87
_SKULL_RADIUS = 0.92
_SKULL_CONDUCTIVITY = 0.0125
_N_TERMS = 60  # of the Legendre series

# The equivalent sources: a spherical cap, cut off and closed at the floor's height.
_LAYER_RADIUS = 0.867
_LAYER_FLOOR = -0.076
_N_CAP = 2600
_N_DISC = 400


def _shell_gain(n: int) -> float:
    """Return the factor by which the shells scale the harmonic of degree n."""
    ratio = _SKULL_CONDUCTIVITY  # to that of brain and scalp
    power = 2 * n + 1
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
    electrodes = np.asarray(electrodes, dtype=float)
    positions = np.asarray(positions, dtype=float)
    moments = np.asarray(moments, dtype=float)
    radii = np.linalg.norm(positions, axis=1)
    if not ((radii > 0) & (radii < _BRAIN_RADIUS)).all():
        raise InputError(f"Place the dipoles at radii between 0 and {_BRAIN_RADIUS}.")

    # Split each moment into its radial part, (dipole,), and what the rest projects
    # onto each electrode's direction, (electrode, dipole).
    outward = positions / radii[:, None]
    radial = (moments * outward).sum(axis=1)
    cosine = electrodes @ outward.T
    tangential = electrodes @ moments.T - radial * cosine

    # The potential is the sum over degrees n of
    #     weight(n) * (radial * n P(n) + tangential * P'(n)),
    # with the Legendre polynomials P at the cosine x. As n P(n) = x P'(n) - P'(n - 1),
    # only the derivatives are needed. All four arrays are (electrode, dipole).
    slope = np.ones_like(cosine)  # P'(n)
    previous_slope = np.zeros_like(cosine)  # P'(n - 1)
    slope_sum = np.zeros_like(cosine)
    previous_slope_sum = np.zeros_like(cosine)
    for n in range(1, _N_TERMS + 1):
        weight = _shell_gain(n) * radii ** (n - 1)
        slope_sum += weight * slope
        previous_slope_sum += weight * previous_slope

        # n P'(n + 1) = (2n + 1) x P'(n) - (n + 1) P'(n - 1), written over the last.
        next_slope = previous_slope
        next_slope *= -(n + 1) / n
        next_slope += (2 * n + 1) / n * cosine * slope
        previous_slope = slope
        slope = next_slope

    radial_series = cosine * slope_sum - previous_slope_sum
    return (radial * radial_series + tangential * slope_sum) / (4 * np.pi)


def _ring_positions(rim: float, n_rings: int) -> np.ndarray:
    """Space rings evenly, the first half a step from 0 and the last on the rim."""
    return rim * (np.arange(n_rings) + 0.5) / (n_rings - 0.5)


def _spread_on_rings(radii: np.ndarray, n_points: int) -> tuple[np.ndarray, np.ndarray]:
    """Share points among rings by length; return each one's ring and (x, y)."""
    # Rounding the running total keeps the sum of the counts exact.
    ends = np.rint(n_points * np.cumsum(radii) / radii.sum()).astype(int)
    counts = np.diff(ends, prepend=0)
    ring = np.repeat(np.arange(len(counts)), counts)
    angles = np.concatenate([2 * np.pi * np.arange(count) / count for count in counts])
    headings = np.column_stack([np.cos(angles), np.sin(angles)])
    return ring, radii[ring, None] * headings


def _cap_directions(rim_angle: float) -> np.ndarray:
    """Return ``(_N_CAP, 3)`` unit vectors, from the vertex down to a polar angle."""
    area = 2 * np.pi * (1 - np.cos(rim_angle))
    points_per_radian = np.sqrt(_N_CAP / area)
    polar_angles = _ring_positions(rim_angle, round(rim_angle * points_per_radian))
    ring, xy = _spread_on_rings(np.sin(polar_angles), _N_CAP)
    return np.column_stack([xy, np.cos(polar_angles)[ring]])


def _disc_positions(radius: float) -> np.ndarray:
    """Return ``(_N_DISC, 3)`` points on the floor of the layer."""
    n_rings = round(np.sqrt(_N_DISC / np.pi))
    _, xy = _spread_on_rings(_ring_positions(radius, n_rings), _N_DISC)
    return np.column_stack([xy, np.full(_N_DISC, _LAYER_FLOOR)])


def dipole_layer() -> tuple[np.ndarray, np.ndarray]:
    """Return positions and moments: a radial cap, and the disc that closes it.

    Both are rings, as far apart as their dipoles, and the last lies on the rim. The
    rim matters to low electrodes: stopping short of it moves REST by some 3%.
    """
    rim_angle = np.arccos(_LAYER_FLOOR / _LAYER_RADIUS)
    outward = _cap_directions(rim_angle)
    disc = _disc_positions(_LAYER_RADIUS * np.sin(rim_angle))
    upward = np.tile([0.0, 0.0, 1.0], (_N_DISC, 1))
    positions = np.vstack([_LAYER_RADIUS * outward, disc])
    moments = np.vstack([outward, upward])
    return positions, moments
