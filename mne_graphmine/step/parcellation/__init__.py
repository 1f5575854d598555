"""One average's STEPs."""

from ._equations import Parcel, global_field_power, topographic_similarity
from ._grid import (
    CELL_XY,
    GRID_X,
    GRID_Y,
    N_CELLS,
    RATE,
    SHAPE,
    filter_matrix,
    nearest_cells,
    spline_matrix,
    ticks_within,
)
from ._parcellate import BANDS, COLUMNS, describe_step, parcellate_evoked, step_bands
from ._parcellation import Parcellation
