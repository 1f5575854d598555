"""The phase connectivity estimators and their kernels.

To learn how they work, read ``_engine``, ``_layout``, ``_direct`` and
``_numpy_kernels`` in turn. The ``_simd`` modules do the same as the last, only faster.
"""

from ._containers import (
    COUNT_TRAP,
    ContainerLinks,
    banded_links,
    banded_values,
    common_links,
    link_indices,
    live_nodes,
    make_attributes,
    method_name,
    node_names,
    node_positions,
    shared_links,
    trial_count,
    warn_unmatched,
)
from ._edges import between, clear_baseline, clear_span, longest_sd, widest_sd
from ._engine import SMALLER
from ._label_epochs import make_label_epochs
from ._nodes import LABEL_TYPE, node_picks, refuse_bare_trials, warn_if_rectified
from ._phase import average_connectivity, compute_phase_connectivity, warn_degenerate
from ._phase_arrays import METHODS, phase_connectivity, sliding_plv
from ._spectra import channel_spectra
from ._wavelets import (
    BANDS,
    NAMED_BANDS,
    FilterBank,
    band_frequencies,
    band_weights,
    checked_wavelets,
    make_bank,
)
