"""What is tested: each signal turns subjects into arrays on a space."""

from ._conventions import (
    Conventions,
    EEGReference,
    detect_reference,
    warn_of_trial_count,
)
from ._space import Axis, Space
from ._voltage import Voltage, voltage_space
