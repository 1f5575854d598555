"""The phase connectivity estimators and their kernels.

To learn how they work, read ``_engine``, ``_layout`` and ``_numpy_kernels`` in turn.
The ``_simd`` modules do the same as the last, only faster.
"""

from ._containers import (
    COUNT_TRAP,
    banded_links,
    link_indices,
    live_nodes,
    make_attributes,
    node_names,
    node_positions,
    shared_links,
    trial_count,
    warn_unmatched,
)
from ._engine import SMALLER
from ._phase import average_connectivity, compute_phase_connectivity, warn_degenerate
from ._phase_arrays import METHODS, phase_connectivity, sliding_plv
from ._wavelets import BANDS, band_frequencies, make_bank

__all__ = [
    "BANDS",
    "COUNT_TRAP",
    "METHODS",
    "SMALLER",
    "average_connectivity",
    "band_frequencies",
    "banded_links",
    "compute_phase_connectivity",
    "link_indices",
    "live_nodes",
    "make_attributes",
    "make_bank",
    "node_names",
    "node_positions",
    "phase_connectivity",
    "shared_links",
    "sliding_plv",
    "trial_count",
    "warn_degenerate",
    "warn_unmatched",
]
