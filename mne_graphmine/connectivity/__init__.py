"""Phase connectivity, piecewise group networks and network dynamics."""

from .dynamics import NetworkDynamics, compute_dynamic_plv, mine_network_dynamics
from .group import (
    CommonGrid,
    GroupNetwork,
    LinkCourses,
    LinkEstimator,
    LinkRule,
    check_windows,
    common_count,
    compute_group_network,
    decoding_times,
    draw_trials,
    label_courses,
    pool_network,
    split_groups,
    subject_accuracy,
    threshold_group_connectivity,
)
from .phase import BANDS, average_connectivity, compute_phase_connectivity

__all__ = [
    "BANDS",
    "CommonGrid",
    "GroupNetwork",
    "LinkCourses",
    "LinkEstimator",
    "LinkRule",
    "NetworkDynamics",
    "average_connectivity",
    "check_windows",
    "common_count",
    "compute_dynamic_plv",
    "compute_group_network",
    "compute_phase_connectivity",
    "decoding_times",
    "draw_trials",
    "label_courses",
    "mine_network_dynamics",
    "pool_network",
    "split_groups",
    "subject_accuracy",
    "threshold_group_connectivity",
]
