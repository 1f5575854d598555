"""Phase connectivity, piecewise group networks and network dynamics."""

from ._dynamic_plv import compute_dynamic_plv
from ._dynamics import NetworkDynamics, mine_network_dynamics
from ._from_containers import threshold_group_connectivity
from ._from_epochs import compute_group_network
from ._network import GroupNetwork
from ._phase import average_connectivity, compute_phase_connectivity

__all__ = [
    "GroupNetwork",
    "NetworkDynamics",
    "average_connectivity",
    "compute_dynamic_plv",
    "compute_group_network",
    "compute_phase_connectivity",
    "mine_network_dynamics",
    "threshold_group_connectivity",
]
