"""Phase connectivity, piecewise group networks and network dynamics."""

from .dynamics import NetworkDynamics, compute_dynamic_plv, mine_network_dynamics
from .group import (
    CommonGrid,
    Contrast,
    GroupNetwork,
    LinkCourses,
    LinkEstimator,
    LinkRule,
    NetworkCourses,
    check_windows,
    compute_group_network,
    compute_network_courses,
    contrast_of,
    pool_network,
    threshold_group_connectivity,
)
from .phase import (
    BANDS,
    LABEL_TYPE,
    NAMED_BANDS,
    average_connectivity,
    compute_phase_connectivity,
    make_label_epochs,
)
