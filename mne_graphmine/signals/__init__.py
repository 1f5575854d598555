"""What is tested: each signal turns subjects into arrays on a space."""

from ._conventions import (
    Conventions,
    EEGReference,
    detect_reference,
    warn_of_trial_count,
)
from ._data import Rivals, SignalData, values_on
from ._descriptions import (
    Connectivity,
    PhaseLocking,
    Power,
    Signal,
    Spectral,
    as_signal,
    from_settings,
    to_settings,
)
from ._layout import LINK_SD, SPACE_SD, SPECTRAL_TIME_SD, TIME_SD, Layout, voltage_space
from ._load import holds_trials, load_signal
from ._nodes import Nodes
from ._selection import Selection
from ._space import Axis, Space
from ._voltage import signal_of_cohort

__all__ = ["Connectivity", "PhaseLocking", "Power"]
