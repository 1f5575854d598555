"""How a network changes over time."""

from ._dynamic_plv import compute_dynamic_plv
from ._dynamics import mine_network_dynamics
from ._result import NetworkDynamics
