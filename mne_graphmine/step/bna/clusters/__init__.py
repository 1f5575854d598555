"""The published templates: each subject's STEPs, clustered into reference networks."""

from ._constraints import Constraints
from ._matching import step_names
from ._networks import Networks
from ._reference import Reference, build_reference, own_reference
