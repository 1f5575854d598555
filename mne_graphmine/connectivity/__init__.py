"""Phase connectivity, piecewise group networks and network dynamics."""

from ._from_containers import threshold_group_connectivity
from ._from_epochs import compute_group_network
from ._network import GroupNetwork
from ._phase import average_connectivity, compute_phase_connectivity

__all__ = [
    "GroupNetwork",
    "average_connectivity",
    "compute_group_network",
    "compute_phase_connectivity",
    "threshold_group_connectivity",
]
