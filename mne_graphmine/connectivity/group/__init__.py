"""Piecewise group networks, and time courses of whole networks."""

from ._contrast import Contrast, contrast_of
from ._courses import CommonGrid, LinkCourses
from ._estimator import LinkEstimator
from ._from_containers import threshold_group_connectivity
from ._from_epochs import compute_group_network
from ._link_tests import LinkRule
from ._measure_courses import compute_network_courses
from ._network import GroupNetwork
from ._network_courses import NetworkCourses
from ._pooling import pool_network
from ._windows import check_windows
