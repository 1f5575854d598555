"""Where a signal is measured: sensors on the scalp, contacts, labels or vertices."""

from dataclasses import dataclass
from typing import Any, Self

import mne
import numpy as np
from scipy import sparse

from .._inputs import channel_types, has_position, names_of_type
from .._runtime import InputError, name_list, warn
from ..cohort import Sensors
from ..connectivity import LABEL_TYPE
from ._selection import Selection
from ._space import Axis

_INTRACRANIAL = ("seeg", "ecog", "dbs")
# The eyes, as seen from the centre of the head. Within the angle lie Fp1 to AF4, F5 to
# F8 and FT7 to FT10, but not F3, F4 or Fz.
_EYES = np.array([[-0.341, 0.782, -0.521], [0.341, 0.782, -0.521]])
_NEAR_THE_EYES = 0.86  # radians


def edges_among(adjacency: Any, listed: list[str], names: list[str]) -> np.ndarray:
    """Return the ``(n_edges, 2)`` indices into ``names`` of a matrix's neighbours.

    Its rows are those of ``listed``, unless it comes in a pair with names of its own.
    """
    if isinstance(adjacency, tuple):
        adjacency, listed = adjacency
    matrix = sparse.csr_array(adjacency)
    if matrix.shape != (len(listed), len(listed)):
        raise InputError(
            f"adjacency has the shape {matrix.shape}, but there are {len(listed)} "
            "channels or vertices, bad ones included. Pass (matrix, names)."
        )
    place = {str(name): index for index, name in enumerate(listed)}
    if missing := [name for name in names if name not in place]:
        raise InputError(f"adjacency lacks {name_list(missing)}. Name them alike.")
    rows = [place[name] for name in names]
    ours = abs(matrix[rows][:, rows].astype(float))
    return np.column_stack(sparse.triu(ours + ours.T, k=1).nonzero())


@dataclass(frozen=True, eq=False)
class Nodes:
    """Named places of one type. Only those on the scalp are smoothed over."""

    names: list[str]
    ch_type: str
    directions: np.ndarray | None = None  # (n_nodes, 3) on the scalp, or else None
    edges: np.ndarray | None = None  # (n_edges, 2): the neighbours that were given

    @classmethod
    def from_info(cls, info: mne.Info, names: list[str], selection: Selection) -> Self:
        """Take the named channels; it is an error if only some have positions."""
        (ch_type,) = channel_types(info, names[:1])
        edges = None
        if selection.adjacency is not None:
            edges = edges_among(
                selection.adjacency, names_of_type(info, [ch_type]), names
            )
        is_placed = has_position(info, names)
        on_scalp = is_placed.any() if selection.is_searched else is_placed.all()
        if ch_type not in _INTRACRANIAL and on_scalp:
            return cls(names, ch_type, Sensors.from_info(info, names).directions, edges)
        expects_positions = ch_type not in (*_INTRACRANIAL, LABEL_TYPE)
        if (
            selection.is_searched
            and expects_positions
            and edges is None
            and len(names) > 1
        ):
            warn(
                "No channel has a position, so each is searched alone, with less power "
                "and no check for the eyes. Use set_montage, or pass adjacency."
            )
        return cls(names, ch_type, None, edges)

    def select(self, names: list[str]) -> Self:
        """Return some of the nodes, in their own order."""
        is_kept = np.isin(self.names, names)
        directions, edges = self.directions, self.edges
        if directions is not None:
            directions = directions[is_kept]
        if edges is not None:
            edges = (np.cumsum(is_kept) - 1)[edges[is_kept[edges].all(axis=1)]]
        return type(self)(names, self.ch_type, directions, edges)

    @property
    def sensors(self) -> Sensors | None:
        """The nodes as sensors on the scalp, if they are."""
        if self.directions is None:
            return None
        return Sensors(self.names, self.directions, self.ch_type)

    @property
    def near_eyes(self) -> np.ndarray:
        """The ``(n_nodes,)`` marks of the sensors that see the eyes most."""
        if self.directions is None:
            return np.zeros(len(self.names), dtype=bool)
        return (self.directions @ _EYES.T).max(axis=1) > np.cos(_NEAR_THE_EYES)

    def axis(self, sd: float) -> Axis:
        """Return the nodes as an axis, smoothed on the scalp by ``sd`` radians."""
        sensors, n_nodes = self.sensors, len(self.names)
        if sensors is not None and self.edges is None:
            neighbours = sensors.neighbours()
        else:
            edges = np.empty((0, 2), int) if self.edges is None else self.edges
            marks = np.ones(len(edges), dtype=bool)
            upper = sparse.csr_array((marks, tuple(edges.T)), (n_nodes, n_nodes))
            neighbours = upper + upper.T
        distances = None if sensors is None else sensors.angles()
        return Axis.of_nodes(self.names, neighbours, distances, sd)


def placed_info(infos: list[mne.Info], names: list[str]) -> mne.Info:
    """Return the first subject's info that has positions, or else the first of all."""
    return next((info for info in infos if has_position(info, names).any()), infos[0])
