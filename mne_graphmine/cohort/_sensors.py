"""Sensors on the unit sphere: their neighbours, and values between them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import mne
import numpy as np
from scipy import interpolate, sparse

from .._inputs import (
    Picks,
    channel_types,
    pick_names,
    pick_one_type,
    seen_from_above,
    sensor_directions,
)
from .._runtime import InputError
from ..graph import gabriel_graph

_FEWEST_FOR_A_SPLINE = 4


def pick_search_channels(info: mne.Info, picks: Picks) -> list[str]:
    """Resolve picks to good channels of one type.

    None prefers magnetometers to gradiometers, and takes misc channels, such as label
    time courses, where there are no others.
    """
    if picks is None:
        present = set(channel_types(info, pick_names(info, None, minimum=0)))
        if present == {"mag", "grad"}:
            picks = "mag"
        elif set(channel_types(info, info["ch_names"])) - {"stim"} == {"misc"}:
            picks = "misc"
    # Picks are meant for everyone, so a bad channel stays out even if it is named.
    good = [name for name in pick_one_type(info, picks) if name not in info["bads"]]
    if not good:
        raise InputError(f"All of picks={picks!r} are in info['bads']. Pick others.")
    return good


def pick_map_channels(info: mne.Info, picks: Picks) -> list[str]:
    """Resolve picks to good channels of one type whose values form a signed map."""
    names = pick_search_channels(info, picks)
    if channel_types(info, names[:1]) == ["grad"]:
        raise InputError(
            "Planar gradiometers do not form a signed map. Use picks='mag'."
        )
    return names


@dataclass(frozen=True, eq=False)
class Sensors:
    """Named sensors of one type."""

    names: list[str]
    directions: np.ndarray  # (n_channels, 3), from the centre of the head
    ch_type: str

    @classmethod
    def from_info(cls, info: mne.Info, names: list[str]) -> Self:
        """Take the named channels, which need positions."""
        (ch_type,) = channel_types(info, names[:1])
        return cls(list(names), sensor_directions(info, names), ch_type)

    @classmethod
    def from_positions(
        cls, names: list[str], positions: np.ndarray, ch_type: str
    ) -> Self:
        """Invert the projection of ``positions``."""
        polar = np.linalg.norm(positions, axis=1) * np.pi / 2
        azimuth = np.arctan2(positions[:, 1], positions[:, 0])
        x, y = np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth)
        return cls(list(names), np.column_stack([x, y, np.cos(polar)]), ch_type)

    def to_state(self) -> dict:
        """Return the arguments that make these sensors again."""
        return {
            "names": self.names,
            "directions": self.directions,
            "ch_type": self.ch_type,
        }

    @cached_property
    def positions(self) -> np.ndarray:
        """The ``(n_channels, 2)`` places as seen from above, in head radii."""
        return seen_from_above(self.directions)

    def angles(self) -> np.ndarray:
        """Return the ``(n_channels, n_channels)`` arcs between sensors, in radians."""
        return np.arccos(np.clip(self.directions @ self.directions.T, -1, 1))

    def neighbours(self) -> sparse.csr_array:
        """Return the Gabriel graph: connected, and with no edge across the rim."""
        if len(self.names) == 1:
            return sparse.csr_array((1, 1), dtype=bool)
        return gabriel_graph(self.directions) > 0

    def missing_in(self, other: "Sensors") -> list[str]:
        """Name those of these sensors that ``other`` lacks."""
        present = set(other.names)
        return [name for name in self.names if name not in present]

    def mapping_from(self, source: "Sensors") -> np.ndarray:
        """Return the matrix that takes values at ``source`` to these sensors.

        Channels go by name, and those that ``source`` lacks are interpolated. Each
        row sums to 1, so the mapping does not depend on the reference.
        """
        if self.names == source.names:
            return np.eye(len(self.names))
        matrix = np.equal.outer(self.names, source.names).astype(float)
        missing = ~matrix.any(axis=1)
        if not missing.any():
            return matrix
        if len(source.names) < _FEWEST_FOR_A_SPLINE:
            raise InputError(
                f"The recording has {len(source.names)} good channel(s), too few to "
                f"interpolate the model's other {missing.sum()}. Fit the model with "
                "picks that every recording has."
            )
        # Each cap was projected onto its own sphere; shared channels take our places.
        places = source.directions.copy()
        ours, theirs = np.nonzero(matrix)
        places[theirs] = self.directions[ours]
        spline = interpolate.RBFInterpolator(
            places, np.eye(len(places)), kernel="thin_plate_spline", smoothing=1e-4
        )
        matrix[missing] = spline(self.directions[missing])
        return matrix
