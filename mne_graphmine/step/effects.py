"""The released import path of what now lives in ``effects`` and the packages below."""

# ruff: noqa: F401
from ..cohort import Average, Sensors, at_times
from ..effects import (
    Effects,
    GroupMap,
    Step,
    distinct,
    find_effects,
    step_name,
    vertex_offset,
)
from ..signals import Conventions, EEGReference, detect_reference, warn_of_trial_count
from ..signals import voltage_space as MapGrid
from ..stats import AgainstZero, TwoGroups
from ..stats import LinearModel as Design
