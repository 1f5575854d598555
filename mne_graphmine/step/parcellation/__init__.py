"""One average's STEPs."""

from ._equations import Parcel, global_field_power, topographic_similarity
from ._grid import GRID_X, GRID_Y, N_CELLS, RATE, SHAPE, nearest_cells
from ._parcellate import BANDS, COLUMNS, describe_step, parcellate_evoked, step_bands
from ._parcellation import Parcellation

__all__ = [
    "BANDS",
    "COLUMNS",
    "GRID_X",
    "GRID_Y",
    "N_CELLS",
    "RATE",
    "SHAPE",
    "Parcel",
    "Parcellation",
    "describe_step",
    "global_field_power",
    "nearest_cells",
    "parcellate_evoked",
    "step_bands",
    "topographic_similarity",
]
