"""Phase connectivity, piecewise group networks and network dynamics."""

from ._decoding import decoding_times
from ._dynamic_plv import compute_dynamic_plv
from ._dynamics import NetworkDynamics, mine_network_dynamics
from ._estimator import LinkEstimator, common_count, draw_trials, subject_accuracy
from ._from_containers import threshold_group_connectivity
from ._from_epochs import compute_group_network
from ._link_tests import LinkRule
from ._network import GroupNetwork
from ._phase import average_connectivity, compute_phase_connectivity
from ._pooling import Layout, LinkCourses, label_courses, pool_network, split_groups
from ._wavelets import BANDS
from ._windows import check_windows

__all__ = [
    "BANDS",
    "GroupNetwork",
    "Layout",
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
